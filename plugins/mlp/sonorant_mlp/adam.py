"""Adam with decoupled weight decay (Loshchilov and Hutter 2019, algorithm 2)."""

from collections.abc import Mapping

import numpy as np

from sonorant.api import Floats

_FIRST, _SECOND = 0.9, 0.99


class Adam:
    """An optimiser that changes `weights` in place."""

    def __init__(self, weights: Mapping[str, Floats], decay: float) -> None:
        self.weights, self.decay, self.steps = weights, decay, 0
        self.moments = {name: np.zeros((2, *w.shape), w.dtype) for name, w in weights.items()}

    def step(self, gradients: Mapping[str, Floats], rate: float) -> None:
        self.steps += 1
        # The moments are kept as plain sums, and their factors go into the rate.
        unbiased = (1 - _FIRST) / (1 - _FIRST**self.steps)
        unbiased *= ((1 - _SECOND**self.steps) / (1 - _SECOND)) ** 0.5
        for name, gradient in gradients.items():
            weights, (first, second) = self.weights[name], self.moments[name]
            first *= _FIRST
            # The small terms keep an unused weight's moments from becoming slow denormals.
            first += gradient + 1e-20
            second *= _SECOND
            second += np.square(gradient) + 1e-16
            change = first / np.sqrt(second)
            change *= rate * unbiased
            weights *= 1 - rate * self.decay
            weights -= change
