"""A JSON object for each recording: NeMo's manifests, and Hugging Face's `metadata.jsonl`."""

import gzip
import json
import re
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from sonorant.api import SonorantError
from sonorant.tables import column_key
from sonorant_corpora.columns import TEXT_NAMES
from sonorant_corpora.folders import Tree, split_of
from sonorant_corpora.layouts.reading import Reading, locate, speakers_from_file_names
from sonorant_corpora.listings import Listing, Row, places_in

_PATH_KEY = re.compile(rb'"(audio_filepath|file_name|audio_file|audio_path|audio)"\s*:')
_SURROGATE = re.compile("[\ud800-\udfff]")


def _load(text: str) -> Any:
    try:
        return json.loads(text.rstrip().removesuffix(","))
    except (ValueError, RecursionError):
        return None


def json_objects(text: str) -> Iterator[tuple[int, Any]]:
    """Yield each line's number and value, or each item's if the file is one array."""
    if text.lstrip().startswith("[") and isinstance(items := _load(text), list):
        yield from enumerate(items, 1)
    else:
        yield from ((n, _load(line)) for n, line in enumerate(text.split("\n"), 1) if line.strip())


def _fields(item: dict[str, Any]) -> Iterator[tuple[str, str]]:
    """Yield each key that has text or a number, and its value as a table's cell."""
    transcribed = any(column_key(name) in TEXT_NAMES and name != "prompt" for name in item)
    for name, value in item.items():
        if name == "prompt" and transcribed:
            continue
        value = value.get("path") if isinstance(value, dict) else value
        if isinstance(value, str | int | float) and str(value).strip():
            yield name, _SURROGATE.sub("\ufffd", str(value))


def row_of(number: int, item: dict[str, Any]) -> Row:
    """Read one object's fields."""
    fields = dict(_fields(item))
    return places_in(tuple(fields)).row(number, list(fields.values()))


def parse(text: str) -> Listing:
    """Read a manifest's rows. Its keys are named as a table's columns are."""
    rows, layout, texts = [], "JSON lines", set()
    speakers: set[str] = set()
    for number, item in json_objects(text):
        if not isinstance(item, dict):
            rows.append(Row(number, "", fault="expected a JSON object"))
            continue
        fields = dict(_fields(item))
        if "audio_filepath" in fields:
            layout = "NeMo"
            # NeMo reads only `duration` seconds, even with no offset.
            fields.setdefault("offset", fields.get("start", fields.get("start_time", "0")))
        keys = tuple(fields)
        places = places_in(keys)
        if places.name and places.text:
            rows.append(places.row(number, list(fields.values())))
            texts.add(repr(keys[places.text[0]]))
            speakers.update(repr(keys[place]) for place in places.speaker)
        else:
            fault = f"expected a file and a text, and the keys are {[*item][:9]}"
            rows.append(Row(number, "".join(fields[keys[p]] for p in places.name), fault=fault))
    said, speaker = (f"the key {' or '.join(sorted(used))}" for used in (texts, speakers))
    return Listing(rows, layout, said, speaker if speakers else None)


def first_bytes(path: Path) -> bytes:
    """Return the start of a JSON file, which may be gzipped, or nothing for any other file."""
    if not (name := path.name.lower()).removesuffix(".gz").endswith((".json", ".jsonl")):
        return b""
    try:
        with gzip.open(path) if name.endswith(".gz") else path.open("rb") as file:
            # Without its NULs, the ASCII of UTF-16 reads as that of UTF-8.
            return file.read(1 << 14).replace(b"\0", b"")
    except (OSError, EOFError, zlib.error) as error:
        if name.endswith(".gz") and split_of(name):
            raise SonorantError(f"{path}: it cannot be unpacked: {error}") from error
        return b""


def is_manifest(path: Path) -> bool:
    """Say whether a file has JSON objects that name recordings."""
    return path.name.lower() == "metadata.jsonl" or bool(_PATH_KEY.search(first_bytes(path)))


def read(folder: Path, tree: Tree) -> list[Reading]:
    """Read every manifest in the folder, since each split has its own."""
    paths = filter(is_manifest, tree.unpaired(folder))
    return speakers_from_file_names([locate(p, parse(tree.text(p)), folder, tree) for p in paths])
