"""Chains and options that would do nothing, or leave a part stale, are refused before any work."""

import attrs
import numpy as np
import pytest

import sonorant
from matrix import cells, claims
from sonorant import SonorantError, SonorantWarning
from sonorant.api import ALIGNMENT, DurationModel, Origin, Part, Trained, Trainer
from sonorant.model import voicefile
from sonorant.plugging.assembly import read_config
from sonorant.training.adaptation_plan import AdaptationPlan
from sonorant.training.plan import Plan
from support import ROOT


def plan(preset, *settings):
    return Plan.of(read_config(preset, settings))


@pytest.mark.parametrize(
    ("preset", "settings", "reason"),
    [
        (
            "mlp",
            "trainers=hsmm,trajectory,mlp",
            "'trajectory' would have no effect.*'acoustic.hmm'",
        ),
        ("hmm", "trainers=hsmm,mlp", "'mlp' would have no effect.*set acoustic = 'mlp'"),
        ("hmm", "trainers=hsmm,hsmm", "'hsmm' would have no effect.*anew"),
        ("favoice", "trainers=hsmm,mge,fa-daem", "'mge' would have no effect.*fa-daem comes after"),
        ("favoice", "trainers=hsmm,fa-daem,mllr", "is stale.*trainer.mllr changed"),
        ("ldm", "trainers=hsmm,ldm,trajectory", "'ldm' cannot be trained through its trajectory"),
        ("ldm", "trainers=hsmm,gv-trajectory,ldm generator=gv-trained", "'ldm' was not trained to"),
        ("gv-trained", "trainers=hsmm,gv-trajectory,trajectory", "'gv-training' is stale"),
        ("gv-trained", "gv-trajectory.weight=0", "needs 'gv-training'"),
        ("mlp", "mlp.gv=0.1", "option gv of trainer mlp would have no effect"),
        ("mlp", "generator=gv-trained mlp.trajectory_epochs=1", "needs 'gv-training'"),
        ("ldm", "ldm.clusterings=0 ldm.mdl=1", "option mdl of trainer ldm would have no effect"),
        ("eigenvoice", "pca.mdl=2", "option mdl of trainer pca would have no effect"),
        ("default", "trajectory.held_out=0 trajectory.patience=9", "option patience"),
        ("hmm", "generator.weight=0 generator.steps=9", "option steps of generator gv"),
    ],
)
def test_training_is_refused_before_the_corpus_is_read(tmp_path, preset, settings, reason):
    with pytest.raises(SonorantError, match=reason):
        sonorant.train(tmp_path / "absent", config=preset, overrides=settings.split())


def stages(own):
    return [stage.key.removeprefix("trainer.") for stage in own.stages]


def test_a_spare_and_a_stream_that_the_hmm_speaks_count_as_effects():
    assert "trajectory" in stages(plan("mlp", "trainers=hsmm,trajectory,mlp", "also=acoustic.hmm"))
    assert "trajectory" in stages(plan("ldm", "trainers=hsmm,trajectory,ldm"))


def test_one_line_swaps_a_model_that_the_default_recipe_does_not_train(registered):
    from broken import Flat

    registered(Flat)
    assert stages(plan(None, "acoustic=flat"))[:2] == ["hsmm", "compact"]
    with pytest.raises(SonorantError, match="'trajectory' would have no effect"):
        plan(None, "acoustic=flat", "trajectory.iterations=3")


class Measure(Trainer):
    """The mean length of a state."""

    name = "measure"
    needs, provides = (ALIGNMENT,), ("mean-length",)

    def train(self, data):
        mean = np.mean([example.durations.mean() for example in data.examples])
        return Trained({"mean-length": Part(meta={"frames": mean})})


class Measured(DurationModel):
    name = "measured"
    needs = ("mean-length",)

    def frames(self):
        return self.model.parts["mean-length"].meta["frames"]

    def durations(self, phones, speed=1.0, frames=None):
        count = len(phones) * self.model.layout.states
        total = frames or round(count * self.frames() / speed)
        return np.diff(np.arange(count + 1) * total // count).reshape(len(phones), -1)


class Fitted(Measured):
    name, needs = "fitted", ()

    @classmethod
    def fit(cls, options, model, data):
        return Measure(None, model).train(data).parts["mean-length"]

    def frames(self):
        return self.part.meta["frames"]


def test_a_part_that_nothing_declares_gives_a_warning(registered):
    registered(Measure)
    with pytest.warns(SonorantWarning, match="'measure' trains, so that may have no effect"):
        plan("hmm", "trainers=hsmm,measure")


@pytest.mark.parametrize("duration", ["measured", "fitted"])
def test_a_strangers_durations_follow_the_speaker_with_no_code_for_it(registered, duration):
    registered(Measure, Measured, Fitted)
    voice = cells.trained({"duration": duration})
    assert claims.pace(voice, cells.newcomer()) < 0.75
    assert claims.pace(cells.adapted(voice), cells.newcomer()) == pytest.approx(1, abs=0.1)


def test_durations_follow_though_the_adapter_does_not_train_them():
    voice = cells.adapted(cells.trained({"acoustic": "mlp"}), {"trainers": "mlp"})
    assert claims.pace(voice, cells.newcomer()) == pytest.approx(1, abs=0.15)
    with pytest.raises(SonorantError, match=r"'acoustic\.hmm' is stale"):
        voice.configured({"acoustic": "hmm"})


def test_a_part_that_cannot_follow_is_refused_when_it_speaks(registered):
    registered(Measure, Measured)
    voice = cells.trained({"duration": "measured"})
    with pytest.raises(SonorantError, match=r"'mean-length' is stale.*trainers = mllr,measure"):
        AdaptationPlan.of(voice.model, {"trainers": "mllr"})
    spare = cells.adapted(voice, {"duration": "diagonal"})
    spare = sonorant.Voice(voicefile.decode(voicefile.encode(spare.model)))
    with pytest.raises(
        SonorantError, match=r"made for the speaker.*that fit: diagonal, full, hts\."
    ):
        spare.configured({"duration": "measured"})


@pytest.mark.parametrize(
    ("voice", "settings", "expected"),
    [
        ("slt", "", "mllr adapt"),
        ("slt-mlp", "", "mllr adapt mlp vocoder.learned"),
        ("base", "vocoder=mlsa", "mllr adapt mlp"),
        ("slt-mlp", "mlp.epochs=3 acoustic=hmm", "mllr adapt mlp vocoder.learned"),
        ("slt-mlp", "acoustic=hmm duration=full", "mllr adapt vocoder.learned"),
        ("slt-mlp", "trainers=mlp", "adapt mlp vocoder.learned"),
        ("slt", "trainers=mllr,gv-trajectory generator=gv", "mllr adapt gv-trajectory"),
    ],
)
def test_what_adapt_runs(voice, settings, expected):
    model = sonorant.load(voice).model
    assert stages(AdaptationPlan.of(model, settings.split())) == expected.split()


@pytest.mark.parametrize(
    ("voice", "setting", "reason"),
    [
        ("slt", "trainers=trajectory", "only refines 'acoustic.hmm', and that is stale"),
        ("slt", "trainers=compact", "'acoustic.hmm' is stale"),
        ("slt", "trainers=mllr,mlp", "'mlp' would have no effect"),
        ("slt", "states=3", "`states` would have no effect"),
        ("slt", "vocoder.order=24", "option order of vocoder mlsa would have no effect"),
        ("slt-mlp", "mlp.width=64", "option width of trainer mlp would have no effect"),
    ],
)
def test_adapting_is_refused_before_the_corpus_is_read(tmp_path, voice, setting, reason):
    with pytest.raises(SonorantError, match=reason):
        sonorant.adapt(voice, tmp_path / "absent", overrides=[setting])


@pytest.mark.parametrize("acoustic", ["hmm", "favoice", "mlp"])
def test_adaptation_keeps_gv_training(acoustic):
    voice = cells.trained({"acoustic": acoustic, "generator": "gv-trained"})
    bare = {"trainers": ",".join(voice.acoustic.adapters)}
    with pytest.raises(SonorantError, match="'gv-training' is stale"):
        cells.adapted(voice, bare)
    kept, lost = cells.adapted(voice), cells.adapted(voice, bare | {"generator": "ml"})
    errors = [claims.variance_error(own, data=cells.newcomer()) for own in (kept, lost)]
    assert errors[0] < errors[1]


@pytest.mark.parametrize("duration", ["full", "mlp"])
def test_durations_follow_a_speaker_of_the_space(duration):
    data = cells.corpus().by_speaker()["speaker0"]
    slow = [attrs.evolve(e, name=f"slow-{e.name}") for e in cells.newcomer().examples]
    data = data.only([*data.examples, *slow])
    voice = cells.trained({"acoustic": "favoice", "duration": duration}, data=data)
    for name, own in data.by_speaker().items():
        assert claims.pace(voice.as_speaker(name), own) == pytest.approx(1, abs=0.1)


def test_a_network_that_was_trained_with_gv_speaks_with_gv_trained():
    settings = "generator=gv-trained", "mlp.gv=0.1", "mlp.trajectory_epochs=1"
    assert stages(plan("mlp", *settings))[:2] == ["hsmm", "mlp"]
    with pytest.raises(SonorantError, match="'hmm' was not trained to keep its variance"):
        plan("mlp", *settings, "acoustic=hmm")


def test_a_part_records_what_it_was_derived_from(cli, tmp_path):
    cells.trained({"generator": "gv-trained"}).save(path := tmp_path / "x.voice")
    parts = sonorant.load(path).model.parts
    assert parts["acoustic.hmm"].origin == Origin(("trainer.hsmm", "trainer.gv-trajectory"))
    assert parts["gv-training"].origin == Origin(("trainer.gv-trajectory",), ("acoustic.hmm",))
    assert "made by trainer.gv-trajectory; derived from acoustic.hmm" in cli("inspect", path)[1]


@pytest.mark.parametrize(
    ("setting", "reason"),
    [
        ("hsmm.mdl=2", "no effect on a finished voice"),
        ("trainers=mllr", "no effect on a finished voice"),
        ("states=3", "read only by `train`"),
        ("vocoder.rate=48000", "read only when a voice is trained"),
        ('duration={name="full",mdl=2}', "read only when a voice is trained"),
    ],
)
def test_a_finished_voice_refuses_what_only_training_reads(setting, reason):
    with pytest.raises(SonorantError, match=reason):
        sonorant.load("slt", [setting])


def test_a_voice_refuses_a_front_end_whose_phones_it_does_not_know():
    with pytest.raises(SonorantError, match="trained on another front end's phones"):
        sonorant.load(ROOT / "tests/stored/format-1-letters.voice", {"frontend": "english"})


def test_a_voice_stored_with_a_chain_that_is_now_refused_still_speaks():
    voice = sonorant.load(ROOT / "tests/stored/format-1-refused-chain.voice")
    with pytest.raises(SonorantError, match="no effect"):
        Plan.of(voice.model.config)
    assert voice.configured({"vocoder": "world", "generator.lookahead": 9}).say("See me.").seconds
    with pytest.raises(SonorantError, match="'mlp' was not trained to keep its variance"):
        voice.configured({"generator": "ml"}).configured({"generator": "gv-trained"})
