"""Training the vocoder: what it learns, when it stops, and what survives being killed."""

import logging

import attrs
import numpy as np
import pytest
import torch
from scipy.signal import lfilter

import sonorant
from matrix import cells
from sonorant import SonorantError, SonorantWarning
from sonorant.api import Origin
from sonorant.maths import mlsa_filter
from sonorant.training import Stored
from sonorant.training.chain import run_stages
from sonorant_nn.training import repeatable
from sonorant_waveform import vocoder
from sonorant_waveform.training import joint, spectra
from sonorant_waveform.training.learner import Learner
from sonorant_waveform.training.material import Material
from sonorant_waveform.training.pairs import Pairing, streams_for
from sonorant_waveform.training.phases import Phase, Run
from support import QUICK

KEY = "vocoder.learned"
BRIEF = {"vocoder": "learned", "vocoder.steps": 2, "vocoder.generated_steps": 2}

pytestmark = pytest.mark.filterwarnings("ignore::sonorant.SonorantWarning")


@pytest.fixture(scope="module")
def take(voice):
    """A sentence, and its analysis."""
    samples = voice.say("Many men ran along a narrow lane.").samples
    return samples, voice.vocoder.analyze(samples, voice.vocoder.calibrate([samples]))


def material_of(voice, samples, features):
    pairing = Pairing(voice.model.layout)
    return Material.of([pairing.recorded(samples, features)], pairing.grid)


@pytest.mark.parametrize("sign", [1, -1])
def test_pulses_move_to_the_known_closures_whichever_way_up(voice, sign):
    closures = np.cumsum(np.rint(130 + 6 * np.sin(np.arange(115) / 6))).astype(int)
    excitation = np.zeros(16_000)
    excitation[closures] = -10
    cepstra = np.tile(np.append([-4, 1.5, -0.5, 0.6], np.zeros(36)), (200, 1))
    samples = mlsa_filter(excitation, cepstra, 0.42, 8)
    f0 = 16_000 / np.interp(80 * np.arange(200), closures[1:], np.diff(closures))
    # An F0 that is 1% out would drift by a whole period within the second.
    features = {"mgc": cepstra, "lf0": np.log(1.01 * f0)[:, None], "bap": np.full((200, 1), -40.0)}
    pair = Pairing(voice.model.layout).recorded(sign * samples, features)
    places = np.interp(closures[3:-3], 80 * np.arange(201), pair.frames.cycles)
    assert np.abs(places - np.rint(places)).max() < 0.05
    assert pair.recorded[:16_000] @ samples > 0


def test_the_energy_distance_is_least_for_the_true_distribution():
    """The band distance alone prefers renderings that never vary."""
    generator = torch.Generator().manual_seed(0)
    carrier = torch.randn(200, 2048, generator=generator)

    def sound(spread):
        gains = (spread * torch.randn(200, 1, generator=generator)).exp()
        return spectra.analysed(carrier * gains, 16_000)

    recorded, spreads = sound(1.0), (0.0, 1.0, 2.5)
    assert (
        np.argmin(
            [
                spectra.energy_distance(spectra.band_distance, sound(s), sound(s), recorded)
                for s in spreads
            ]
        )
        == 1
    )
    assert np.argmin([spectra.band_distance(sound(s), recorded) for s in spreads]) == 0


def test_texture_tells_hoarse_from_clear_and_ignores_the_level():
    times, generator = torch.arange(8000) / 16_000, torch.Generator().manual_seed(0)
    buzz = sum(torch.sin(2 * np.pi * 200 * k * times) for k in range(1, 40))

    def sound(noise, gain=1.0):
        samples = buzz + noise * torch.randn(8, 8000, generator=generator)
        return spectra.analysed(0.01 * gain * samples, 16_000)

    clear = sound(0.3)
    louder, hoarse = (spectra.texture_distance(own, clear) for own in (sound(0.3, 4), sound(5)))
    assert hoarse > 3 * louder


def test_it_learns_a_filter_that_the_streams_do_not_show(voice, take):
    material = material_of(voice, lfilter([1, 0.9], [1], take[0]), take[1])
    with repeatable(0):
        run = Run(Learner(), 0, None)
        before = run.learner.judged(material)
        run.train(Phase("tilt", [material], [material], 40, 2e-3, 20, quiet=100))
    assert run.scores["tilt"][-1] < 0.6 * before


def test_it_stops_when_the_held_out_measure_does_and_keeps_its_best(voice, take):
    louder, quieter = (material_of(voice, gain * take[0], take[1]) for gain in (3, 1 / 3))
    with repeatable(0):
        run = Run(Learner(), 0, None)
        run.train(Phase("wrong", [louder], [quieter], 1000, 2e-3, 3, patience=2, quiet=1000))
        assert len(run.scores["wrong"]) == 3
        assert run.learner.judged(quieter) == run.scores["wrong"][0] < run.scores["wrong"][-1]


def test_every_tensor_follows_the_model_to_another_device(voice, take, monkeypatch):
    """PyTorch's `meta` device computes nothing, and refuses to mix with the CPU as a GPU does."""
    material, learner = material_of(voice, *take), Learner()
    learner.device = torch.device("meta")
    pieces = material.pieces(np.array([0, 5]), np.random.default_rng(0))
    made = learner._made(learner.renderer.to("meta"), learner._tensors(pieces), material.grid)
    recorded = learner._sound(pieces.recorded, material.grid)
    results = [*learner.critics.to("meta")(made), spectra.phase_distance(made, recorded)]
    assert {own.device.type for own in results} == {"meta"}


def weights_of(voice):
    return np.concatenate([a.ravel() for a in voice.model.parts[KEY].arrays.values()])


@pytest.mark.slow
def test_a_killed_training_goes_on_and_ends_the_same(two_takes, tmp_path, monkeypatch, caplog):
    def train(work):
        overrides = {**QUICK, **BRIEF}
        return sonorant.train(two_takes, config="hmm", overrides=overrides, jobs=1, work=work)

    whole, step, calls = train(tmp_path / "whole"), Learner.step, []

    def dying(self, *arguments):
        calls.append(int(self.steps))
        if len(calls) == 4:
            raise KeyboardInterrupt
        return step(self, *arguments)

    monkeypatch.setattr(Learner, "step", dying)
    with pytest.raises(KeyboardInterrupt):
        train(tmp_path / "killed")
    with caplog.at_level(logging.INFO, "sonorant"):
        resumed = train(tmp_path / "killed")
    assert calls == [0, 1, 2, 3, 2, 3] and "going on from step 2" in caplog.text
    np.testing.assert_array_equal(weights_of(resumed), weights_of(whole))
    assert resumed.model.parts[KEY].meta["held_out"].keys() == {"recordings", "generated streams"}
    assert not list(tmp_path.rglob("*.checkpoint"))


@pytest.mark.slow
def test_it_shares_the_analysis_and_the_other_stages_with_mlsa(two_takes, tmp_path, caplog):
    usual = {"config": "hmm", "jobs": 1, "work": tmp_path}
    sonorant.train(two_takes, overrides=QUICK, **usual)
    with caplog.at_level(logging.INFO, "sonorant"):
        sonorant.train(two_takes, overrides={**QUICK, **BRIEF}, **usual)
    assert len(list((tmp_path / "features").iterdir())) == 2
    assert "trainer.hsmm: taken from the work folder" in caplog.text


def test_a_damaged_checkpoint_means_a_fresh_start(tmp_path):
    for content in (b"", b"PK\x03\x04 and no more", b"text"):
        (path := tmp_path / "damaged").write_bytes(content)
        assert Run(Learner(), 0, path).scores == {}


def test_adapting_trains_the_vocoder_and_never_keeps_the_old_speakers(two_takes):
    own = sonorant.adapt("slt", two_takes, overrides=BRIEF, jobs=1)
    general = own.configured({"vocoder.general": True}).say("Hello.").samples
    assert not np.allclose(own.say("Hello.").samples, general)
    assert "learned" not in [choice.name for choice in own.model.config.trainers]

    untrained = {"vocoder.steps": 0, "vocoder.generated_steps": 0, "vocoder.denoise": 0}
    again = sonorant.adapt(own, two_takes, overrides=untrained, jobs=1)
    parts = {key: part for key, part in again.model.parts.items() if key != KEY}
    bare = sonorant.Voice(attrs.evolve(again.model, parts=parts))
    np.testing.assert_array_equal(again.say("Hello.").samples, bare.say("Hello.").samples)


def test_without_pytorch_it_keeps_the_general_weights_and_says_so(two_takes, monkeypatch):
    monkeypatch.setattr(vocoder, "has_torch", lambda: False)
    usual = {"config": "hmm", "jobs": 1}
    with pytest.warns(SonorantWarning, match=r"general weights.*pip install '\.\[neural\]'"):
        voice = sonorant.train(two_takes, overrides={**QUICK, "vocoder": "learned"}, **usual)
    assert list(voice.model.parts[KEY].arrays) == ["noise"]
    assert voice.say("Hello.").samples.std() > 0.01
    with pytest.raises(SonorantError, match=r"steps.*pip install '\.\[neural\]'"):
        sonorant.train(two_takes, overrides={**QUICK, **BRIEF}, **usual)


@pytest.mark.parametrize("key", ["steps", "general"])
def test_an_option_that_would_do_nothing_to_a_finished_voice_is_refused(voice, key):
    with pytest.raises(SonorantError, match="no effect"):
        voice.configured({"vocoder": "learned", f"vocoder.{key}": 1 if key == "steps" else True})


def test_the_joint_stage_is_refused_for_a_model_that_is_no_network(tmp_path):
    with pytest.raises(SonorantError, match="needs a network"):
        sonorant.train(tmp_path / "absent", overrides={**BRIEF, "vocoder.joint_passes": 1})


def test_the_joint_gradient_agrees_with_finite_differences(tmp_path):
    voice, example = cells.trained({}), cells.corpus().examples[0]
    pairing = Pairing(voice.model.layout)
    pair, track = pairing.of(example), streams_for(voice, example)["mgc"]
    pair = attrs.evolve(pair, frames=attrs.evolve(pair.frames, cepstra=0 * pair.frames.cepstra))
    pair = Stored.of(pair, tmp_path)

    def penalty(generated):
        with repeatable(0):
            hearing = joint._Hearing(Learner(), pairing, pair, np.random.default_rng(0))
            return hearing(generated, track, None)

    gradient = penalty(track)[1]
    direction = 0.003 * np.sign(gradient)
    change = (penalty(track + direction)[0] - penalty(track - direction)[0]) / 2
    assert change == pytest.approx(np.vdot(gradient, direction), rel=0.1) and change > 0


@pytest.mark.parametrize("after", [0.1, 0.9])
def test_the_joint_stage_is_kept_only_if_it_measures_better(monkeypatch, tmp_path, after):
    start = cells.trained({"acoustic": "mlp"})
    overrides = cells.overrides_of({"acoustic": "mlp"}) | {
        "vocoder": {"name": "learned", "steps": 0, "generated_steps": 0, "joint_passes": 1}
    }
    plan, measures = cells.Plan.of(cells.read_config("hmm", overrides)), iter([0.5, after])
    monkeypatch.setattr(Learner, "judged", lambda self, material, spectrum: next(measures))
    model, data = attrs.evolve(start.model, config=plan.config), cells.corpus()
    stages = [stage for stage in plan.stages if stage.key == KEY]
    parts = run_stages(stages, model, data.only(data.examples[:5]), tmp_path)[0].parts
    (key,) = start.acoustic.needs
    assert parts[key].origin.steps[-1] == KEY and parts[KEY].origin == Origin((KEY,), (key,))
    for old, new in (
        (start.model.parts[key], parts[key]),
        (vocoder.bundled("general"), parts[KEY]),
    ):
        same = all(np.array_equal(old.arrays[name], new.arrays[name]) for name in old.arrays)
        assert same == (after > 0.5)


def test_material_on_disk_gives_the_pieces_of_material_in_memory(voice, tmp_path):
    samples, pairing = voice.say("Go.").samples.astype(float), Pairing(voice.model.layout)
    features = voice.vocoder.analyze(samples, voice.vocoder.calibrate([samples]))
    pair = pairing.recorded(samples, features)
    held, stored = (Material.of([pair], pairing.grid, folder) for folder in (None, tmp_path))
    starts = np.array([0, 7, held.starts - 1])
    ours, theirs = (own.pieces(starts, np.random.default_rng(0)) for own in (held, stored))
    np.testing.assert_equal(attrs.astuple(ours), attrs.astuple(theirs))
    np.testing.assert_array_equal(stored.recorded.runs(starts[1:2], 99)[0], pair.recorded[7:106])
    assert stored.level == pytest.approx(pair.recorded.std())
