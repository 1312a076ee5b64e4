"""The criteria of training. Each returns its loss, and adds its gradient for the outputs."""

import numpy as np

from sonorant.api import Bools, Floats
from sonorant.maths import DELTAS, window_masks
from sonorant_hmm.trajectory import Criterion
from sonorant_mlp.outputs import Head


def squared_error(
    head: Head, outputs: Floats, observed: Floats, weights: Floats, gradient: Floats, spread: float
) -> float:
    """Return ½ Σ w (μ − o)² in standard units, for o and w `(rows, windows, dims)`.

    The log precisions s learn the errors by ½ Σ w (eˢ(μ − o)² − s), times `spread`. That term does
    not reach the means, which would otherwise give up on the frames that are hard to predict.
    """
    (means, logs), (for_means, for_logs) = head.split(outputs), head.split(gradient)
    errors = means - (observed - head.centre) / head.scale
    for_means += (weighted := weights * errors)
    if spread:
        surprise = np.minimum(np.exp(np.minimum(logs, 20)) * (errors**2 + 1e-3), 10)
        for_logs += spread / 2 * weights * (surprise - 1)
    return float(np.vdot(weighted, errors)) / 2


def voicing_error(
    head: Head, outputs: Floats, voiced: Bools, weights: Floats, gradient: Floats
) -> float:
    """Return the cross-entropy of voicing, with `weights` `(rows,)`."""
    odds = head.voicing(outputs)
    head.voicing(gradient)[:] += weights * (0.5 + 0.5 * np.tanh(odds / 2) - voiced)
    return float(weights @ (np.logaddexp(0, odds) - odds * voiced))


def trajectory_error(
    head: Head,
    outputs: Floats,
    natural: Floats,
    speech: Bools,
    criterion: Criterion,
    gradient: Floats,
) -> float:
    """Return minus the HMM's `criterion` for one utterance, over the frames that were voiced."""
    kept = ~np.isnan(natural[:, 0])
    if not kept.any():
        return 0.0
    means, precisions = head.gaussian(outputs[kept].astype(float))
    precisions *= window_masks(kept, DELTAS)[kept, :, None]
    value, by_mean, by_log = criterion(means, precisions, DELTAS, natural[kept], speech[kept])
    for_means, for_logs = head.split(gradient)
    for_means[kept] -= by_mean * head.scale
    for_logs[kept] -= by_log
    return -value
