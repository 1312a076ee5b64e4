import contextlib
import os
import sys
import warnings
from typing import Any

import click

from sonorant.api import SonorantWarning
from sonorant.cli import flags
from sonorant.speaking import Delivery
from sonorant_serve.catalogue import Catalogue
from sonorant_serve.speechd.install import install, missing_line
from sonorant_serve.speechd.module import Module


def _install(voices: tuple[str, ...], given: dict[str, Any]) -> None:
    """Install the module. Paths are made absolute, as Speech Dispatcher runs it elsewhere."""
    paths = [os.path.abspath(voice) if os.path.isfile(voice) else voice for voice in voices]
    settings = [f"--set={pair}" for pair in given["pairs"]]
    settings += [f"--lexicon={os.path.abspath(given['lexicon'])}"] if given["lexicon"] else []
    for name in ("loudness", *Delivery().controls()):
        settings += [f"--{name.replace('_', '-')}={given[name]}"] * (given[name] is not None)
    program = install([*settings, "--", *paths])
    click.echo(f"wrote {program}")
    if missing := missing_line(program):
        click.echo(f"{missing[0]} lists its modules, so add this line to it:\n{missing[1]}")
    click.echo('Once Speech Dispatcher has restarted, try: spd-say -o sonorant "Hello."')


@click.command()
@click.argument("voices", nargs=-1, metavar="[VOICE]...")
@click.option("--install", "installing", is_flag=True, help="Enable it for this user.")
@flags.speed
@flags.pauses
@flags.overrides
@flags.loudness
def command(
    voices: tuple[str, ...], installing: bool, overrides: tuple[str, ...], **controls: Any
) -> None:
    """Be an output module of Speech Dispatcher, for screen readers."""
    delivery = Delivery(**controls)
    if installing:
        Catalogue(voices, overrides)
        _install(voices, click.get_current_context().params)
        return
    module = Module(
        lambda: Catalogue(voices, overrides, delivery), sys.stdin.buffer, sys.stdout.buffer
    )
    # What is on a user's screen stays out of the log, and a plugin's print out of the protocol.
    with (
        warnings.catch_warnings(action="ignore", category=SonorantWarning),
        contextlib.redirect_stdout(sys.stderr),
    ):
        module.run()
