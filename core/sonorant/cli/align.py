from typing import Any

import click

import sonorant
from sonorant.cli import flags


@click.command()
@click.argument("voice")
@click.argument("corpora", nargs=-1, required=True, metavar="CORPUS...")
@click.option("-o", "--output", required=True, metavar="DIR", help="The folder for the labels.")
@flags.overrides
@flags.speaker
@flags.jobs
@flags.work
def command(voice: str, corpora: tuple[str, ...], output: str, **options: Any) -> None:
    """Write TextGrids and timed HTS labels for recordings."""
    timings = sonorant.align(voice, corpora, output, **options)
    click.echo(f"wrote {len(timings)} TextGrids and label files to {output}", err=True)
