"""The laws of a vocoder. Features come from its own analysis, so its streams may be of any kind."""

from typing import Any

import attrs
import numpy as np
from hypothesis import strategies as st

from sonorant.base.arrays import Floats
from sonorant.interfaces import Vocoder
from sonorant.model.model import Model
from sonorant.model.streams import Features
from sonorant.testing.law import Inputs, Law, expect
from sonorant.testing.laws.common import common_laws
from sonorant.testing.subject import Setting

_SECONDS = 0.4
_FORMANTS_HZ = (600, 1300, 2600)


@attrs.frozen
class Sound:
    """A steady `vowel`, `noise` or `silence`, with the RMS `level`."""

    kind: str
    f0: float = 150.0
    level: float = 0.05

    def samples(self, rate: int) -> Floats:
        noise = np.random.default_rng(0).normal(size=round(_SECONDS * rate))
        if self.kind != "vowel":
            return noise * self.level * (self.kind == "noise")
        hz = np.arange(self.f0, 0.45 * min(rate, 16_000), self.f0)[:, None]
        gains = sum(1 / (1 - (hz / f) ** 2 + 200j * hz / f**2) for f in _FORMANTS_HZ) / hz**0.5
        wave = (gains * np.exp(2j * np.pi * hz * np.arange(len(noise)) / rate)).real.sum(axis=0)
        return self.level * (wave / wave.std() + 0.003 * noise)


_LEVELS = st.sampled_from([0.05, 0.005, 0.15])
_VOWELS = st.builds(Sound, st.just("vowel"), st.integers(80, 350).map(float), _LEVELS)
_SOUNDS = _VOWELS | st.builds(Sound, st.sampled_from(["noise", "silence"]), level=_LEVELS)
_FRAMES = st.integers(1, 3) | st.integers(1, 30)


def _given(**inputs: st.SearchStrategy[Any]) -> Inputs:
    return lambda setting: st.fixed_dictionaries(inputs)


_PIECES = _given(sound=_SOUNDS, frames=_FRAMES, seed=st.integers(0, 2**32 - 1))


def _analyze(vocoder: Vocoder, samples: Floats) -> Features:
    return vocoder.analyze(samples, vocoder.calibrate([samples]))


def _piece(setting: Setting, sound: Sound, frames: int) -> Features:
    """That many frames from the middle of the sound."""
    features = _analyze(setting.build(), sound.samples(setting.layout.rate))
    return {name: v[(np.arange(frames) + len(v) // 3) % len(v)] for name, v in features.items()}


def _prepare(setting: Setting, drawn: dict[str, Any]) -> tuple[Model, dict[str, Any]]:
    samples = drawn["sound"].samples(setting.layout.rate)
    features = _piece(setting, drawn["sound"], drawn["frames"])
    return setting.model, {"samples": samples, "features": features, "seed": drawn["seed"]}


def _both_ways(vocoder: Vocoder, samples: Floats, features: Features, seed: int) -> dict[str, Any]:
    return {"features": _analyze(vocoder, samples), "samples": vocoder.synthesize(features, seed)}


def analysis_fills_the_streams(setting: Setting, sound: Sound) -> None:
    """Analysis gives each stream a frame for each shift. Only unvoiced frames are NaN."""
    samples = sound.samples(setting.layout.rate)
    features = _analyze(setting.build(), samples)
    frames = len(next(iter(features.values())))
    about = len(samples) / setting.layout.shift
    expect(abs(frames - about) <= 1, f"{about:.0f} frames, to within one", frames)
    for stream in setting.layout.streams:
        values, shape = features[stream.name], (frames, stream.dims)
        expect(values.shape == shape, f"{stream.name} of shape {shape}", values.shape)
        unvoiced = np.isnan(values).all(axis=1) & stream.msd
        expect(np.isfinite(values[~unvoiced]).all(), f"finite {stream.name}", values)


def samples_are_frames_times_shift(setting: Setting, sound: Sound, frames: int, seed: int) -> None:
    """There are exactly `frames · shift` samples, from one frame up."""
    samples = setting.build().synthesize(_piece(setting, sound, frames), seed)
    shape = (frames * setting.layout.shift,)
    expect(np.shape(samples) == shape, f"shape {shape}", np.shape(samples))


def finite_and_bounded(setting: Setting, sound: Sound, frames: int, seed: int) -> None:
    """Samples are finite, and peak at most 30 times over the level that was analysed."""
    peak = np.abs(setting.build().synthesize(_piece(setting, sound, frames), seed)).max(initial=0)
    expect(peak <= 30 * sound.level, f"a finite peak of at most {30 * sound.level:g}", peak)


def silence_stays_silent(setting: Setting, frames: int) -> None:
    """Digital silence comes back under −60 dB of full scale."""
    peak = np.abs(setting.build().synthesize(_piece(setting, Sound("silence"), frames), 0)).max()
    expect(peak < 1e-3, "a peak under 0.001", peak)


def _f0(samples: Floats, rate: int) -> float:
    """From the first lag at which the autocorrelation peaks near its highest."""
    lags = np.arange(rate // 800, rate // 35)
    scores = np.array(
        [samples[: -lags[-1]] @ samples[lag:][: len(samples) - lags[-1]] for lag in lags]
    )
    peaks = (scores[1:-1] >= scores[:-2]) & (scores[1:-1] >= scores[2:])
    return float(rate / lags[1 + np.argmax(peaks & (scores[1:-1] >= 0.8 * scores[1:-1].max()))])


def a_vowel_keeps_its_f0_and_level(setting: Setting, sound: Sound) -> None:
    """Analysed and synthesized, a steady vowel keeps its F0 within 3% and level within 3 dB."""
    vocoder, rate = setting.build(), setting.layout.rate
    samples = vocoder.synthesize(_analyze(vocoder, sound.samples(rate)), 0)
    middle = np.asarray(samples[len(samples) // 4 : -len(samples) // 4], float)
    gain = 20 * np.log10(max(middle.std(), 1e-30) / sound.level)
    expect(abs(gain) <= 3, f"a level of {sound.level:g}", f"{middle.std():.3g} ({gain:+.1f} dB)")
    f0 = _f0(middle, rate)
    expect(abs(f0 / sound.f0 - 1) <= 0.03, f"{sound.f0:g} Hz", f"{f0:.1f} Hz")


LAWS = [
    *common_laws("vocoder", _PIECES, _both_ways, 8, _prepare),
    Law("vocoder", analysis_fills_the_streams, _given(sound=_SOUNDS), 20),
    Law("vocoder", samples_are_frames_times_shift, _PIECES, 20),
    Law("vocoder", finite_and_bounded, _PIECES, 30),
    Law("vocoder", silence_stays_silent, _given(frames=_FRAMES), 6),
    Law("vocoder", a_vowel_keeps_its_f0_and_level, _given(sound=_VOWELS), 15),
]
