import numpy as np
import pytest
from hypothesis import find, given, settings

from broken import BROKEN, SOUND, FailsOnOneFrame, Solve
from sonorant import SonorantError, plugins
from sonorant.api import component_class
from sonorant.testing import TinyCorpus, check, conformance_tests, strategies, tiny_voice
from sonorant.testing.laws import LAWS, laws_for
from sonorant.testing.runner import run_law
from sonorant.testing.subject import Subject
from sonorant.testing.tiny import LAYOUTS, blank_model
from wrong import WRONG

test_sound_components_pass = pytest.mark.slow(conformance_tests(*SOUND))


def test_every_law_has_a_component_that_breaks_it():
    assert {law.name for law in LAWS} == {name for _, name in (*BROKEN, *WRONG)}


@pytest.mark.parametrize(("cls", "name"), BROKEN, ids=[cls.__name__ for cls, _ in BROKEN])
def test_the_law_catches_it_under_five_seeds(cls, name):
    (law,) = (law for law in laws_for(cls) if law.name == name)
    subject = Subject(cls)
    for seed in range(5):
        failure = run_law(subject, law, seed, shrink=0).failure
        assert failure, f"seed {seed}"
        assert law.inputs is None or "the component itself" not in failure


def test_a_failure_shows_the_law_the_smallest_input_and_both_values():
    (failure,) = (outcome.failure for outcome in check(FailsOnOneFrame) if "shape" in outcome.law)
    assert "generator.solve breaks right_shape_and_finite" in failure
    assert "gaussian.windows[0][0] = 1.0\n    gaussian.voiced" in failure
    assert "expected:\n    finite values\n  got:\n    [[nan" in failure


@pytest.mark.parametrize("name", ["ml", "unheard-of"])
def test_the_class_itself_speaks_and_the_registry_is_left_as_it_was(name):
    def generate(self, gaussian, scene):
        raise ZeroDivisionError("no frames")

    before, bundled = plugins(), component_class("generator", "ml")
    cls = type("Crashes", (Solve,), {"name": name, "generate": generate})
    (law,) = (law for law in laws_for(cls) if law.name == "trains_saves_and_speaks")
    failure = run_law(Subject(cls), law, 0).failure
    assert "`say` to work" in failure
    assert f"the generator {name!r} (registered in Python) failed: ZeroDivisionError" in failure
    assert plugins() == before
    assert component_class("generator", "ml") is bundled


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_tiny_corpus_has_audio_that_is_quiet_in_its_pauses(layout):
    for example in TinyCorpus(2).training_set(blank_model(layout)).examples:
        levels = example.audio().reshape(example.frames, layout.shift).std(axis=1)
        speech = example.utterance.speech(example.durations)
        assert levels[speech].min() > 10 * levels[~speech].max()


def test_a_tiny_voice_trains_the_model_that_speaks():
    parts = tiny_voice({"acoustic": "mlp", "generator": "gv-trained"}).model.parts
    assert parts["gv-training"].origin.sources == ("acoustic.mlp",)


def test_capabilities_choose_the_laws():
    plain = type("Plain", (Solve,), {"capabilities": frozenset()})
    extra = {law.name for law in laws_for(Solve)} - {law.name for law in laws_for(plain)}
    assert extra == {"equals_the_dense_solve", "no_worse_than_its_start"}
    with pytest.raises(SonorantError, match="unknown capability 'mll'"):
        check(type("Misspelt", (Solve,), {"capabilities": frozenset({"mll"})}))


@pytest.mark.parametrize(
    "awkward",
    [
        lambda g: len(g.means) == 1,
        lambda g: len(g.means) > 5 and not g.voiced.any(),
        lambda g: g.precisions[:, 0].max() > 1e11 * g.precisions[:, 0].min(),
        lambda g: max(map(len, g.windows)) == 5,
    ],
)
def test_gaussians_reach_the_awkward_cases(awkward):
    pitch = LAYOUTS[0].streams[1]
    search = settings(max_examples=2000, phases=["generate"])
    assert awkward(find(strategies.gaussians(pitch), awkward, settings=search))


@settings(max_examples=10)
@given(strategies.voices(), strategies.trajectories(LAYOUTS[0].streams[0]))
def test_tiny_voices_speak_and_trajectories_fit(voice, trajectory):
    assert voice.say("Sam saw me.").samples.std() > 1e-4
    assert trajectory.shape[1] == 4
    assert np.isfinite(trajectory).all()
