"""Chains and options that would do nothing, or leave a part stale, are refused before any work."""

import attrs
import numpy as np
import pytest

import sonorant
from matrix import cells, claims
from sonorant import SonorantError
from sonorant.api import (
    ALIGNMENT,
    MEL_CEPSTRUM,
    DurationModel,
    Generator,
    Origin,
    Part,
    Phones,
    Trained,
    Trainer,
    select,
)
from sonorant.model import voicefile
from sonorant.plugging.assembly import read_config
from sonorant.testing import check
from sonorant.training.adaptation_plan import AdaptationPlan
from sonorant.training.plan import Plan
from support import QUICK, ROOT


def plan(preset, *settings):
    return Plan.of(read_config(preset, settings))


@pytest.mark.parametrize(
    ("preset", "settings", "reason"),
    [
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


@pytest.mark.parametrize("chain", ["hsmm,trajectory,mlp", "hsmm,trajectory,ldm", "hsmm,mllr,fa-em"])
def test_work_that_some_part_keeps_is_not_refused(chain):
    assert stages(plan("hmm", f"trainers={chain}"))[:3] == chain.split(",")


@pytest.mark.parametrize(
    "model", ["ldm ldm.passes=1 ldm.refinements=0", "mlp mlp.epochs=20 mlp.width=16"]
)
def test_a_spare_model_is_trained_and_a_swap_speaks_it(two_takes, cli, tmp_path, caplog, model):
    name, *options = model.split()
    settings = [f"trainers=hsmm,{name}", *options, *(f"{k}={v}" for k, v in QUICK.items())]
    flags = [f"--set={setting}" for setting in settings]
    assert cli("train", two_takes, "-o", tmp_path / "x.voice", "-j1", *flags)[0] == 0
    assert f"keeps acoustic.{name} for a swap" in caplog.text
    plain, swapped = (
        sonorant.load(tmp_path / "x.voice", {"acoustic": acoustic}).draft("Nine men.")[0]
        for acoustic in ("hmm", name)
    )
    levels = [draft.features["mgc"][:, 0] for draft in (plain, swapped)]
    assert 0.7 < np.corrcoef(levels)[0, 1] < 0.9999


def test_a_model_that_is_fitted_later_has_its_states_refined():
    assert stages(plan(None, "acoustic=mixture"))[:3] == ["hsmm", "trajectory", "compact"]


def test_one_line_swaps_a_model_that_the_default_recipe_does_not_train(registered):
    from broken import Flat

    registered(Flat)
    assert stages(plan(None, "acoustic=flat"))[:2] == ["hsmm", "compact"]
    with pytest.raises(SonorantError, match="'flat' cannot be trained through its trajectory"):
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


class Offset(Generator):
    """Learns the mean error of whichever acoustic model speaks."""

    name, needs = "offset", ("acoustic",)

    @classmethod
    def fit(cls, options, model, data):
        acoustic = select("acoustic", model.config.choices["acoustic"]).build(model)
        errors, name = [], model.layout.find(MEL_CEPSTRUM).name
        for e in data.examples:
            gaussians = acoustic.gaussians(Phones.ask(model.questions, e.utterance), e.durations)
            errors.append(np.mean(e.features()[name] - gaussians[name].means[:, 0]))
        return Part(meta={"error": np.mean(errors)})

    def generate(self, gaussian, scene):
        return gaussian.means[:, 0] + self.part.meta["error"] * (scene.stream.kind == MEL_CEPSTRUM)


class OptionalOffset(Offset):
    name, optional_part = "optional-offset", True


def test_a_part_that_is_learnt_from_the_acoustic_model_is_stale_after_a_swap(registered, tmp_path):
    registered(Offset)
    cells.trained({"acoustic": "mlp", "generator": "offset"}).save(tmp_path / "x.voice")
    voice = sonorant.load(tmp_path / "x.voice")
    origin = voice.model.parts["generator.offset"].origin
    assert (origin.sources, origin.models) == (("acoustic.mlp",), ("acoustic.mlp",))
    with pytest.raises(SonorantError, match=r"learnt from acoustic\.mlp, which was swapped"):
        voice.configured({"acoustic": "hmm"})
    away = voice.configured({"acoustic": "hmm", "generator": "ml"})
    back = away.configured({"acoustic": "mlp", "generator": "offset"})
    assert np.array_equal(back.say("See me.").samples, voice.say("See me.").samples)


def test_an_optional_part_sees_that_a_swap_made_it_stale(registered):
    registered(OptionalOffset)
    voice = cells.trained({"acoustic": "mlp", "generator": "optional-offset"})
    assert not voice.generator.part.origin.stale
    assert "swapped" in voice.configured({"acoustic": "hmm"}).generator.part.origin.stale


@pytest.mark.slow
def test_the_kit_trains_the_model_that_a_component_names_by_kind():
    assert [outcome.failure for outcome in check(Offset) if outcome.failure] == []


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
        ("slt", "trainers=mllr,mge,fa-em", "'mge' would have no effect"),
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
