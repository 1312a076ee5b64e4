from typing import Any

import click

import sonorant
from sonorant.cli import flags


@click.command()
@click.argument("named", nargs=-1, metavar="[VOICE]...")
@click.option("-v", "--voice", "flagged", multiple=True, metavar="VOICE", help="The same as VOICE.")
@click.option("--host", default="127.0.0.1", show_default=True, help="The address to listen on.")
@click.option("--port", default=8765, show_default=True, help="The port for HTTP.")
@click.option(
    "--wyoming", type=int, is_flag=False, flag_value=10200, metavar="[PORT]",
    help="Also speak Wyoming, on port 10200 unless one is given.",
)  # fmt: skip
@click.option(
    "--wyoming-allow", multiple=True, metavar="ADDRESS",
    help="An IP address or network that may use Wyoming. It may be repeated. A token needs it.",
)  # fmt: skip
@click.option("--zeroconf", is_flag=True, help="Announce the Wyoming port to Home Assistant.")
@click.option("--token", help="HTTP clients must send it. By default, $SONORANT_TOKEN.")
@click.option(
    "--max-characters", type=int, help="In one request. By default 4096, and 100000 over Wyoming."
)
@click.option("--max-requests", default=64, show_default=True, help="Spoken at once.")
@click.option("--timeout", default=30.0, show_default=True, help="Seconds that a client may stall.")
@flags.speed
@flags.pauses
@flags.overrides
@flags.loudness
def command(named: tuple[str, ...], flagged: tuple[str, ...], **options: Any) -> None:
    """Serve voices over HTTP, with a web page, and to Home Assistant."""
    sonorant.serve([*named, *flagged], **options)
