from typing import Any

import click

import sonorant
from sonorant.api import SonorantError
from sonorant.cli import flags


@click.command()
@click.argument("source", metavar="IN")
@click.option("-v", "--voice", metavar="VOICE", help="A voice file or a bundled voice.")
@click.option("-o", "--output", required=True, metavar="OUT", help="A file, or a folder if IN is.")
@click.option(
    "--set", "overrides", multiple=True, metavar="KEY=VALUE", help="Set the vocoder or the seed."
)
@flags.force
def command(source: str, output: str, **options: Any) -> None:
    """Analyse a recording with a voice's vocoder, and speak it again.

    IN is an audio file, or a folder of one speaker's. The result has the same length and level.
    """
    if output == "-":
        raise SonorantError("vocode writes files: give a name, or /dev/stdout for a pipe")
    count = len(written := sonorant.resynthesize(source, output, **options))
    where = written[0] if count == 1 else f"{count} files to {output}"
    click.echo(f"wrote {where}", err=True)
