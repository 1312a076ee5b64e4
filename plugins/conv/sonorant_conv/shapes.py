"""The network's sizes and units, and the network as a part of a voice."""

import itertools
from collections.abc import Mapping

import attrs
import numpy as np

from sonorant.api import Floats, Layout, Model, Part, SonorantError, Stream
from sonorant.maths import DELTAS
from sonorant_conv.inputs import STEP, place_width, vector_width
from sonorant_nn import Speakers, pack_weights, unpack_weights

PART = "acoustic.conv"
TAPS = 3
DILATIONS = (1, 2, 4)
"""The blocks of a stack take these in turn."""
LARGEST_LOG = 8.0
"""The bound on a log precision, and on the log of a state's frames."""

SPEAKERS_LAYERS = "phones.input", "durations", "pitch.phones", "spectrum.phones"
"""The layers that have a bias for each speaker. All of them work on phones."""
PACE = "pace"
"""The name, among the speakers' units, of their states' mean durations."""

Weights = Mapping[str, Floats]
"""For each layer, `NAME.weight` `(outputs, taps · inputs)` and `NAME.bias` `(outputs,)`."""


def dilations(blocks: int) -> list[int]:
    return [DILATIONS[index % len(DILATIONS)] for index in range(blocks)]


def pitch_streams(layout: Layout) -> list[Stream]:
    """List the streams that are predicted first, which are those with voicing."""
    return [stream for stream in layout.streams if stream.msd]


def spectrum_streams(layout: Layout) -> list[Stream]:
    return [stream for stream in layout.streams if not stream.msd]


@attrs.frozen
class Sizes:
    """A network's sizes. With `hears_pitch` the spectrum depends on F0 and voicing."""

    width: int
    phone_blocks: int
    pitch_blocks: int
    spectrum_blocks: int
    hears_pitch: bool
    bits: int

    @property
    def stacks(self) -> dict[str, tuple[int, int]]:
        """The width and the blocks of each stack of convolutions."""
        return {
            "phones": (self.width, self.phone_blocks),
            "pitch.steps": (max(3 * self.width // 8, 8), self.pitch_blocks),
            "pitch.frames": (max(self.width // 8, 8), 1),
            "spectrum.steps": (self.width, self.spectrum_blocks),
            "spectrum.frames": (max(self.width // 2, 8), 1),
        }

    @property
    def reach(self) -> int:
        """The steps on each side that can affect a frame."""
        return sum(dilations(self.pitch_blocks)) + sum(dilations(self.spectrum_blocks)) + 2

    def speakers_columns(self, states: int) -> dict[str, slice]:
        """Say where each of `SPEAKERS_LAYERS` has its bias in a speaker's row."""
        widths = self.width, 2 * states, self.stacks["pitch.steps"][0], self.width
        edges = itertools.pairwise(itertools.accumulate(widths, initial=0))
        return {name: slice(*edge) for name, edge in zip(SPEAKERS_LAYERS, edges, strict=True)}

    def speakers_width(self, states: int) -> int:
        return int(self.speakers_columns(states)[SPEAKERS_LAYERS[-1]].stop)

    def layers(self, model: Model) -> dict[str, tuple[int, int]]:
        """List each layer's outputs and inputs."""
        layout, stacks = model.layout, self.stacks
        layers = {
            "phones.input": (self.width, vector_width(model.questions)),
            "durations": (2 * layout.states, self.width),
        }
        for name, (width, blocks) in stacks.items():
            for index in range(blocks):
                layers[f"{name}.{index}.wide"] = width, TAPS * width
                layers[f"{name}.{index}.narrow"] = width, width
        heard = self.hears_pitch * sum(stream.dims + 1 for stream in pitch_streams(layout))
        levels = ("pitch", pitch_streams(layout), 0), ("spectrum", spectrum_streams(layout), heard)
        for level, streams, more in levels:
            (coarse, _), (fine, _) = stacks[f"{level}.steps"], stacks[f"{level}.frames"]
            given = place_width(layout.states) + more
            layers[f"{level}.phones"] = coarse, self.width
            layers[f"{level}.steps.input"] = coarse, STEP * given
            layers[f"{level}.unfold"] = STEP * fine, coarse
            layers[f"{level}.frames.input"] = fine, given
            for stream in streams:
                layers[f"mean.{stream.name}"] = stream.dims + stream.msd, fine
                layers[f"spread.{stream.name}"] = len(DELTAS) * stream.dims, fine
        return layers


@attrs.frozen(eq=False)
class Units:
    """A stream's `centre` `(dims,)`, and its `scales` `(windows, dims)` under each window."""

    centre: Floats
    scales: Floats

    @classmethod
    def of(cls, rows: Floats) -> "Units":
        """Read what `Speakers` holds, `(2, windows, dims)`."""
        return cls(rows[0, 0].astype(np.float32), rows[1].astype(np.float32))

    def rows(self) -> Floats:
        return np.array([np.broadcast_to(self.centre, self.scales.shape), self.scales])


@attrs.frozen(eq=False)
class Parameters:
    """All that the network's part holds. `units` is by stream name.

    With `speakers`, the units are the whole corpus's, and the weights lack the speakers' biases.
    """

    sizes: Sizes
    weights: Weights
    units: Mapping[str, Units]
    speakers: Speakers | None = None

    @classmethod
    def of(cls, model: Model) -> "Parameters":
        """Read the part, and check it against the voice."""
        part = model.parts[PART]
        sizes = Sizes(**{name: part.meta[name] for name in attrs.fields_dict(Sizes)})
        if max(blocks for _, blocks in sizes.stacks.values()) > len(part.arrays):
            raise SonorantError("the network has more blocks than arrays")
        shapes: dict[str, tuple[int, ...]] = {}
        for name, shape in sizes.layers(model).items():
            shapes |= {f"{name}.weight": shape, f"{name}.bias": shape[:1]}
        units = {}
        for stream in model.layout.streams:
            rows = part.array(f"units.{stream.name}", 1 + len(DELTAS), stream.dims).astype("f4")
            if rows[1:].min() <= 0:
                raise SonorantError(f"a scale of {stream.name} is not positive")
            units[stream.name] = Units(rows[0], rows[1:])
        speakers = Speakers.read(part, 1, sizes.speakers_width(model.layout.states))
        if speakers:
            wanted = {name: own.scales.shape for name, own in units.items()}
            found = {name: rows.shape[2:] for name, rows in speakers.units.items()}
            if found != wanted | {PACE: (1, model.layout.states)}:
                raise SonorantError("the speakers' units do not fit the streams")
        return cls(sizes, unpack_weights(part, shapes), units, speakers)

    def of_speaker(self, name: str) -> tuple[int, Mapping[str, Units]]:
        """Return a speaker's row and units. If none are kept apart, all have the same."""
        if self.speakers is None:
            return 0, self.units
        row = list(self.speakers.names).index(name)
        return row, {key: Units.of(self.speakers.units[key][row]) for key in self.units}

    def as_one(self) -> "Parameters":
        """Reduce the network to the one speaker at its point."""
        if self.speakers is None:
            return self
        weights, (biases,), units = (
            dict(self.weights),
            self.speakers.biases_here(),
            self.speakers.units_here(),
        )
        for name, columns in self.sizes.speakers_columns(units[PACE].shape[-1]).items():
            weights[f"{name}.bias"] = (weights[f"{name}.bias"] + biases[columns]).astype("f4")
        return Parameters(self.sizes, weights, {name: Units.of(units[name]) for name in self.units})

    def to_part(self) -> Part:
        """Store the parameters. Biases and output layers always keep 16 bits."""
        fine = {
            name: values
            for name, values in self.weights.items()
            if name.endswith(".bias") or name.startswith(("mean.", "durations."))
        }
        rest = {name: values for name, values in self.weights.items() if name not in fine}
        advice = "lower conv.rate"
        arrays = pack_weights(fine, 16, advice)
        arrays |= pack_weights(rest, 8 if self.sizes.bits == 8 else 16, advice)
        for name, units in self.units.items():
            arrays[f"units.{name}"] = np.vstack([units.centre, units.scales], dtype=np.float32)
        part = Part(arrays, attrs.asdict(self.sizes))
        return self.speakers.stored_in(part) if self.speakers else part
