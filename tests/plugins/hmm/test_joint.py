"""A made-up speaker has habits of accent and phrasing that the rules do not know."""

import functools

import attrs
import numpy as np
import pytest
from scipy.special import expit

import sonorant
from matrix import cells
from sonorant.api import Alignment, Mark, Marking
from sonorant.interfaces.example import Example, write_features
from sonorant.plugging.assembly import read_config
from sonorant.testing.tiny import LAYOUTS, _track, blank_model, default_frontend, new_folder
from sonorant.training import TrainingSet
from sonorant.training.chain import run_stages
from sonorant.training.plan import Plan
from sonorant_hmm.joint.weights import fit_weights

WORDS = ("see", "saw", "mass", "seam", "moss", "Sam", "sum", "mime", "me", "my", "am", "as")
LAYOUT = attrs.evolve(LAYOUTS[0], states=2)


def planted(mark, words, rng):
    """A break comes before `as` and by chance, and accents stray from the rule by chance."""
    if mark.heard is not None:
        return mark.heard
    if mark.kind == "break":
        return bool(rng.random() < (0.9 if words[mark.word + 1] == "as" else 0.04))
    return bool(rng.random() < (0.2 if words[mark.word] == "mass" else 0.9 if mark.usual else 0.1))


def example_of(index, frontend, folder):
    rng = np.random.default_rng(index)
    words = [str(word) for word in rng.choice(WORDS, 5)]
    text = " ".join(word + "," * (i < 4 and rng.random() < 0.08) for i, word in enumerate(words))
    transcript = frontend.transcript(text, "take")
    choices = [0] * len(transcript.slots)
    for i, slot in enumerate(transcript.slots[2:-1:2]):
        # This speaker pauses before `my`, and at no comma.
        choices[2 + 2 * i] = slot.index(("pau",) if words[i + 1] == "my" else ())
    marking = frontend.marking(transcript, choices)
    truth = [planted(mark, words, rng) for mark in marking.marks]
    utterance = marking.utterance(truth)
    accented = np.array(["/B:1-1-" in c.label or "/B:0-1-" in c.label for c in utterance.contexts])
    final = np.array(["-1#" in context.label for context in utterance.contexts])
    durations = rng.integers(3, 6, (len(final), 2)) + 6 * final[:, None]
    features = {s.name: _track(s, utterance, durations, 0, rng) for s in LAYOUT.streams}
    pitch = (
        5 + 0.3 * accented.repeat(durations.sum(axis=1)) + 0.03 * rng.normal(size=durations.sum())
    )
    features["lf0"] = pitch[:, None] + 0 * features["lf0"]
    write_features(path := folder / f"{index}.npz", features, span := (0, int(durations.sum())))
    example = Example(f"take{index:03}", "one", transcript, path, span)
    return example, Alignment(tuple(choices), durations, tuple(truth)), marking


@functools.cache
def trained():
    trainers = [{"name": "hsmm", **cells._QUICK["hsmm"], "least_pause": 0.02}, "joint"]
    plan = Plan.of(read_config("hmm", {"trainers": trainers, "states": 2, "also": []}))
    model, folder = attrs.evolve(blank_model(LAYOUT), config=plan.config), new_folder()
    frontend = default_frontend(model)
    model = attrs.evolve(model, questions=frontend.questions())
    made = [example_of(index, frontend, folder) for index in range(120)]
    data = TrainingSet([example for example, *_ in made], frontend, folder)
    model, data = run_stages(plan.stages, model, data, folder)
    return sonorant.Voice(model), data, {example.name: rest for example, *rest in made}


@pytest.mark.parametrize("kind", ["accent", "break"])
@pytest.mark.slow
def test_planted_marks_are_recovered_from_the_audio(kind):
    _, data, made = trained()
    rows = np.array(
        [
            (mark.usual, true, found)
            for e in data.examples
            for mark, true, found in zip(
                made[e.name][1].marks, made[e.name][0].marks, e.aligned[1].marks, strict=True
            )
            if mark.kind == kind and mark.heard is None
        ]
    )
    usual, true, found = rows.T
    assert np.mean(usual != true) > 0.1
    assert np.mean(found != true) < np.mean(usual != true) / 4


@pytest.mark.slow
def test_the_voice_keeps_the_habits_and_speaks_with_them(tmp_path):
    trained()[0].save(tmp_path / "own.voice")
    voice = sonorant.load(tmp_path / "own.voice")
    (draft,) = voice.draft("Sam saw mass, see moss as sum my mime")
    phones = " ".join(context.phone for context in draft.utterance.contexts)
    assert phones == "pau s ae m s ao m ae s s iy m ao s ae z s ah m pau m ay m ay m pau"
    words = np.repeat(
        [-1 if c.word is None else c.word for c in draft.utterance.contexts], draft.lengths
    )
    pitch = [np.nanmedian(draft.features["lf0"][words == word]) for word in range(3)]
    assert pitch[2] < pitch[0] - 0.15
    ends = {c.word for c in draft.utterance.contexts if "-1#" in c.label}
    assert ends == {2, 4, 6, 8}


def test_known_weights_are_recovered():
    rng, true = np.random.default_rng(0), {"a": 1.5, "b": -3.0, "c": 0.0}
    marks = [
        Mark("k", 0, tuple(f for f in true if rng.random() < 0.5), bool(rng.random() < 0.5))
        for _ in range(5000)
    ]
    found = [(m, float(rng.random() < expit(m.log_odds({"k": true})))) for m in marks]
    stored = Marking.weights_of(Marking.part_of(fit_weights(found, 0.01)))
    assert stored["k"] == pytest.approx(true, abs=0.25)


@pytest.mark.parametrize(
    ("settings", "reason"),
    [
        ({"frontend": "letters"}, "no accents or breaks to learn"),
        ({"acoustic": "mlp", "trainers": "hsmm,mlp,joint"}, "Put it before trainer.mlp"),
        ({"trainers": "hsmm,trajectory,joint"}, "no effect"),
    ],
)
def test_a_chain_in_which_it_would_mislead_is_refused(settings, reason):
    with pytest.raises(sonorant.SonorantError, match=reason):
        Plan.of(read_config("hmm", {"trainers": "hsmm,joint", **settings}))
