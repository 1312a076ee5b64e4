import itertools

import numpy as np
import pytest
from scipy.signal import fftconvolve, firwin, lfilter

from sonorant.api import Config, Model
from sonorant_vocoders.mlsa import Mlsa
from sonorant_vocoders.pitch import best_path, find_range, track

RATE, SHIFT = 16_000, 80


def tone(f0):
    phases = 2 * np.pi * np.cumsum(f0) / RATE
    return 0.1 * sum(np.sin(k * phases) / k for k in range(1, 20))


@pytest.mark.parametrize("seed", range(5))
def test_the_path_is_the_best_of_all(seed):
    random = np.random.default_rng(seed)
    scores, costs = random.random((6, 3)), random.random((3, 3))

    def total(path):
        return scores[range(6), path].sum() - costs[path[1:], path[:-1]].sum()

    assert tuple(best_path(scores, costs)) == max(itertools.product(range(3), repeat=6), key=total)


def test_a_glide_is_followed_through_noise():
    f0 = np.geomspace(110, 260, RATE)
    samples = tone(f0) + 0.02 * np.random.default_rng(0).standard_normal(RATE)
    found = track(samples, RATE, SHIFT, 70, 400)
    np.testing.assert_allclose(found[10:190], f0[::SHIFT][10:190], rtol=0.03)


def test_hiss_and_silence_between_vowels_are_unvoiced():
    voice = tone(np.full(4000, 150.0))
    hiss = np.diff(0.03 * np.random.default_rng(0).standard_normal(4001))
    found = track(np.concatenate([voice, hiss, voice, 0 * hiss, voice]), RATE, SHIFT, 70, 400)
    voiced = (found[:250] > 0).reshape(5, 50)[:, 8:-8]
    assert voiced.mean(axis=1).tolist() == [1, 0, 1, 0, 1]


@pytest.mark.parametrize("mains", [50, 60])
def test_mains_hum_does_not_bring_the_range_down(mains):
    speech = np.concatenate([tone(np.geomspace(170, 240, RATE)), np.zeros(RATE)])
    hum = 0.02 * np.sin(2 * np.pi * mains * np.arange(2 * RATE) / RATE)
    assert find_range([speech + hum], RATE) == pytest.approx(find_range([speech], RATE), rel=0.1)


def test_a_voice_as_low_as_hum_keeps_its_range():
    floor, ceiling = find_range([tone(np.geomspace(55, 65, RATE))], RATE)
    assert floor < 55 and 65 < ceiling < 130


def vowel(source):
    """Give a source the tilt of the glottis and three formants, of which the first rings long."""
    samples = lfilter([1], [1, -0.9], source)
    for hertz, width in (420, 60), (1300, 110), (2500, 160):
        radius = np.exp(-np.pi * width / RATE)
        poles = [1, -2 * radius * np.cos(2 * np.pi * hertz / RATE), radius**2]
        samples = lfilter([1], poles, samples)
    return 0.05 * (samples - samples.mean()) / samples.std()


def pulses(f0):
    """Make pulses at this F0 for each sample, with every harmonic up to half the rate."""
    phases = 2 * np.pi * np.cumsum(f0) / RATE
    return sum(np.cos(k * phases) for k in range(1, int(RATE / 2 / f0.max())))


def creak(length):
    """Make about 45 pulses a second, each of its own period and height."""
    random, source = np.random.default_rng(0), np.zeros(length)
    places = np.cumsum(random.uniform(0.7, 1.3, length // 200) * RATE / 45).astype(int)
    source[places[places < length]] = random.uniform(0.6, 1, np.sum(places < length))
    return source


def telephone(samples):
    taps = firwin(801, [300, 3400], pass_zero=False, window=("kaiser", 10.0), fs=RATE)
    return fftconvolve(samples, taps, "same")


def analysed(samples):
    """Return the vocoder, and its features of the samples in the range that it finds itself."""
    options = Mlsa.Options()
    vocoder = Mlsa(options, Model(Config(), Mlsa.layout(options, RATE)))
    samples = samples + 1e-4 * np.random.default_rng(1).standard_normal(len(samples))
    return vocoder, vocoder.analyze(samples, vocoder.calibrate([samples]))


def hertz_of(samples):
    vocoder, features = analysed(samples)
    return vocoder.streams.f0(features)


@pytest.mark.parametrize(
    ("middle", "channel"), [(42, np.array), (56, telephone), (113, telephone), (210, telephone)]
)
def test_a_low_or_band_limited_voice_keeps_its_f0_and_is_periodic(middle, channel):
    f0 = middle * np.exp(0.15 * np.sin(2 * np.pi * 1.5 * np.arange(RATE) / RATE))
    vocoder, features = analysed(channel(vowel(pulses(f0))))
    np.testing.assert_allclose(vocoder.streams.f0(features)[15:185], f0[::SHIFT][15:185], rtol=0.03)
    noise = vocoder.streams.aperiodicity(features, np.array([500.0, 1500.0]))[15:185]
    assert np.median(noise, axis=0).max() < 0.1


@pytest.mark.parametrize("channel", [np.array, telephone])
def test_creak_is_voiced_at_its_pulses_rate_and_is_spoken_so(channel):
    vocoder, features = analysed(channel(vowel(creak(RATE))))
    for f0 in vocoder.streams.f0(features), hertz_of(vocoder.synthesize(features, 0)):
        assert (f0[15:185] > 0).mean() > 0.95
        assert np.median(f0[15:185]) == pytest.approx(45, rel=0.15)


def test_creak_under_the_speakers_range_is_voiced_near_its_floor():
    modal = vowel(pulses(np.full(RATE // 2, 190.0)))
    samples = np.concatenate([modal, np.zeros(1600), 0.4 * vowel(creak(4800)), np.zeros(1600)])
    found = track(samples, RATE, SHIFT, 120, 340)[130:170]
    assert ((found >= 120) & (found < 150)).all()


def test_a_rooms_noise_after_a_vowel_is_unvoiced():
    noise = lfilter([1], [1, -0.9], np.random.default_rng(0).standard_normal(2 * RATE))
    samples = np.pad(vowel(pulses(np.full(RATE, 120.0))), RATE // 2) + 0.02 * noise / noise.std()
    found = hertz_of(samples)
    np.testing.assert_allclose(found[110:290], 120, rtol=0.03)
    assert not found[:85].any() and not found[315:].any()


@pytest.mark.parametrize("shape", [np.array, vowel])
def test_noise_and_a_whisper_are_unvoiced(shape):
    samples = shape(0.05 * np.random.default_rng(0).standard_normal(RATE))
    assert (hertz_of(samples) > 0).mean() < 0.05


@pytest.mark.parametrize("length", [1, 2, 79, 400])
def test_a_few_samples_have_a_range_and_a_track(length):
    samples = np.random.default_rng(0).standard_normal(length)
    assert len(hertz_of(samples)) == length // SHIFT + 1
