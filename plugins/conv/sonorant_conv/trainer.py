"""The trainer `conv` as a component. Its work is in `training`, which needs PyTorch."""

import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from sonorant.api import (
    ALIGNMENT,
    Contract,
    MissingExtraError,
    Outline,
    SonorantWarning,
    Trained,
    Trainer,
)
from sonorant.training import TrainingSet
from sonorant_conv.options import SHAPE_OPTIONS, TrainingOptions
from sonorant_conv.shapes import PART
from sonorant_nn import TORCH_ADVICE, has_torch


class ConvTrainer(Trainer):
    """Trains the network of `conv` on the alignment, from the voice's own if it has one."""

    name = "conv"
    Options = TrainingOptions
    needs = (ALIGNMENT,)
    provides = (PART,)

    @classmethod
    def contract(cls, options: TrainingOptions, outline: Outline) -> Contract:
        network = (PART,) if PART in outline.parts else ()
        if not (network or has_torch()):
            raise MissingExtraError(f"conv cannot be trained: {TORCH_ADVICE}")
        return Contract((*network, ALIGNMENT), (PART,), repeats=True)

    @classmethod
    def unused_options(cls, options: TrainingOptions, outline: Outline) -> Mapping[str, str]:
        reason = "training goes on from the network that the voice has"
        return dict.fromkeys(SHAPE_OPTIONS if PART in outline.parts else (), reason)

    @classmethod
    def trial_options(cls, folder: Path) -> list[dict[str, Any]]:
        blocks = dict.fromkeys(("phone_blocks", "pitch_blocks", "spectrum_blocks"), 1)
        return [{"width": 16, **blocks, "epochs": 8, "rate": 0.02}]

    def train(self, data: TrainingSet) -> Trained:
        if not has_torch():
            message = f"the network is only moved towards the recordings, as {TORCH_ADVICE}"
            warnings.warn(message, SonorantWarning, stacklevel=2)
            return Trained({PART: self.model.parts[PART]})
        from sonorant_conv.training.fitting import fit

        return fit(self.model, self.options, data)
