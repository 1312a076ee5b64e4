"""The trainer that takes the acoustic model through its trajectory, on a fixed alignment."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, ClassVar

from sonorant.api import (
    ALIGNMENT,
    Contract,
    Outline,
    SonorantError,
    Stream,
    Trained,
    Trainer,
    component_class,
)
from sonorant.training import TrainingSet
from sonorant_hmm.parts import STATES_PART, trajectory_parts
from sonorant_hmm.trajectory.criteria import Criterion
from sonorant_hmm.trajectory.refinement import Refinement, TrajectoryOptions


def _trained_class(outline: Outline) -> type[Any]:
    """Find the voice's acoustic model, or the HMM if that model is made by a later stage."""
    acoustic = component_class("acoustic", outline.config.choices["acoustic"].name)
    if not outline.parts.keys() >= {*acoustic.needs}:
        return component_class("acoustic", "hmm")
    if not trajectory_parts(acoustic):
        raise SonorantError(
            f"the acoustic model {acoustic.name!r} cannot be trained through its trajectory. "
            "Leave this trainer out, or put it earlier to train the streams that the HMM speaks"
        )
    return acoustic


class Trajectory(Trainer):
    """Trains the acoustic model under the trajectory likelihood (Toda, equation 41)."""

    name = "trajectory"
    Options: ClassVar[type] = TrajectoryOptions
    needs: ClassVar[tuple[str, ...]] = (STATES_PART, ALIGNMENT)
    provides: ClassVar[tuple[str, ...]] = (STATES_PART,)
    capabilities = frozenset({"objective"})

    @classmethod
    def contract(cls, options: Any, outline: Outline) -> Contract:
        parts = trajectory_parts(trained := _trained_class(outline))
        speaking = ["acoustic"] if trained.key() == outline.config.key("acoustic") else []
        for key in parts:
            if key in outline.parts and (reason := outline.parts[key].stale):
                raise SonorantError(f"it only refines {key!r}, and that is stale: {reason}")
        # `mllr` keeps what this did to tied states, so only other models need it again.
        return Contract((*parts, *speaking, ALIGNMENT), parts, repeats=STATES_PART not in parts)

    @classmethod
    def unused_options(cls, options: Any, outline: Outline) -> Mapping[str, str]:
        return {} if options.held_out else {"patience": "held_out is 0, so nothing judges"}

    @classmethod
    def trial_options(cls, folder: Path) -> list[dict[str, float]]:
        return [{"iterations": 4}]

    def acoustic(self) -> Any:
        """Build the acoustic model that is trained, which is `Refinable`."""
        cls, choice = _trained_class(Outline.of(self.model)), self.model.config.choices["acoustic"]
        return cls(cls.Options(**choice.options if choice.name == cls.name else {}), self.model)

    def criteria(self, data: TrainingSet, streams: Sequence[Stream]) -> list[Criterion]:
        """Say what to maximise for each stream. A subclass changes this."""
        return [Criterion() for _ in streams]

    def train(self, data: TrainingSet) -> Trained:
        streams = [stream for stream in self.model.layout.streams if stream.has_gv]
        criteria = dict(zip((s.name for s in streams), self.criteria(data, streams), strict=True))
        return self.acoustic().refine(Refinement.of(self.name, criteria, data, self.options))
