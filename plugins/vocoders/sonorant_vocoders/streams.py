"""The streams that both vocoders share, and how to read them."""

import math

import attrs
import numpy as np

from sonorant.api import (
    APERIODICITY,
    LINE_SPECTRAL_PAIRS,
    LOG_F0,
    LOW_PASS,
    MEL_CEPSTRUM,
    Features,
    Floats,
    Layout,
    SonorantError,
    Stream,
)
from sonorant.maths import aperiodicity_at, log_amplitude, lsp_polynomial, warp

PERIODOGRAM, BY_BAND = "periodogram", "by_band"
"""Settings that say how a stream was measured. The layout holds them, so any vocoder can tell."""

_BINS = 513
_PERIODIC = 1e-3
_LOWEST_F0 = 20.0
_LOUDEST = 8.0


def mel_alpha(rate: int) -> float:
    """Return the α whose warping is nearest to the mel scale, log(1 + f/1000)."""
    frequencies = np.linspace(0, np.pi, 200)
    mel = np.log1p(frequencies * rate / (2000 * np.pi))
    alphas = np.arange(0, 90) / 100
    errors = [np.square(warp(frequencies, a) - np.pi * mel / mel[-1]).sum() for a in alphas]
    return float(alphas[np.argmin(errors)])


def _harmonic_excess(cepstra: Floats, alpha: float, cycles: Floats) -> Floats:
    """Return the log `(frames,)` of how much louder a filter makes pulses than equal noise.

    `cycles` `(frames,)` is F0 over the sample rate.
    """
    levels = log_amplitude(cepstra, alpha, _BINS)
    power = np.exp(2 * (levels - levels.max(axis=1, keepdims=True)))
    places = np.outer(cycles, np.arange(1, int(0.5 / cycles.min()) + 1))
    bins = np.rint(2 * (_BINS - 1) * places.clip(max=0.5)).astype(int)
    heard = np.take_along_axis(power, bins, axis=1).mean(axis=1, where=places <= 0.5)
    return np.log(np.maximum(heard / power.mean(axis=1), 1)) / 2


@attrs.frozen
class Streams:
    """A voice's streams by role.

    An imported voice may give the spectrum as line spectral pairs, and the noise as a low-pass
    filter for the pulses. With no noise stream, voiced frames are purely periodic.
    """

    rate: int
    spectrum: Stream
    pitch: Stream
    noise: Stream | None

    @classmethod
    def of(cls, layout: Layout) -> "Streams":
        spectrum = layout.find(MEL_CEPSTRUM) or layout.find(LINE_SPECTRAL_PAIRS)
        pitch, noise = layout.find(LOG_F0), layout.find(APERIODICITY)
        if spectrum is None or pitch is None:
            raise SonorantError("it needs a mel-cepstrum stream and a log F0 stream")
        streams = cls(layout.rate, spectrum, pitch, noise or layout.find(LOW_PASS))
        if not abs(streams.alpha) < 1:
            raise SonorantError("the spectrum's alpha must be between -1 and 1")
        if noise and not (np.diff([0, *noise.bands, layout.rate / 2]) > 0).all():
            raise SonorantError("the aperiodicity bands must rise from 0 to half the sample rate")
        return streams

    @property
    def alpha(self) -> float:
        return self.spectrum.settings.get("alpha", 0.0)

    @property
    def cepstral_dims(self) -> int:
        """A sharp all-pole spectrum takes more cepstra than it has poles."""
        return self.spectrum.dims * (1 if self.spectrum.kind == MEL_CEPSTRUM else 3)

    def _from_pairs(self, rows: Floats) -> Floats:
        """Return the mel-cepstrum of K / A(z̃)ˢ."""
        settings, size = self.spectrum.settings, 8 * self.cepstral_dims
        amplitude = np.abs(np.fft.rfft(lsp_polynomial(np.sort(rows[:, 1:])), size))
        cepstra = np.fft.irfft(np.log(np.maximum(amplitude, 1e-6)))[:, : self.cepstral_dims]
        cepstra *= -2 * settings.get("stage", 1.0)
        gain = rows[:, 0] if settings.get("log_gain") else np.log(np.maximum(rows[:, 0], 1e-30))
        cepstra[:, 0] = cepstra[:, 0] / 2 + gain
        return cepstra

    def cepstra(self, features: Features) -> Floats:
        """Return the mel-cepstra `(frames, cepstral_dims)`, for samples at full scale 1."""
        given = features[self.spectrum.name]
        is_cepstrum = self.spectrum.kind == MEL_CEPSTRUM
        cepstra = np.array(given, float) if is_cepstrum else self._from_pairs(given)
        level = cepstra[:, 0] - self.spectrum.settings.get("log_scale", 0.0)
        if self.spectrum.settings.get(PERIODOGRAM) and (voiced := self.f0(features) > 0).any():
            # Such an envelope has peaks on a high voice's harmonics, where all of a pulse train is.
            cycles = self.f0(features)[voiced] / self.rate
            level[voiced] -= _harmonic_excess(cepstra[voiced], self.alpha, cycles)
        cepstra[:, 0] = np.minimum(np.maximum(level, -60), _LOUDEST)
        return cepstra

    def f0(self, features: Features) -> Floats:
        """Hz `(frames,)`, 0 where unvoiced."""
        log_f0 = np.asarray(features[self.pitch.name][:, 0], float)
        held = np.minimum(np.maximum(log_f0, math.log(_LOWEST_F0)), math.log(self.rate / 4))
        return np.fmax(np.exp(held), 0)

    def aperiodicity(self, features: Features, hertz: Floats) -> Floats:
        """Return the noise's share of the amplitude in voiced frames, `(frames, hertz)`."""
        if self.noise is None:
            return np.full((len(features[self.pitch.name]), len(hertz)), _PERIODIC)
        values = features[self.noise.name]
        if self.noise.kind == APERIODICITY:
            return aperiodicity_at(values, self.noise.bands, hertz, self.rate)
        lags = np.arange(self.noise.dims) - self.noise.dims // 2
        pulses = values @ np.cos(2 * np.pi * np.outer(lags, hertz) / self.rate)
        return np.maximum(np.abs(1 - pulses) / np.hypot(pulses, 1 - pulses), _PERIODIC)
