from typing import Any

import click

import sonorant
from sonorant.cli import flags


@click.command()
@click.argument("corpora", nargs=-1, required=True, metavar="CORPUS...")
@click.option("-o", "--output", required=True, metavar="VOICE", help="The voice file to write.")
@flags.language
@flags.config
@flags.overrides
@flags.max_utterances
@flags.jobs
@flags.work
@flags.scheduler
@flags.licence
def command(corpora: tuple[str, ...], output: str, **options: Any) -> None:
    """Train a voice from recordings and their transcripts."""
    sonorant.train(corpora, output, **options)
    flags.report_written(output)
