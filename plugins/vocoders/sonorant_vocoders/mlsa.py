"""Mixed excitation through the MLSA filter."""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from sonorant.api import APERIODICITY, Features, Floats, Model, kernel
from sonorant.maths import mlsa_filter, warp
from sonorant_vocoders.excitation import MixedExcitation
from sonorant_vocoders.source_filter import AnalysisOptions, SourceFilter

_largest = kernel("sonorant_vocoders._exponents", "largest", "int int int f8 f4 f4")

_LEAD_SECONDS = 0.04
# The |F| up to which each order of Padé approximant is within 0.9 dB of exp F.
_LARGEST_EXPONENTS = {5: 6.5, 7: 8.7}
_MOST_STAGES = 8


class Mlsa(SourceFilter):
    """The MLSA filter with mixed excitation. The faster of the two."""

    name = "mlsa"

    def __init__(self, options: AnalysisOptions, model: Model) -> None:
        super().__init__(options, model)
        bands = noise.bands if (noise := model.layout.find(APERIODICITY)) else ()
        self._excite = MixedExcitation(model.layout.rate, model.layout.shift, bands)
        self._lead = max(model.layout.frames(_LEAD_SECONDS), 1)
        # F₁ + F₂ of the filter on a grid of frequencies, as a linear map of the cepstrum.
        dims, alpha = self.streams.cepstral_dims, self.streams.alpha
        orders = np.arange(dims)[:, None]
        frequencies = warp(np.linspace(0, np.pi, 2 * dims), -alpha)
        delay = np.exp(-1j * warp(frequencies, alpha))
        first = (-alpha) ** np.maximum(orders - 1, 0) * (orders > 0) * (delay + alpha)
        rest = delay**orders - (-alpha) ** orders - first
        grid = np.hstack([rest, first[:, :1], np.zeros((dims, -(2 * dims + 1) % 32))])
        runs = grid.reshape(dims, -1, 1, 16)
        self._exponents = np.concatenate([runs.real, runs.imag], 2, dtype="f4").reshape(dims, -1)

    def _structure(self, cepstra: Floats) -> tuple[int, int]:
        """Choose the Padé order, and how many filters must share the cepstrum to stay stable."""
        cepstra, square = np.ascontiguousarray(cepstra, float), np.zeros(1, np.float32)
        if cepstra.shape[1:] != self._exponents.shape[:1]:
            raise ValueError("the cepstra must have the voice's dimensions")
        _largest(len(cepstra), *self._exponents.shape, cepstra, self._exponents, square)
        if (largest := math.sqrt(square[0])) <= _LARGEST_EXPONENTS[5]:
            return 5, 1
        return 7, min(math.ceil(min(1e3, largest) / _LARGEST_EXPONENTS[7]), _MOST_STAGES)

    def _source(self, features: Features, seed: int, first: int = 0) -> Floats:
        """Make the excitation of these frames, which start at frame `first` of their utterance."""
        aperiodicity = self.streams.aperiodicity(features, self._excite.centres)
        return self._excite(self.streams.f0(features), aperiodicity, seed, first)

    def _filtered(self, samples: Floats, features: Features) -> Floats:
        cepstra = self.streams.cepstra(features)
        (order, stages), alpha = self._structure(cepstra), self.streams.alpha
        share = cepstra if stages == 1 else cepstra / stages
        for _ in range(stages):
            samples = mlsa_filter(samples, share, alpha, self._lead, order=order)
        return samples

    def synthesize(self, features: Features, seed: int) -> Floats:
        return self._filtered(self._source(features, seed), features)

    def stream(
        self, features: Callable[[int], Features], ends: Sequence[int], seed: int
    ) -> Iterator[Floats]:
        """Yield blocks, each started early enough for the filter to forget its rest."""
        shift, ahead = self.model.layout.shift, self._excite.reach
        for start, stop in itertools.pairwise([0, *ends]):
            known, early = features(stop + ahead), max(start - 2 * self._lead, 0)
            # The pulses' phase starts anew after each unvoiced frame.
            unvoiced = np.flatnonzero(np.isnan(known[self.streams.pitch.name][:early, 0]))
            first = int(unvoiced[-1]) if len(unvoiced) else 0
            source = self._source(
                {n: x[first : stop + ahead] for n, x in known.items()}, seed, first
            )
            source = source[(early - first) * shift : (stop - first) * shift]
            samples = self._filtered(source, {n: x[early:stop] for n, x in known.items()})
            yield samples[(start - early) * shift :]
