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
    Model,
    Part,
    Phones,
    SonorantError,
    Trained,
    follow_change,
    option,
)
from sonorant.maths import DELTAS, state_durations
from sonorant_mlp import inputs
from sonorant_mlp.network import Network
from sonorant_mlp.outputs import DURATIONS, PART, Head
from sonorant_mlp.space import Space, without_space
from sonorant_mlp.storage import read_network

if TYPE_CHECKING:
    from sonorant_hmm.trajectory import Refinement

# Both components start from the phone level, and one follows the other on the same phones.
_PHONE_LEVELS = weakref.WeakKeyDictionary[Phones, tuple[Part, Floats]]()
_NETWORKS = weakref.WeakKeyDictionary[Model, tuple[Network, dict[str, Head]]]()


def _shared_network(model: Model) -> tuple[Network, dict[str, Head]]:
    """Make the network ready to speak. Both components of a voice use one copy."""
    if model not in _NETWORKS:
        space = Space.of(model.parts[PART])
        weights, heads = read_network(model, copy=space is not None)
        _NETWORKS[model] = Network(space.folded(weights) if space else weights), heads
    return _NETWORKS[model]


def _phone_level(network: Network, phones: Phones, model: Model) -> Floats:
    part, hidden = _PHONE_LEVELS.get(phones, (None, None))
    if hidden is None or part is not model.parts[PART]:
        hidden = network.level("phones", inputs.phone_rows(phones, model.questions))
        _PHONE_LEVELS[phones] = model.parts[PART], hidden
    return hidden


@attrs.frozen
class MlpOptions:
    voicing: float = option(0.5, "A frame is voiced if it is this likely.", least=0.01, most=0.99)


class MlpStreams(AcousticModel):
    """A network that gives each frame its means, variances and voicing."""

    name = "mlp"
    Options = MlpOptions
    needs = refined_parts = (PART,)
    refines_by_example = True
    # It adapts the aligner, whose alignments the network then follows and is trained on.
    adapters = ("mllr",)

    def __init__(self, options: MlpOptions, model: Model) -> None:
        super().__init__(options, model)
        self._network, self._heads = _shared_network(model)
        self._space = Space.of(model.parts[PART])

    def speakers(self) -> Mapping[str, Sequence[float]]:
        return self._space.named_points() if self._space else {}

    def for_speaker(self, factors: Sequence[float]) -> Mapping[str, Part]:
        if self._space is None:
            raise SonorantError("this voice has one speaker")
        space = self._space.moved(factors)
        part = space.stored_in(self.model.parts[PART])
        frames = part.array(f"units.{DURATIONS}")[0, 0], self._heads[DURATIONS].centre[0]
        pace = np.maximum(frames[0], 1) / np.maximum(frames[1], 1)
        change = Change(self.model, variances=space.global_variances(), pace=pace)
        return follow_change(change, {PART: part})

    def for_layout(self, layout: Layout) -> Mapping[str, Part] | None:
        """Widen a network of many speakers, which is a start for anyone, to this layout's band."""
        from sonorant_hmm.mllr import stream_maps, widened_parts
        from sonorant_mlp.widening import widened_network

        model, maps = self.model, stream_maps(self.model.layout, layout)
        if self._space is None or maps is None:
            return None
        return {
            **widened_parts(model, maps),
            PART: widened_network(model, self._space, layout, maps),
        }

    @classmethod
    def follow(cls, options: MlpOptions, model: Model, change: Change) -> Mapping[str, Part]:
        """Move the durations to a new speaker's pace, and the streams towards their recordings."""
        from sonorant_mlp.following import at_pace, towards_recordings

        if change.data is not None:
            if space := Space.of(model.parts[PART]):
                from sonorant_mlp.newcomer import fit_vector

                model = model.with_parts({PART: fit_vector(model, space, change.data)})
            timing = MlpDurations(None, model)
            return {PART: towards_recordings(cls(options, model), timing, change.data)}
        if change.pace is None:
            return {}
        return {PART: at_pace(without_space(model.parts[PART]), change.pace)}

    def refine(self, refinement: "Refinement") -> Trained:
        """Train the network through the trajectory."""
        from sonorant_mlp.epochs import refine

        return refine(self.model, refinement)

    def _outputs(self, phones: Phones, durations: Ints, span: slice = slice(None)) -> Floats:
        """Compute the network's outputs for the frames of the phones in `span`."""
        network = self._network
        hidden = _phone_level(network, phones, self.model)[span]
        hidden = network.level("states", inputs.state_rows(durations[span]), hidden)
        hidden = network.level("frames", inputs.frame_rows(durations[span]), hidden)
        return network.layer("frames.output", hidden)

    def spans(self, phones: Phones, durations: Ints) -> Callable[[int, int], dict[str, Gaussian]]:
        edges = np.cumsum([0, *durations.sum(axis=1)])
        # Each block of the states' level sees one state further.
        margin = -(-len(self._network.blocks("states")) // durations.shape[1])

        def between(start: int, stop: int) -> dict[str, Gaussian]:
            first = max(int(np.searchsorted(edges, start, "right")) - 1 - margin, 0)
            span = slice(first, int(np.searchsorted(edges, stop)) + margin)
            outputs = self._outputs(phones, durations, span)
            return self._as_gaussians(outputs[start - edges[first] : stop - edges[first]])

        return between

    def gaussians(self, phones: Phones, durations: Ints) -> dict[str, Gaussian]:
        return self._as_gaussians(self._outputs(phones, durations))

    def _as_gaussians(self, outputs: Floats) -> dict[str, Gaussian]:
        gaussians = {}
        odds = math.log(self.options.voicing / (1 - self.options.voicing))
        for stream in self.model.layout.streams:
            head = self._heads[stream.name]
            voiced = head.voicing(outputs) > odds if stream.msd else None
            gaussians[stream.name] = Gaussian(*head.gaussian(outputs), DELTAS, voiced)
        return gaussians


class MlpDurations(DurationModel):
    """A Gaussian for each state, from the phone level of the `mlp` network."""

    name = "mlp"
    needs = (PART,)

    def __init__(self, options: Any, model: Model) -> None:
        super().__init__(options, model)
        self._network, heads = _shared_network(model)
        self._head = heads[DURATIONS]

    def durations(self, phones: Phones, speed: float = 1.0, frames: int | None = None) -> Ints:
        hidden = _phone_level(self._network, phones, self.model)
        outputs = self._network.layer("phones.output", hidden).astype(float)
        means, precisions = self._head.gaussian(outputs)
        return state_durations(np.maximum(means[:, 0], 1), 1 / precisions[:, 0], speed, frames)
