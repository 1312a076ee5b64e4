"""Measures singing for the README here. It needs the extras `sing`, `score` and `bench`.

    python benchmarks/singing.py rules LIEDER OUTPUT [-v VOICE] [--transpose SEMITONES]
    python benchmarks/singing.py lyrics LIEDER [--half even|odd]
    python benchmarks/singing.py pjs DATASET LABELS OUTPUT [--sinsy SCORE]

docs/how-to/sing.md says where the corpora are. `--sinsy` needs the package pysinsy.
"""

import os
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import click
from songs import any_voice, lyrics, pjs

import sonorant

FOLDER = click.Path(path_type=Path)
main = click.Group(help=__doc__)


@main.command()
@click.argument("lieder", type=FOLDER)
@click.argument("output", type=FOLDER)
@click.option("-v", "--voice", "source")
@click.option("--transpose", default=0, help="For the simple songs.")
@click.option("--seed", default=0)
@click.option("--count", default=any_voice.SONGS)
def rules(
    lieder: Path, output: Path, source: str | None, transpose: int, seed: int, count: int
) -> None:
    output.mkdir(parents=True, exist_ok=True)
    any_voice.lieder(lieder, voice := sonorant.load(source), seed, count)
    any_voice.memory(output, voice)
    any_voice.simple_songs(output, voice, transpose)


@main.command("lyrics")
@click.argument("lieder", type=FOLDER)
@click.option("--half", type=click.Choice(lyrics.HALVES), help="By the CRC-32 of a file's name.")
def words(lieder: Path, half: str | None) -> None:
    lyrics.compare(lieder, half)
    lyrics.growth()


@main.command("pjs")
@click.argument("dataset", type=FOLDER)
@click.argument("labels", type=FOLDER)
@click.argument("output", type=FOLDER)
@click.option("--sinsy", type=FOLDER, help="A MusicXML score with lyrics in kana.")
def trained(dataset: Path, labels: Path, output: Path, sinsy: Path | None) -> None:
    output.mkdir(parents=True, exist_ok=True)
    pjs.prepare(dataset, labels, output)
    voice = sonorant.train(output / "train", output / "pjs.voice", config="singing")
    pjs.compare(voice, output / "test", output / "pjs.png")
    if sinsy:
        pjs.beside_sinsy(voice, sinsy, output / "sinsy.png")


if __name__ == "__main__":
    main()
