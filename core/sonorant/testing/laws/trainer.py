"""The laws of a trainer."""

import itertools
from typing import Any

import attrs
import numpy as np
from hypothesis import strategies as st

from sonorant.base.errors import SonorantError
from sonorant.interfaces import ALIGNMENT, Trained, Trainer
from sonorant.interfaces.training_set import TrainingSet
from sonorant.model.model import Model
from sonorant.testing import strategies
from sonorant.testing.law import Broken, Law, expect, expect_same, leaves
from sonorant.testing.laws.common import common_laws, two_workers
from sonorant.testing.subject import Setting
from sonorant.testing.tiny import TinyCorpus

_ROUNDING = 1e-4


def _corpora(setting: Setting) -> st.SearchStrategy[dict[str, Any]]:
    return st.fixed_dictionaries({"corpus": strategies.corpora()})


def _prepare(setting: Setting, drawn: dict[str, Any]) -> tuple[Model, dict[str, Any]]:
    model, data = setting.prepared(drawn["corpus"])
    return model, {"data": data}


def _train(trainer: Trainer, data: TrainingSet) -> Trained:
    return trainer.train(data)


def provides_what_it_declares(setting: Setting, corpus: TinyCorpus) -> None:
    """It returns exactly the parts in `provides`, and its alignments cover their examples."""
    trained = setting.train(corpus)
    given = sorted({*trained.parts, *([ALIGNMENT] if trained.alignments else [])})
    declared = sorted(setting.selected.cls.provides)
    expect(given == declared, declared, given)
    if trained.alignments:
        for example in setting.prepared(corpus)[1].aligned(trained.alignments).examples:
            durations = example.durations
            wanted = (len(example.utterance.contexts), setting.layout.states), example.frames
            fits = (durations.shape, durations.sum()) == wanted and durations.min() >= 1
            expect(fits, f"durations of 1 or more with shape and sum {wanted}", durations)


def names_what_it_needs(setting: Setting, corpus: TinyCorpus) -> None:
    """It trains from what is in `needs` and no more, so a config that lacks any is refused."""
    setting.prepared(corpus)
    try:
        setting.train(corpus)
    except (KeyError, SonorantError) as error:
        raise Broken(f"no use of more than {setting.selected.cls.needs}", repr(error)) from error


def its_objective_does_not_fall(setting: Setting, corpus: TinyCorpus) -> None:
    """Within each run of passes that it reports, the objective is finite and never falls."""
    runs = setting.train(corpus).objective
    expect(any(len(values) > 1 for values in runs.values()), "a run of two or more passes", runs)
    for name, values in runs.items():
        rising = all(b >= a - 1e-6 * (1 + abs(a)) for a, b in itertools.pairwise(values))
        expect(rising and np.isfinite(values).all(), f"{name}: values that never fall", values)


def order_does_not_matter(setting: Setting, corpus: TinyCorpus) -> None:
    """The same utterances in the opposite order give the same parts, to rounding."""
    model, data = setting.prepared(corpus)
    names = [example.name for example in reversed(data.examples)]
    renamed = [attrs.evolve(e, name=name) for e, name in zip(data.examples, names, strict=True)]
    backwards = _train(setting.selected.build(model), data.only(renamed))
    expect_same(leaves(setting.train(corpus).parts), leaves(backwards.parts), _ROUNDING)


def workers_do_not_matter(setting: Setting, corpus: TinyCorpus) -> None:
    """Two worker processes give the same parts as none, to rounding."""
    alone, shared = setting.train(corpus), setting.train(corpus, two_workers())
    expect_same(leaves(alone.parts), leaves(shared.parts), _ROUNDING)


LAWS = [
    *common_laws("trainer", _corpora, _train, 2, _prepare),
    Law("trainer", provides_what_it_declares, _corpora, 5),
    Law("trainer", names_what_it_needs, _corpora, 2),
    Law("trainer", its_objective_does_not_fall, _corpora, 4, "objective"),
    Law("trainer", order_does_not_matter, _corpora, 3),
    Law("trainer", workers_do_not_matter, _corpora, 2),
]
