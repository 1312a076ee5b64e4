"""One loudness for every voice, and no click or jump in what it says."""

import attrs
import numpy as np
import pyloudnorm
import pytest
import soundfile

import sonorant
from sonorant import SonorantError
from sonorant.speaking.loading import bundled_voices
from sonorant_gv.clicks import levels
from sonorant_hmm.mixing import mix
from support import ROOT, SENTENCES, in_blocks

TEXT = " ".join(SENTENCES[6:])
FOREIGN = {
    "de": "Am Morgen fuhr der kleine Zug durch das Tal. Wir tranken Tee und sahen aus dem Fenster.",
    "nl": "In de ochtend reed de kleine trein door het dal. Wij dronken thee en keken naar buiten.",
    "es": "Por la mañana, el pequeño tren cruzó el valle. Tomamos té y miramos por la ventana.",
    "fr-fr": "Le matin, le petit train traversait la vallée. Nous buvions du thé à la fenêtre.",
    "it": "Al mattino il piccolo treno attraversava la valle. Bevevamo il tè alla finestra.",
    "ru": "Утром маленький поезд шёл через долину. Мы пили чай и смотрели в окно.",
}


def lufs(speech):
    return pyloudnorm.Meter(speech.rate).integrated_loudness(speech.samples)


def test_the_bundled_voices_are_equally_loud():
    for name, voice in bundled_voices().items():
        speech = voice.say(FOREIGN.get(voice.frontend.language, TEXT))
        assert lufs(speech) == pytest.approx(-23, abs=2), name
        assert np.abs(speech.samples).max() < 0.99, name


def test_so_are_speakers_blends_mixes_and_new_voices(voice, trained):
    base, own = sonorant.load("base"), sonorant.load(trained)
    measured = base.model.provenance["loudness by speaker"]
    quiet, *_, loud = sorted(measured, key=measured.get)
    assert measured[loud] - measured[quiet] > 6
    others = [base.as_speaker(name) for name in (quiet, loud, f"{quiet}:0.5,{loud}:0.5")]
    for other in (*others, own, mix({voice: 1, own: 1})):
        assert lufs(other.say(TEXT)) == pytest.approx(-23, abs=2)


@pytest.mark.parametrize("asked", [-40, -23, -14])
def test_another_loudness_is_met_whole_and_in_blocks(cli, voice, tmp_path, asked):
    assert cli("say", TEXT, "-v", "slt", "--loudness", asked, "-o", tmp_path / "a.wav")[0] == 0
    whole = sonorant.Speech(*soundfile.read(tmp_path / "a.wav"))
    for speech in (whole, in_blocks(voice.configured({"loudness": asked}), TEXT)):
        assert lufs(speech) - lufs(voice.say(TEXT)) == pytest.approx(asked + 23, abs=0.5)
        assert np.abs(speech.samples).max() <= 1


def test_a_voice_that_was_never_measured_meets_a_loudness_that_is_asked_for():
    voice = sonorant.load(ROOT / "tests/stored/format-1.voice", {"loudness": -30})
    for speech in (voice.say(TEXT), in_blocks(voice, TEXT)):
        assert lufs(speech) == pytest.approx(-30, abs=1.2)


@pytest.mark.parametrize("level", ["loud", 1e9, float("nan"), None])
def test_a_damaged_measure_is_refused(voice, level):
    with pytest.raises(SonorantError, match="loudness"):
        sonorant.Voice(attrs.evolve(voice.model, provenance={"loudness": level}))


def test_a_frames_level_is_that_of_its_spectrum():
    cepstra = np.random.default_rng(0).normal(size=(5, 25)) / np.arange(1, 26)
    power = np.abs(np.exp(np.fft.fft(cepstra, 1024))) ** 2
    np.testing.assert_allclose(levels(cepstra), 10 * np.log10(power.mean(axis=1)), atol=0.05)


def test_gv_puts_no_click_in_a_stop():
    def rise(overrides):
        sentence = "Have you ever earned a dollar by your own labour."
        ours, plain = (
            levels(sonorant.load("slt-mlp", each).draft(sentence)[0].features["mgc"])
            for each in (overrides, {"generator": "ml"})
        )
        return (ours - plain).max()

    assert rise({}) < 12.01
    assert rise({"generator.headroom": 0}) > 25


def test_a_final_rise_does_not_drop_at_its_end():
    (draft,) = sonorant.load("kathleen").draft("Is it really going to rain tomorrow?")
    last_word = draft.features["lf0"][-draft.lengths[-3:].sum() :, 0]
    assert np.nanmax(np.abs(np.diff(last_word))) < np.log(2) / 12


@pytest.mark.parametrize("controls", [{"speed": 0.5}, {"length": 7.0}])
def test_slow_speech_lengthens_every_word_alike(controls):
    def ratios(hurry):
        voice = sonorant.load("slt-mlp", {"hurry": hurry})
        sentence = "The quick brown fox jumps over the lazy dog."
        slow, usual = (voice.say(sentence, **each).timings.words for each in (controls, {}))
        return [(a.end - a.start) / (b.end - b.start) for a, b in zip(slow, usual, strict=True)]

    even, by_variance = ratios("frames"), ratios("states")
    assert 1.9 < min(even) <= max(even) < 1.1 * min(even)
    assert max(by_variance) > 1.5 * min(by_variance)
