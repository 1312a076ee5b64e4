from collections.abc import Mapping
from typing import Any

import numpy as np

from sonorant.api import (
    LOG_F0,
    MEL_CEPSTRUM,
    Features,
    Floats,
    Layout,
    Model,
    SonorantError,
    Stream,
    Vocoder,
)
from sonorant.maths import log_amplitude

_SIZE = 1024
_BINS = _SIZE // 2 + 1
_LOWEST_HZ, _HIGHEST_HZ = 70, 400
_UNVOICED_HZ = 100.0


class Sines(Vocoder):
    """A sum of harmonics that follow the spectrum. Random phases turn them into noise."""

    name = "sines"

    def __init__(self, options: Any, model: Model) -> None:
        super().__init__(options, model)
        spectrum, pitch = model.layout.find(MEL_CEPSTRUM), model.layout.find(LOG_F0)
        assert spectrum and pitch
        self._spectrum, self._pitch = spectrum, pitch
        self._basis = log_amplitude(np.eye(spectrum.dims), spectrum.settings["alpha"], _BINS)

    @classmethod
    def layout(cls, options: Any, rate: int) -> Layout:
        spectrum = Stream("mgc", MEL_CEPSTRUM, 25, settings={"alpha": 0.42})
        return Layout(16_000, 80, (spectrum, Stream("lf0", LOG_F0, 1, msd=True)))

    @classmethod
    def check(cls, options: Any, layout: Layout) -> None:
        if not (layout.find(MEL_CEPSTRUM) and layout.find(LOG_F0)):
            raise SonorantError("it needs a mel-cepstrum and log F0")

    def analyze(self, samples: Floats, calibration: Mapping[str, float]) -> Features:
        rate, shift = self.model.layout.rate, self.model.layout.shift
        window = np.hanning(min(round(0.04 * rate), _SIZE * 2 // 3))
        padded = np.pad(samples, (len(window) // 2, len(window)))
        frames = np.lib.stride_tricks.sliding_window_view(padded, len(window))
        windowed = frames[: len(samples) : shift] * window
        power = np.abs(np.fft.rfft(windowed, _SIZE)) ** 2 / np.sum(window**2) + 1e-12

        # The window's own autocorrelation is divided out, and shorter lags win near ties.
        lags = np.arange(rate // _HIGHEST_HZ, min(rate // _LOWEST_HZ, len(window) // 2))
        own = np.correlate(window, window, "full")[len(window) - 1 :]
        correlation = np.fft.irfft(power)
        scores = correlation[:, lags] / correlation[:, :1] * own[0] / own[lags]
        f0 = rate / lags[(scores - 0.15 * np.log2(lags)).argmax(axis=1)]
        voiced = scores.max(axis=1) > 0.6

        # Averaging over one harmonic's width leaves the envelope.
        total = np.cumsum(np.hstack([power[:, :0:-1], power, power[:, -2::-1]]), axis=1)
        reach = np.rint(np.where(voiced, f0, _UNVOICED_HZ) * _SIZE / rate / 2).astype(int)[:, None]
        bins = np.arange(_BINS) + _BINS - 1
        above, below = (np.take_along_axis(total, bins + r, axis=1) for r in (reach, -reach - 1))
        envelope = np.maximum((above - below) / (2 * reach + 1), 1e-12)
        return {
            self._spectrum.name: 0.5 * np.log(envelope) @ np.linalg.pinv(self._basis),
            self._pitch.name: np.where(voiced, np.log(f0), np.nan)[:, None],
        }

    def synthesize(self, features: Features, seed: int) -> Floats:
        rate, shift = self.model.layout.rate, self.model.layout.shift
        log_scale = self._spectrum.settings.get("log_scale", 0.0)
        amplitudes = np.exp(features[self._spectrum.name] @ self._basis - log_scale)
        log_f0 = features[self._pitch.name][:, 0]
        f0 = np.clip(np.exp(np.nan_to_num(log_f0, nan=np.log(_UNVOICED_HZ))), 20, rate / 4)
        rng, phase = np.random.default_rng(seed), 0.0
        # Each frame is a Hann-windowed piece two shifts long, and the pieces overlap.
        times, fade = np.arange(-shift, shift) / rate, np.hanning(2 * shift + 1)[:-1]
        samples = np.zeros((len(f0) + 1) * shift)
        for t, hz in enumerate(f0):
            orders = np.arange(1, int(rate / 2 / hz))
            gains = (
                2
                * np.sqrt(hz / rate)
                * amplitudes[t, np.rint(orders * hz * _SIZE / rate).astype(int)]
            )
            offsets = rng.random(len(orders)) if np.isnan(log_f0[t]) else orders**2 / 100
            cycles = np.outer(phase + hz * times, orders) + offsets
            samples[t * shift : (t + 2) * shift] += fade * (np.cos(2 * np.pi * cycles) @ gains)
            phase += (hz + f0[min(t + 1, len(f0) - 1)]) / 2 * shift / rate
        return samples[shift:]
