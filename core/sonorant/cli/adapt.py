from typing import Any

import click

import sonorant
from sonorant.cli import flags


@click.command()
@click.argument("voice")
@click.argument("corpora", nargs=-1, required=True, metavar="CORPUS...")
@click.option("-o", "--output", required=True, metavar="VOICE", help="The voice file to write.")
@flags.overrides
@flags.speaker
@flags.max_utterances
@flags.jobs
@flags.work
@flags.scheduler
@flags.licence
def command(voice: str, corpora: tuple[str, ...], output: str, **options: Any) -> None:
    """Adapt a voice to a few recordings of another speaker."""
    sonorant.adapt(voice, corpora, output, **options)
    flags.report_written(output)
