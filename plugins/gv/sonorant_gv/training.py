"""Training that considers the GV (Toda, section 4)."""

from collections.abc import Sequence
from pathlib import Path

import attrs
import numpy as np

from sonorant.api import Bools, Floats, Part, Stream, Trained, option
from sonorant.context import tied_streams
from sonorant.training import TrainingSet
from sonorant_gv.closed_form import GV_TRAINED
from sonorant_gv.statistics import fit_distributions
from sonorant_hmm.trajectory import Criterion, GvPenalty, Penalty, Trajectory, TrajectoryOptions


@attrs.frozen(eq=False)
class SquaredError:
    """−½ Σ (c̄ − c)² / σ², where σ² `(dims,)` puts it on the scale of a log likelihood."""

    variances: Floats

    def __call__(self, generated: Floats, natural: Floats, speech: Bools) -> tuple[float, Floats]:
        gradient = (natural - generated) / self.variances
        return -float(np.vdot(gradient, natural - generated)) / 2, gradient


@attrs.frozen
class GvTrajectoryOptions(TrajectoryOptions):
    weight: float = option(0.125, "The GV weight ω.", least=0, most=1000)
    covariance: str = option("full", "The GV's covariance.", choices=("diagonal", "full"))


@attrs.frozen
class MgeOptions(GvTrajectoryOptions):
    weight: float = option(0.0, "The weight ω of the GV term. 0 is plain MGE.", least=0, most=1000)


def _gv_terms(
    trainer: Trajectory, data: TrainingSet, streams: Sequence[Stream]
) -> list[tuple[Penalty, ...]]:
    options = trainer.options
    fitted = fit_distributions(trainer.model, data) if options.weight else {}
    penalties = {
        name: GvPenalty(options.weight, gv.parameters(None, options.covariance == "full")[1])
        for name, gv in fitted.items()
    }
    return [(penalties[s.name],) if s.name in penalties else () for s in streams]


class GvTrajectory(Trajectory):
    """Trajectory training that also makes the generated GV the natural one (Toda, equation 45)."""

    name = "gv-trajectory"
    Options = GvTrajectoryOptions
    provides = (*Trajectory.provides, GV_TRAINED)

    def criteria(self, data: TrainingSet, streams: Sequence[Stream]) -> list[Criterion]:
        return [Criterion(True, terms) for terms in _gv_terms(self, data, streams)]

    def train(self, data: TrainingSet) -> Trained:
        trained = super().train(data)
        mark = Part(meta={"weight": self.options.weight})
        return attrs.evolve(trained, parts={**trained.parts, GV_TRAINED: mark})


class GenerationError(Trajectory):
    """Minimum generation error, with an optional term for the GV (Toda, section 4.3)."""

    name = "mge"
    Options = MgeOptions

    @classmethod
    def trial_options(cls, folder: Path) -> list[dict[str, float]]:
        return [{"iterations": 4}, {"iterations": 4, "weight": 0.1}]

    def criteria(self, data: TrainingSet, streams: Sequence[Stream]) -> list[Criterion]:
        states = tied_streams(self.model.parts["acoustic.hmm"], self.model)
        scales = (1 / np.median(states[s.name][0].precisions()[:, 0], axis=0) for s in streams)
        return [
            Criterion(False, (SquaredError(variances), *terms))
            for variances, terms in zip(scales, _gv_terms(self, data, streams), strict=True)
        ]
