"""One step of training: from a few aligned examples to the loss and its gradient."""

from collections.abc import Mapping, Sequence

import attrs
import numpy as np

from sonorant.api import APERIODICITY, Array, Floats, Layout, Model, Phones
from sonorant.maths import DELTAS, apply_windows
from sonorant.training import Example
from sonorant_hmm.hsmm import global_variances
from sonorant_hmm.trajectory import Criterion, GvPenalty
from sonorant_mlp import inputs, losses
from sonorant_mlp.network import LEVELS, Pass, Rows, Weights
from sonorant_mlp.outputs import DURATIONS, Head, shapes

_MEASURED_EXAMPLES = 200
# A stream counts as at least this many dimensions, or the spectrum would drown F0.
_LEAST_DIMS = 4
_VOICING, _DURATION, _SPREAD = 6.0, 1.0, 0.1
_LONGEST_WEIGHT = 6


def _some(examples: Sequence[Example]) -> Sequence[Example]:
    return examples[:: -(-len(examples) // _MEASURED_EXAMPLES)]


def _observed(example: Example) -> dict[str, tuple[Floats, Array]]:
    found = {name: apply_windows(track, DELTAS) for name, track in example.features().items()}
    durations = example.durations[:, None].astype(float)
    return {**found, DURATIONS: (durations, np.ones(durations.shape[:2], bool))}


def units(examples: Sequence[Example], layout: Layout) -> dict[str, Array]:
    """Each head's centre and scale, `(2, windows, dims)`: the mean and standard deviation."""
    sums = {name: np.zeros((3, *shape)) for name, shape in shapes(layout).items()}
    for example in _some(examples):
        for name, (values, known) in _observed(example).items():
            sums[name] += [(known[:, :, None] * values**power).sum(axis=0) for power in range(3)]
    arrays: dict[str, Array] = {}
    for name, (count, total, squares) in sums.items():
        mean = total / np.maximum(count, 1)
        variance = np.maximum(squares / np.maximum(count, 1) - mean**2, 1e-8)
        arrays[f"units.{name}"] = np.array([mean, np.sqrt(variance)], np.float32)
    return arrays


@attrs.frozen(eq=False)
class PackedExample:
    """An example with its phones' inputs packed small. Its features stay on disk."""

    example: Example
    answers: Array
    numbers: Floats
    asked: int

    @classmethod
    def of(cls, example: Example, model: Model) -> "PackedExample":
        phones = Phones.ask(model.questions, example.utterance)
        asked = len(model.questions.binary)
        numbers = inputs.phone_rows(phones, model.questions).inputs[:, asked:].copy()
        return cls(example, np.packbits(phones.answers, axis=1), numbers, asked)

    def phone_rows(self) -> Rows:
        answers = np.unpackbits(self.answers, axis=1, count=self.asked)
        return Rows(np.hstack([answers, self.numbers]), np.ones(len(answers), int))


@attrs.frozen(eq=False)
class Loss:
    """The loss of the network with these `weights`, and its gradient.

    With no `criteria`, a step fits one frame of each state, picked at random. `variances` says
    whether the precisions are trained.
    """

    layout: Layout
    heads: Mapping[str, Head]
    weights: Weights
    random: np.random.Generator
    dropout: float
    variances: bool
    criteria: Mapping[str, Criterion] = attrs.field(factory=dict)

    def through_trajectories(self, examples: Sequence[Example], gv: float) -> "Loss":
        """With Toda's criteria 41 and 45 for every stream but aperiodicity. `gv` is ω."""
        measured, criteria = [global_variances(example) for example in _some(examples)], {}
        for stream in self.layout.streams:
            samples = np.array([own[stream.name] for own in measured if stream.name in own])
            penalties = []
            if gv and len(samples) > 1:
                spread = np.maximum(samples.var(axis=0, ddof=1), 1e-30)
                penalties.append(GvPenalty(gv, np.diag(1 / spread)))
            if stream.kind != APERIODICITY:
                criteria[stream.name] = Criterion(True, tuple(penalties))
        return attrs.evolve(self, criteria=criteria)

    def _mask(self, shape: tuple[int, ...]) -> Floats:
        kept = self.random.random(shape, np.float32) >= self.dropout
        return kept * np.float32(1 / (1 - self.dropout))

    def _frames(self, example: Example) -> tuple[Rows, Array, Floats]:
        """The frames to fit, their numbers, and their weights."""
        rows = inputs.frame_rows(example.durations)
        if self.criteria:
            return rows, np.arange(len(rows.inputs)), np.ones(len(rows.inputs), np.float32)
        picked = np.cumsum(rows.counts) - 1 - self.random.integers(rows.counts)
        weights = np.minimum(rows.counts, _LONGEST_WEIGHT).astype(np.float32)
        return Rows(rows.inputs[picked], np.ones_like(picked)), picked, weights

    def _streams(
        self, example: Example, picked: Array, weights: Floats, outputs: Floats, gradient: Floats
    ) -> float:
        loss, spread = 0.0, _SPREAD * self.variances
        for name, natural in example.features().items():
            head = self.heads[name]
            if head.msd:
                voiced = ~np.isnan(natural[picked, 0])
                loss += losses.voicing_error(head, outputs, voiced, _VOICING * weights, gradient)
            if criterion := self.criteria.get(name):
                criterion = criterion.for_example(example)
                speech = example.utterance.speech(example.durations)
                loss += losses.trajectory_error(head, outputs, natural, speech, criterion, gradient)
            else:
                observed, known = (array[picked] for array in apply_windows(natural, DELTAS))
                own = (known * weights[:, None])[:, :, None] * _importance(head)
                observed = observed.astype(np.float32)
                loss += losses.squared_error(head, outputs, observed, own, gradient, spread)
            head.split(gradient)[1][:] *= self.variances
        return loss

    def step(self, packed: Sequence[PackedExample]) -> tuple[float, Mapping[str, Floats]]:
        """The loss for a frame, and its gradient for each layer."""
        examples = [own.example for own in packed]
        frames = [self._frames(example) for example in examples]
        levels = (
            Rows.joined([own.phone_rows() for own in packed]),
            Rows.joined([inputs.state_rows(example.durations) for example in examples]),
            Rows.joined([rows for rows, _, _ in frames]),
        )
        # Leaving answers out keeps the network from knowing a sentence by its counts.
        levels[0].inputs[:] *= self._mask(levels[0].inputs.shape)
        run = Pass(self.weights, self._mask)
        phones = run.level("phones", levels[0])
        hidden = run.level("frames", levels[2], run.level("states", levels[1], phones))
        outputs, timing = run.layer("frames.output", hidden), run.layer("phones.output", phones)

        gradient, for_timing = np.zeros_like(outputs), np.zeros_like(timing)
        durations = np.concatenate([example.durations for example in examples])[:, None]
        weights = np.full(durations.shape, _DURATION * 16, np.float32)
        loss = losses.squared_error(
            self.heads[DURATIONS], timing, durations, weights, for_timing, _SPREAD
        )
        pieces = (np.split(array, levels[2].starts) for array in (outputs, gradient))
        for example, (_, picked, own), *arrays in zip(examples, frames, *pieces, strict=True):
            loss += self._streams(example, picked, own, *arrays)

        count = sum(example.frames for example in examples)
        back = run.layer_backward("frames.output", gradient / count)
        for level, rows in reversed(list(zip(LEVELS, levels, strict=True))):
            if level == LEVELS[0]:
                back = back + run.layer_backward("phones.output", for_timing / count)
            back = run.level_backward(level, rows, back)
        return loss / count, run.gradients


def _importance(head: Head) -> Floats:
    """`(windows, dims)`. A dimension that varies more is heard more, so it counts for more."""
    shares = head.scale[0] / head.scale[0].mean()
    return shares * max(_LEAST_DIMS / len(shares), 1) * np.array([[1], [0.7], [0.3]], np.float32)
