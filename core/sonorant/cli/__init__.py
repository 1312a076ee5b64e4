"""The command line. A command's module is imported only when it runs."""

import atexit
import gc
import io
import itertools
import logging
import os
import pkgutil
import signal
import sys
import warnings
from collections.abc import Sequence
from typing import Any, NoReturn

import click

from sonorant.base.errors import SonorantError, SonorantWarning, unknown_name_error

__all__ = ["flags", "run"]

_BUILT_IN = {
    "say": "say:command",
    **{name: f"reports:{name}" for name in ("voices", "phones")},
    **{name: f"corpora:{name}" for name in ("validate", "train", "adapt", "fit")},
    "eval": "evaluate:command",
    "align": "corpora:align",
    **{name: f"reports:{name}" for name in ("inspect", "export")},
    "cache": "cache:command",
    "plugins": "reports:plugins",
    "check": "check:command",
    **{name: f"installation:{name}" for name in ("doctor", "completion")},
}
_MOST_WARNINGS = 20


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        from sonorant.plugging.registry import installed

        return [*_BUILT_IN, *installed().names("command")]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if not ctx.resilient_parsing:
            return self._loaded(ctx, cmd_name)
        # A shell is asking what may come next.
        from sonorant.cli.installation import complete_values

        if cmd_name not in self.list_commands(ctx):
            return None
        complete_values(command := self._loaded(ctx, cmd_name))
        return command

    def _loaded(self, ctx: click.Context, cmd_name: str) -> click.Command:
        if cmd_name in _BUILT_IN:
            return pkgutil.resolve_name(f"sonorant.cli.{_BUILT_IN[cmd_name]}")
        if cmd_name not in self.list_commands(ctx):
            raise unknown_name_error("command", cmd_name, self.list_commands(ctx))
        from sonorant.plugging.registry import installed

        supplied = installed().find("command", cmd_name)
        try:
            return pkgutil.resolve_name(supplied.value)
        except Exception as error:
            cause = f"the command {cmd_name!r} of {supplied.package} did not load: {error}"

        def refuse() -> None:
            raise SonorantError(cause)

        return click.Command(cmd_name, callback=refuse, help="(did not load)")

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except Exception:
            name = ctx.invoked_subcommand
            if name is None or name in _BUILT_IN:
                raise
            from sonorant.plugging.faults import blaming
            from sonorant.plugging.registry import installed

            supplied = installed().find("command", name)
            usual = click.ClickException, click.Abort, click.exceptions.Exit, EOFError
            culprit = f"the command {name!r} of the package {supplied.package}"
            with blaming(culprit, supplied.value, usual):
                raise


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="sonorant")
def _sonorant() -> None:
    """Train voices from recordings, and speak with them."""


def _fail(name: str, message: object, status: int = 1) -> NoReturn:
    click.echo(f"{name}: {message}", err=True)
    sys.exit(status)


def run(command: click.Command, name: str, arguments: Sequence[str] | None = None) -> NoReturn:
    """Run a command as a program: a user's mistake is one message, with no traceback."""
    # The matrices are small. More BLAS threads only add to the start-up time.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if arguments is None:
        # Collecting garbage among the imports, and at exit, is much of a short text's time.
        gc.set_threshold(200_000)
        atexit.register(gc.freeze)
        # Text is read as UTF-8, so it is written so. On Windows, a pipe would get the code page.
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper) and not stream.isatty():
                stream.reconfigure(encoding="utf-8", errors=stream.errors)
    show_other, shown = warnings.showwarning, itertools.count(1)

    def show(message: Warning | str, category: type[Warning], *rest: Any, **more: Any) -> None:
        if not issubclass(category, SonorantWarning):
            show_other(message, category, *rest, **more)
        elif next(shown) <= _MOST_WARNINGS:
            click.echo(f"{name}: warning: {message}", err=True)
        else:
            click.echo(f"{name}: warning: there are more, which are not shown", err=True)
            warnings.simplefilter("ignore", SonorantWarning)

    log = logging.getLogger("sonorant")
    log.setLevel(logging.INFO)
    log.addHandler(handler := logging.StreamHandler())
    # As an exit, so that workers and partial files are cleaned up.
    previous = signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        with warnings.catch_warnings():
            warnings.showwarning = show
            warnings.simplefilter("default", SonorantWarning)
            status = command.main(arguments, name, standalone_mode=False)
    except click.ClickException as error:
        error.show()
        sys.exit(error.exit_code)
    except click.Abort:
        _fail(name, "interrupted", 130)
    except MemoryError:
        _fail(name, "out of memory")
    except (SonorantError, OSError) as error:
        _fail(name, error)
    finally:
        log.removeHandler(handler)
        signal.signal(signal.SIGTERM, previous)
    sys.exit(status or 0)


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    run(_sonorant, "sonorant", arguments)
