"""What the trainers of a speaker space share: options, contract, and the parts that they make."""

import attrs
import numpy as np

from sonorant.api import (
    ALIGNMENT,
    Change,
    Contract,
    Floats,
    Layout,
    Outline,
    Part,
    Trainer,
    follow_change,
    option,
)
from sonorant.training import TrainingSet
from sonorant_favoice.estimation import FactorModel
from sonorant_favoice.space import SPACE, SpeakerSpace, shifted
from sonorant_hmm.hsmm import TyingOptions, mean_global_variance
from sonorant_hmm.parts import DURATIONS_PART, STATES_PART

HMM_PARTS = STATES_PART, DURATIONS_PART


@attrs.frozen
class SpaceOptions(TyingOptions):
    factors: int = option(4, "The most factors. R speakers give at most R − 1.", least=0, most=64)
    prior: float = option(
        7.0, "Frames that pull a speaker's state to where their others are. 0 is the paper's.",
        least=0,
    )  # fmt: skip


def unused_tying(cause: str) -> dict[str, str]:
    """Return the options that only growing a tree reads, each with the reason why none is grown."""
    names = "mdl", "stream_mdl", "duration_mdl", "ample_minutes", "least_frames", "least_phones"
    return dict.fromkeys(names, f"{cause}, so the trees are kept")


def _spreads(data: TrainingSet, points: Floats) -> dict[str, Floats]:
    """Regress the speakers' log GV on [1, a], for each stream that has one."""
    means = [mean_global_variance(examples) for examples in data.by_speaker().values()]
    design, spreads = np.column_stack([np.ones(len(points)), points]), {}
    for name in {name for gv in means for name in gv}:
        logs = np.log([gv[name] for gv in means if name in gv])
        spreads[name] = np.linalg.lstsq(design[[name in gv for gv in means]], logs, rcond=1e-3)[0]
    return spreads


class SpaceTrainer(Trainer):
    """Starts from an HMM and estimates it anew. The first part in `provides` names the method."""

    needs = (*HMM_PARTS, ALIGNMENT)

    @classmethod
    def contract(cls, options: SpaceOptions, outline: Outline) -> Contract:
        sources = {**dict.fromkeys(HMM_PARTS, ()), SPACE: HMM_PARTS, cls.provides[0]: (SPACE,)}
        return Contract(cls.needs, cls.provides, sources)

    @classmethod
    def check(cls, options: SpaceOptions, layout: Layout) -> None:
        layout.check_names(options.stream_mdl)

    def voice_parts(self, model: FactorModel, points: Floats, data: TrainingSet) -> dict[str, Part]:
        """Store the space, moved and scaled so that the speakers have mean 0 and covariance I.

        Then the origin is the average voice, and a factor of 1 is a usual distance from it.
        """
        middle = points.mean(axis=0)
        values, axes = np.linalg.eigh((points - middle).T @ (points - middle) / len(points))
        root = (axes * np.sqrt(np.maximum(values, 1e-6))) @ axes.T
        points = (points - middle) @ np.linalg.inv(root)
        tied = shifted(model.centre.tied, model.loadings, middle)
        loadings = {name: loading @ root for name, loading in model.loadings.items()}
        speakers = dict(zip(data.by_speaker(), points.tolist(), strict=True))
        space = SpeakerSpace(tied, loadings, _spreads(data, points), speakers, [0.0] * len(middle))
        parts = attrs.evolve(model.centre, tied=tied).to_parts()
        return follow_change(Change(self.model), {**parts, SPACE: space.to_part()})
