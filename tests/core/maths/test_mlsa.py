import numpy as np
import pytest

from sonorant.maths import log_amplitude, mlsa_filter
from sonorant_vocoders.libraries import library
from support import snr


def cepstra(frames, dims):
    walk = np.random.default_rng(1).normal(size=(frames, dims)).cumsum(axis=0) / np.sqrt(frames + 1)
    return walk / (1 + np.arange(dims))


@pytest.mark.parametrize(("frames", "dims", "alpha"), [(2, 3, 0), (9, 25, 0.42), (203, 40, 0.55)])
def test_equals_pysptk(each_build, frames, dims, alpha):
    sptk = library("pysptk")
    spectra = cepstra(frames, dims)
    excitation = np.random.default_rng(2).normal(size=(frames + 1) * 80)
    synthesizer = sptk.synthesis.Synthesizer(sptk.synthesis.MLSADF(dims - 1, alpha, pd=5), 80)
    expected = synthesizer.synthesis(excitation, sptk.mc2b(spectra, alpha))[:-80]
    assert snr(expected, mlsa_filter(excitation[:-80], spectra, alpha, 8)) > 80


def test_the_response_is_the_spectrum_of_the_mel_cepstrum(each_build):
    spectrum = cepstra(1, 30)
    response = mlsa_filter(np.eye(1024)[0], np.repeat(spectrum, 16, axis=0), 0.42, 16)
    measured = np.log(np.abs(np.fft.rfft(response)))
    np.testing.assert_allclose(measured, log_amplitude(spectrum, 0.42, 513)[0], atol=0.01)
    power = library("pysptk").mc2sp(spectrum[0], 0.42, 1024)
    np.testing.assert_allclose(measured, np.log(power) / 2, atol=0.01)


def test_no_frames_and_a_gain_alone():
    assert mlsa_filter(np.zeros(0), np.zeros((0, 5)), 0.42, 8).shape == (0,)
    np.testing.assert_allclose(mlsa_filter(np.ones(4), np.log([[2.0]]), 0.42, 8), 2, rtol=1e-6)


def test_part_of_a_frame_is_refused():
    with pytest.raises(ValueError, match="whole frames"):
        mlsa_filter(np.zeros(7), np.zeros((2, 5)), 0.42, 8)


def test_the_higher_order_gives_a_spectrum_that_the_usual_one_cannot(each_build):
    spectrum = np.array([[0, 0, 0, 6.0, 0, 1.5]]).repeat(64, axis=0)
    errors = []
    for order in (5, 7):
        response = mlsa_filter(np.eye(1, 4096)[0], spectrum, 0.2, 64, order)
        measured = np.log(np.abs(np.fft.rfft(response.astype(float))))
        expected = log_amplitude(spectrum, 0.2, 2049)[0]
        errors.append(np.abs(measured - expected)[expected > -3].max())
    assert errors[1] < 0.03 < 0.2 < errors[0]
