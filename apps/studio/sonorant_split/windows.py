"""Recordings as windows of about half a minute, cut in pauses and kept on disk."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import BinaryIO

import attrs
import numpy as np

from sonorant.api import Floats, SonorantError, prefix_errors
from sonorant.audio import open_audio
from sonorant_split.features import BANDS, FRAME_RATE, band_powers, decibels

_SHORTEST, _LONGEST = 15 * FRAME_RATE, 30 * FRAME_RATE
_QUIET_FRAMES = 30
_SILENT_DB = -90


@attrs.frozen
class Window:
    """A part of a recording. `start` and `frames` are in frames, and `offset` in stored bytes."""

    start: int
    frames: int
    offset: int


def _cut_in_pauses(blocks: Iterable[Floats]) -> Iterator[Floats]:
    """Yield the same frames, cut where they are quietest. The last part is not left short."""
    pending = np.zeros((0, BANDS), np.float32)
    for block in blocks:
        pending = np.vstack([pending, block])
        while len(pending) > _LONGEST + _SHORTEST // 2:
            levels = decibels(pending[_SHORTEST:_LONGEST])
            # Amplitudes, so that a moment of digital silence does not outweigh a true pause.
            sums = np.convolve(10 ** (levels / 20), np.ones(_QUIET_FRAMES), "valid")
            cut = _SHORTEST + int(sums.argmin()) + _QUIET_FRAMES // 2
            yield pending[:cut]
            pending = pending[cut:]
    if len(pending):
        yield pending


class Store:
    """The band powers of every window, in one scratch file."""

    def __init__(self, file: BinaryIO) -> None:
        self._file = file

    def add(self, path: Path) -> Iterator[Window]:
        """Analyse a recording, and give each window once it is stored."""
        start, loudest = 0, -np.inf
        with prefix_errors(path), open_audio(path) as stream:
            for powers in _cut_in_pauses(band_powers(stream.blocks, stream.rate)):
                offset = self._file.seek(0, 2)
                self._file.write(powers.tobytes())
                yield Window(start, len(powers), offset)
                start, loudest = start + len(powers), max(loudest, decibels(powers).max())
            if loudest < _SILENT_DB:
                raise SonorantError("the audio is silent" if start else "the audio is empty")

    def powers(self, window: Window) -> Floats:
        """Read back a window's band powers, `(frames, BANDS)`."""
        self._file.seek(window.offset)
        content = self._file.read(4 * BANDS * window.frames)
        return np.frombuffer(content, np.float32).reshape(-1, BANDS)
