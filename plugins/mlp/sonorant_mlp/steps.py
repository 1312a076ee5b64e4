"""One step of training: from a few aligned examples to the loss and its gradient."""

from collections.abc import Mapping, Sequence

import attrs
import numpy as np

from sonorant.api import Array, Floats, Layout, Model, Phones
from sonorant.context import QuestionSet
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
# A longer pause is a sentence's end that the text does not show, or the reader's own business.
_LONGEST_PAUSE_SECONDS = 0.4
# Units that are already known count as so many frames, or phones for the durations.
_PRIOR_FRAMES, _PRIOR_PHONES = 400, 25


def _some(examples: Sequence[Example]) -> Sequence[Example]:
    return examples[:: -(-len(examples) // _MEASURED_EXAMPLES)]


def _timing(example: Example, layout: Layout) -> Floats:
    """The durations to learn, `(phones, 1, states)`."""
    pauses = np.array([context.pause for context in example.utterance.contexts])
    shares = layout.frames(_LONGEST_PAUSE_SECONDS) / example.durations.sum(axis=1)
    return (example.durations * np.where(pauses, shares.clip(max=1), 1)[:, None])[:, None]


def _observed(example: Example, layout: Layout) -> dict[str, tuple[Floats, Array]]:
    found = {name: apply_windows(track, DELTAS) for name, track in example.features().items()}
    durations = _timing(example, layout)
    return {**found, DURATIONS: (durations, np.ones(durations.shape[:2], bool))}


def units(
    examples: Sequence[Example], layout: Layout, prior: Mapping[str, Array] | None = None
) -> dict[str, Array]:
    """Each head's centre and scale, `(2, windows, dims)`: the mean and standard deviation.

    With little speech the scales stay near those of `prior`, and with none the centres too.
    """
    sums = {name: np.zeros((3, *shape)) for name, shape in shapes(layout).items()}
    for example in _some(examples):
        for name, (values, known) in _observed(example, layout).items():
            sums[name] += [(known[:, :, None] * values**power).sum(axis=0) for power in range(3)]
    arrays: dict[str, Array] = {}
    for name, (count, total, squares) in sums.items():
        mean = total / np.maximum(count, 1)
        variance = np.maximum(squares / np.maximum(count, 1) - mean**2, 1e-8)
        if prior:
            centre, scale = prior[f"units.{name}"]
            trust = count / (count + (_PRIOR_PHONES if name == DURATIONS else _PRIOR_FRAMES))
            mean, variance = (
                np.where(count, mean, centre),
                trust * variance + (1 - trust) * scale**2,
            )
        arrays[f"units.{name}"] = np.array([mean, np.sqrt(variance)], np.float32)
    return arrays


@attrs.frozen(eq=False)
class PackedExample:
    """An example as the network meets it. Its labels and features are read when a step needs them.

    Among several speakers, `code` `(speakers,)` marks its own and `heads` are in their units.
    """

    example: Example
    questions: QuestionSet
    code: Floats = attrs.field(factory=lambda: np.zeros(0, np.float32))
    heads: Mapping[str, Head] | None = None

    @classmethod
    def of(cls, example: Example, model: Model) -> "PackedExample":
        return cls(example, model.questions)

    def phone_rows(self) -> Rows:
        phones = Phones.ask(self.questions, self.example.utterance)
        return inputs.phone_rows(phones, self.questions)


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
        """With Toda's criteria 41 and 45 for each stream that has a GV. `gv` is ω."""
        measured, criteria = [global_variances(example) for example in _some(examples)], {}
        for stream in self.layout.streams:
            samples = np.array([own[stream.name] for own in measured if stream.name in own])
            penalties = []
            if gv and len(samples) > 1:
                spread = np.maximum(samples.var(axis=0, ddof=1), 1e-30)
                penalties.append(GvPenalty(gv, np.diag(1 / spread)))
            if stream.has_gv:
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
        self, own: PackedExample, picked: Array, weights: Floats, outputs: Floats, gradient: Floats
    ) -> float:
        example, loss, spread = own.example, 0.0, _SPREAD * self.variances
        for name, natural in example.features().items():
            head = (own.heads or self.heads)[name]
            if head.msd:
                voiced = ~np.isnan(natural[picked, 0])
                loss += losses.voicing_error(head, outputs, voiced, _VOICING * weights, gradient)
            if criterion := self.criteria.get(name):
                criterion = criterion.for_example(example)
                speech = example.utterance.speech(example.durations)
                loss += losses.trajectory_error(head, outputs, natural, speech, criterion, gradient)
            else:
                observed, known = (array[picked] for array in apply_windows(natural, DELTAS))
                shares = (known * weights[:, None])[:, :, None] * _importance(head)
                observed = observed.astype(np.float32)
                loss += losses.squared_error(head, outputs, observed, shares, gradient, spread)
            head.split(gradient)[1][:] *= self.variances
        return loss

    def _durations(self, own: PackedExample, outputs: Floats, gradient: Floats) -> float:
        head, durations = (own.heads or self.heads)[DURATIONS], _timing(own.example, self.layout)
        weights = np.full(durations.shape, _DURATION * 16, np.float32)
        return losses.squared_error(head, outputs, durations, weights, gradient, _SPREAD)

    def step(self, packed: Sequence[PackedExample]) -> tuple[float, Mapping[str, Floats]]:
        """The loss for a frame, and its gradient for each layer."""
        examples = [own.example for own in packed]
        frames = [self._frames(example) for example in examples]
        levels = [
            Rows.joined([own.phone_rows() for own in packed]),
            Rows.joined([inputs.state_rows(example.durations) for example in examples]),
            Rows.joined([rows for rows, _, _ in frames]),
        ]
        # Leaving answers out keeps the network from knowing a sentence by its counts.
        levels[0].inputs[:] *= self._mask(levels[0].inputs.shape)
        if len(packed[0].code):
            codes = np.array([own.code for own in packed])
            levels = [_with_codes(rows, codes) for rows in levels]
        run = Pass(self.weights, self._mask)
        phones = run.level("phones", levels[0])
        hidden = run.level("frames", levels[2], run.level("states", levels[1], phones))
        outputs, timing = run.layer("frames.output", hidden), run.layer("phones.output", phones)

        gradient, for_timing = np.zeros_like(outputs), np.zeros_like(timing)
        pieces = (np.split(array, levels[0].starts) for array in (timing, for_timing))
        loss = sum(self._durations(*own) for own in zip(packed, *pieces, strict=True))
        pieces = (np.split(array, levels[2].starts) for array in (outputs, gradient))
        for own, (_, picked, weights), *arrays in zip(packed, frames, *pieces, strict=True):
            loss += self._streams(own, picked, weights, *arrays)

        count = sum(example.frames for example in examples)
        back = run.layer_backward("frames.output", gradient / count)
        for level, rows in reversed(list(zip(LEVELS, levels, strict=True))):
            if level == LEVELS[0]:
                back = back + run.layer_backward("phones.output", for_timing / count)
            back = run.level_backward(level, rows, back)
        return loss / count, run.gradients


def _with_codes(rows: Rows, codes: Floats) -> Rows:
    """With each utterance's code `(utterances, speakers)` beside all of its inputs."""
    sizes = np.diff([0, *rows.starts, len(rows.inputs)])
    return attrs.evolve(rows, inputs=np.hstack([rows.inputs, codes.repeat(sizes, axis=0)]))


def _importance(head: Head) -> Floats:
    """`(windows, dims)`. A dimension that varies more is heard more, so it counts for more."""
    shares = head.scale[0] / head.scale[0].mean()
    return shares * max(_LEAST_DIMS / len(shares), 1) * np.array([[1], [0.7], [0.3]], np.float32)
