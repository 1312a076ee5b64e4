"""The layouts that plugins supply through `sonorant_layouts`."""

import inspect
import pkgutil
from pathlib import Path

from sonorant.base.errors import PluginError, SonorantError
from sonorant.plugging.faults import blaming
from sonorant.plugging.hooks import CorpusEntry
from sonorant.plugging.registry import installed


def _offer(name: str, folder: Path, encoding: str | None) -> tuple[str, list[CorpusEntry]]:
    supplied = installed().find("layout", name)
    culprit = f"the layout {name!r} of the package {supplied.package}"
    try:
        with blaming(culprit, str(supplied.value)):
            reader = pkgutil.resolve_name(supplied.value)
            takes_encoding = "encoding" in inspect.signature(reader).parameters
            found = list(reader(folder, **{"encoding": encoding} if takes_encoding else {}) or ())
    except PluginError:
        raise
    except (SonorantError, OSError) as error:
        raise SonorantError(f"{culprit}: {error}") from error
    for entry in found:
        if not isinstance(entry, CorpusEntry):
            raise PluginError(f"{culprit} gave a {type(entry).__name__}, and not a CorpusEntry")
    return culprit, found


def offer_to_layouts(folder: Path, encoding: str | None) -> dict[str, list[CorpusEntry]]:
    """Offer a folder to plugins' layouts. Return the entries of the one that reads it, by name."""
    offered = (_offer(name, folder, encoding) for name in installed().names("layout"))
    if len(taken := {layout: entries for layout, entries in offered if entries}) > 1:
        raise SonorantError(f"{folder}: this is read by {' and '.join(taken)}: remove one")
    return taken
