import logging
import shutil

import numpy as np
import pytest
import soundfile
from scipy.signal import welch

import sonorant
from sonorant import SonorantError
from sonorant.api import Survey
from sonorant.plugging.assembly import read_config
from sonorant.training import previews
from sonorant.training.adaptation_plan import AdaptationPlan
from sonorant.training.plan import Plan
from sonorant_voices import auto
from support import QUICK, SENTENCES, write_corpus

pytestmark = pytest.mark.filterwarnings("ignore::sonorant.SonorantWarning")

BRIEF = ["mlp.epochs=2", "vocoder.steps=1", "vocoder.generated_steps=0"]


def survey(frontend="english", minutes=10, speakers=1, jobs=2):
    return Survey(read_config("auto", {"frontend": frontend}), minutes, speakers, 16_000, jobs)


@pytest.mark.parametrize(
    ("asked", "start"),
    [
        (survey(minutes=0.5), "adapt base"),
        (survey(minutes=90), "adapt base"),
        (survey(speakers=4), "base"),
        (survey("letters"), "trajectory"),
        (survey("letters", minutes=60), "mlp"),
    ],
)
@pytest.mark.parametrize("torch", [True, False])
def test_each_recipe_is_one_that_training_accepts(asked, start, torch, monkeypatch):
    if not torch:
        monkeypatch.setattr(auto, "has_torch", lambda: False)
    recipe = auto.choose(asked)
    assert (f"adapt {recipe.voice}" if recipe.voice else recipe.preset) == start
    if recipe.voice:
        plan = AdaptationPlan.of(sonorant.load(recipe.voice).model, recipe.settings)
    else:
        plan = Plan.of(read_config(recipe.preset, recipe.settings))
    alone = asked.speakers == 1
    (stage,) = (stage for stage in plan.stages if stage.key == "vocoder.learned")
    assert (stage.selected.options.steps > 0) == (torch and alone)
    assert ("'.[neural]'" in recipe.reason) == (alone and not torch)


@pytest.mark.parametrize("frontend", ["espeak", {"name": "letters", "table": {"y": "j"}}])
def test_phones_in_ipa_adapt_polyglot_if_it_can_learn(frontend, monkeypatch):
    monkeypatch.setattr(auto, "has_torch", lambda: True)
    few, many = (auto.choose(survey(frontend, minutes)) for minutes in (2, 60))
    assert few.voice == "polyglot" and few.settings["conv.epochs"] > many.settings["conv.epochs"]
    assert auto.choose(survey(frontend, speakers=3)).preset == "base"
    monkeypatch.setattr(auto, "has_torch", lambda: False)
    assert [auto.choose(survey(frontend, m)).preset for m in (2, 60)] == ["trajectory", "mlp"]


def test_the_estimate_grows_with_the_speech_and_falls_with_the_jobs():
    asked = survey(jobs=4), survey(jobs=1), survey(minutes=60, jobs=1)
    quick, usual, slow = (auto.choose(own).minutes for own in asked)
    assert 0 < quick < usual < slow


def test_english_adapts_the_base_and_says_so_with_a_preview_on_the_way(
    two_takes, tmp_path, caplog, monkeypatch
):
    write, heard = previews.voicefile.write_model, {}

    def listen(model, path):
        write(model, path)
        heard[str(path)] = sonorant.load(path).say("Hello.").seconds

    monkeypatch.setattr(previews.voicefile, "write_model", listen)
    (config := tmp_path / "mine.toml").write_text('preset = "auto"\nseed = 7\n')
    with caplog.at_level(logging.INFO, "sonorant"):
        voice = sonorant.train(
            two_takes, tmp_path / "me.voice", config=config, overrides=BRIEF, jobs=1
        )
    assert "auto: chose `adapt base" in caplog.text and "should take about" in caplog.text
    assert "LibriSpeech" in voice.model.licence and voice.model.config.settings.seed == 7
    assert "vocoder.learned" in voice.model.parts and voice.speakers() == {}
    assert heard[str(tmp_path / "me.preview.voice")] > 0.4
    assert sorted(path.name for path in tmp_path.glob("*.voice")) == ["me.voice"]


def test_letters_with_no_table_train_from_nothing(corpus):
    overrides = {**QUICK, "frontend": "letters", "trajectory.iterations": 1, "vocoder": "mlsa"}
    voice = sonorant.train(corpus, config="auto", overrides=overrides, jobs=1)
    assert (voice.frontend.name, voice.acoustic.name) == ("letters", "hmm")
    assert "adapted from" not in voice.model.provenance


@pytest.fixture(scope="module")
def wideband(tmp_path_factory):
    return write_corpus(
        tmp_path_factory.mktemp("wide") / "made", sonorant.load("kathleen"), SENTENCES[:6]
    )


def high_share(samples, rate):
    """In dB, the power from 9 to 11 kHz over all."""
    hertz, power = welch(samples, rate)
    return 10 * np.log10(power[(hertz > 9000) & (hertz < 11_000)].sum() / power.sum())


@pytest.mark.slow
def test_the_base_takes_the_band_of_the_recordings(wideband, tmp_path):
    settings = ["mlp.epochs=4", "vocoder=mlsa"]
    sonorant.adapt("base", wideband, tmp_path / "wide.voice", overrides=settings, jobs=1)
    voice = sonorant.load(tmp_path / "wide.voice")
    recorded = np.concatenate([soundfile.read(path)[0] for path in sorted(wideband.glob("*.wav"))])
    spoken = voice.say(" ".join(SENTENCES[:6])).samples
    assert voice.rate == 24_000
    assert high_share(spoken, 24_000) == pytest.approx(high_share(recorded, 24_000), abs=4)
    assert sonorant.evaluate(voice, wideband, include_trained=True, jobs=1)["mcd_db"] < 6


def test_an_hmm_cannot_be_asked_for_another_rate(wideband, tmp_path):
    for path in wideband.glob("take00.*"):
        shutil.copy(path, tmp_path)
    narrow = ["trainers=mllr", "vocoder=mlsa", "vocoder.rate=16000"]
    assert sonorant.adapt("base", tmp_path, overrides=narrow, jobs=1).rate == 16_000
    assert sonorant.adapt("slt", tmp_path, jobs=1).rate == 16_000
    with pytest.raises(SonorantError, match="speaks at 16000 Hz, and cannot change"):
        sonorant.adapt("slt", tmp_path, overrides=["vocoder.rate=22050"], jobs=1)
