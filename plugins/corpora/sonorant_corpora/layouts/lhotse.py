"""Lhotse's manifests: cuts, or supervisions with their recordings in another file."""

import collections
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import attrs

from sonorant.api import SonorantError
from sonorant_corpora.folders import Tree
from sonorant_corpora.layouts.manifests import first_bytes, json_objects, row_of
from sonorant_corpora.layouts.reading import Reading, locate
from sonorant_corpora.listings import ONE_CHANNEL, Listing, Row, parse_span

Item = dict[str, Any]


def _supervisions(text: str) -> Iterator[tuple[int, Item, Item]]:
    """Yield each supervision after its line's number and its cut, which may be empty."""
    for number, item in json_objects(text):
        if isinstance(item, dict) and isinstance(inner := item.get("supervisions"), list):
            yield from ((number, item, one if isinstance(one, dict) else {}) for one in inner)
        else:
            yield number, {}, item if isinstance(item, dict) else {}


def _file(recording: Item, channel: object) -> str:
    """Return the path of the source that has a channel. A command is never run."""
    if recording.get("transforms"):
        raise SonorantError("its recording has transforms, such as a change of speed")
    sources, wanted = recording["sources"], channel[0] if isinstance(channel, list) else channel
    source = next((one for one in sources if wanted in one["channels"]), sources[0])
    if source["type"] != "file":
        raise SonorantError(f"its audio is a {source['type']!r}, and only files are read")
    return str(source["source"])


def _row(number: int, cut: Item, supervision: Item, recordings: Mapping[str, Item]) -> Row:
    try:
        name = supervision["recording_id"]
        if not (recording := cut.get("recording") or recordings.get(name)):
            raise SonorantError(f"no manifest of recordings beside it has {name!r}")
        # In a cut, times are from the start of the cut.
        start = cut.get("start", 0) + supervision["start"]
        span = parse_span(str(start), "", str(supervision["duration"]))
        fields = {
            "file": _file(recording, supervision.get("channel", 0)),
            "normalized_text": (supervision.get("custom") or {}).get("normalized_text"),
            **{field: supervision.get(field) for field in ("text", "speaker")},
        }
    except SonorantError as error:
        return Row(number, "", fault=str(error))
    except (LookupError, TypeError, AttributeError, OverflowError):
        return Row(number, "", fault="expected a supervision, or a cut of one recording")
    return attrs.evolve(row_of(number, fields), span=span)


def parse(text: str, recordings: Mapping[str, Item]) -> Listing:
    """Make a row of each supervision. `recordings` are by their ids."""
    rows, channels = [], collections.defaultdict(set)
    for number, cut, supervision in _supervisions(text):
        rows.append(row := _row(number, cut, supervision, recordings))
        channels[row.name].add(str(supervision.get("channel", 0)))
    parted = {name for name, used in channels.items() if name and len(used) > 1}
    rows = [attrs.evolve(row, fault=ONE_CHANNEL) if row.name in parted else row for row in rows]
    speaker = "the key 'speaker'" if any(row.speaker for row in rows) else None
    return Listing(rows, "Lhotse", "the supervisions", speaker)


def read(folder: Path, tree: Tree) -> list[Reading]:
    """Read every manifest in the folder, since each split has its own."""
    heads = {path: first_bytes(path) for path in tree.unpaired(folder)}
    paths = [path for path, head in heads.items() if b'"recording_id"' in head]
    by_file = {}
    pooled: dict[str, Item] = {}
    for path, head in heads.items() if paths else ():
        if b'"sources"' in head and path not in paths:
            items = (item for _, item in json_objects(tree.text(path)) if isinstance(item, dict))
            by_file[path] = {str(item.get("id")): item for item in items}
            pooled |= by_file[path]
    readings = []
    for path in paths:
        twin = path.with_name(path.name.replace("supervisions", "recordings"))
        readings.append(
            locate(path, parse(tree.text(path), by_file.get(twin, pooled)), folder, tree)
        )
        readings[-1].other_files += by_file
    return readings
