"""One recording as a trainer sees it, and the file that holds its features."""

import functools
from pathlib import Path

import attrs
import numpy as np

from sonorant.audio.limiting import limited
from sonorant.audio.media import Span
from sonorant.audio.reading import read_audio
from sonorant.base.arrays import Floats, Ints
from sonorant.base.errors import SonorantError
from sonorant.base.files import prefix_errors
from sonorant.context.utterance import Transcript, Utterance
from sonorant.interfaces.alignment import Alignment
from sonorant.model.streams import Features
from sonorant.running import cache
from sonorant.running.keys import file_digest
from sonorant.running.stored import Stored, new_file

_LIMITER_SECONDS = 0.002


@functools.lru_cache(maxsize=256)
def _shared_digest(path: Path, *version: int) -> str:
    return file_digest(path)


def audio_digest(path: Path, span: Span | None) -> str:
    """Hash a recording's file. One that many spans share is hashed again only if it changes."""
    if span is None:
        return file_digest(path)
    status = path.stat()
    return _shared_digest(path, status.st_ino, status.st_size, status.st_ctime_ns)


@attrs.frozen
class AudioFile:
    """A recording, with the sample rate and the frame shift at which it was analysed.

    `digest` is the file's `file_digest` at that time, if it is known. `span` is the part of the
    file in seconds. With a `gain` in dB, any offset is removed and the samples are scaled.
    """

    path: Path
    rate: int
    shift: int
    digest: str = ""
    span: Span | None = None
    gain: float | None = None

    def read(self) -> Floats:
        """Read the samples, unless the file is no longer the one that was analysed."""
        with prefix_errors(self.path):
            before = self.path.stat().st_ctime_ns
            samples = read_audio(self.path, self.rate, self.span)
            differs = self.digest and audio_digest(self.path, self.span) != self.digest
            # The time shows a file that was spoiled as it was read, and then restored.
            if differs or self.path.stat().st_ctime_ns != before:
                raise SonorantError("this recording changed during the run. Run again.")
        if self.gain is None:
            return samples
        samples = (samples - samples.mean()) * 10 ** (self.gain / 20)
        # A peak that would clip is turned down alone, so that it does not set the take's level.
        fits = np.abs(samples).max() < 1
        return samples if fits else limited(samples, round(_LIMITER_SECONDS * self.rate))


@attrs.frozen(eq=False)
class Example:
    """One recording, ready for training.

    Its features are the frames `span` of the file at `path`. `utterance` and `durations` can be
    read once a trainer has aligned it.
    """

    name: str
    speaker: str
    transcript: Transcript
    path: Path
    span: tuple[int, int]
    # In a training run the labels stay on disk, since they are most of an example's size.
    _aligned: tuple[Utterance | Stored, Alignment] | None = None
    source: AudioFile | None = None

    def audio(self) -> Floats:
        """Read the samples `(frames · shift,)` at the voice's rate. Frame t is at t · shift."""
        if self.source is None:
            raise SonorantError(f"the example {self.name} was made with no audio")
        samples = self.source.read()
        first, last = (frame * self.source.shift for frame in self.span)
        return np.pad(samples, (0, max(last - len(samples), 0)))[first:last]

    def features(self) -> Features:
        """Read each stream's features, `(frames, dims)`, by the stream's name."""
        arrays = _read_features(self.path).items()
        return {name: array[slice(*self.span)].astype(float) for name, array in arrays}

    def with_features(self, features: Features, folder: Path) -> "Example":
        """Copy the example with other features of the same length, in a new file of `folder`."""
        write_features(path := new_file(folder, ".npz"), features, (0, self.frames))
        return attrs.evolve(self, path=path, span=(0, self.frames), source=None)

    @property
    def frames(self) -> int:
        return self.span[1] - self.span[0]

    @property
    def is_aligned(self) -> bool:
        return self._aligned is not None

    @property
    def aligned(self) -> tuple[Utterance, Alignment] | None:
        return self._aligned and (self.utterance, self._aligned[1])

    def _require_alignment(self) -> tuple[Utterance | Stored, Alignment]:
        if self._aligned is None:
            raise SonorantError("the examples are not aligned: put ALIGNMENT in `needs`")
        return self._aligned

    @property
    def utterance(self) -> Utterance:
        labels = self._require_alignment()[0]
        return _read_utterance(labels) if isinstance(labels, Stored) else labels

    @property
    def durations(self) -> Ints:
        """The frames that the alignment gives each state, `(phones, states)`."""
        return self._require_alignment()[1].durations


SPAN = ".span"
"""In a file of features, the array that holds their first frame and their end."""


@functools.lru_cache(maxsize=32)
def _read_utterance(stored: Stored) -> Utterance:
    return stored.load()


@functools.lru_cache(maxsize=32)
def _read_features(path: Path) -> Features:
    """Read a file of features. It is named by its content, so what was read is never stale."""
    if (arrays := cache.read_arrays(path)) is None:
        raise SonorantError(f"{path}: the cached features are gone or damaged. Run again.")
    del arrays[SPAN]
    return arrays


def write_features(path: Path, features: Features, span: tuple[int, int]) -> None:
    arrays = {name: np.asarray(values, np.float32) for name, values in features.items()}
    cache.write_arrays(path, {**arrays, SPAN: np.array(span)})
