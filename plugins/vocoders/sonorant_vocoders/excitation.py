"""Mixed excitation of unit power: in each band, pulses of gain √(1 − a²) and noise of gain a.

The bands are triangles in frequency that sum to one. Each band's pulse, at every fraction of a
sample, and each band's share of one white noise are tables, so exciting only weighs and adds.
Pulses are negative, as the pressure is when the glottis closes.
"""

import hashlib
from collections.abc import Sequence

import numpy as np

from sonorant.api import Floats, kernel

_excite = kernel(
    "sonorant_vocoders._excite", "excite", "int int int f8 f4 f4 int int f4 int int f4 f4"
)

_CENTRES_HZ = (0, 1000, 2000, 3000, 4500, 6000, 8000, 12_000, 16_000)
_PHASES = 32
_PULSE_SECONDS = 0.004
_NOISE_LENGTH = 1 << 15


class MixedExcitation:
    """Mixes pulses and noise by aperiodicity, given at the frequencies `centres` in Hz.

    They are the voice's own `bands` where those are more than the usual ones.
    """

    def __init__(self, rate: int, shift: int, bands: Sequence[float] = ()) -> None:
        self.rate, self.shift = rate, shift
        usual = [hz for hz in _CENTRES_HZ if hz < 0.45 * rate]
        self.centres = np.array([*([0, *bands] if len(bands) >= len(usual) else usual), rate / 2])
        taps = 16 * max(round(_PULSE_SECONDS * rate / 16), 1)
        # The later frames whose pulses reach into a frame.
        self.reach = -(-taps // (2 * shift))
        size = 4 * taps
        delays = taps // 2 - np.arange(_PHASES) / _PHASES
        spectra = np.exp(-2j * np.pi * np.fft.rfftfreq(size) * delays[:, None])
        pulses = np.fft.irfft(spectra[:, None] * self._bands(size))[..., :taps]
        taper = np.cos(np.pi * np.clip((np.arange(taps) - delays[:, None]) / taps, -0.5, 0.5))
        self._pulses = np.ascontiguousarray(pulses * taper[:, None], np.float32)

        # Equal amplitudes at random phases: white, with unit variance. A hash gives them,
        # since importing `numpy.random` takes longer than speaking a sentence.
        turns = np.frombuffer(hashlib.shake_128().digest(_NOISE_LENGTH // 2 + 1), np.uint8)
        phases = turns * (2 * np.pi / 256)
        white = np.sqrt(_NOISE_LENGTH) * np.exp(1j * phases)
        noise = np.fft.irfft(white * self._bands(_NOISE_LENGTH)).astype(np.float32)
        self._noise = np.concatenate([noise, noise[:, :shift]], axis=1)

    def _bands(self, size: int) -> Floats:
        """Return each band's gain in each bin, `(bands, size/2 + 1)`."""
        hz = np.fft.rfftfreq(size, 1 / self.rate)
        return np.array([np.interp(hz, self.centres, row) for row in np.eye(len(self.centres))])

    def __call__(self, f0: Floats, aperiodicity: Floats, seed: int, first: int = 0) -> Floats:
        """Make the excitation `(frames · shift,)` from F0 in Hz and ratios `(frames, bands)`.

        The noise is that of an utterance in which these frames start at frame `first`.
        """
        phases, bands, taps = self._pulses.shape
        if aperiodicity.shape != (len(f0), bands) or not ((f0 >= 0) & (f0 < self.rate)).all():
            raise ValueError("each frame needs an F0 under the sample rate and a ratio per band")
        noisy = np.where(f0[:, None] > 0, aperiodicity, 1.0).astype(np.float32, order="C")
        source = np.asarray(f0, float) / self.rate, np.sqrt(1 - noisy**2), noisy
        pulses = phases, taps, self._pulses
        noise = _NOISE_LENGTH, (seed * 12_347 + first * self.shift) % _NOISE_LENGTH, self._noise
        padded = np.zeros(len(f0) * self.shift + 2 * taps, np.float32)
        _excite(len(f0), self.shift, bands, *source, *pulses, *noise, padded)
        return padded[taps:-taps]
