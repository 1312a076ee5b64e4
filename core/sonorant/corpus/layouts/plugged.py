"""The layouts that plugins supply through `sonorant_layouts`."""

import inspect
import pkgutil
from pathlib import Path

from sonorant.base.errors import PluginError, SonorantError
from sonorant.corpus.folders import Tree
from sonorant.corpus.layouts.reading import Entry, Reading
from sonorant.plugging.faults import blaming
from sonorant.plugging.hooks import CorpusEntry
from sonorant.plugging.registry import installed


def _read_one(name: str, folder: Path, encoding: str | None) -> Reading:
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
    reading = Reading(folder, culprit, "its reader")
    for entry in found:
        if not isinstance(entry, CorpusEntry):
            raise PluginError(f"{culprit} gave a {type(entry).__name__}, and not a CorpusEntry")
        speaker = entry.speaker or None
        reading.entries.append(Entry(entry.audio, entry.text.strip(), culprit, speaker))
        reading.speaker = "its reader" if speaker else reading.speaker
    return reading


def read_plugged(folder: Path, tree: Tree) -> list[Reading]:
    """Offer a folder to every plugin's layout. At most one may read it."""
    offered = (_read_one(name, folder, tree.encoding) for name in installed().names("layout"))
    readings = [reading for reading in offered if reading.entries]
    if len(readings) > 1:
        both = " and ".join(reading.layout for reading in readings)
        raise SonorantError(f"{folder}: this is read by {both}: remove one")
    return readings
