"""The laws of a vocoder. Features come from its own analysis, so its streams may be of any kind."""

import contextlib
import inspect
from typing import Any

import numpy as np

from sonorant.base.arrays import Floats
from sonorant.corpus.features import build_analyzer
from sonorant.interfaces import Analyzer, Vocoder
from sonorant.model.model import Model
from sonorant.model.streams import LINE_SPECTRAL_PAIRS, MEL_CEPSTRUM, Features, Layout
from sonorant.testing.law import (
    EACH_SETTING,
    FIRST_SETTING,
    Case,
    Law,
    Listed,
    differ,
    expect,
    expect_same,
    leaves,
    working,
)
from sonorant.testing.laws.common import common_laws
from sonorant.testing.sounds import Sound
from sonorant.testing.subject import Setting, Subject
from sonorant.testing.tiny import blank_model

_VOWELS = (Sound("vowel"), Sound("vowel", 80.0, 0.15), Sound("vowel", 350.0, 0.005))
_NOISE, _SILENCE = Sound("noise"), Sound("silence")


def _sounds(subject: Subject, seed: int) -> list[tuple[Setting, Sound]]:
    """Return the sounds that the laws share, as analysis takes time. The seed chooses some."""
    rng, found = np.random.default_rng(seed), []
    for index, setting in enumerate(subject.settings):
        first, second = map(float, rng.choice([0.05, 0.005, 0.15], 2))
        drawn = Sound("vowel", float(rng.integers(80, 351)), first)
        noise = Sound("noise", level=second)
        vowels = _VOWELS if index == 0 else _VOWELS[(seed + index) % len(_VOWELS) :][:1]
        found += [(setting, sound) for sound in (*vowels, drawn, noise, _SILENCE)]
    return found


def _of_kind(*kinds: str) -> Listed:
    return Listed(
        lambda subject, seed: [
            (s, {"sound": x}) for s, x in _sounds(subject, seed) if x.kind in kinds
        ]
    )


def _pieces(subject: Subject, seed: int) -> list[Case]:
    """List for each sound a piece of 1 to 3 frames, and a longer one."""
    rng = np.random.default_rng(seed)
    return [
        (setting, {"sound": sound, "frames": frames, "seed": int(rng.integers(2**32))})
        for index, (setting, sound) in enumerate(_sounds(subject, seed))
        for frames in (1 + index % 3, int(rng.integers(4, 31)))
    ]


def _few_pieces(subject: Subject, seed: int) -> list[Case]:
    """Return a longer piece of a vowel and one of noise."""
    pieces = _pieces(subject, seed)[1::2]
    return [pieces[0], pieces[-2]]


def _analyze(vocoder: Analyzer, samples: Floats) -> Features:
    return vocoder.analyze(samples, vocoder.calibrate([samples]))


def _features(setting: Setting, sound: Sound) -> Features:
    """Return a copy of the vocoder's analysis of the sound."""
    features = setting.once(
        sound, lambda: _analyze(setting.component, sound.samples(setting.layout.rate))
    )
    return {name: values.copy() for name, values in features.items()}


def _piece(setting: Setting, sound: Sound, frames: int) -> Features:
    """Take that many frames from the middle of the sound's features."""
    features = _features(setting, sound)
    return {name: v[(np.arange(frames) + len(v) // 3) % len(v)] for name, v in features.items()}


def _prepare(setting: Setting, drawn: dict[str, Any]) -> tuple[Model, dict[str, Any]]:
    samples = drawn["sound"].samples(setting.layout.rate, 0.2)
    features = _piece(setting, drawn["sound"], drawn["frames"])
    return setting.model, {"samples": samples, "features": features, "seed": drawn["seed"]}


def _both_ways(vocoder: Vocoder, samples: Floats, features: Features, seed: int) -> dict[str, Any]:
    return {"features": _analyze(vocoder, samples), "samples": vocoder.synthesize(features, seed)}


def _known(setting: Setting, **drawn: Any) -> dict[str, Any]:
    arguments = _prepare(setting, drawn)[1]
    return setting.once(tuple(drawn.values()), lambda: _both_ways(setting.component, **arguments))


def analysis_fills_the_streams(setting: Setting, sound: Sound) -> None:
    """Analysis gives each stream a frame for each shift. Only unvoiced frames are NaN."""
    samples = sound.samples(setting.layout.rate)
    features = _features(setting, sound)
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
    samples = setting.component.synthesize(_piece(setting, sound, frames), seed)
    shape = (frames * setting.layout.shift,)
    expect(np.shape(samples) == shape, f"shape {shape}", np.shape(samples))


def finite_and_bounded(setting: Setting, sound: Sound, frames: int, seed: int) -> None:
    """Samples are finite, and peak at most 30 times over the level that was analysed."""
    peak = np.abs(setting.component.synthesize(_piece(setting, sound, frames), seed)).max(initial=0)
    expect(peak <= 30 * sound.level, f"a finite peak of at most {30 * sound.level:g}", peak)


def silence_stays_silent(setting: Setting) -> None:
    """Digital silence comes back under −60 dB of full scale."""
    pieces = (_piece(setting, _SILENCE, frames) for frames in (1, 30))
    peak = max(np.abs(setting.component.synthesize(piece, 0)).max() for piece in pieces)
    expect(peak < 1e-3, "a peak under 0.001", peak)


def _f0(samples: Floats, rate: int) -> float:
    """Measure F0 from the first lag at which the autocorrelation peaks near its highest."""
    lags = np.arange(rate // 800, rate // 35)
    scores = np.array(
        [samples[: -lags[-1]] @ samples[lag:][: len(samples) - lags[-1]] for lag in lags]
    )
    peaks = (scores[1:-1] >= scores[:-2]) & (scores[1:-1] >= scores[2:])
    return float(rate / lags[1 + np.argmax(peaks & (scores[1:-1] >= 0.8 * scores[1:-1].max()))])


def a_vowel_keeps_its_f0_and_level(setting: Setting, sound: Sound) -> None:
    """Analysed and synthesized, a steady vowel keeps its F0 within 3% and level within 3 dB."""
    samples = setting.component.synthesize(_features(setting, sound), 0)
    _expect_vowel(samples, sound, setting.layout.rate)


def _middle(samples: Floats) -> Floats:
    return np.asarray(samples[len(samples) // 4 : -len(samples) // 4], float)


def _expect_vowel(samples: Floats, sound: Sound, rate: int) -> None:
    middle = _middle(samples)
    gain = 20 * np.log10(max(middle.std(), 1e-30) / sound.level)
    expect(abs(gain) <= 3, f"a level of {sound.level:g}", f"{middle.std():.3g} ({gain:+.1f} dB)")
    f0 = _f0(middle, rate)
    expect(abs(f0 / sound.f0 - 1) <= 0.03, f"{sound.f0:g} Hz", f"{f0:.1f} Hz")


def vowels_keep_their_order(setting: Setting) -> None:
    """Two vowels' features, end to end, give the F0 and level of one and then of the other."""
    sounds, layout = (_VOWELS[0], Sound("vowel", 240.0, 0.02)), setting.layout
    first, second = (_features(setting, sound) for sound in sounds)
    samples = setting.component.synthesize({n: np.vstack([first[n], second[n]]) for n in first}, 0)
    for half, sound in zip(np.array_split(samples, 2), sounds, strict=True):
        _expect_vowel(half, sound, layout.rate)


def _has_spectrum(layout: Layout) -> bool:
    return any(s.kind in (MEL_CEPSTRUM, LINE_SPECTRAL_PAIRS) and s.dims > 3 for s in layout.streams)


def _envelope(samples: Floats, rate: int) -> Floats:
    """Return the RMS `(samples,)` over a few periods around each sample."""
    window = np.hanning(round(0.015 * rate) * 2 + 1)
    return np.sqrt(np.convolve(np.square(samples, dtype=float), window / window.sum(), "same"))


def _swelling(rate: int) -> Floats:
    """Return a vowel whose level rises and falls ever faster, as it fades."""
    steady = Sound("vowel", 220.0).samples(rate, 0.8)
    times = np.arange(len(steady)) / rate
    return steady * np.exp(0.5 * np.sin(2 * np.pi * (4 * times + 2 * times**2)) - times)


def _delay(given: Floats, heard: Floats, layout: Layout) -> tuple[float, float]:
    """Find the delay in frames at which two sounds' levels agree best, and the correlation."""
    first, second = (np.log(_envelope(x, layout.rate) + 1e-9) for x in (given, heard))
    margin = len(given) // 8
    reach = min(4 * layout.shift, margin)
    lags = np.arange(-reach, reach, max(layout.shift // 10, 1))
    pieces = (second[margin + lag :][: len(given) - 2 * margin] for lag in lags)
    scores = [np.corrcoef(first[margin:-margin], x)[0, 1] if np.ptp(x) else 0 for x in pieces]
    return float(lags[np.argmax(scores)] / layout.shift), float(max(scores))


def a_changing_sound_keeps_its_timing(setting: Setting) -> None:
    """Analysed and synthesized, a vowel swells and fades on time, to about a frame.

    Only a vocoder with no spectral stream may measure a recording as a whole.
    """
    samples = _swelling(setting.layout.rate)
    features = _analyze(setting.component, samples)
    varies = any(differ(track[1:], track[:-1]) for track in features.values())
    if varies or _has_spectrum(setting.layout):
        heard = np.resize(setting.component.synthesize(features, 0), len(samples))
        delay, score = _delay(samples, heard, setting.layout)
        expect(score > 0.8, "the level to rise and fall as it did", f"a correlation of {score:.2f}")
        # A filter that moves towards each frame's values during that frame is one frame late.
        expect(-0.6 <= delay <= 1.4, "a delay of -0.6 to 1.4 frames", f"{delay:+.1f} frames")


def _underlying(setting: Setting) -> list[Vocoder]:
    """Return the whole vocoders that this one holds or extends."""
    vocoder = setting.component
    found = [value for value in vars(vocoder).values() if isinstance(value, Vocoder)]
    for base in type(vocoder).__mro__[1:]:
        if issubclass(base, Vocoder) and not inspect.isabstract(base):
            # A base class need not work with its subclass's options or streams.
            with contextlib.suppress(Exception):
                inner = base(vocoder.options, vocoder.model)
                inner.synthesize(_piece(setting, _NOISE, 1), 0)
                found.append(inner)
    return found


def adds_no_delay_to_its_base(setting: Setting) -> None:
    """If it holds or extends another vocoder, its sound is not just that one's, a frame out."""
    samples, shift = _swelling(setting.layout.rate), setting.layout.shift
    for inner in _underlying(setting):
        heard = setting.component.synthesize(_analyze(setting.component, samples), 0)
        features = _analyze(inner, samples)
        plain = inner.synthesize(features, 0)
        for frames in (1, -1):
            moved = {name: np.roll(track, frames, axis=0) for name, track in features.items()}
            for other in (np.roll(plain, frames * shift), inner.synthesize(moved, 0)):
                usual, shifted = (
                    _delay(x, np.resize(heard, len(x)), setting.layout) for x in (plain, other)
                )
                copied = abs(shifted[0]) < 0.15 and 1 - shifted[1] < 1e-3 and abs(usual[0]) > 0.7
                expect(not copied, f"the timing of {type(inner).__name__}", f"{frames:+} frames")


def _brightness(samples: Floats, rate: int) -> float:
    """Return the mean frequency in Hz, weighted by power."""
    power = np.abs(np.fft.rfft(samples * np.hanning(len(samples)))) ** 2
    return float(np.fft.rfftfreq(len(samples), 1 / rate) @ power / max(power.sum(), 1e-30))


def the_spectrum_is_heard(setting: Setting) -> None:
    """With a spectral stream, a bright vowel comes back brighter than a dull one."""
    if _has_spectrum(setting.layout):
        sounds = _VOWELS[0], Sound("vowel", formants=(2200.0, 3000.0))
        heard = (setting.component.synthesize(_features(setting, sound), 0) for sound in sounds)
        dull, bright = (_brightness(_middle(samples), setting.layout.rate) for samples in heard)
        expect(bright > 1.2 * dull, f"a mean frequency well over {dull:.0f} Hz", f"{bright:.0f} Hz")


def passes_the_seed_to_its_base(setting: Setting) -> None:
    """If it holds or extends a vocoder whose noise follows the seed, its own noise does too."""
    frame = _piece(setting, _NOISE, 1)
    held = {name: v.repeat(setting.layout.frames(0.4), axis=0) for name, v in frame.items()}
    if any(differ(v.synthesize(held, 1), v.synthesize(held, 2)) for v in _underlying(setting)):
        first, second = (_middle(setting.component.synthesize(held, seed)) for seed in (1, 2))
        likeness = np.fft.irfft(np.abs(np.fft.rfft(first - first.mean(), 2 * len(first))) ** 2)
        is_noise = likeness[setting.layout.rate // 400 : len(first)].max() < 0.3 * likeness[0]
        expect(not is_noise or differ(first, second), "other noise for another seed", "the same")


def analysis_needs_no_weights(setting: Setting) -> None:
    """Analysis is the same before training as after, since `train` analyses the corpus first."""
    with working("analysis before training"):
        untrained = build_analyzer(setting.selected, blank_model(setting.layout))
        before = _analyze(untrained, _VOWELS[0].samples(setting.layout.rate))
    expect_same(leaves(_features(setting, _VOWELS[0])), leaves(before))


def blocks_join_into_the_whole(setting: Setting) -> None:
    """`stream` gives the samples of `synthesize`, though it is given only what it asks for."""
    vocoder, parts = setting.component, [_features(setting, s) for s in (_VOWELS[0], _NOISE) * 2]
    features = {name: np.vstack([own[name][:45] for own in parts]) for name in parts[0]}
    total, whole = len(next(iter(features.values()))), vocoder.synthesize(features, 1)
    ends = [end for end in (7, 40, 41, 130) if end < total] + [total]
    blocks = vocoder.stream(lambda count: {n: x[:count] for n, x in features.items()}, ends, 1)
    joined = np.concatenate(list(blocks))
    expect(joined.shape == whole.shape, whole.shape, joined.shape)
    error = np.abs(joined - whole).max() / np.abs(whole).max()
    expect(error < 0.02, "the same samples", f"a difference of {error:.1%} of the peak")


LAWS = [
    *common_laws("vocoder", Listed(_few_pieces), _both_ways, prepare=_prepare, known=_known),
    Law("vocoder", analysis_fills_the_streams, _of_kind("vowel", "noise", "silence")),
    Law("vocoder", samples_are_frames_times_shift, Listed(_pieces)),
    Law("vocoder", finite_and_bounded, Listed(_pieces)),
    Law("vocoder", silence_stays_silent, EACH_SETTING),
    Law("vocoder", a_vowel_keeps_its_f0_and_level, _of_kind("vowel")),
    Law("vocoder", vowels_keep_their_order, FIRST_SETTING),
    Law("vocoder", a_changing_sound_keeps_its_timing, FIRST_SETTING),
    Law("vocoder", the_spectrum_is_heard, FIRST_SETTING),
    Law("vocoder", adds_no_delay_to_its_base, FIRST_SETTING),
    Law("vocoder", passes_the_seed_to_its_base, FIRST_SETTING),
    Law("vocoder", blocks_join_into_the_whole, EACH_SETTING),
    Law("vocoder", analysis_needs_no_weights, FIRST_SETTING),
]
