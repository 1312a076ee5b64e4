from typing import Any

import click

import sonorant
from sonorant.cli import flags


@click.command()
@click.argument("voice")
@click.argument("corpora", nargs=-1, required=True, metavar="CORPUS...")
@flags.overrides
@flags.speaker
@flags.as_json
@flags.jobs
@flags.work
def command(voice: str, corpora: tuple[str, ...], as_json: bool, **options: Any) -> None:
    """Measure a voice against recordings."""
    measures = sonorant.evaluate(voice, corpora, **options)
    if as_json:
        flags.print_json(measures)
        return
    for name, value in measures.items():
        click.echo(f"{name:<27}{'-' if value is None else round(value, 3)}")
