"""Flags that several commands share."""

import json
import os
from typing import Any

import click

from sonorant.files import read_text

overrides = click.option(
    "--set", "overrides", multiple=True, metavar="KEY=VALUE", help="Override one config key."
)
jobs = click.option("--jobs", "-j", type=int, metavar="N", help="Workers. Default: one a core.")
work = click.option(
    "--work", metavar="DIR", help="Folder for the cache. Default: ~/.cache/sonorant."
)
speaker = click.option(
    "--speaker", metavar="NAME", help="A speaker of the voice, factors (1,-0.5) or a:0.3,b:0.7."
)
max_utterances = click.option(
    "--max-utterances", type=int, metavar="N", help="Use at most so many of each speaker's."
)
licence = click.option(
    "--licence",
    "--license",
    metavar="FILE",
    help="A notice to store in the voice.",
    callback=lambda _, __, path: read_text(path, 1 << 20) if path else "",
)
as_json = click.option("--json", "as_json", is_flag=True, help="Print JSON.")


def print_json(value: Any) -> None:
    click.echo(json.dumps(value, indent=2))


def report_written(path: str) -> None:
    click.echo(f"wrote {path} ({os.path.getsize(path) / 1e6:.1f} MB)", err=True)
