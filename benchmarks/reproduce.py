"""Prints the figures of the README here. The papers' main tables are plans in recipes/papers.

    python benchmarks/reproduce.py DATA OUTPUT [EXPERIMENT]... [--speaker bdl] [--sentences FILE]

DATA is the folder that docs/how-to/develop.md describes. Voices and speech go to OUTPUT. Each
folder of speech is scored by `sonorant.score`, which needs the extra `score`.
"""

import importlib
import os
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import click
from papers.bench import Bench

from sonorant_lab.scoring.hub import check_extra
from sonorant_lab.scoring.sentences import read_sentences

PAPERS = (
    "vocoders", "presets", "durations", "ldm", "flexibility", "chains", "inputs",
    "mixtures", "bayes", "joint", "analysis", "differences", "fast", "blocks",
    "networks", "distilled",
)  # fmt: skip


@click.command(help=__doc__)
@click.argument("data", type=click.Path(exists=True, path_type=Path))
@click.argument("output", type=click.Path(path_type=Path))
@click.argument("papers", nargs=-1, type=click.Choice(PAPERS))
@click.option("--speaker", default="slt")
@click.option(
    "--sentences",
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    help="English test sentences, one a line. Default: DATA/text/harvard-100.txt.",
)
@click.option("--no-score", is_flag=True, help="Make the speech, and do not score it.")
def main(
    data: Path,
    output: Path,
    papers: tuple[str, ...],
    speaker: str,
    sentences: Path | None,
    no_score: bool,
) -> None:
    lines = read_sentences(sentences or data / "text/harvard-100.txt")
    if not no_score:
        check_extra()
    output.mkdir(parents=True, exist_ok=True)
    bench = Bench(data, output, speaker, lines, not no_score)
    for paper in papers or PAPERS:
        importlib.import_module(f"papers.{paper}").run(bench)


if __name__ == "__main__":
    main()
