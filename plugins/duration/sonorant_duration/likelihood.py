"""A measure for `eval`: how likely the aligned durations are under a Gaussian model of them."""

import numpy as np

from sonorant.maths import LOG_TWO_PI
from sonorant.measuring import Measure, Pair
from sonorant_duration.diagonal import Diagonal
from sonorant_duration.full import Full
from sonorant_hmm.parts import read_durations


def _sums(pair: Pair) -> tuple[float, int] | None:
    """Sum log N(d; μ, Σ) over the phones that are not pauses, and count them."""
    if isinstance(model := pair.voice.duration, Full):
        forest, means, covariances = model.forest, model.means, model.covariances
    elif isinstance(model, Diagonal):
        tied = read_durations(pair.voice.model)
        variances = np.maximum(tied.variances, 1e-9)[..., None]
        forest, means, covariances = tied.forest, tied.means, variances * np.eye(pair.layout.states)
    else:
        return None
    spoken = [not context.pause for context in pair.phones.utterance.contexts]
    leaves = forest.find(pair.phones.answers)[spoken, 0]
    errors, own = pair.durations[spoken] - means[leaves], covariances[leaves]
    quadratic = np.vdot(errors, np.linalg.solve(own, errors[..., None]))
    return -(quadratic + np.linalg.slogdet(own)[1].sum() + errors.size * LOG_TWO_PI) / 2, len(own)


LOG_LIKELIHOOD = Measure(_sums)
