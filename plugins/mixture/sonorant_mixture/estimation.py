"""EM for one leaf's mixture of diagonal Gaussians, grown by splitting one component at a time."""

import attrs
import numpy as np
from scipy.special import logsumexp

from sonorant.api import Bools, Floats
from sonorant.maths import LOG_TWO_PI

# A split moves the two halves so many deviations along the component's main axis.
_SPLIT = 0.7
_LEAST_COUNT = 1e-6


@attrs.frozen(eq=False)
class Components:
    """A mixture: `weights` `(components,)`, and `means` and `variances` `(components, values)`."""

    weights: Floats
    means: Floats
    variances: Floats


@attrs.frozen(eq=False, slots=False)
class Sample:
    """A leaf's frames `(frames, values)`. A value that is not `known` is zero, and is not used."""

    values: Floats
    known: Bools

    def expect(self, mixture: Components) -> tuple[Floats, float]:
        """Return the posteriors γ `(frames, components)`, and the log likelihood."""
        precisions = 1 / mixture.variances
        constants = np.log(precisions) - LOG_TWO_PI - mixture.means**2 * precisions
        terms = self.known @ constants.T - self.values**2 @ precisions.T
        joint = np.log(mixture.weights) + terms / 2 + self.values @ (mixture.means * precisions).T
        totals = logsumexp(joint, axis=1, keepdims=True)
        return np.exp(joint - totals), float(totals.sum())

    def maximise(self, posteriors: Floats, floor: float) -> Components:
        """Fit the components to frames that they share by γ. An unseen value gets N(0, 1)."""
        counts = posteriors.T @ self.known
        seen, counts = counts > _LEAST_COUNT, np.maximum(counts, _LEAST_COUNT)
        means = seen * (posteriors.T @ self.values) / counts
        variances = np.where(seen, posteriors.T @ self.values**2 / counts - means**2, 1)
        weights = np.maximum(posteriors.mean(axis=0), 1e-30)
        return Components(weights, means, np.maximum(variances, floor))

    def split(self, mixture: Components) -> Components:
        """Split the heaviest component along the direction in which its frames vary most."""
        heaviest = int(mixture.weights.argmax())
        shares = self.expect(mixture)[0][:, heaviest]
        errors = self.known * (self.values - mixture.means[heaviest])
        spreads, axes = np.linalg.eigh((errors.T * shares) @ errors / shares.sum())
        step = _SPLIT * np.sqrt(max(spreads[-1], 0)) * axes[:, -1]
        # An eigenvector's sign is arbitrary, and must not depend on rounding.
        step *= np.sign(step[np.abs(step).argmax()])
        rows = np.append(np.arange(len(mixture.weights)), heaviest)
        weights, means = mixture.weights[rows], mixture.means[rows]
        weights[[heaviest, -1]] /= 2
        means[[heaviest, -1]] += step, -step
        return Components(weights, means, mixture.variances[rows])
