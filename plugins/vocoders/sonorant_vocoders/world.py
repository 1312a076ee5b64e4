"""WORLD's overlap-add synthesis (Morise)."""

import numpy as np

from sonorant.api import Features, Floats
from sonorant.maths import log_amplitude
from sonorant_vocoders.libraries import library
from sonorant_vocoders.source_filter import SourceFilter


class World(SourceFilter):
    """WORLD synthesis: a minimum-phase response for each pitch period."""

    name = "world"

    def synthesize(self, features: Features, seed: int) -> Floats:
        """WORLD's noise has one fixed seed, so `seed` is not used."""
        world, streams, layout = library("pyworld"), self.streams, self.model.layout
        f0 = streams.f0(features)
        length = len(f0) * layout.shift
        if not length:
            return np.zeros(0)
        # WORLD writes a period of noise into one transform, so the longest period must fit.
        size = max(world.get_cheaptrick_fft_size(layout.rate, 50.0), 256)
        f0 = np.where(f0 > 0, np.maximum(f0, 2.5 * layout.rate / size), 0.0)
        bins = size // 2 + 1
        amplitude = log_amplitude(streams.cepstra(features), streams.alpha, bins)
        power = np.exp(2 * np.clip(amplitude, -30, 15))
        ratios = streams.aperiodicity(features, np.linspace(0, layout.rate / 2, bins))
        ratios[f0 == 0] = 1.0
        # It extrapolates F0 from the last two frames, so they must exist and agree.
        frames = np.minimum(np.arange(len(f0) + 1), len(f0) - 1)
        inputs = f0[frames], power[frames], ratios[frames]
        return world.synthesize(*inputs, layout.rate, 1000 * layout.seconds(1))[:length]
