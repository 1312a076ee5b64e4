"""A JSON object for each recording: NeMo's manifests, and Hugging Face's `metadata.jsonl`."""

import json
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from sonorant.base.errors import SonorantError
from sonorant.base.files import read_text
from sonorant.corpus.columns import AUDIO_NAMES, SPEAKER_NAMES, TEXT_NAMES, named
from sonorant.corpus.folders import Tree, key
from sonorant.corpus.layouts.reading import Reading, locate, speakers_from_file_names
from sonorant.corpus.listings import Listing, Row, parse_span
from sonorant.corpus.locating import Locator

_PATH_KEY = re.compile(rb'"(audio_filepath|file_name|audio_file|audio_path|audio)"\s*:')
_SURROGATE = re.compile("[\ud800-\udfff]")


def _load(text: str) -> Any:
    try:
        return json.loads(text.rstrip().removesuffix(","))
    except (ValueError, RecursionError):
        return None


def _objects(text: str) -> Iterator[tuple[int, Any]]:
    """Each line's number and value, or each item's if the file is one array."""
    if text.lstrip().startswith("[") and isinstance(items := _load(text), list):
        yield from enumerate(items, 1)
    else:
        yield from ((n, _load(line)) for n, line in enumerate(text.split("\n"), 1) if line.strip())


def _first(item: dict[str, Any], names: Sequence[str]) -> tuple[str, str]:
    """The best of these keys that has text or a number, and its value. Both may be empty."""
    keys = list(item)
    for place in named(keys, names):
        value = item[keys[place]]
        value = value.get("path") if isinstance(value, dict) else value
        if isinstance(value, str | int | float) and (text := str(value).strip()):
            return keys[place], _SURROGATE.sub("\ufffd", text)
    return "", ""


def parse(text: str) -> Listing:
    """The rows of a manifest, which may name their keys as a table names its columns."""
    rows, layout = [], "JSON lines"
    texts: dict[str, None] = {}
    speakers: dict[str, None] = {}
    for number, item in _objects(text):
        if not isinstance(item, dict):
            rows.append(Row(number, "", fault="expected a JSON object"))
            continue
        found = (_first(item, names) for names in (AUDIO_NAMES, TEXT_NAMES, SPEAKER_NAMES))
        (name_key, name), (text_key, said), (speaker_key, speaker) = found
        nemo = name_key == "audio_filepath"
        layout = "NeMo" if nemo else layout
        try:
            if not (name and said):
                raise SonorantError(f"expected a file and a text, and the keys are {[*item][:9]}")
            start = item.get("offset", item.get("start", item.get("start_time")))
            # NeMo reads only `duration` seconds. Elsewhere, with no start, that is a remark.
            duration = item.get("duration") if nemo or start is not None else None
            span = parse_span(start, item.get("end", item.get("end_time")), duration)
        except SonorantError as error:
            rows.append(Row(number, name, fault=str(error)))
        else:
            rows.append(Row(number, name, said, speaker or None, span))
            texts[text_key] = speakers[speaker_key] = None
    said, speaker = (" or ".join(repr(k) for k in keys if k) for keys in (texts, speakers))
    return Listing(rows, layout, f"the key {said}", f"the key {speaker}" if speaker else None)


def _is_manifest(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            # Without its NULs, the ASCII of UTF-16 reads as that of UTF-8.
            return bool(_PATH_KEY.search(file.read(1 << 14).replace(b"\0", b"")))
    except OSError:
        return False


def read(folder: Path, tree: Tree) -> list[Reading]:
    """Every manifest in the folder, since each split has its own."""
    paths = [
        path
        for path in tree.files(folder)
        if path.suffix.lower() in (".json", ".jsonl") and key(path.stem) not in tree.audio(folder)
        if path.name.lower() == "metadata.jsonl" or _is_manifest(path)
    ]
    readings = [locate(p, parse(read_text(p)), folder, Locator(folder, tree)) for p in paths]
    speakers_from_file_names(readings)
    return readings
