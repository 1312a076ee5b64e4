"""The laws of a trainer."""

import contextlib
import itertools
from collections.abc import Callable
from typing import Any

import attrs
import numpy as np

from sonorant.base.errors import SonorantError
from sonorant.interfaces import ALIGNMENT, AcousticModel, Contract, Outline, Trained, Trainer
from sonorant.interfaces.abilities import Fits
from sonorant.interfaces.training_set import TrainingSet
from sonorant.model.model import Model
from sonorant.testing import fidelity
from sonorant.testing.corpora import OTHER, USUAL, PacedCorpus, raised, with_tracks
from sonorant.testing.law import Broken, Case, Law, Listed, differ, expect, expect_same, leaves
from sonorant.testing.laws.common import common_laws, two_workers
from sonorant.testing.recipe import readers
from sonorant.testing.subject import Setting, Subject
from sonorant.testing.tiny import TinyCorpus, trial

_ROUNDING = 1e-4


def _usual(subject: Subject, seed: int) -> list[Case]:
    """Give a corpus of over one batch, by two speakers, whose parts other components share."""
    return [(subject.settings[0], {"corpus": attrs.evolve(USUAL, seed=seed)})]


def _small(subject: Subject, seed: int) -> list[Case]:
    """Give a few utterances by three speakers, in the last layout of the first options."""
    own = [s for s in subject.settings if s.selected is subject.settings[0].selected]
    return [(own[-1], {"corpus": PacedCorpus(7, 3, seed)})]


def _varied(subject: Subject, seed: int) -> list[Case]:
    """Give both of those, and in each other setting a whispered corpus or a very short one."""
    cases = [*_small(subject, seed), *_usual(subject, seed)]
    others = [s for s in subject.settings if all(s is not own for own, _ in cases)]
    corpora = TinyCorpus(4, 2, seed, voiced=False), TinyCorpus(2, 1, seed)
    count = max(len(others), len(corpora))
    pairs = zip(itertools.cycle([*others, cases[0][0]]), itertools.cycle(corpora))
    return [*cases, *((s, {"corpus": corpus}) for s, corpus in itertools.islice(pairs, count))]


def _prepare(setting: Setting, drawn: dict[str, Any]) -> tuple[Model, dict[str, Any]]:
    model, data = setting.prepared(drawn["corpus"])
    return model, {"data": data}


def _train(trainer: Trainer, data: TrainingSet) -> Trained:
    return trainer.train(data)


def _retrained(
    setting: Setting, corpus: TinyCorpus, change: Callable[[TrainingSet], TrainingSet]
) -> Trained:
    """Train again from the same starting model, with the examples changed."""
    model, data = setting.prepared(corpus)
    return _train(setting.selected.build(model), change(data))


def _contract(setting: Setting, corpus: TinyCorpus) -> Contract:
    return setting.selected.contract(Outline.of(setting.prepared(corpus)[0]))


def provides_what_it_declares(setting: Setting, corpus: TinyCorpus) -> None:
    """It returns exactly what its contract provides, and its alignments cover their examples."""
    trained = setting.trained(corpus)
    given = sorted({*trained.parts, *([ALIGNMENT] if trained.alignments else [])})
    declared = sorted(_contract(setting, corpus).provides)
    expect(given == declared, declared, given)
    if trained.alignments:
        for example in setting.prepared(corpus)[1].aligned(trained.alignments).examples:
            durations = example.durations
            wanted = (len(example.utterance.contexts), setting.layout.states), example.frames
            fits = (durations.shape, durations.sum()) == wanted and durations.min() >= 1
            expect(fits, f"durations of 1 or more with shape and sum {wanted}", durations)


def names_what_it_needs(setting: Setting, corpus: TinyCorpus) -> None:
    """It trains from what its contract needs and no more, so a config that lacks any is refused."""
    setting.prepared(corpus)
    try:
        setting.trained(corpus)
    except (KeyError, SonorantError) as error:
        raise Broken(f"no use of more than {setting.needs}", repr(error)) from error


def its_objective_does_not_fall(setting: Setting, corpus: TinyCorpus) -> None:
    """Within each run of passes that it reports, the objective is finite and never falls."""
    runs = setting.trained(corpus).objective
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
    expect_same(leaves(setting.trained(corpus).parts), leaves(backwards.parts), _ROUNDING)


def workers_do_not_matter(setting: Setting, corpus: TinyCorpus) -> None:
    """Two worker processes give the same parts as none, to rounding."""
    alone, shared = (
        setting.trained(corpus),
        _retrained(setting, corpus, lambda data: attrs.evolve(data, workers=two_workers())),
    )
    expect_same(leaves(alone.parts), leaves(shared.parts), _ROUNDING)


def _reader(setting: Setting, corpus: TinyCorpus, trained: Trained) -> AcousticModel | None:
    """Return an installed acoustic model that speaks with the trained parts, if there is one."""
    model = setting.supplied(setting.needs, corpus)[0].with_parts(trained.parts)
    for cls in readers("acoustic", trained.parts):
        if model.parts.keys() >= set(cls.needs) and not isinstance(cls, Fits):
            with contextlib.suppress(SonorantError):
                (selected := trial(cls.kind, cls.name)).check(setting.layout)
                return selected.build(model)
    return None


def _reads_recordings(contract: Contract) -> bool:
    """Tell whether a trainer must read the corpus. A compressor needs only the parts."""
    return not contract.keeps_speech and (
        not contract.needs or ALIGNMENT in (*contract.needs, *contract.provides)
    )


def learns_from_the_corpus(setting: Setting, corpus: TinyCorpus) -> None:
    """Another corpus gives other parts, and other features give an acoustic model other Gaussians.

    A trainer that needs parts, and neither needs nor provides alignments, need not read the corpus.
    """
    trained = setting.trained(corpus)
    if not (trained.parts and _reads_recordings(_contract(setting, corpus))):
        return
    if reader := _reader(setting, corpus, trained):
        higher = _retrained(setting, corpus, lambda data: with_tracks(data, raised))
        sentences = fidelity.judged(reader.model, setting.supplied((), corpus)[1])
        first, second = (
            [acoustic and acoustic.gaussians(*sentence) for sentence in sentences]
            for acoustic in (reader, _reader(setting, corpus, higher))
        )
        expect(differ(first, second), "other Gaussians for other features", "the same")
    else:
        data = setting.supplied((), attrs.evolve(OTHER, higher=True))[1]
        other = _retrained(setting, corpus, lambda _: data)
        expect(differ(trained.parts, other.parts), "other parts for another corpus", "the same")


_SHIFTS: dict[str, fidelity.Mistake] = {
    "a frame later": lambda output, _: np.vstack([output[:1], output[:-1]]),
    "a frame earlier": lambda output, _: np.vstack([output[1:], output[-1:]]),
}


def what_it_trains_fits_the_corpus(setting: Setting, corpus: TinyCorpus) -> None:
    """An acoustic model with its parts tells phones apart, and is not reversed or a frame out.

    A new model fits the corpus at least as well as one trained on the features played backwards.
    """
    trained, contract = setting.trained(corpus), _contract(setting, corpus)
    if not (reader := _reader(setting, corpus, trained)):
        return
    data = setting.supplied(setting.needs, corpus)[1]
    aligned = data.aligned(trained.alignments) if trained.alignments else data
    fidelity.expect_fits_the_corpus(reader, aligned, fidelity.FRAME_MISTAKES | _SHIFTS)
    # Refining under another criterion may rightly move the static means away from the features.
    if not _reads_recordings(contract) or set(reader.needs) <= set(contract.needs):
        return
    backwards = _retrained(setting, corpus, lambda own: with_tracks(own, lambda track: track[::-1]))
    forward, backward = (
        np.nanmean(
            [
                fidelity.error(own) / fidelity.variance(own)
                for own in fidelity.predictions(acoustic, data).values()
            ]
        )
        for acoustic in (reader, _reader(setting, corpus, backwards) or reader)
    )
    got = f"{forward:.3g} of the variance, and {backward:.3g} after training on reversed features"
    expect(forward <= 1.1 * backward, "the smaller error after training on the corpus itself", got)


def alignments_find_the_phones(setting: Setting, corpus: TinyCorpus) -> None:
    """Phones start nearer to their true times than by an even split, and are not a frame out."""
    alignments, errors, even = setting.trained(corpus).alignments or {}, [], []
    for example in setting.supplied((), corpus)[1].examples:
        true, found = example.durations.sum(axis=1).cumsum(), alignments.get(example.name)
        if found and len(found.durations) == len(true):
            errors += list(found.durations.sum(axis=1).cumsum() - true)[:-1]
            even += list(np.linspace(0, true[-1], len(true) + 1)[1:] - true)[:-1]
    if errors:
        mean, limit = np.abs(errors).mean(), 0.8 * np.abs(even).mean()
        expect(mean < limit, f"a mean error under {limit:.2f} frames", f"{mean:.2f}")
        expect(abs(np.median(errors)) < 1, "a median error of 0 frames", np.median(errors))


LAWS = [
    *common_laws("trainer", Listed(_small), _train, prepare=_prepare, known=Setting.trained),
    Law("trainer", provides_what_it_declares, Listed(_varied)),
    Law("trainer", names_what_it_needs, Listed(_varied)),
    Law("trainer", its_objective_does_not_fall, Listed(_varied), capability="objective"),
    Law("trainer", order_does_not_matter, Listed(_usual)),
    Law("trainer", workers_do_not_matter, Listed(_usual)),
    Law("trainer", learns_from_the_corpus, Listed(_small)),
    Law("trainer", what_it_trains_fits_the_corpus, Listed(_usual)),
    Law("trainer", alignments_find_the_phones, Listed(_usual)),
]
