"""Trees that are grown from shards are those that are grown in memory."""

import numpy as np
import pytest

from sonorant.context import grow_tree
from sonorant.maths import fitted_log_likelihood
from sonorant.testing import TinyCorpus, tiny_voice
from sonorant.training import Shard, TrainingSet, TreeRule, grow_trees, shards, trees


def likelihood(sums):
    return fitted_log_likelihood(sums[:, :1], sums[:, 1:3], sums[:, 3:], 0.1).sum(axis=1)


def make_small(monkeypatch, most):
    monkeypatch.setattr(trees, "MOST_IN_MEMORY", most)
    monkeypatch.setattr(trees, "PIECE_CONTEXTS", 3 * most)


def same_partition(leaves, others):
    return len({*zip(leaves, others, strict=True)}) == len({*leaves}) == len({*others})


@pytest.mark.parametrize(("most", "penalty"), [(40, 8.0), (300, 8.0), (5000, 8.0), (40, 100.0)])
def test_the_tree_is_that_of_all_contexts_at_once(monkeypatch, tmp_path, most, penalty):
    make_small(monkeypatch, most)
    rng, held = np.random.default_rng(most), []
    answers, groups = rng.random((2000, 21)) < rng.uniform(0.1, 0.9, 21), np.arange(2000) // 700
    samples = answers[:, 8:15] @ rng.normal(size=(7, 2)) + 0.5 * rng.normal(size=(2000, 2))
    rows = np.column_stack([np.ones(2000), samples, samples**2])
    written = [Shard.new(tmp_path) for _ in range(21)]
    for start in range(0, 2000, 50):
        written[start // 100].add(answers[start:][:50], rows[start:][:50], groups[start])

    class Watched(TreeRule):
        def grow(self, answers, statistics, groups):
            held.append(len(answers))
            return super().grow(answers, statistics, groups)

    plan = written, Watched(likelihood, penalty, 10)
    ((forest, sums),) = grow_trees(TrainingSet((), None, tmp_path), [plan], 3)
    leaves, whole = forest.find(answers)[:, 0], grow_tree(answers, rows, likelihood, penalty, 10)[0]
    assert forest.leaves > 2
    assert same_partition(leaves, whole.find(answers)[:, 0])
    expected = np.zeros_like(sums)
    np.add.at(expected, (groups, leaves), rows)
    np.testing.assert_allclose(sums, expected, atol=1e-9)
    assert max(held, default=0) <= most
    assert list(tmp_path.iterdir()) == []


def test_blocks_are_bounded_and_hold_every_context_in_order(tmp_path):
    shard = Shard.new(tmp_path)
    for start in range(0, 100, 7):
        rows = np.arange(start, min(start + 7, 100.0))[:, None]
        shard.add(rows > [10, 50], rows)
    read = list(shards.blocks([Shard.new(tmp_path), shard], 20))
    assert [len(bits) for bits, _, _ in read] == [21, 21, 21, 21, 16]
    assert np.concatenate([rows for _, rows, _ in read]).ravel().tolist() == list(range(100))


@pytest.mark.parametrize(
    ("trainer", "options"),
    [
        ("hsmm", {"flat_passes": 2, "monophone_passes": 1, "tied_passes": 0, "clusterings": 1}),
        ("vb", {"flat_passes": 2, "monophone_passes": 1, "tied_passes": 0, "clusterings": 1}),
        ("pca", {"trees": "stc", "passes": 1}),
        ("pca", {"trees": "stc-speakers", "passes": 1, "mdl": 0.3}),
        ("fa-em", {"steps": 1, "least_frames": 10}),
        ("ldm", {"passes": 1, "refinements": 0, "size": 3}),
    ],
)
def test_a_trainer_gives_the_same_likelihood_from_shards(monkeypatch, trainer, options):
    from sonorant.api import Choice, Phones
    from sonorant.plugging.assembly import select

    corpus = TinyCorpus(12, speakers=2)
    voice = tiny_voice({"acoustic": "ldm"} if trainer == "ldm" else {}, corpus=corpus)
    data = corpus.training_set(voice.model)
    selected = select("trainer", Choice(trainer, options))
    example = data.examples[0]
    phones = Phones.ask(voice.model.questions, example.utterance)

    def means():
        parts = selected.build(voice.model).train(data).parts
        acoustic = type(voice)(voice.model.with_parts(parts)).acoustic
        return acoustic.gaussians(phones, example.durations)["mgc"].means

    whole, parted, part = means(), [], trees._part
    make_small(monkeypatch, 20)
    monkeypatch.setattr(trees, "_part", lambda *job: parted.append(1) or part(*job))
    np.testing.assert_allclose(means(), whole, atol=1e-4)
    assert parted
