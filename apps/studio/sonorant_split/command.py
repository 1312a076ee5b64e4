import os
from typing import Any

import click

from sonorant.cli import flags


@click.command()
@click.argument("audio", nargs=-1, required=True, metavar="AUDIO...")
@click.option("--text", required=True, metavar="FILE", help="Plain text, or SRT or VTT subtitles.")
@click.option("-o", "--output", required=True, metavar="CORPUS", help="A new or empty folder.")
@flags.language
@flags.encoding
@flags.overrides
@click.option("--json", "as_json", is_flag=True, help="Print the whole report as JSON.")
def command(output: str, as_json: bool, **options: Any) -> None:
    """Cut long recordings and their text into a corpus.

    AUDIO is files in any order, or a folder of them. The text may hold more than was read.
    """
    from sonorant_split.pipeline import REPORT, split
    from sonorant_split.report import summary

    report = split(output=output, **options)
    if as_json:
        flags.print_json(report)
    else:
        click.echo("\n".join(summary(report)))
    click.echo(f"wrote {output}, with the details in {os.path.join(output, REPORT)}", err=True)
