import contextlib
import os
import sys
import warnings

import click

from sonorant.api import SonorantWarning
from sonorant.cli import flags
from sonorant_serve.catalogue import Catalogue
from sonorant_serve.speechd.install import install, missing_line
from sonorant_serve.speechd.module import Module


def _install(voices: tuple[str, ...], overrides: tuple[str, ...], lexicon: str | None) -> None:
    """Install the module. Paths are made absolute, as Speech Dispatcher runs it elsewhere."""
    paths = [os.path.abspath(voice) if os.path.isfile(voice) else voice for voice in voices]
    settings = [f"--set={pair}" for pair in overrides]
    settings += [f"--lexicon={os.path.abspath(lexicon)}"] if lexicon else []
    program = install([*settings, "--", *paths])
    click.echo(f"wrote {program}")
    if missing := missing_line(program):
        click.echo(f"{missing[0]} lists its modules, so add this line to it:\n{missing[1]}")
    click.echo('Once Speech Dispatcher has restarted, try: spd-say -o sonorant "Hello."')


@click.command()
@click.argument("voices", nargs=-1, metavar="[VOICE]...")
@click.option("--install", "installing", is_flag=True, help="Enable it for this user.")
@flags.overrides
@flags.loudness
def command(voices: tuple[str, ...], installing: bool, overrides: tuple[str, ...]) -> None:
    """Be an output module of Speech Dispatcher, for screen readers."""
    if installing:
        Catalogue(voices, overrides)
        given = click.get_current_context().params
        _install(voices, given["pairs"], given["lexicon"])
        return
    module = Module(lambda: Catalogue(voices, overrides), sys.stdin.buffer, sys.stdout.buffer)
    # What is on a user's screen stays out of the log, and a plugin's print out of the protocol.
    with (
        warnings.catch_warnings(action="ignore", category=SonorantWarning),
        contextlib.redirect_stdout(sys.stderr),
    ):
        module.run()
