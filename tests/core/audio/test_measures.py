"""Noise level, bandwidth and syllables, against signals whose answer is known."""

import io

import numpy as np
import pytest
import soundfile
from scipy.signal import resample_poly

from sonorant.audio.measures import bandwidth, levels, syllables
from sonorant.audio.reading import read_audio
from sonorant.corpus.rates import rate_for

RATE = 48_000


def noise(samples, decibels):
    return np.random.default_rng(samples).normal(0, 10 ** (decibels / 20), samples)


def bursts(hertz, count=4):
    """Bursts of noise at −20 dB with nothing above `hertz`, each 0.3 s long and as far apart."""
    length = (2 * count + 1) * 14_400
    spectrum = np.fft.rfft(noise(length, 0) * (np.arange(length) // 14_400 % 2))
    sound = np.fft.irfft(spectrum * (np.fft.rfftfreq(length, 1 / RATE) < hertz), length)
    return sound * 0.1 / sound[14_400:28_800].std()


def linear(samples, rate):
    times = np.arange(len(samples) * rate // 16_000) * 16_000 / rate
    return np.interp(times, np.arange(len(samples)), samples)


def dithered(samples):
    rng = np.random.default_rng(0)
    return np.round(samples * 32_767 + rng.triangular(-1, 0, 1, len(samples))) / 32_767


@pytest.mark.parametrize("decibels", [-60, -45])
def test_levels_pass_over_padding_and_an_offset(decibels):
    sound = bursts(4000)
    sound += noise(len(sound), decibels)
    for samples in (sound, np.pad(sound, RATE), sound + 0.2):
        assert levels(samples, RATE) == pytest.approx((decibels, -20), abs=1.5)


@pytest.mark.parametrize("hertz", [3400, 7000, 11_000, 16_000, 24_000])
def test_bandwidth_is_that_of_the_sound_and_not_of_the_hiss(hertz):
    sound = bursts(hertz)
    assert bandwidth(sound + noise(len(sound), -55), RATE) == pytest.approx(hertz, abs=400)


@pytest.mark.parametrize(
    ("rate", "upsample"),
    [
        (48_000, lambda x: resample_poly(x, 3, 1)),
        (44_100, lambda x: dithered(resample_poly(x, 441, 160))),
        (48_000, lambda x: np.pad(resample_poly(x, 3, 1) + noise(3 * len(x), -55), RATE)),
        (44_100, lambda x: linear(x, 44_100)),
        (22_050, lambda x: linear(x, 22_050)),
        (48_000, lambda x: np.repeat(x, 3)),
    ],
    ids=["filter", "dither", "hiss", "linear", "linear-22", "hold"],
)
def test_upsampled_speech_is_not_taken_for_wideband(voice, rate, upsample):
    samples = voice.say("My sister sells small shells by the sea.").samples.astype(float)
    hertz = bandwidth(upsample(samples), rate)
    assert (hertz >= 7000, rate_for(hertz, rate)) == (True, 16_000)


def test_real_wideband_speech_and_its_mp3(data):
    for path in sorted((data / "corpora/as-recorded").glob("*.wav")):
        samples, file = read_audio(path, RATE), io.BytesIO()
        assert bandwidth(samples, RATE) > 18_000
        lowest = {"compression_level": 0.99, "bitrate_mode": "CONSTANT"}
        soundfile.write(file, samples, RATE, format="MP3", **lowest)
        assert 5000 < bandwidth(*soundfile.read(io.BytesIO(file.getvalue()))) <= 9000


def test_the_rate_for_a_bandwidth():
    cases = [(3400, 48_000), (7000, 8000), (11_000, 44_100), (11_000, 24_000), (20_000, 48_000)]
    assert [rate_for(*case) for case in cases] == [16_000, 8000, 22_050, 24_000, 48_000]


@pytest.mark.parametrize("count", [1, 7])
def test_syllables_are_counted_in_noise(count):
    sound = bursts(3000, count)
    heard, seconds = syllables(sound + noise(len(sound), -25), RATE)
    assert (heard, seconds) == (count, pytest.approx(0.33 * count, rel=0.2))


def test_the_shortest_and_the_steadiest_sounds():
    for samples in (noise(400, -20), np.sin(np.arange(8000.0)), np.pad([1.0], 200)):
        assert np.isfinite([*levels(samples, 4000), *syllables(samples, 4000)]).all()
        assert 0 < bandwidth(samples, 4000) <= 2000
