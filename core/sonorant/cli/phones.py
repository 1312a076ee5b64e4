from typing import Any

import click

import sonorant
from sonorant.cli import flags


@click.command()
@flags.words
@click.option("-v", "--voice", metavar="VOICE", help="Read as this voice does.")
@click.option("-f", "--file", metavar="FILE", help="Read the text from a file.")
@flags.encoding
@flags.overrides
@flags.as_json
def command(
    words: tuple[str, ...], file: str | None, encoding: str | None, as_json: bool, **options: Any
) -> None:
    """Show the words and phones that a text becomes, as the rows of a lexicon."""
    rows = sonorant.pronounce(" ".join(words) or flags.read_input(file or "-", encoding), **options)
    if as_json:
        flags.print_json([{"word": word, "phones": phones.split()} for word, phones in rows])
    else:
        flags.print_lines(f"{word}\t{phones}" for word, phones in rows)
