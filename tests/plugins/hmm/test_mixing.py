import numpy as np
import pytest

import sonorant
from hts_support import japanese_labels
from sonorant import SonorantError
from sonorant.api import Phones
from sonorant.testing import tiny_voice
from sonorant.testing.tiny import LAYOUTS
from sonorant_hmm.mixing import mix
from support import QUICK, SENTENCES

TEXT = "We all know a young man by name."


@pytest.fixture(scope="module")
def low(voice, tmp_path_factory):
    """An octave down and slower, with trees of its own."""
    folder = tmp_path_factory.mktemp("low")
    for index, sentence in enumerate(SENTENCES):
        voice.say(sentence, pitch=-12, speed=0.8).save(folder / f"{index}.wav")
        (folder / f"{index}.txt").write_text(sentence)
    with pytest.warns(sonorant.SonorantWarning):
        return sonorant.train(folder, overrides=QUICK, jobs=1)


def generated(voice, utterance=None):
    phones = Phones.ask(voice.model.questions, utterance or next(voice.frontend.utterances(TEXT)))
    return voice.generate(phones, voice.duration.durations(phones))


@pytest.mark.parametrize("first", [0, 1])
def test_weight_one_gives_that_voices_parameters(voice, low, first):
    ours, theirs = generated(mix({voice: first, low: 1 - first})), generated([low, voice][first])
    for name, track in theirs.items():
        np.testing.assert_allclose(ours[name], track, atol=1e-5)


def test_pitch_and_length_move_steadily_with_the_weight_and_beyond(voice, low):
    tracks = [generated(mix({voice: 1 - w, low: w}))["lf0"] for w in np.arange(-0.5, 1.6, 0.5)]
    steps = np.diff([np.nanmean(track) for track in tracks])
    np.testing.assert_allclose(steps, -np.log(2) / 2, rtol=0.15)
    assert (np.diff(list(map(len, tracks))) > 0).all()


@pytest.mark.slow
def test_a_morph_from_the_command_line(cli, voice, low, tmp_path):
    low.save(tmp_path / "a:b@c.voice")
    assert (
        cli("mix", "slt:1..0", f"{tmp_path}/a:b@c.voice:0..1", "-o", tmp_path / "m.voice")[0] == 0
    )
    morph = sonorant.load(tmp_path / "m.voice")
    track = generated(morph)["lf0"]
    start, *_, end = map(np.mean, np.array_split(track[~np.isnan(track)], 4))
    assert start - end > 0.4
    assert morph.say(TEXT, length=1.5).seconds == 1.5
    assert morph.model.licence == voice.model.licence


def test_an_ldm_and_an_hmm_mix_to_the_mean_of_their_trajectories():
    voices = [tiny_voice({"acoustic": name, "generator": "ml"}) for name in ("ldm", "hmm")]
    phones = Phones.ask(voices[0].model.questions, next(voices[0].frontend.utterances("See Sam.")))
    durations = voices[0].duration.durations(phones)
    ldm, hmm = (own.generate(phones, durations)["mgc"] for own in voices)
    assert np.abs(ldm - hmm).max() > 0.1
    for weight in (0, 0.3, 1):
        mixed = mix({voices[0]: weight, voices[1]: 1 - weight}).generate(phones, durations)["mgc"]
        np.testing.assert_allclose(mixed, weight * ldm + (1 - weight) * hmm, atol=1e-6)


def test_what_cannot_mix_is_refused_with_the_reason(cli, voice, tmp_path):
    small = tiny_voice()
    for pairs, reason in (
        ({voice: 1, small: 1}, "differ in streams"),
        ({small: 1, tiny_voice(layout=LAYOUTS[1]): 1}, "sample rate: 16000 and 22050"),
        ({small: 1, mix({small: 1}): 1}, "a mix already"),
        ([(small, 1), (small, -1)], "sum is over 0"),
    ):
        with pytest.raises(SonorantError, match=reason):
            mix(pairs)
    status, _, message = cli("mix", "slt:much", "-o", tmp_path / "x.voice")
    assert (status, "VOICE:WEIGHT" in message, list(tmp_path.iterdir())) == (1, True, [])


def test_speaking_styles_of_hts_voices(data):
    normal, happy, angry = (
        data / f"hts/mei/mei_{s}.htsvoice" for s in ("normal", "happy", "angry")
    )
    labels = sonorant.load(normal).frontend.labels("\n".join(japanese_labels(0)))

    def pitch(weights):
        return np.nanmean(generated(mix(weights), labels)["lf0"])

    pure = [np.nanmean(generated(sonorant.load(v), labels)["lf0"]) for v in (normal, happy, angry)]
    assert pure[1] - pure[0] > 0.1
    assert pitch({normal: 0.2, happy: 0.5, angry: 0.3}) == pytest.approx(
        np.dot([0.2, 0.5, 0.3], pure), abs=0.03
    )
    assert pitch({normal: -0.5, happy: 1.5}) > pure[1] + 0.05
