"""A recording's streams as files for other tools, and those files as streams again."""

import io
import json
import re
import zipfile
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from sonorant.api import (
    LOG_F0,
    Features,
    Floats,
    Layout,
    SonorantError,
    Stream,
    prefix_errors,
    read_bytes,
    read_text,
)

LAYOUT_FILE = "layout.json"
"""In a folder of streams, the file that says what their numbers mean."""

_UNVOICED = -1e10
_MOST_BYTES = 1 << 28
_NUMBER = re.compile(r"(?:^|=)\s*([-+]?[\d.]+(?:[eE][-+]?\d+)?|--undefined--)\s*$", re.MULTILINE)


def _sptk(track: Floats, stream: Stream, step: float) -> bytes:
    return np.nan_to_num(track, nan=_UNVOICED).astype("<f4").tobytes()


def _from_sptk(path: Path, stream: Stream) -> Floats:
    if len(data := read_bytes(path, _MOST_BYTES)) % (4 * stream.dims):
        raise SonorantError(f"it is not whole frames of {stream.dims} 32-bit floats")
    track = np.frombuffer(data, "<f4").reshape(-1, stream.dims).astype(float)
    return np.where(stream.msd & (track < _UNVOICED / 10), np.nan, track)


def _praat(track: Floats, stream: Stream, step: float) -> bytes:
    """Write a Pitch, or a Matrix with a row for each dimension, in Praat's short text form."""
    times = [-step / 2, (len(track) - 0.5) * step, len(track), step, 0]
    if stream.kind == LOG_F0:
        hertz = np.nan_to_num(np.exp(track[:, 0]))
        # A frame is its intensity and its one candidate, which has a frequency and a strength.
        frames = (number for hz in hertz for number in (1, 1, hz, 0.9 * bool(hz)))
        kind, numbers = "Pitch 1", [*times, max(600, 2 * hertz.max()), 1, *frames]
    else:
        rows = [-0.5, stream.dims - 0.5, stream.dims, 1, 0]
        kind, numbers = "Matrix 2", [*times, *rows, *track.T.ravel()]
    head = f'File type = "ooTextFile"\nObject class = "{kind}"\n\n'
    return (head + "".join(f"{x:.9g}\n" for x in numbers).replace("nan", "--undefined--")).encode()


def _from_praat(path: Path, stream: Stream) -> Floats:
    """Read either of Praat's text forms. A frame's pitch is its first candidate."""
    found = _NUMBER.findall(read_text(path, _MOST_BYTES))
    try:
        numbers = np.array([word.replace("--undefined--", "nan") for word in found], float)
        if stream.kind != LOG_F0:
            return numbers[10:].reshape(stream.dims, int(numbers[2])).T
        hertz, at = [], 7
        for _ in range(int(numbers[2])):
            hertz.append(numbers[at + 2])
            at += 2 + 2 * max(int(numbers[at + 1]), 1)
    except (ValueError, IndexError, OverflowError):
        raise SonorantError(f"it is not Praat's text file for {stream.dims} dimensions") from None
    return np.log([[hz if 0 < hz < numbers[5] else np.nan] for hz in hertz])


def _from_npz(path: Path) -> Features:
    try:
        with zipfile.ZipFile(file := io.BytesIO(read_bytes(path, _MOST_BYTES))) as archive:
            if sum(member.file_size for member in archive.infolist()) > _MOST_BYTES:
                raise SonorantError(f"its arrays are over the limit of {_MOST_BYTES >> 20} MiB")
        file.seek(0)
        return dict(np.load(file))
    except (zipfile.BadZipFile, ValueError, EOFError):
        raise SonorantError("it is not a NumPy archive of numbers") from None


@attrs.frozen
class Format:
    """A way to store streams. With no `write`, they share one NumPy archive."""

    write: Callable[[Floats, Stream, float], bytes] | None = None
    read: Callable[[Path, Stream], Floats] | None = None
    suffix: Callable[[Stream], str] = lambda _: ".npz"

    def suffixes(self, layout: Layout) -> list[str]:
        return list(dict.fromkeys(map(self.suffix, layout.streams)))

    def files(self, features: Features, layout: Layout) -> Iterator[tuple[str, bytes]]:
        """Yield the suffix and the content of each of a recording's files."""
        if self.write is None:
            arrays: dict[str, Any] = {
                name: track.astype(np.float32) for name, track in features.items()
            }
            np.savez(file := io.BytesIO(), **arrays)
            yield ".npz", file.getvalue()
            return
        for stream in layout.streams:
            yield self.suffix(stream), self.write(features[stream.name], stream, layout.seconds(1))

    def features(self, stem: Path, layout: Layout) -> Features:
        """Read the files whose names are `stem` and a suffix."""
        found: dict[str, Floats] = {}
        for stream in layout.streams if self.read else layout.streams[:1]:
            with prefix_errors(path := Path(f"{stem}{self.suffix(stream)}")):
                found |= {stream.name: self.read(path, stream)} if self.read else _from_npz(path)
        return found


FORMATS = {
    "npz": Format(),
    "sptk": Format(_sptk, _from_sptk, lambda stream: f".{stream.name}"),
    "praat": Format(
        _praat, _from_praat, lambda s: f".{s.name}.{'Pitch' if s.kind == LOG_F0 else 'Matrix'}"
    ),
}


def layout_text(layout: Layout, format: str) -> str:
    streams = [
        {"name": s.name, "kind": s.kind, "dims": s.dims, **s.settings} for s in layout.streams
    ]
    table = {"format": format, "rate": layout.rate, "shift": layout.shift, "streams": streams}
    return json.dumps(table, indent=2) + "\n"


def format_of_folder(folder: Path, layout: Layout) -> Format:
    """Read a folder's layout, and refuse it unless it is this one."""
    with prefix_errors(path := folder / LAYOUT_FILE):
        try:
            stored: Mapping[str, object] = json.loads(read_text(path, 1 << 20))
            format = FORMATS[str(stored["format"])]
        except (ValueError, KeyError, TypeError, RecursionError):
            raise SonorantError("this is not a layout that `analyse` wrote") from None
        if stored != json.loads(layout_text(layout, str(stored["format"]))):
            raise SonorantError("these are another voice's streams: give -v as for `analyse`")
    return format
