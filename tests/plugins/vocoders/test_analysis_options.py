import subprocess

import numpy as np
import pytest
from scipy.signal import lfilter

import sonorant
from sonorant.api import Config, Model
from sonorant.maths import log_amplitude, warp
from sonorant.testing import check
from sonorant_vocoders.analysis import AnalysisOptions
from sonorant_vocoders.bands import band_aperiodicity, mel_bands
from sonorant_vocoders.mlsa import Mlsa
from sonorant_vocoders.periodogram import most_likely_cepstra, periodograms
from sonorant_vocoders.world import World
from support import peer


def build(**given):
    options = AnalysisOptions(**given)
    return Mlsa(options, Model(Config(), Mlsa.layout(options, 16_000)))


@pytest.fixture(scope="module")
def speech(voice):
    samples = voice.say("She sees a lamp.").samples.astype(float)
    return samples + 1e-4 * np.random.default_rng(0).normal(size=len(samples))


def test_it_agrees_with_sptks_own_programs(speech):
    sptk, content = peer("sptk"), speech.astype(np.float32).tobytes()
    for step in (
        "frame -l 400 -p 80",
        "window -l 400 -L 512 -w 0 -n 1",
        "mcep -l 512 -m 39 -a 0.42 -f 0",
    ):
        content = subprocess.run([sptk, *step.split()], input=content, capture_output=True).stdout
    theirs = np.frombuffer(content, np.float32).reshape(-1, 40)
    assert len(theirs) == len(speech) // 80
    ours = most_likely_cepstra(periodograms(speech, 16_000, 80, len(theirs), 40), 40, 0.42)
    assert np.abs(ours - theirs).max() < 1e-3


def test_the_criterion_has_no_slope_at_the_result(speech):
    power = periodograms(speech, 16_000, 80, 200, 25)
    cepstra = most_likely_cepstra(power, 25, 0.42)
    cosines = np.cos(np.outer(warp(np.linspace(0, np.pi, 257), 0.42), np.arange(25)))

    def slope(values):
        ratios = power / np.exp(2 * log_amplitude(values, 0.42, 257))
        return np.abs(np.trapezoid((1 - ratios)[..., None] * cosines, axis=1) / 256).mean()

    assert slope(cepstra) < 0.02 * slope(cepstra + 0.02)


def test_the_vocoder_recovers_a_known_filter_and_survives_silence():
    noise = 0.01 * np.random.default_rng(0).normal(size=32_000)
    samples = np.append(lfilter([1], [1, -0.9, 0.6], noise), np.zeros(4000))
    vocoder = build(envelope="ml", order=15)
    cepstra = vocoder.analyze(samples, {"f0_floor": 60, "f0_ceiling": 300})["mgc"]
    assert np.isfinite(cepstra).all()
    true = np.log(0.01 / np.abs(np.fft.rfft([1, -0.9, 0.6], 128)))
    found = np.log(np.exp(2 * log_amplitude(cepstra[5:390], 0.42, 65)).mean(axis=0)) / 2
    assert np.abs(found - true)[2:].max() < 0.15


def test_each_band_gives_the_share_of_noise_that_was_put_there():
    rng, rate = np.random.default_rng(0), 16_000
    f0 = 120 + 25 * np.sin(np.arange(401) / 40)
    angles = 2 * np.pi * np.cumsum(np.interp(np.arange(32_000), 80 * np.arange(401), f0)) / rate
    pulses = sum(np.cos(k * angles + rng.uniform(0, 7)) for k in range(1, 54))
    # The harmonics have a power of 1/2 in each 120 Hz. The noise's is 0.01 of that, or all of it.
    hertz = np.fft.rfftfreq(len(pulses), 1 / rate)
    gains = np.sqrt(8000 / 240) * np.where((hertz > 1000) & (hertz < 2200), 1, 0.1)
    noise = np.fft.irfft(np.fft.rfft(rng.normal(size=len(pulses))) * gains)
    centres = np.array(mel_bands(20, rate))
    # The tracker's F0 is never exact.
    found = band_aperiodicity(pulses + noise, 1.005 * f0, rate, 80, list(centres))[10:-10].mean(0)
    inside = (centres > 1200) & (centres < 2000)
    outside = ((centres > 200) & (centres < 800)) | ((centres > 2600) & (centres < 5500))
    np.testing.assert_allclose(found[inside], -3, atol=1.5)
    np.testing.assert_allclose(found[outside], -20, atol=3)
    assert not band_aperiodicity(noise, 0 * f0, rate, 80, list(centres)).any()


def test_mlsa_speaks_each_of_twenty_bands():
    vocoder = build(bands=20)
    bands = np.where((np.arange(20) >= 11) & (np.arange(20) <= 12), 0.0, -30)
    features = {"mgc": np.zeros((300, 40)), "lf0": np.full((300, 1), np.log(125))}
    samples = vocoder.synthesize({**features, "bap": np.tile(bands, (300, 1))}, 0)
    found = vocoder.analyze(0.01 * samples, {"f0_floor": 60, "f0_ceiling": 300})["bap"][20:-20]
    assert found[:, 11:13].mean() > -4
    assert found[:, [7, 8, 15, 16]].mean() < -18


def test_a_vocoder_that_is_swapped_in_analyses_as_the_first_did(speech):
    first, calibration = build(envelope="ml", bands=7), {"f0_floor": 100, "f0_ceiling": 400}
    ours, theirs = (
        own.analyze(speech[4000:8000], calibration)
        for own in (first, World(AnalysisOptions(), first.model))
    )
    np.testing.assert_equal(ours, theirs)


@pytest.mark.slow
def test_the_kit_passes():
    outcomes = check(Mlsa, options={"envelope": "ml", "bands": 20, "order": 24})
    assert [outcome.failure for outcome in outcomes if outcome.failure] == []


@pytest.mark.parametrize("setting", [{"vocoder.envelope": "ml"}, {"vocoder.bands": 5}])
def test_a_finished_voice_refuses_them(voice, setting):
    with pytest.raises(sonorant.SonorantError, match="only when a voice is trained"):
        voice.configured(setting)
