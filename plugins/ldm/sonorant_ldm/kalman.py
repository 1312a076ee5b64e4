"""The Kalman filter and the Rauch-Tung-Striebel smoother, over all of one leaf's segments.

Covariances do not depend on the data. So the filter's are found once for each time step, and the
smoother's once for each length. The means of all segments then move together, as matrix products.
"""

import attrs
import numpy as np

from sonorant.api import Floats, Ints
from sonorant.maths import LOG_TWO_PI
from sonorant_ldm.system import Output, Step


@attrs.frozen(eq=False)
class Smoothed:
    """The posterior of the states. The first three are `(frames, size)`, in the frames' order.

    `lagged` is the diagonal of Cov(xₜ, xₜ₋₁), and 0 in a segment's first frame. `covariance`
    `(size, size)` is the sum of Cov(xₜ) over all frames.
    """

    means: Floats
    variances: Floats
    lagged: Floats
    covariance: Floats
    log_likelihood: float


def smooth(
    frames: Floats, lengths: Ints, inputs: Floats, entry: Step, transition: Step, output: Output
) -> Smoothed:
    """Infer the states of segments that lie end to end in `frames` `(frames, dims)`.

    `inputs` is u `(segments, size)`. The model's equations are at the top of `system.py`.
    """
    size = output.matrix.shape[1]
    # Longest first, so that the segments still running at any step are a prefix.
    order = np.argsort(-lengths, kind="stable")
    starts, lengths = (np.cumsum(lengths) - lengths)[order], lengths[order]
    rows = [starts[lengths > t] + t for t in range(lengths[0])]
    weighted = output.matrix / output.noise[:, None]
    information = output.matrix.T @ weighted

    # Forwards: `predicted[t]` is Cov(xₜ | y before t), and `filtered[t]` is Cov(xₜ | y up to t).
    means = np.empty((len(frames), size))
    predicted, filtered = [np.diag(entry.noise)], []
    expected = entry.offset + entry.gain * inputs[order]
    total = -0.5 * len(frames) * (np.log(output.noise) + LOG_TWO_PI).sum()
    for now in rows:
        # With S = HPHᵀ + R, both S⁻¹ and |S| come from I + P·HᵀR⁻¹H, which is only `size` wide.
        widening = np.eye(size) + predicted[-1] @ information
        filtered.append(np.linalg.solve(widening, predicted[-1]))
        errors = frames[now] - expected[: len(now)] @ output.matrix.T - output.offset
        evidence = errors @ weighted
        correction = evidence @ filtered[-1]
        quadratic = np.vdot(errors, errors / output.noise) - np.vdot(evidence, correction)
        total -= 0.5 * (quadratic + len(now) * np.linalg.slogdet(widening)[1])
        means[now] = expected[: len(now)] + correction
        expected = transition.gain * means[now] + transition.offset
        spread = np.outer(transition.gain, transition.gain) * filtered[-1]
        predicted.append(spread + np.diag(transition.noise))

    # Backwards: what the frames after t add to xₜ comes through the gain J = PₜFᵀ(Pₜ₊₁|ₜ)⁻¹.
    variances, lagged = np.empty_like(means), np.zeros_like(means)
    distinct, kinds, counts = np.unique(-lengths, return_inverse=True, return_counts=True)
    later, covariance = np.zeros((0, size, size)), np.zeros((size, size))
    for t in reversed(range(len(rows))):
        # One covariance for each length that is still running.
        current = np.repeat(filtered[t][None], np.count_nonzero(-distinct > t), axis=0)
        if len(later):
            following = rows[t + 1]
            gain = np.linalg.solve(predicted[t + 1], transition.gain[:, None] * filtered[t]).T
            surprise = means[following] - transition.gain * means[following - 1] - transition.offset
            means[following - 1] += surprise @ gain.T
            current[: len(later)] += gain @ (later - predicted[t + 1]) @ gain.T
            lagged[following] = (later * gain).sum(axis=2)[kinds[: len(following)]]
        variances[rows[t]] = current.diagonal(axis1=1, axis2=2)[kinds[: len(rows[t])]]
        covariance += np.tensordot(counts[: len(current)], current, 1)
        later = current
    return Smoothed(means, variances, lagged, covariance, float(total))
