"""From a trained model to the parts of a voice."""

import attrs
import numpy as np

from sonorant.api import ALIGNMENT, Change, Contract, Floats, Model, Part, follow_change
from sonorant.training import TrainingSet
from sonorant_favoice.estimation import FactorModel
from sonorant_favoice.space import SPACE, SpeakerSpace
from sonorant_hmm.hsmm import mean_global_variance
from sonorant_hmm.parts import DURATIONS_PART, STATES_PART


def space_contract(mark: str) -> Contract:
    """A space's trainer starts from an HMM and estimates it anew. `mark` names the method."""
    hmm = STATES_PART, DURATIONS_PART
    sources = {**dict.fromkeys(hmm, ()), SPACE: hmm, mark: (SPACE,)}
    return Contract((*hmm, ALIGNMENT), (mark, SPACE, *hmm), sources)


def _spreads(data: TrainingSet, points: Floats) -> dict[str, Floats]:
    """For each stream that has a GV, the regression of a speaker's log GV on [1, a]."""
    own = [mean_global_variance(examples) for examples in data.by_speaker().values()]
    design, spreads = np.column_stack([np.ones(len(points)), points]), {}
    for name in {name for gv in own for name in gv}:
        logs = np.log([gv[name] for gv in own if name in gv])
        spreads[name] = np.linalg.lstsq(design[[name in gv for gv in own]], logs, rcond=1e-3)[0]
    return spreads


def voice_parts(
    voice: Model, model: FactorModel, points: Floats, data: TrainingSet
) -> dict[str, Part]:
    """The space is moved and scaled so that the speakers have mean 0 and covariance I.

    Then the origin is the average voice, and a factor of 1 is a usual distance from it.
    """
    middle = points.mean(axis=0)
    values, axes = np.linalg.eigh((points - middle).T @ (points - middle) / len(points))
    root = (axes * np.sqrt(np.maximum(values, 1e-6))) @ axes.T
    points = (points - middle) @ np.linalg.inv(root)
    tied = {
        name: attrs.evolve(states, means=states.means + model.loadings[name] @ middle)
        for name, states in model.centre.tied.items()
    }
    space = SpeakerSpace(
        tied,
        {name: loading @ root for name, loading in model.loadings.items()},
        _spreads(data, points),
        dict(zip(data.by_speaker(), points.tolist(), strict=True)),
        [0.0] * len(middle),
    )
    parts = attrs.evolve(model.centre, tied=tied).to_parts()
    return follow_change(Change(voice), {**parts, SPACE: space.to_part()})
