"""Repeats the papers' experiments, and prints the figures of docs/results.md.

    python benchmarks/reproduce.py DATA OUTPUT [PAPER]... [--speaker bdl] [--scorer COMMAND]

DATA is the folder that docs/development.md describes. Voices and speech go to OUTPUT. The scorer
is run as `COMMAND SENTENCES.txt FOLDER` on each folder of speech, and prints its own scores.
"""

import importlib
import os
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import click
from papers.bench import Bench

PAPERS = (
    "vocoders", "presets", "toda", "lu", "tsiaras", "kazumi", "flexibility", "chains", "inputs",
)  # fmt: skip


@click.command(help=__doc__)
@click.argument("data", type=click.Path(exists=True, path_type=Path))
@click.argument("output", type=click.Path(path_type=Path))
@click.argument("papers", nargs=-1, type=click.Choice(PAPERS))
@click.option("--speaker", default="slt")
@click.option("--scorer")
def main(data: Path, output: Path, papers: tuple[str, ...], speaker: str, scorer: str) -> None:
    output.mkdir(parents=True, exist_ok=True)
    bench = Bench(data, output, speaker, scorer)
    for paper in papers or PAPERS:
        importlib.import_module(f"papers.{paper}").run(bench)


if __name__ == "__main__":
    main()
