"""Flags that several commands share."""

import json
from typing import Any

import click

overrides = click.option(
    "--set", "overrides", multiple=True, metavar="KEY=VALUE", help="Override one config key."
)
jobs = click.option("--jobs", "-j", type=int, metavar="N", help="Workers. Default: one a core.")
work = click.option(
    "--work", metavar="DIR", help="Folder for the cache. Default: ~/.cache/sonorant."
)
speaker = click.option("--speaker", metavar="NAME", help="One of the voice's speakers.")
as_json = click.option("--json", "as_json", is_flag=True, help="Print JSON.")


def print_json(value: Any) -> None:
    click.echo(json.dumps(value, indent=2))
