"""One step of training: from a few aligned examples to the loss and its gradient."""

from collections.abc import Mapping, Sequence

import attrs
import numpy as np

from sonorant.api import Array, Floats, Layout, Model, Phones
from sonorant.maths import DELTAS, apply_windows
from sonorant.training import Example
from sonorant_hmm.hsmm import global_variances
from sonorant_hmm.trajectory import Criterion, GvPenalty
from sonorant_mlp import inputs, losses
from sonorant_mlp.network import LEVELS, Pass, Rows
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
    """Return the durations to learn, `(phones, 1, states)`, with long pauses cut short."""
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
    """Measure each head's centre and scale, `(2, windows, dims)`: the mean and the deviation.

    With little speech the scales stay near those of `prior`, and with none the centres too.
    """
    sums = {name: np.zeros((3, *shape)) for name, shape in shapes(layout).items()}
    for example in _some(examples):
        for name, (values, valid) in _observed(example, layout).items():
            sums[name] += [(valid[:, :, None] * values**power).sum(axis=0) for power in range(3)]
    arrays: dict[str, Array] = {}
    for name, (count, total, squares) in sums.items():
        mean = total / np.maximum(count, 1)
        variance = np.maximum(squares / np.maximum(count, 1) - mean**2, 1e-8)
        if prior:
            centre, scale = prior[f"units.{name}"]
            trust = count / (count + (_PRIOR_PHONES if name == DURATIONS else _PRIOR_FRAMES))
            mean = np.where(count, mean, centre)
            variance = trust * variance + (1 - trust) * scale**2
        arrays[f"units.{name}"] = np.array([mean, np.sqrt(variance)], np.float32)
    return arrays


@attrs.frozen(eq=False)
class Loss:
    """The loss of the network with these `weights`, and its gradient.

    With no `criteria`, a step fits one frame of each state, picked at random. `variances` says
    whether the precisions are trained. With several speakers, `speakers` has each one's heads, in
    the order of the inputs that mark them.
    """

    model: Model
    heads: Mapping[str, Head]
    weights: dict[str, Floats]
    random: np.random.Generator
    dropout: float
    variances: bool
    speakers: Mapping[str, Mapping[str, Head]] = attrs.field(factory=dict)
    criteria: Mapping[str, Criterion] = attrs.field(factory=dict)

    def through_trajectories(self, examples: Sequence[Example], gv: float) -> "Loss":
        """Switch to Toda's criteria 41 and 45 for each stream that has a GV. `gv` is ω."""
        measured, criteria = [global_variances(example) for example in _some(examples)], {}
        for stream in self.model.layout.streams:
            samples = np.array([gvs[stream.name] for gvs in measured if stream.name in gvs])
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
        """Pick the frames to fit, and return their inputs, their numbers and their weights."""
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
            head = self.speakers.get(example.speaker, self.heads)[name]
            if head.msd:
                voiced = ~np.isnan(natural[picked, 0])
                loss += losses.voicing_error(head, outputs, voiced, _VOICING * weights, gradient)
            if criterion := self.criteria.get(name):
                criterion = criterion.for_example(example)
                speech = example.utterance.speech(example.durations)
                loss += losses.trajectory_error(head, outputs, natural, speech, criterion, gradient)
            else:
                observed, valid = (array[picked] for array in apply_windows(natural, DELTAS))
                shares = (valid * weights[:, None])[:, :, None] * _importance(head)
                observed = observed.astype(np.float32)
                loss += losses.squared_error(head, outputs, observed, shares, gradient, spread)
            head.split(gradient)[1][:] *= self.variances
        return loss

    def _durations(self, example: Example, outputs: Floats, gradient: Floats) -> float:
        head = self.speakers.get(example.speaker, self.heads)[DURATIONS]
        durations = _timing(example, self.model.layout)
        weights = np.full(durations.shape, _DURATION * 16, np.float32)
        return losses.squared_error(head, outputs, durations, weights, gradient, _SPREAD)

    def step(self, examples: Sequence[Example]) -> tuple[float, Mapping[str, Floats]]:
        """Compute the mean loss for a frame, and its gradient for each layer."""
        questions = self.model.questions
        asked = (Phones.ask(questions, example.utterance) for example in examples)
        frames = [self._frames(example) for example in examples]
        levels = [
            Rows.joined([inputs.phone_rows(phones, questions) for phones in asked]),
            Rows.joined([inputs.state_rows(example.durations) for example in examples]),
            Rows.joined([rows for rows, _, _ in frames]),
        ]
        # Leaving answers out keeps the network from knowing a sentence by its counts.
        levels[0].inputs[:] *= self._mask(levels[0].inputs.shape)
        if self.speakers:
            codes = np.array([[e.speaker == n for n in self.speakers] for e in examples], "f4")
            levels = [_with_codes(rows, codes) for rows in levels]
        run = Pass(self.weights, self._mask)
        phones = run.level("phones", levels[0])
        hidden = run.level("frames", levels[2], run.level("states", levels[1], phones))
        outputs, timing = run.layer("frames.output", hidden), run.layer("phones.output", phones)

        gradient, for_timing = np.zeros_like(outputs), np.zeros_like(timing)
        pieces = (np.split(array, levels[0].starts) for array in (timing, for_timing))
        loss = sum(self._durations(*each) for each in zip(examples, *pieces, strict=True))
        pieces = (np.split(array, levels[2].starts) for array in (outputs, gradient))
        for example, (_, picked, weights), *arrays in zip(examples, frames, *pieces, strict=True):
            loss += self._streams(example, picked, weights, *arrays)

        count = sum(example.frames for example in examples)
        back = run.layer_backward("frames.output", gradient / count)
        for level, rows in reversed(list(zip(LEVELS, levels, strict=True))):
            if level == LEVELS[0]:
                back = back + run.layer_backward("phones.output", for_timing / count)
            back = run.level_backward(level, rows, back)
        return loss / count, run.gradients


def _with_codes(rows: Rows, codes: Floats) -> Rows:
    """Put each utterance's speaker code `(utterances, speakers)` beside all of its inputs."""
    sizes = np.diff([0, *rows.starts, len(rows.inputs)])
    return attrs.evolve(rows, inputs=np.hstack([rows.inputs, codes.repeat(sizes, axis=0)]))


def _importance(head: Head) -> Floats:
    """Weigh each error, `(windows, dims)`. A dimension that varies more is heard more."""
    shares = head.scale[0] / head.scale[0].mean()
    return shares * max(_LEAST_DIMS / len(shares), 1) * np.array([[1], [0.7], [0.3]], np.float32)
