"""Have Kokoro read a corpus into FOLDER, and train `lark` or `heron` on it. `lark` reads `swift`'s.

BOOK is the text of The Crimson Fairy Book, and HOMOGRAPHS a checkout of the Wikipedia homograph
data. A run that is killed goes on where it was.
"""

import contextlib
import logging
from collections.abc import Iterable
from pathlib import Path

import click

import sonorant
from recipes.voices import kokoro, rebuild
from recipes.voices.teacher_text import sentences

_SWIFT_MINUTES, _SWIFT_RATE = 50, 16_000


def read_by_lark(texts: Iterable[str], folder: Path) -> None:
    """Write a corpus of the first so many minutes of these texts."""
    lark, seconds = sonorant.load("lark"), 0.0
    folder.mkdir(parents=True, exist_ok=True)
    for number, text in enumerate(texts):
        speech = lark.say(text)
        if (seconds := seconds + speech.seconds) > 60 * _SWIFT_MINUTES:
            return
        speech.save(folder / f"{number:05}.flac", rate=_SWIFT_RATE)
        (folder / f"{number:05}.txt").write_text(text, "utf-8")


@click.command(help=__doc__)
@click.argument("name", type=click.Choice([*rebuild.TEACHERS, "swift"]))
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
    if name == "swift":
        read_by_lark(sentences(book, homographs), folder / name)
        rebuild.rebuild(name, [folder / name], output, jobs)
        return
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
