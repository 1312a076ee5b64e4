from typing import Any

import click

import sonorant
from sonorant.api import SonorantError
from sonorant.cli import flags

_voice = click.option("-v", "--voice", metavar="VOICE", help="A voice file or a bundled voice.")
_overrides = click.option(
    "--set", "overrides", multiple=True, metavar="KEY=VALUE", help="Set the vocoder or the seed."
)


@click.command()
@click.argument("source", metavar="IN")
@_voice
@click.option("-o", "--output", required=True, metavar="DIR", help="The folder to write.")
@click.option("--format", default="npz", metavar="NAME", help="npz (the default), sptk or praat.")
@_overrides
@flags.force
def analyse(source: str, output: str, **options: Any) -> None:
    """Write a recording's streams, for NumPy, SPTK or Praat. `vocode` reads them back.

    IN is an audio file, or a folder of one speaker's.
    """
    sonorant.analyse(source, output, **options)
    click.echo(f"wrote {output}", err=True)


@click.command()
@click.argument("source", metavar="IN")
@_voice
@click.option("-o", "--output", required=True, metavar="OUT", help="A file, or a folder if IN is.")
@_overrides
@flags.force
def vocode(source: str, output: str, **options: Any) -> None:
    """Analyse a recording with a voice's vocoder, and speak it again.

    IN is an audio file, or a folder of one speaker's. The result has the same length and level.
    IN may also be what `analyse` wrote.
    """
    if output == "-":
        raise SonorantError("vocode writes files: give a name, or /dev/stdout for a pipe")
    count = len(written := sonorant.resynthesize(source, output, **options))
    where = written[0] if count == 1 else f"{count} files to {output}"
    click.echo(f"wrote {where}", err=True)
