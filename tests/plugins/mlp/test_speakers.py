import attrs
import numpy as np
import pytest

import sonorant
from matrix import cells
from matrix.claims import features, pitch
from sonorant import SonorantError
from sonorant.api import Phones
from sonorant.maths import log_amplitude
from sonorant.model import voicefile
from sonorant_hmm.mllr import stream_maps
from sonorant_mlp.newcomer import fit_vector
from sonorant_mlp.outputs import PART
from sonorant_mlp.roster import Roster
from sonorant_mlp.space import Space
from sonorant_nn.speakers import principal_points
from sonorant_vocoders.mlsa import Mlsa
from sonorant_vocoders.source_filter import AnalysisOptions


@pytest.fixture(scope="module")
def two():
    return cells.trained({"acoustic": "mlp", "duration": "mlp"})


@pytest.fixture(scope="module")
def base():
    return sonorant.load("base")


@pytest.mark.parametrize("count", [2, 3, 9])
def test_a_speakers_factors_pick_exactly_their_vector(count):
    vectors = np.random.default_rng(count).normal(size=(count, 20)) * np.geomspace(5, 0.1, 20)
    points = principal_points(vectors)
    np.testing.assert_allclose((1 + points @ points.T) / count, np.eye(count), atol=1e-9)
    np.testing.assert_allclose(points.var(axis=0), 1)
    spreads = np.linalg.svd(vectors - vectors.mean(axis=0), compute_uv=False)[: count - 1]
    np.testing.assert_allclose(np.linalg.norm(points.T @ vectors, axis=1), spreads * count**0.5)


def loss_of(model, examples, roster_of):
    return Roster.of(model, roster_of).loss(np.random.default_rng(0), 0, False).step(examples)[0]


def test_a_speaker_speaks_with_the_network_that_was_trained_for_them(two):
    data = cells.corpus()
    speakers = data.by_speaker()
    for (name, own), other in zip(speakers.items(), reversed(speakers), strict=True):
        among_all = loss_of(two.model, own.examples, data.examples)
        alone = loss_of(two.as_speaker(name).model, own.examples, own.examples)
        assert alone == pytest.approx(among_all, rel=1e-3)
        assert loss_of(two.as_speaker(other).model, own.examples, own.examples) > 1.03 * alone
        assert loss_of(two.model, own.examples, own.examples) > alone


def test_speakers_differ_as_their_recordings_do_and_mix(two):
    stored = sonorant.Voice(voicefile.decode(voicefile.encode(two.model)))
    low, high = (pitch(stored, speaker=f"speaker{number}") for number in (0, 1))
    heard = [
        np.nanmean(np.vstack([example.features()["lf0"] for example in own.examples]))
        for own in cells.corpus().by_speaker().values()
    ]
    assert high - low == pytest.approx(heard[1] - heard[0], rel=0.5)
    mixed = pitch(stored, speaker="speaker0:1,speaker1:3")
    assert (mixed - low) / (high - low) == pytest.approx(0.75, abs=0.15)
    there_and_back = stored.as_speaker("speaker1").as_speaker("speaker0")
    assert pitch(there_and_back) == pytest.approx(low, abs=1e-4)


def test_factors_are_checked_and_the_last_may_be_left_out(base):
    count = len(base.speakers()) - 1
    short, whole = (features(base, speaker=[1.5, *[0] * more]) for more in (0, count - 1))
    np.testing.assert_array_equal(short["mgc"], whole["mgc"])
    with pytest.raises(SonorantError, match=f"has {count} factors, not {count + 1}"):
        base.as_speaker([0] * (count + 1))
    with pytest.raises(SonorantError, match="within"):
        base.as_speaker([np.nan])


def test_the_vector_of_a_known_speaker_is_found_again(two):
    space = Space.of(two.model.parts[PART])
    for name, own in cells.corpus().by_speaker().items():
        found = fit_vector(two.model, space, own)
        assert Space.of(found) is None
        moved = found.array("states.input")[-1] - two.model.parts[PART].array("states.input")[-1]
        distances = np.linalg.norm(space.biases[:, 1] - moved, axis=1)
        assert space.names[distances.argmin()] == name and distances.min() < distances.max() / 2


def test_an_adapted_voice_has_one_speaker(two):
    assert cells.adapted(two).speakers() == {}


@pytest.mark.parametrize("rate", [22_050, 24_000])
def test_a_wider_band_keeps_the_spectrum_below_the_old_one(base, rate):
    layout = Mlsa.layout(AnalysisOptions(), rate)
    model = attrs.evolve(base.model, layout=layout).with_parts(base.acoustic.for_layout(layout))
    old, new = base.as_speaker("slt"), sonorant.Voice(model).as_speaker("slt")
    phones = Phones.ask(model.questions, next(iter(base.frontend.utterances("She saw me."))))
    durations, levels = old.duration.durations(phones), []
    for voice in (old, new):
        means = voice.acoustic.gaussians(phones, durations)["mgc"].means[:, 0]
        alpha = voice.model.layout.streams[0].settings["alpha"]
        # A bin every 25 Hz, up to 7 kHz.
        levels.append(8.686 * log_amplitude(means, alpha, voice.rate // 50 + 1)[:, :280])
    assert np.sqrt(np.mean(np.square(levels[0] - levels[1]))) < 1
    assert stream_maps(base.model.layout, layout)["bap"].shape == (layout.streams[2].dims, 1)


def test_a_network_of_one_speaker_keeps_its_band():
    voice = sonorant.load("slt-mlp")
    assert voice.acoustic.for_layout(Mlsa.layout(AnalysisOptions(), 24_000)) is None
