"""Training the network on the HSMM's alignments: by frames, and then through the trajectory."""

import logging
import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from sonorant.api import ALIGNMENT, Array, Contract, Outline, Part, Trained, Trainer, option
from sonorant.training import TrainingSet, in_content_order
from sonorant_hmm.parts import GV_TRAINED_PART
from sonorant_mlp.epochs import run_epochs
from sonorant_mlp.outputs import PART, heads_of
from sonorant_mlp.roster import Roster, new_space
from sonorant_mlp.steps import Loss, units
from sonorant_mlp.storage import layer_shapes

log = logging.getLogger("sonorant")

# A trained network goes on at this share of the rate, or it would forget what it knows.
_TUNING_SHARE = 0.25
_PHASES = ("frames", "trajectories")


@attrs.frozen
class TrainingOptions:
    width: int = option(256, "Units in a layer.", least=2, most=2048)
    phone_blocks: int = option(2, "Blocks that see a phone's neighbours.", least=0, most=9)
    state_blocks: int = option(2, "Blocks that see a state's neighbours.", least=0, most=9)
    frame_blocks: int = option(2, "Blocks on each frame.", least=0, most=9)
    epochs: int = option(24, "Passes that fit frames.", least=1, most=10_000)
    trajectory_epochs: int = option(0, "Passes that then fit trajectories.", least=0, most=10_000)
    gv: float = option(0.0, "The GV weight ω in the trajectory_epochs.", least=0, most=1000)
    variances: bool = option(True, "Predict each frame's variances.")
    rate: float = option(0.002, "The highest learning rate.", least=0, most=0.1)
    dropout: float = option(0.2, "Share of units left out in training.", least=0, most=0.9)
    decay: float = option(0.1, "Weight decay.", least=0, most=10)


class MlpTrainer(Trainer):
    """Trains the network of `mlp` by Adam on the alignment, from the voice's own if it has one."""

    name = "mlp"
    Options = TrainingOptions
    needs = (ALIGNMENT,)
    provides = (PART,)

    @classmethod
    def contract(cls, options: TrainingOptions, outline: Outline) -> Contract:
        network = (PART,) if PART in outline.parts else ()
        marks = (GV_TRAINED_PART,) if options.gv and options.trajectory_epochs else ()
        derived = {GV_TRAINED_PART: (PART,)}
        return Contract((*network, ALIGNMENT), (PART, *marks), derived, repeats=True)

    @classmethod
    def unused_options(cls, options: TrainingOptions, outline: Outline) -> Mapping[str, str]:
        unused = {}
        if not options.trajectory_epochs:
            unused["gv"] = "it weighs the GV in the trajectory_epochs, and there are none"
        if PART in outline.parts:
            shape = "width", "phone_blocks", "state_blocks", "frame_blocks"
            unused |= dict.fromkeys(shape, "training goes on from the network that the voice has")
        return unused

    @classmethod
    def trial_options(cls, folder: Path) -> list[dict[str, Any]]:
        return [{"width": 8, "epochs": 10, "rate": 0.02, "trajectory_epochs": 1, "gv": 0.1}]

    def _untrained(self, data: TrainingSet, random: np.random.Generator) -> Part:
        """Make a network with random weights, in the units of the speech, with its speakers."""
        model, options = self.model, self.options
        arrays = units(in_content_order(data.examples), model.layout)
        heads = heads_of(Part(arrays), model.layout)
        blocks = options.phone_blocks, options.state_blocks, options.frame_blocks
        for name, shape in layer_shapes(model, heads, options.width, blocks).items():
            spread = (0.5 if "input" in name else 0.2) / math.sqrt(max(shape[0] - 1, 16))
            arrays[name] = spread * random.standard_normal(shape, np.float32)
        part = Part(arrays, {"width": options.width, "blocks": list(blocks)})
        several = len(data.by_speaker()) > 1
        return new_space(data, model, options.width).stored_in(part) if several else part

    def train(self, data: TrainingSet) -> Trained:
        model, options = self.model, self.options
        rate, random = options.rate, np.random.default_rng(model.config.settings.seed)
        if PART in model.parts:
            rate *= _TUNING_SHARE
        else:
            model = model.with_parts({PART: self._untrained(data, random)})
        roster = Roster.of(model, data.examples)
        loss, parts = roster.loss(random, options.dropout, options.variances), {}
        examples, losses = in_content_order(data.examples), dict[str, Array]()

        def run(phase: int, loss: Loss, epochs: int, rate: float) -> None:
            name, resumed = _PHASES[phase], (data.checkpoint, phase, losses)
            for epoch, value in run_epochs(loss, examples, epochs, rate, options.decay, *resumed):
                log.info("mlp: %s, epoch %d of %d: loss %.3f", name, epoch, epochs, value)
                losses[name] = np.append(losses.get(name, []), value)

        run(0, loss, options.epochs, rate)
        if options.trajectory_epochs:
            loss = loss.through_trajectories(examples, options.gv)
            run(1, loss, options.trajectory_epochs, options.rate / 8)
            if options.gv:
                parts[GV_TRAINED_PART] = Part(meta={"weight": options.gv})
        return Trained(
            {PART: roster.part(), **parts}, losses={k: list(v) for k, v in losses.items()}
        )
