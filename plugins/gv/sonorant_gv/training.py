"""Training that considers the GV (Toda, section 4)."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import attrs
import numpy as np

from sonorant.api import Bools, Contract, Floats, Outline, Part, Phones, Stream, Trained, option
from sonorant.training import TrainingSet, in_content_order
from sonorant_gv.statistics import fit_distributions
from sonorant_hmm.parts import GV_TRAINED_PART
from sonorant_hmm.trajectory import Criterion, GvPenalty, Penalty, Trajectory, TrajectoryOptions

_SCALE_EXAMPLES = 20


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


class _WithGvTerm(Trajectory):
    """A criterion to which `weight` times the likelihood of the natural GV is added."""

    @classmethod
    def contract(cls, options: GvTrajectoryOptions, outline: Outline) -> Contract:
        # Adaptation is a regression, which loses variance.
        plain = super().contract(options, outline)
        return attrs.evolve(plain, repeats=plain.repeats or options.weight > 0)

    @classmethod
    def unused_options(cls, options: GvTrajectoryOptions, outline: Outline) -> Mapping[str, str]:
        own = {} if options.weight else {"covariance": "weight is 0, so there is no GV term"}
        return {**super().unused_options(options, outline), **own}

    def _gv_terms(self, data: TrainingSet, streams: Sequence[Stream]) -> list[tuple[Penalty, ...]]:
        options = self.options
        # The spread between speakers would make the term too lenient with each of them.
        fitted = fit_distributions(self.model, data, within_speakers=True) if options.weight else {}
        penalties = {
            name: GvPenalty(options.weight, gv.parameters(None, options.covariance == "full")[1])
            for name, gv in fitted.items()
        }
        return [(penalties[s.name],) if s.name in penalties else () for s in streams]


class GvTrajectory(_WithGvTerm):
    """Trajectory training that also makes the generated GV the natural one (Toda, equation 45)."""

    name = "gv-trajectory"
    Options = GvTrajectoryOptions
    provides = (*Trajectory.provides, GV_TRAINED_PART)

    @classmethod
    def contract(cls, options: GvTrajectoryOptions, outline: Outline) -> Contract:
        plain = super().contract(options, outline)
        marks = (GV_TRAINED_PART,) if options.weight else ()
        sources = dict.fromkeys(marks, plain.provides)
        return attrs.evolve(plain, provides=(*plain.provides, *marks), sources=sources)

    def criteria(self, data: TrainingSet, streams: Sequence[Stream]) -> list[Criterion]:
        return [Criterion(True, terms) for terms in self._gv_terms(data, streams)]

    def train(self, data: TrainingSet) -> Trained:
        trained = super().train(data)
        if not self.options.weight:
            return trained
        mark = Part(meta={"weight": self.options.weight})
        return attrs.evolve(trained, parts={**trained.parts, GV_TRAINED_PART: mark})


class GenerationError(_WithGvTerm):
    """Minimum generation error, with an optional term for the GV (Toda, section 4.3)."""

    name = "mge"
    Options = MgeOptions

    @classmethod
    def trial_options(cls, folder: Path) -> list[dict[str, float]]:
        return [{"iterations": 4}, {"iterations": 4, "weight": 0.1}]

    def criteria(self, data: TrainingSet, streams: Sequence[Stream]) -> list[Criterion]:
        acoustic, questions = self.acoustic(), self.model.questions
        some = in_content_order(data.examples)[:_SCALE_EXAMPLES]
        each = [acoustic.gaussians(Phones.ask(questions, e.utterance), e.durations) for e in some]
        precisions = (np.vstack([own[s.name].precisions[:, 0] for own in each]) for s in streams)
        scales = (1 / np.median(values, axis=0) for values in precisions)
        return [
            Criterion(False, (SquaredError(variances), *terms))
            for variances, terms in zip(scales, self._gv_terms(data, streams), strict=True)
        ]
