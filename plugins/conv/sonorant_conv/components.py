"""The network as an acoustic model and as a duration model."""

import math
import weakref
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from sonorant.api import (
    AcousticModel,
    Change,
    DurationModel,
    Floats,
    Gaussian,
    Ints,
    Layout,
    MissingExtraError,
    Model,
    Part,
    Phones,
    SonorantError,
    Stream,
    Trained,
    follow_change,
    option,
)
from sonorant.maths import DELTAS, state_durations
from sonorant_conv.inputs import STEP, Timeline, phone_vectors
from sonorant_conv.network import Network
from sonorant_conv.shapes import (
    LARGEST_LOG,
    PACE,
    PART,
    Parameters,
    pitch_streams,
    spectrum_streams,
)
from sonorant_nn import TORCH_ADVICE, has_torch

if TYPE_CHECKING:
    from sonorant_hmm.trajectory import Refinement

# No frame strays further from its stream's centre, in units of the stream's deviation.
_FURTHEST = 8.0
_ENCODED = weakref.WeakKeyDictionary[Phones, tuple[Network, Floats]]()


class _Shared:
    """The one copy of a voice's network that both components use."""

    def __init__(self, model: Model) -> None:
        stored = Parameters.of(model)
        parameters, self.speakers = stored.as_one(), stored.speakers
        self.network = Network(parameters.sizes, parameters.weights)
        self.sizes, self.units, self._questions = (
            parameters.sizes,
            parameters.units,
            model.questions,
        )

    def encoded(self, phones: Phones) -> Floats:
        """Run the phones' stack, once for the durations and the streams."""
        network, encoded = _ENCODED.get(phones, (None, None))
        if encoded is None or network is not self.network:
            encoded = self.network.encoded(phone_vectors(phones, self._questions))
            _ENCODED[phones] = self.network, encoded
        return encoded


_NETWORKS = weakref.WeakKeyDictionary[Model, _Shared]()


def _shared(model: Model) -> _Shared:
    if model not in _NETWORKS:
        _NETWORKS[model] = _Shared(model)
    return _NETWORKS[model]


def _with_deltas(statics: Floats) -> Floats:
    """Apply `DELTAS` to `(frames, dims)`, which gives `(frames, windows, dims)`."""
    before, after = np.vstack([statics[:1], statics[:-1]]), np.vstack([statics[1:], statics[-1:]])
    return np.stack([statics, (after - before) / 2, before + after - 2 * statics], axis=1)


@attrs.frozen
class ConvOptions:
    voicing: float = option(0.5, "A frame is voiced if it is this likely.", least=0.01, most=0.99)


class ConvStreams(AcousticModel):
    """Convolutions over phones and frames, which give a trajectory and each frame's variances.

    The dynamic means are those of that trajectory, so it is also the most likely one.
    """

    name = "conv"
    Options = ConvOptions
    needs = refined_parts = (PART,)
    refines_by_example = True
    # It adapts the aligner, whose alignments the network then follows and is trained on.
    adapters = ("mllr",)
    narrows = True

    def __init__(self, options: ConvOptions, model: Model) -> None:
        super().__init__(options, model)
        self._shared = _shared(model)

    def speakers(self) -> Mapping[str, Sequence[float]]:
        return self._shared.speakers.named_points() if self._shared.speakers else {}

    def for_speaker(self, factors: Sequence[float]) -> Mapping[str, Part]:
        if (before := self._shared.speakers) is None:
            raise SonorantError("this voice has one speaker")
        after = before.moved(factors)
        pace = after.units_here()[PACE][1, 0] / before.units_here()[PACE][1, 0]
        change = Change(self.model, variances=after.global_variances(), pace=pace)
        return follow_change(change, {PART: after.stored_in(self.model.parts[PART])})

    def for_layout(self, layout: Layout) -> Mapping[str, Part] | None:
        """Move the voice to the band of another sample rate, ready to be adapted."""
        from sonorant_conv.following import for_streams
        from sonorant_hmm.mllr import stream_maps, widened_parts

        if (maps := stream_maps(self.model.layout, layout)) is None:
            return None
        network = for_streams(Parameters.of(self.model), maps)
        return {**widened_parts(self.model, maps), PART: network.to_part()}

    @classmethod
    def follow(cls, options: ConvOptions, model: Model, change: Change) -> Mapping[str, Part]:
        """Move the durations to a new speaker's pace, and the streams towards their recordings."""
        from sonorant_conv.following import at_pace, towards_recordings

        if change.data is not None:
            timing = ConvDurations(None, model)
            return {PART: towards_recordings(cls(options, model), timing, change.data).to_part()}
        if change.pace is None:
            return {}
        return {PART: at_pace(Parameters.of(model).as_one(), change.pace).to_part()}

    def refine(self, refinement: "Refinement") -> Trained:
        """Train the network through the trajectory."""
        if not has_torch():
            raise MissingExtraError(TORCH_ADVICE)
        from sonorant_conv.training.refining import refine

        return Trained({PART: refine(self.model, refinement).to_part()})

    def _predicted(self, stream: Stream, hidden: Floats) -> tuple[Gaussian, Floats]:
        """Return a stream's Gaussian, and its static means in standard units."""
        network, units = self._shared.network, self._shared.units[stream.name]
        outputs, voiced = network.linear(f"mean.{stream.name}", hidden), None
        if stream.msd:
            voiced = outputs[:, -1] > math.log(self.options.voicing / (1 - self.options.voicing))
        standard = outputs[:, : stream.dims].clip(-_FURTHEST, _FURTHEST)
        logs = network.linear(f"spread.{stream.name}", hidden).clip(-LARGEST_LOG, LARGEST_LOG)
        precisions = np.exp(logs).reshape(-1, *units.scales.shape) * units.scales**-2
        means = _with_deltas(standard * units.scales[0] + units.centre)
        return Gaussian(means, precisions, DELTAS, voiced), standard

    def _of_steps(self, encoded: Floats, timeline: Timeline) -> dict[str, Gaussian]:
        network, layout = self._shared.network, self.model.layout
        first, last = timeline.owners[[0, -1]]
        phones, owners = encoded[first : last + 1], timeline.owners - first
        gaussians, given = {}, [timeline.places]
        hidden = network.frames("pitch", phones, owners, timeline.places)
        for stream in pitch_streams(layout):
            gaussians[stream.name], standard = self._predicted(stream, hidden)
            if self._shared.sizes.hears_pitch:
                voiced = np.asarray(gaussians[stream.name].voiced, np.float32)[:, None]
                given += [standard * voiced, voiced]
        hidden = network.frames("spectrum", phones, owners, np.hstack(given))
        for stream in spectrum_streams(layout):
            gaussians[stream.name], _ = self._predicted(stream, hidden)
        return gaussians

    def spans(self, phones: Phones, durations: Ints) -> Callable[[int, int], dict[str, Gaussian]]:
        encoded, timeline = self._shared.encoded(phones), Timeline.of(durations)
        # The one more step is for the dynamic means.
        margin = self._shared.sizes.reach + 1

        def between(start: int, stop: int) -> dict[str, Gaussian]:
            first, last = max(start // STEP - margin, 0), -(-stop // STEP) + margin
            gaussians, lead = self._of_steps(encoded, timeline.steps(first, last)), first * STEP
            return {name: g.between(start - lead, stop - lead) for name, g in gaussians.items()}

        return between

    def gaussians(self, phones: Phones, durations: Ints) -> dict[str, Gaussian]:
        return self.spans(phones, durations)(0, int(durations.sum()))


class ConvDurations(DurationModel):
    """A Gaussian for each state, from the convolutions over phones of the `conv` network."""

    name = "conv"
    needs = (PART,)

    def __init__(self, options: Any, model: Model) -> None:
        super().__init__(options, model)
        self._shared = _shared(model)

    def durations(self, phones: Phones, speed: float = 1.0, frames: int | None = None) -> Ints:
        logs = self._shared.network.linear("durations", self._shared.encoded(phones))
        means, precisions = np.hsplit(np.exp(logs.clip(-LARGEST_LOG, LARGEST_LOG), dtype=float), 2)
        # A precision is that of the duration over its mean.
        return state_durations(np.maximum(means, 1), means**2 / precisions, speed, frames)
