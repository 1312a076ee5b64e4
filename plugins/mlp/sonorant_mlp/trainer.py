"""Training the network on the HSMM's alignments: by frames, and then through the trajectory."""

import logging
import math
import zlib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from sonorant.api import (
    ALIGNMENT,
    Part,
    SonorantError,
    Trained,
    Trainer,
    option,
)
from sonorant.training import Example, TrainingSet
from sonorant_mlp.adam import Adam
from sonorant_mlp.components import layer_shapes
from sonorant_mlp.outputs import PART, heads_of
from sonorant_mlp.steps import Loss, PackedExample, units

log = logging.getLogger("sonorant")

_BATCH = 4
_WARM_UP = 0.05


@attrs.frozen
class TrainingOptions:
    width: int = option(256, "Units in a layer.", least=2, most=2048)
    phone_blocks: int = option(2, "Blocks that see a phone's neighbours.", least=0, most=9)
    state_blocks: int = option(2, "Blocks that see a state's neighbours.", least=0, most=9)
    frame_blocks: int = option(2, "Blocks on each frame.", least=0, most=9)
    epochs: int = option(24, "Passes that fit frames.", least=1, most=10_000)
    trajectory_epochs: int = option(0, "Passes that then fit trajectories.", least=0, most=10_000)
    gv: float = option(0.0, "The GV weight ω in those.", least=0, most=1000)
    variances: bool = option(True, "Predict each frame's variances.")
    rate: float = option(0.002, "The highest learning rate.", least=0, most=0.1)
    dropout: float = option(0.2, "Share of units left out in training.", least=0, most=0.9)
    decay: float = option(0.1, "Weight decay.", least=0, most=10)


def _fingerprint(example: Example) -> tuple[int, str]:
    """By content, so that the files' names do not decide the order."""
    return zlib.crc32(example.durations.tobytes()), example.transcript.text


class MlpTrainer(Trainer):
    """The network of `mlp`, by Adam on the alignment that `hsmm` left."""

    name = "mlp"
    Options = TrainingOptions
    needs = (ALIGNMENT,)
    provides = (PART,)

    @classmethod
    def trial_options(cls, folder: Path) -> list[dict[str, Any]]:
        return [{"width": 8, "epochs": 2, "trajectory_epochs": 1, "gv": 0.1}]

    def train(self, data: TrainingSet) -> Trained:
        model, options = self.model, self.options
        examples = sorted(data.examples, key=_fingerprint)
        random = np.random.default_rng(model.config.settings.seed)
        arrays = units(examples, model.layout)
        heads = heads_of(Part(arrays), model.layout)
        blocks = options.phone_blocks, options.state_blocks, options.frame_blocks
        weights = {}
        for name, (rows, columns) in layer_shapes(model, heads, options.width, blocks).items():
            spread = (0.5 if "input" in name else 0.2) / math.sqrt(max(rows, 16))
            weights[name] = spread * random.standard_normal((rows + 1, columns), np.float32)
        packed = [PackedExample.of(example, model) for example in examples]
        loss = Loss(model.layout, heads, weights, options, random)
        self._run("frames", loss, packed, options.epochs, options.rate)
        if options.trajectory_epochs:
            loss = loss.through_trajectories(examples)
            self._run("trajectories", loss, packed, options.trajectory_epochs, options.rate / 8)
        if not all(np.abs(values).max() < 6e4 for values in weights.values()):
            raise SonorantError("the network diverged: lower mlp.rate")
        arrays |= {name: values.astype(np.float16) for name, values in weights.items()}
        return Trained({PART: Part(arrays, {"width": options.width, "blocks": list(blocks)})})

    def _run(
        self, phase: str, loss: Loss, packed: Sequence[PackedExample], epochs: int, rate: float
    ) -> None:
        """The rate rises quickly, and then falls to nothing along a cosine."""
        adam, batches = Adam(loss.weights, self.options.decay), -(-len(packed) // _BATCH)
        for epoch in range(1, epochs + 1):
            total = 0.0
            for batch in np.array_split(loss.random.permutation(len(packed)), batches):
                value, gradients = loss.step([packed[index] for index in batch])
                done = (adam.steps + 0.5) / (epochs * batches)
                share = min(done / _WARM_UP, 1) * (1 + math.cos(math.pi * done)) / 2
                adam.step(gradients, rate * share)
                total += value / batches
            log.info("mlp: %s, epoch %d of %d: loss %.3f", phase, epoch, epochs, total)
