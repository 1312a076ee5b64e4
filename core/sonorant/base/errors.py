"""The error and the warning that a user is meant to read."""

from collections.abc import Iterable


class SonorantError(Exception):
    """A fault in the input or the set-up. The message names the cause."""


class MissingExtraError(SonorantError):
    """The work needs an optional library that is not installed."""


class PluginError(SonorantError):
    """A plugin crashed or broke its interface. The message names the plugin."""


class SonorantWarning(UserWarning):
    """The work went on, but something was left out or deserves a look."""


def unknown_name_error(what: str, name: str, choices: Iterable[str]) -> SonorantError:
    """The error for a misspelt name, with the nearest and all the valid choices."""
    import difflib

    valid = sorted(choices)
    close = difflib.get_close_matches(name, valid, n=1)
    hint = f" Did you mean {close[0]!r}?" if close else ""
    listing = f"Choices: {', '.join(valid)}." if valid else "There are none."
    return SonorantError(f"unknown {what} {name!r}.{hint} {listing}")


def install_advice(extra: str) -> str:
    """How to install one of Sonorant's extras."""
    return f"in Sonorant's folder, run pip install '.[{extra}]' (a wheel can replace the dot)"
