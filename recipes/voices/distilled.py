"""Have Kokoro read a corpus into FOLDER, and train `lark` or `heron` on it.

BOOK is the text of The Crimson Fairy Book, and HOMOGRAPHS a checkout of the Wikipedia homograph
data. A run that is killed goes on where it was.
"""

import contextlib
import logging
from pathlib import Path

import click

import sonorant
from recipes.voices import kokoro, rebuild
from recipes.voices.teacher_text import sentences


@click.command(help=__doc__)
@click.argument("name", type=click.Choice(rebuild.TEACHERS))
@click.argument("book", type=Path)
@click.argument("homographs", type=Path)
@click.argument("folder", type=Path)
@click.option("--teacher", metavar="URL", help="A server of Kokoro. Default: start one.")
@click.option("-o", "--output", type=Path, help="Default: the bundled voice.")
@click.option("-j", "--jobs", type=int)
def main(
    name: str,
    book: Path,
    homographs: Path,
    folder: Path,
    teacher: str | None,
    output: Path | None,
    jobs: int | None,
) -> None:
    voice, minutes = rebuild.TEACHERS[name]
    folder.mkdir(parents=True, exist_ok=True)
    (text := folder / "text.txt").write_text("\n".join(sentences(book, homographs)) + "\n", "utf-8")
    with contextlib.ExitStack() as stack:
        url = teacher or stack.enter_context(kokoro.serving(kokoro.reader(voice)))
        sonorant.distil(
            url, text, folder / name, minutes=minutes, teacher_voice=voice, teacher_model="kokoro"
        )
    rebuild.rebuild(name, [folder / name], output, jobs)


if __name__ == "__main__":
    logging.basicConfig(level=logging.INFO, format="%(message)s")
    main()
