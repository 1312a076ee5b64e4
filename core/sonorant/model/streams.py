"""What a voice generates: its streams, and their layout in time."""

import math
from collections.abc import Iterable, Mapping

import attrs

from sonorant.base.arrays import Floats
from sonorant.base.errors import SonorantError, unknown_name_error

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

    It has two roles. With `scored`, its likelihood counts when speech is aligned. With `has_gv`,
    generators and trainers attend to its trajectory and its global variance. By default every
    stream has both but aperiodicity, whose measurement is mostly noise.
    """

    name: str
    kind: str
    dims: int
    msd: bool = False
    settings: Mapping[str, float] = attrs.field(factory=dict, hash=False)
    scored: bool = attrs.field(kw_only=True, validator=attrs.validators.instance_of(bool))
    has_gv: bool = attrs.field(kw_only=True, validator=attrs.validators.instance_of(bool))

    @scored.default
    @has_gv.default
    def _usual_role(self) -> bool:
        return self.kind != APERIODICITY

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
        """Return the first stream of this kind, if there is one."""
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
        """Convert seconds to the nearest whole number of frames, halves rounded up."""
        return math.floor(seconds * self.rate / self.shift + 0.5)
