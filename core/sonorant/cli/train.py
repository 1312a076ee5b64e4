import os
from typing import Any

import click

import sonorant
from sonorant.cli import flags
from sonorant.files import read_text


@click.command()
@click.argument("corpora", nargs=-1, required=True, metavar="CORPUS...")
@click.option("-o", "--output", required=True, metavar="VOICE", help="The voice file to write.")
@click.option("--config", metavar="PRESET|FILE", help="A preset or a TOML file.")
@flags.overrides
@flags.jobs
@flags.work
@click.option("--licence", "--license", metavar="FILE", help="A notice to store in the voice.")
def command(corpora: tuple[str, ...], output: str, licence: str | None, **options: Any) -> None:
    """Train a voice from recordings and their transcripts."""
    notice = read_text(licence, 1 << 20) if licence else ""
    sonorant.train(corpora, output, licence=notice, **options)
    click.echo(f"wrote {output} ({os.path.getsize(output) / 1e6:.1f} MB)", err=True)
