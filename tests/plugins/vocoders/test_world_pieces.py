"""WORLD in pieces, against WORLD on the whole utterance."""

import tracemalloc

import numpy as np
import pytest

from sonorant_vocoders import world


@pytest.fixture
def vocoder(voice, monkeypatch):
    monkeypatch.setattr(world, "_PIECE_SECONDS", 0.4)
    return voice.configured({"vocoder": "world"}).vocoder


def glide(voice, frames):
    """A vowel with next to no noise, whose pitch rises."""
    features = voice.draft("Ah.")[0].features
    loudest = features["mgc"][:, 0].argmax()
    vowel = {name: track[[loudest] * frames] for name, track in features.items()}
    return vowel | {
        "lf0": np.log(np.linspace(97, 233, frames))[:, None],
        "bap": vowel["bap"] * 0 - 60,
    }


def test_the_pulses_run_on_through_the_joins(voice, vocoder, monkeypatch):
    features = glide(voice, 333)
    whole = vocoder.synthesize(features, 0)
    monkeypatch.setattr(world, "_LONGEST_WHOLE_SECONDS", 1)
    pieces = list(vocoder.stream(lambda n: {k: x[:n] for k, x in features.items()}, [333], 0))
    assert len(pieces) == 5
    # WORLD leaves out the last pulse of what it is given.
    assert np.abs(np.concatenate(pieces) - whole)[:-160].max() < 0.02 * np.abs(whole).max()


def test_a_join_after_unvoiced_frames_keeps_the_period(voice, vocoder, monkeypatch):
    features = glide(voice, 240)
    features["lf0"][:] = np.log(160)
    features["lf0"][[*range(3, 40, 4), *range(100, 125, 3)]] = np.nan
    monkeypatch.setattr(world, "_LONGEST_WHOLE_SECONDS", 1)
    samples = vocoder.synthesize(features, 0)
    for join in (80 * 80, 160 * 80):
        before, after = samples[join - 400 : join], samples[join : join + 400]
        assert np.abs(after - before).max() < 0.02 * np.abs(before).max()


def test_a_long_utterance_never_holds_a_spectrum_for_each_frame(voice, vocoder):
    features = glide(voice, 40_000)
    tracemalloc.start()
    try:
        next(vocoder.stream(lambda _: features, [40_000], 0))
        assert tracemalloc.get_traced_memory()[1] < 10e6
    finally:
        tracemalloc.stop()
