"""The streams that both vocoders share, and how to read them."""

import attrs
import numpy as np

from sonorant.api import (
    APERIODICITY,
    LOG_F0,
    MEL_CEPSTRUM,
    Features,
    Floats,
    Layout,
    SonorantError,
    Stream,
)
from sonorant.maths import warp

PERIODIC_DB = -60.0
"""Aperiodicity at 0 Hz. At half the rate it is 0 dB, and the stream gives the points between."""

_LOWEST_F0 = 20.0
_LOUDEST = 8.0


def mel_alpha(rate: int) -> float:
    """The α whose warping is nearest to the mel scale, log(1 + f/1000)."""
    frequencies = np.linspace(0, np.pi, 200)
    mel = np.log1p(frequencies * rate / (2000 * np.pi))
    alphas = np.arange(0, 90) / 100
    errors = [np.square(warp(frequencies, a) - np.pi * mel / mel[-1]).sum() for a in alphas]
    return float(alphas[np.argmin(errors)])


def new_layout(rate: int, shift: int, order: int, alpha: float, bands: list[float]) -> Layout:
    centres = {f"hz{index}": hz for index, hz in enumerate(bands)}
    streams = (
        Stream("mgc", MEL_CEPSTRUM, order + 1, settings={"alpha": alpha}),
        Stream("lf0", LOG_F0, 1, msd=True),
        Stream("bap", APERIODICITY, len(bands), settings=centres),
    )
    return Layout(rate, shift, streams)


@attrs.frozen
class Streams:
    """A voice's streams by role. Without aperiodicity, voiced frames are purely periodic."""

    rate: int
    spectrum: Stream
    pitch: Stream
    noise: Stream | None

    @classmethod
    def of(cls, layout: Layout) -> "Streams":
        spectrum, pitch = layout.find(MEL_CEPSTRUM), layout.find(LOG_F0)
        if spectrum is None or pitch is None:
            raise SonorantError("it needs a mel-cepstrum stream and a log F0 stream")
        streams = cls(layout.rate, spectrum, pitch, layout.find(APERIODICITY))
        if not abs(streams.alpha) < 1:
            raise SonorantError("the mel-cepstrum's alpha must be between -1 and 1")
        if not (np.diff([0, *streams.bands, layout.rate / 2]) > 0).all():
            raise SonorantError("the aperiodicity bands must rise from 0 to half the sample rate")
        return streams

    @property
    def alpha(self) -> float:
        return self.spectrum.settings.get("alpha", 0.0)

    @property
    def bands(self) -> list[float]:
        """The frequencies in Hz at which aperiodicity is given."""
        if self.noise is None:
            return []
        return [self.noise.settings.get(f"hz{index}", 0.0) for index in range(self.noise.dims)]

    def cepstra(self, features: Features) -> Floats:
        """`(frames, dims)` for samples at full scale 1. The setting `log_scale` offsets c(0)."""
        cepstra = np.array(features[self.spectrum.name], float)
        level = cepstra[:, 0] - self.spectrum.settings.get("log_scale", 0.0)
        cepstra[:, 0] = np.clip(level, -60, _LOUDEST)
        return cepstra

    def f0(self, features: Features) -> Floats:
        """Hz `(frames,)`, 0 where unvoiced."""
        log_f0 = np.asarray(features[self.pitch.name][:, 0], float)
        hz = np.exp(np.clip(log_f0, np.log(_LOWEST_F0), np.log(self.rate / 4)))
        return np.where(np.isnan(hz), 0.0, hz)

    def aperiodicity(self, features: Features, frequencies: Floats) -> Floats:
        """The noise's share of the amplitude in voiced frames, `(frames, frequencies)`."""
        if self.noise is None:
            frames = len(features[self.pitch.name])
            return np.full((frames, len(frequencies)), 10 ** (PERIODIC_DB / 20))
        knots = [0, *self.bands, self.rate / 2]
        basis = np.array([np.interp(frequencies, knots, row) for row in np.eye(len(knots))])
        given = np.clip(features[self.noise.name], PERIODIC_DB, 0)
        return np.exp((given @ basis[1:-1] + PERIODIC_DB * basis[0]) * (np.log(10) / 20))
