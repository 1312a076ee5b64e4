from typing import Any

import click

import sonorant
from sonorant.cli import flags


@click.command()
@click.argument("corpus")
@click.option("--prompts", metavar="FILE", help="Any text to pick prompts from: a book or a list.")
@flags.language
@flags.encoding
@click.option("--minutes", default=15.0, show_default=True, help="The speech to aim for.")
@click.option("--port", default=8766, show_default=True, help="The page's port on this computer.")
@flags.config
@flags.overrides
def command(**options: Any) -> None:
    """Record a corpus, on a page in your browser."""
    sonorant.record(**options)
