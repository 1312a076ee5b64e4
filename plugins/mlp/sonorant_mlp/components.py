"""The network as an acoustic model and as a duration model."""

import math
import weakref
from typing import Any

import attrs
import numpy as np

from sonorant.api import (
    AcousticModel,
    DurationModel,
    Floats,
    Gaussian,
    Ints,
    Model,
    Part,
    Phones,
    option,
)
from sonorant.maths import DELTAS, state_durations
from sonorant_mlp import inputs
from sonorant_mlp.network import LEVELS, Pass, Weights
from sonorant_mlp.outputs import DURATIONS, PART, Head, heads_of

# Both components start from the phone level, and one follows the other on the same phones.
_PHONE_LEVELS = weakref.WeakKeyDictionary[Phones, tuple[Part, Floats]]()


def layer_shapes(
    model: Model, heads: dict[str, Head], width: int, blocks: tuple[int, ...]
) -> dict[str, tuple[int, int]]:
    """Each layer's inputs and outputs, given the number of blocks at each level."""
    asked = len(model.questions.binary) + len(model.questions.numeric)
    features = asked, inputs.state_inputs(model.layout.states), inputs.FRAME_INPUTS
    shapes = {}
    for level, given, count, span in zip(LEVELS, features, blocks, (3, 3, 1), strict=True):
        shapes[f"{level}.input"] = given, width
        shapes |= {f"{level}.block{index}": (span * width, width) for index in range(count)}
    shapes["phones.output"] = width, heads[DURATIONS].end
    shapes["frames.output"] = width, heads[model.layout.streams[-1].name].end
    return shapes


def _read(model: Model, levels: tuple[str, ...]) -> tuple[Weights, dict[str, Head]]:
    part, weights = model.parts[PART], {}
    heads = heads_of(part, model.layout)
    blocks = tuple(min(count, len(part.arrays)) for count in part.meta["blocks"])
    for name, (rows, columns) in layer_shapes(model, heads, part.meta["width"], blocks).items():
        if name.startswith(levels):
            weights[name] = part.array(name, rows + 1, columns).astype(np.float32)
    return weights, heads


def _phone_level(run: Pass, phones: Phones, model: Model) -> Floats:
    part, hidden = _PHONE_LEVELS.get(phones, (None, None))
    if hidden is None or part is not model.parts[PART]:
        hidden = run.level("phones", inputs.phone_rows(phones, model.questions))
        _PHONE_LEVELS[phones] = model.parts[PART], hidden
    return hidden


@attrs.frozen
class MlpOptions:
    voicing: float = option(0.5, "A frame is voiced if it is this likely.", least=0.01, most=0.99)


class MlpStreams(AcousticModel):
    """A network that gives each frame its means, variances and voicing."""

    name = "mlp"
    Options = MlpOptions
    needs = (PART,)

    def __init__(self, options: MlpOptions, model: Model) -> None:
        super().__init__(options, model)
        self._weights, self._heads = _read(model, LEVELS)

    def _outputs(self, phones: Phones, durations: Ints) -> Floats:
        run = Pass(self._weights)
        hidden = _phone_level(run, phones, self.model)
        hidden = run.level("states", inputs.state_rows(durations), hidden)
        return run.layer("frames.output", run.level("frames", inputs.frame_rows(durations), hidden))

    def gaussians(self, phones: Phones, durations: Ints) -> dict[str, Gaussian]:
        outputs, gaussians = self._outputs(phones, durations), {}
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
        self._weights, heads = _read(model, LEVELS[:1])
        self._head = heads[DURATIONS]

    def durations(self, phones: Phones, speed: float = 1.0, frames: int | None = None) -> Ints:
        run = Pass(self._weights)
        outputs = run.layer("phones.output", _phone_level(run, phones, self.model)).astype(float)
        means, precisions = self._head.gaussian(outputs)
        return state_durations(np.maximum(means[:, 0], 1), 1 / precisions[:, 0], speed, frames)
