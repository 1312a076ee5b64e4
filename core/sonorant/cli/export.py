from typing import Any

import click

import sonorant
from sonorant.cli import flags


@click.command()
@click.argument("voice")
@click.option("-o", "--output", required=True, metavar="FILE", help="Such as x.htsvoice.")
@flags.overrides
@flags.speaker
def command(voice: str, output: str, **options: Any) -> None:
    """Write a voice in the format that the output's suffix names."""
    sonorant.export(voice, output, **options)
