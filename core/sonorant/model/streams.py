"""What a voice generates: its streams, and the Gaussian that a model gives for each."""

import math
from collections.abc import Iterable, Mapping

import attrs
import numpy as np

from sonorant.base.arrays import Bools, Floats
from sonorant.base.errors import SonorantError, unknown_name_error
from sonorant.maths.windows import STATIC, Windows, window_masks

MEL_CEPSTRUM = "mel-cepstrum"
LOG_F0 = "log-f0"
APERIODICITY = "aperiodicity"
LINE_SPECTRAL_PAIRS = "line-spectral-pairs"
LOW_PASS = "low-pass"

MAX_UTTERANCE_FRAMES = 240_000
MAX_UTTERANCE_VALUES = 20_000_000
MAX_UTTERANCE_SAMPLES = 1 << 27

Features = Mapping[str, Floats]
"""Stream name to `(frames, dims)`. A multi-space stream holds NaN in its unvoiced frames."""


def _require(name: str, value: object, least: int, most: int) -> None:
    if type(value) is not int or not least <= value <= most:
        raise SonorantError(f"{name} must be a whole number from {least} to {most}, not {value}")


@attrs.frozen
class Stream:
    """One kind of speech parameter.

    `kind` says what the numbers mean. `msd` marks a multi-space stream, which has no value in
    unvoiced frames. `settings` holds what a vocoder needs to read it, such as `alpha`.
    """

    name: str
    kind: str
    dims: int
    msd: bool = False
    settings: Mapping[str, float] = attrs.field(factory=dict, hash=False)

    def __attrs_post_init__(self) -> None:
        _require(f"the size of stream {self.name}", self.dims, 1, 1024)
        if not all(math.isfinite(value) for value in self.settings.values()):
            raise SonorantError(f"a setting of stream {self.name} is not finite")

    @property
    def bands(self) -> list[float]:
        """The frequencies in Hz at which an aperiodicity stream is measured."""
        return [self.settings.get(f"hz{index}", 0.0) for index in range(self.dims)]


@attrs.frozen
class Layout:
    """The shape of a voice: sample rate, samples per frame, streams and states per phone."""

    rate: int
    shift: int
    streams: tuple[Stream, ...]
    states: int = 5

    def __attrs_post_init__(self) -> None:
        _require("the sample rate", self.rate, 1000, 384_000)
        _require("the frame shift", self.shift, 1, 9600)
        _require("the number of states", self.states, 1, 64)
        if not self.streams or len({s.name for s in self.streams}) != len(self.streams):
            raise SonorantError("a voice needs streams, each with a name of its own")

    def find(self, kind: str) -> Stream | None:
        """The first stream of this kind, if there is one."""
        return next((stream for stream in self.streams if stream.kind == kind), None)

    def check_names(self, names: Iterable[str]) -> None:
        """Raise unless each name is a stream's."""
        known = [stream.name for stream in self.streams]
        for name in names:
            if name not in known:
                raise unknown_name_error("stream", name, known)

    def check_frames(self, frames: float) -> None:
        """Raise if one utterance of this length would take too much memory."""
        by_width = MAX_UTTERANCE_VALUES // sum(stream.dims for stream in self.streams)
        limit = min(MAX_UTTERANCE_FRAMES, by_width, MAX_UTTERANCE_SAMPLES // self.shift)
        if frames > limit:
            raise SonorantError(
                f"one utterance would last {self.seconds(frames):.4g} s, "
                f"and the limit is {self.seconds(limit):.0f} s"
            )

    def seconds(self, frames: float) -> float:
        return frames * self.shift / self.rate

    def frames(self, seconds: float) -> int:
        """The nearest whole number of frames, halves rounded up."""
        return math.floor(seconds * self.rate / self.shift + 0.5)


@attrs.frozen(eq=False)
class Gaussian:
    """One stream's distribution over an utterance: μ and U⁻¹ of Toda's equations 7 to 9.

    `means` and `precisions` are `(frames, windows, dims)`. The first window is the static one. A
    window counts only in frames where it reaches past neither end. `voiced` is `(frames,)` for a
    multi-space stream and None for any other.
    """

    means: Floats
    precisions: Floats
    windows: Windows = STATIC
    voiced: Bools | None = None

    def __attrs_post_init__(self) -> None:
        shape = self.means.shape
        if len(shape) != 3 or shape[1] != len(self.windows) or self.precisions.shape != shape:
            raise ValueError(
                f"means {shape} and precisions {self.precisions.shape} must both be "
                f"(frames, {len(self.windows)} windows, dims)"
            )
        if self.voiced is not None and self.voiced.shape != shape[:1]:
            raise ValueError(f"voiced {self.voiced.shape} must be ({shape[0]},)")

    def joined(self) -> "Gaussian":
        """The voiced frames end to end, with no precision in a window that spans a gap."""
        if self.voiced is None:
            return self
        inside = window_masks(self.voiced, self.windows)[self.voiced]
        precisions = np.where(inside[:, :, None], self.precisions[self.voiced], 0.0)
        return Gaussian(self.means[self.voiced], precisions, self.windows)
