from typing import Any

import click

import sonorant
from sonorant.cli import flags


@click.command()
@click.option(
    "--teacher",
    required=True,
    metavar="URL|COMMAND",
    help="A server with OpenAI's speech API, or a command that turns text into audio.",
)
@click.option("--text", required=True, metavar="FILE", help="A book, or a sentence on each line.")
@click.option("-o", "--output", "corpus", required=True, metavar="CORPUS", help="A folder.")
@click.option("--minutes", default=120.0, show_default=True, help="The speech to aim for.")
@click.option("--teacher-voice", metavar="NAME", help="The voice to ask a server for.")
@click.option("--teacher-model", metavar="NAME", help="The model to ask a server for.")
@flags.licence
@flags.language
@flags.encoding
@flags.config
@flags.overrides
def command(**options: Any) -> None:
    """Have another synthesizer read a text into a corpus.

    COMMAND runs with no shell. It reads the text from standard input or the argument {text}, and
    writes audio to standard output or the file {output}. A server's key goes in the environment
    variable SONORANT_TEACHER_KEY. Run it again to go on.
    """
    sonorant.distil(**options)
