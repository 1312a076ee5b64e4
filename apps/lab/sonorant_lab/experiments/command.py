from pathlib import Path
from typing import Any

import click

import sonorant
from sonorant.api import read_text
from sonorant.cli import flags


@click.command()
@click.argument("plan", metavar="PLAN.toml")
@click.option("-o", "--output", required=True, metavar="DIR", help="The folder to write.")
@click.option("--data", metavar="DIR", help="Where the plan's paths start. Default: beside it.")
@click.option("--ratings", metavar="FILE.csv", help="webMUSHRA's results, for the table.")
@flags.jobs
@flags.work
@flags.scheduler
@flags.force
def command(output: str, **options: Any) -> None:
    """Train and measure a grid of systems, and write a table, plots and a listening test."""
    sonorant.experiment(output=output, **options)
    flags.print_lines(read_text(Path(output, "table.md")).splitlines())
    click.echo(f"wrote {Path(output, 'index.html')}", err=True)
