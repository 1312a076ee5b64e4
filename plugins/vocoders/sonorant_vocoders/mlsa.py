"""Mixed excitation through the MLSA filter."""

import math

import numpy as np

from sonorant.api import Features, Floats, Model
from sonorant.maths import mlsa_filter, warp
from sonorant_vocoders.analysis import AnalysisOptions, SourceFilter
from sonorant_vocoders.excitation import MixedExcitation

_LEAD_SECONDS = 0.04
# The Padé approximant of exp F is stable up to |F| = 7.6, and within 0.3 dB up to 6.
_LARGEST_EXPONENT = 6.5
_MOST_STAGES = 8


class Mlsa(SourceFilter):
    """The MLSA filter with mixed excitation. The faster of the two."""

    name = "mlsa"

    def __init__(self, options: AnalysisOptions, model: Model) -> None:
        super().__init__(options, model)
        self._excite = MixedExcitation(model.layout.rate, model.layout.shift)
        # F₁ + F₂ of the filter on a grid of frequencies, as a linear map of the cepstrum.
        dims, alpha = self.streams.cepstral_dims, self.streams.alpha
        orders = np.arange(dims)[:, None]
        frequencies = warp(np.linspace(0, np.pi, 2 * dims), -alpha)
        delay = np.exp(-1j * warp(frequencies, alpha))
        first = (-alpha) ** np.maximum(orders - 1, 0) * (orders > 0) * (delay + alpha)
        rest = delay**orders - (-alpha) ** orders - first
        self._exponents = np.hstack([rest, first[:, :1]]).astype(np.complex64).view(np.float32)

    def _stages(self, cepstra: Floats) -> int:
        """How many filters in a row, each with its share of the cepstrum, stay stable."""
        exponents = (cepstra.astype(np.float32) @ self._exponents).view(np.complex64)
        largest = float(np.abs(exponents).max(initial=0))
        return min(max(math.ceil(min(largest, 1e3) / _LARGEST_EXPONENT), 1), _MOST_STAGES)

    def synthesize(self, features: Features, seed: int) -> Floats:
        streams = self.streams
        aperiodicity = streams.aperiodicity(features, self._excite.centres)
        samples = self._excite(streams.f0(features), aperiodicity, seed)
        cepstra = streams.cepstra(features)
        lead = max(self.model.layout.frames(_LEAD_SECONDS), 1)
        stages = self._stages(cepstra)
        for _ in range(stages):
            samples = mlsa_filter(samples, cepstra / stages, streams.alpha, lead)
        return samples
