"""Made-up audio: steady sounds for a vocoder's laws, and speech for the tiny corpora."""

import functools
import zlib
from collections.abc import Sequence

import attrs
import numpy as np

from sonorant.base.arrays import Floats, Ints
from sonorant.context.utterance import Context

_SECONDS = 0.4
_FORMANTS_HZ = (600.0, 1300.0, 2600.0)
_CYCLE = 512


def _resonance(hz: Floats, formants: Sequence[float]) -> Floats:
    """Return the complex gain of a vocal tract at these frequencies."""
    return np.sum([1 / (1 - (hz / f) ** 2 + 200j * hz / f**2) for f in formants], axis=0) / hz**0.5


@functools.lru_cache(maxsize=256)
def _cycle(f0: float, formants: tuple[float, ...], rate: int) -> Floats:
    """Return one period `(_CYCLE,)` of a vowel, with an RMS of 1."""
    hz = np.arange(f0, 0.45 * min(rate, 16_000), f0)
    wave = np.fft.irfft(np.r_[0, _resonance(hz, formants)], _CYCLE)
    return wave / wave.std()


@attrs.frozen
class Sound:
    """A steady `vowel`, `noise` or `silence`, with the RMS `level`."""

    kind: str
    f0: float = 150.0
    level: float = 0.05
    formants: tuple[float, ...] = _FORMANTS_HZ

    def samples(self, rate: int, seconds: float = _SECONDS) -> Floats:
        """Make the sound's samples, `(seconds · rate,)`."""
        noise = np.random.default_rng(0).normal(size=round(seconds * rate))
        if self.kind != "vowel":
            return noise * self.level * (self.kind == "noise")
        hz = np.arange(self.f0, 0.45 * min(rate, 16_000), self.f0)
        turn = np.exp(2j * np.pi * self.f0 * np.arange(len(noise)) / rate)
        wave = np.polyval(np.r_[_resonance(hz, self.formants)[::-1], 0], turn).real
        return self.level * (wave / wave.std() + 0.003 * noise)


def is_unvoiced(context: Context) -> bool:
    """Tell whether the tiny corpora give this phone no pitch."""
    return context.pause or context.phone == "s"


def speech(contexts: Sequence[Context], lengths: Ints, f0: Floats, rate: int) -> Floats:
    """Make speech `(samples,)` with formants for each phone, of `lengths` `(phones,)` samples.

    `f0` `(samples,)` is in Hz, and NaN where the sound is noise.
    """
    noise = np.random.default_rng(len(f0)).normal(size=len(f0))
    place = (np.cumsum(np.nan_to_num(f0)) / rate % 1 * _CYCLE).astype(int) % _CYCLE
    samples = 3e-4 * noise
    for context, end, length in zip(contexts, np.cumsum(lengths), lengths, strict=True):
        if not context.pause:
            span, code = (
                slice(end - length, end),
                zlib.crc32(context.phone.encode(errors="replace")),
            )
            formants = 300.0 + code % 500, 1000.0 + code // 500 % 1200, 2600.0
            vowel = _cycle(200.0, formants, rate)[place[span]]
            samples[span] += np.where(np.isnan(f0[span]), 0.02 * noise[span], 0.06 * vowel)
    return samples
