import subprocess
import sys

import numpy as np
import pytest
from scipy.signal import welch

from sonorant.api import Config, Model
from sonorant.maths import log_amplitude
from sonorant_vocoders.analysis import AnalysisOptions
from sonorant_vocoders.excitation import MixedExcitation
from sonorant_vocoders.libraries import library
from sonorant_vocoders.mlsa import Mlsa
from sonorant_vocoders.world import World


def build(cls, rate=16_000):
    return cls(AnalysisOptions(), Model(Config(), cls.layout(AnalysisOptions(), rate)))


def buzz(f0, rate, seconds=0.6):
    harmonics = np.arange(1, int(rate / 2 / f0))[:, None]
    times = np.arange(int(seconds * rate)) / rate
    return 0.1 * (np.sin(2 * np.pi * f0 * harmonics * times) / harmonics).sum(axis=0)


@pytest.mark.parametrize("f0", [55, 80, 110, 240, 520])
@pytest.mark.parametrize("rate", [16_000, 22_050])
def test_the_range_is_found_for_low_and_high_voices(f0, rate):
    vocoder, samples = build(Mlsa, rate), buzz(f0, rate) + 0.3
    calibration = vocoder.calibrate([samples - 0.3])
    assert calibration["f0_floor"] < f0 < calibration["f0_ceiling"] < 4 * f0
    found = np.exp(vocoder.analyze(samples, calibration)["lf0"][20:-20])
    np.testing.assert_allclose(found, f0, rtol=0.01)


def test_silence_and_clipping_give_finite_features():
    vocoder = build(Mlsa)
    samples = np.concatenate([np.zeros(4000), np.clip(40 * buzz(150, 16_000), -1, 1)])
    features = vocoder.analyze(samples, vocoder.calibrate([samples]))
    assert np.isfinite(features["mgc"]).all()
    assert np.isfinite(features["bap"]).all()


@pytest.mark.parametrize("cls", [Mlsa, World])
@pytest.mark.parametrize("depth", [1.0, 9.0])
def test_noise_takes_the_spectrum_even_past_the_range_of_one_filter(cls, depth):
    if cls is World:
        depth = min(depth, 3)
    vocoder = build(cls)
    cepstrum = np.zeros((1, 40))
    cepstrum[0, [0, 3]] = -3 - depth, depth
    bands = vocoder.streams.noise.dims
    features = {"mgc": cepstrum.repeat(600, 0), "lf0": np.full((600, 1), np.nan)}
    samples = vocoder.synthesize({**features, "bap": np.zeros((600, bands))}, 0)
    measured = 0.5 * np.log(
        welch(samples, window="blackmanharris", nperseg=1024, detrend=False)[1] / 2
    )
    expected = log_amplitude(cepstrum, 0.42, 513)[0]
    loud = (expected > expected.max() - 5) & (np.arange(513) > 30)
    assert np.abs(measured - expected)[loud].mean() < 0.15


@pytest.mark.parametrize("noise", [0.0, 0.5, 1.0])
def test_excitation_has_unit_power_and_the_asked_share_of_noise(noise):
    excite = MixedExcitation(16_000, 80)
    samples = excite(np.full(400, 200.0), np.full((400, len(excite.centres)), noise), 0)[800:-800]
    assert samples.var() == pytest.approx(1, abs=0.05)
    assert abs(samples.mean()) < 0.02
    periodic = np.corrcoef(samples[80:], samples[:-80])[0, 1]
    assert periodic == pytest.approx(1 - noise**2, abs=0.03)


def test_the_libraries_load_with_no_warning_and_leave_no_trace():
    code = (
        "import sys; from sonorant_vocoders.libraries import library\n"
        "assert library('pyworld').__version__ and library('pysptk').util.example_audio_file()\n"
        "assert 'pkg_resources' not in sys.modules"
    )
    subprocess.run([sys.executable, "-W", "error", "-c", code], check=True)


@pytest.mark.parametrize("frame", range(4))
@pytest.mark.parametrize(("largest", "expected"), [(6.3, (5, 1)), (6.8, (7, 1)), (9.2, (7, 2))])
def test_the_filter_is_chosen_by_its_largest_exponent(voice, each_build, frame, largest, expected):
    cepstra, alpha = np.zeros((4, 40)), voice.vocoder.streams.alpha
    cepstra[frame, 2:9] = np.random.default_rng(frame).normal(size=7)
    # F₂ = Σ b(m) Φₘ from m = 2 on, with Φₘ = (z̃⁻¹ + α) z̃^(1 − m).
    b, delay = library("pysptk").mc2b(cepstra[frame], alpha), np.exp(1j * np.linspace(0, np.pi, 80))
    rest = (delay + alpha) * delay * np.polyval(b[:1:-1], delay)
    cepstra *= largest / max(np.abs(rest).max(), abs(b[1]) * (1 + alpha))
    assert voice.vocoder._structure(cepstra) == expected
