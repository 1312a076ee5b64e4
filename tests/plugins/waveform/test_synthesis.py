"""The kernels against plain versions, and the vocoder against its twin in PyTorch."""

import subprocess
import sys

import attrs
import numpy as np
import pytest

import sonorant
from sonorant.api import Part
from sonorant.maths import log_amplitude
from sonorant_nn import noise, unpack_weights
from sonorant_nn.training import check_agreement
from sonorant_vocoders.libraries import library
from sonorant_waveform.network import latents
from sonorant_waveform.options import LearnedOptions
from sonorant_waveform.shapes import CONTEXT
from sonorant_waveform.synthesis import UNIT, Synthesizer
from sonorant_waveform.training.pairs import Pairing
from sonorant_waveform.training.renderer import Renderer
from sonorant_waveform.vocoder import Learned
from sonorant_waveform.weights import BREATH_LENGTH, DATA, SHAPES, breath, bundled

TEXT = "She sells maps by the old mill."
GENERAL = unpack_weights(bundled("general"), SHAPES)


@pytest.fixture(scope="module")
def learned(voice):
    return voice.configured({"vocoder": "learned"})


def frames_at(voice, rate):
    """slt's streams, read as those of a voice at another rate."""
    pairing = Pairing(attrs.evolve(voice.model.layout, rate=rate))
    return pairing.frames(voice.draft(TEXT)[0].features), pairing.grid


def spoken(weights, frames, grid, *block):
    return np.concatenate([*Synthesizer(weights, grid).blocks(frames, 3, *block)])


@pytest.mark.parametrize("source", [noise, breath])
def test_noise_is_white_and_can_start_anywhere(source):
    whole = source(7, -100, 70_000)
    np.testing.assert_array_equal(source(7, 65_000, 2000), whole[65_100:67_100])
    assert (whole.mean(), whole.std()) == pytest.approx((0, 1), abs=0.02)
    assert max(abs(np.mean(whole[lag:] * whole[:-lag])) for lag in range(1, 400)) < 0.05
    assert abs(np.mean(whole * source(8, -100, 70_000))) < 0.03


def test_the_stored_breath_is_more_even_than_plain_noise():
    def unevenness(samples):
        power = np.abs(np.fft.rfft(samples.reshape(-1, 256) * np.hanning(256))[:, 1:-1]) ** 2
        return power.std() / power.mean()

    stored = unevenness(breath(0, 0, BREATH_LENGTH))
    assert stored < 0.7 * unevenness(noise(0, 0, BREATH_LENGTH))


@pytest.mark.parametrize("rate", [16_000, 22_050, 48_000])
def test_it_matches_the_pytorch_model(voice, rate, each_build):
    (frames, grid), weights = frames_at(voice, rate), GENERAL
    ours = spoken(weights, frames, grid)
    count = len(frames) + 2 + len(frames) % 2
    rows = np.arange(-CONTEXT, count + CONTEXT).clip(0, len(frames) - 1)
    inputs = (
        *(array[rows] for array in (frames.cepstra, frames.hints, frames.source(grid.hop))),
        latents(3, -CONTEXT, count + CONTEXT),
        breath(3, 0, (count + 1) * grid.hop),
    )
    twin, batch = Renderer(weights), [array[None] for array in inputs]
    assert len(ours) == (len(frames) - 1) * grid.hop
    check_agreement(ours, lambda *tensors: twin(grid, *tensors)[0, : len(ours)], batch)


@pytest.mark.parametrize("block", [1, 3 * UNIT, 10_000])
def test_the_size_of_a_block_does_not_change_the_samples(voice, block):
    (frames, grid), weights = frames_at(voice, 16_000), GENERAL
    blocks = list(Synthesizer(weights, grid).blocks(frames, 3, block))
    assert max(map(len, blocks)) <= max(block, UNIT) * grid.hop
    np.testing.assert_allclose(np.concatenate(blocks), spoken(weights, frames, grid), atol=1e-7)


def test_a_block_needs_only_a_few_frames_past_its_end(voice):
    (frames, grid), weights = frames_at(voice, 16_000), GENERAL
    changed = frames.cepstra.copy()
    changed[4 * UNIT + CONTEXT :] += 0.5
    first, second = (
        list(Synthesizer(weights, grid).blocks(attrs.evolve(frames, cepstra=own), 0, 4 * UNIT))
        for own in (frames.cepstra, changed)
    )
    np.testing.assert_array_equal(first[0], second[0])
    assert not np.allclose(first[1], second[1])


def test_with_no_weights_each_harmonic_lies_on_the_envelope(voice):
    """Pulses of unit power at F0 have harmonics of amplitude 2√(F0 / rate)."""
    cepstrum = np.append([-4, 1.2, -0.4, 0.5, -0.3], np.zeros(35))
    tracks = {"mgc": cepstrum, "lf0": [np.log(125)], "bap": [-60.0]}
    pairing = Pairing(voice.model.layout)
    frames = pairing.frames({name: np.tile(row, (300, 1)) for name, row in tracks.items()})
    zeros = {name: np.zeros(shape, "f4") for name, shape in SHAPES.items()}
    second = spoken(zeros, frames, pairing.grid)[4000:20_000]
    harmonics = np.s_[125:4000:125]
    expected = np.exp(log_amplitude(cepstrum[None], 0.42, 8001)[0]) * 2 * np.sqrt(125 / 16_000)
    heard = np.abs(np.fft.rfft(second)) / 8000
    np.testing.assert_allclose(heard[harmonics], expected[harmonics], rtol=0.02)


@pytest.mark.parametrize("semitones", [-12, 12])
def test_pitch_moves_by_an_octave_and_nothing_else_does(learned, semitones):
    usual, speech = learned.say(TEXT), learned.say(TEXT, pitch=semitones)
    heard = library("pyworld").harvest(speech.samples.astype(float), 16_000, 35, 900)[0]
    inner = np.convolve(speech.f0 > 0, np.ones(11), "same") == 11
    assert np.median(1200 * np.abs(np.log2(heard[:-1][inner].clip(1) / speech.f0[inner]))) < 20
    assert abs(20 * np.log10(speech.samples.std() / usual.samples.std())) < 4
    assert speech.samples[:400].std() < 0.02 * speech.samples.std()


@pytest.mark.parametrize("shift_ms", [2.0, 12.5])
def test_another_frame_shift_gives_the_same_sound(voice, learned, shift_ms):
    samples, options = voice.say(TEXT).samples, LearnedOptions(shift_ms=shift_ms)
    other = Learned(options, attrs.evolve(voice.model, layout=Learned.layout(options, 16_000)))

    def levels(vocoder):
        again = vocoder.synthesize(vocoder.analyze(samples, vocoder.calibrate([samples])), 0)
        return np.log(again[: len(samples) // 800 * 800].reshape(-1, 800).std(axis=1) + 1e-3)

    assert np.abs(levels(other) - levels(learned.vocoder)).mean() < 0.15


def test_wild_weights_cannot_make_it_blow_up(learned):
    rng = np.random.default_rng(0)
    wild = {name: 30 * rng.normal(size=shape) * (name != "room") for name, shape in SHAPES.items()}
    vocoder = Learned(LearnedOptions(), learned.model.with_parts({Learned.key(): Part(wild)}))
    features = learned.draft(TEXT)[0].features
    assert vocoder.synthesize(features, 0).std() < 50 * learned.say(TEXT).samples.std()


def test_weights_of_the_wrong_shape_are_refused(learned):
    part = Part({**bundled("general").arrays, "room": np.zeros(5)})
    with pytest.raises(sonorant.SonorantError, match="room"):
        sonorant.Voice(learned.model.with_parts({Learned.key(): part}))


def test_speaking_imports_no_training_code_and_the_data_is_small():
    script = (
        "import sys, sonorant\n"
        "sonorant.load().configured({'vocoder': 'learned'}).say('Hello.')\n"
        "print([n for n in sys.modules if n.startswith(('torch', 'scipy', 'sonorant.training'))])"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "[]\n"
    assert sum(path.stat().st_size for path in DATA.iterdir()) < 1_000_000
