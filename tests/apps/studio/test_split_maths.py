"""The kernels and the estimates, each against a plain version."""

import numpy as np
import pytest
from scipy.stats import multivariate_normal

from sonorant_split.acoustics import Gaussians, Statistics
from sonorant_split.checking import heavy_spans
from sonorant_split.contexts import Contexts
from sonorant_split.features import band_powers
from sonorant_split.search import Graph, best_match
from sonorant_split.seed import likeness


def every_path(graph, node, frames):
    """The states and the arcs' weight of each way to be at a node after so many frames."""
    if node == Graph.START:
        yield from [((), 0.0)] * (frames == 0)
    elif node < 0:
        for source, weight in graph.arcs[~node]:
            yield from ((p, w + weight) for p, w in every_path(graph, source, frames))
    elif frames:
        for source in (node, graph.before[node]):
            yield from (((*p, node), w) for p, w in every_path(graph, source, frames - 1))


@pytest.mark.parametrize("seed", range(12))
def test_the_best_path_is_the_best_of_all_paths(seed):
    rng, graph = np.random.default_rng(seed), Graph()
    loop = graph.junction((Graph.START, 0.0))
    first, second = graph.chain(loop, [0, 1]), graph.chain(loop, [2])
    middle = graph.junction((first, -rng.random()), (second, -rng.random()))
    graph.connect(last := graph.chain(middle, [3, 1]), loop, -rng.random())
    end = graph.junction((last, -rng.random()), (middle, -2.0))
    scores = rng.normal(size=(1 + seed % 8, 4))

    def total(way):
        return way[1] + sum(scores[t, graph.columns[state]] for t, state in enumerate(way[0]))

    assert tuple(graph.best_path(scores)) == max(every_path(graph, end, len(scores)), key=total)[0]


def test_a_graph_that_cannot_be_crossed_has_no_path_and_a_wrong_one_is_refused():
    graph = Graph()
    end = graph.junction((graph.chain(Graph.START, [0, 1, 2]), 0.0))
    assert graph.best_path(np.zeros((2, 3))) is None
    assert graph.best_path(np.zeros((0, 3))) is None
    with pytest.raises(ValueError, match="no column"):
        graph.best_path(np.zeros((5, 2)))
    graph.connect(end, end)
    with pytest.raises(ValueError, match="not before it"):
        graph.best_path(np.zeros((5, 3)))


@pytest.mark.parametrize(("sounds", "phones"), [(1, 1), (2, 9), (9, 2), (40, 70), (70, 40), (3, 0)])
def test_the_local_match_is_the_plain_one(sounds, phones):
    rng = np.random.default_rng(sounds)
    profile, text = rng.integers(-6, 8, (sounds, 5)), rng.integers(0, 5, phones, np.uint8)
    table = np.zeros((phones + 1, sounds + 3), int)
    for j, i in np.ndindex(phones, sounds):
        heard = max(table[j, i + 2 - k] - 3 * k for k in range(3)) + profile[i, text[j]]
        table[j + 1, i + 3] = max(0, heard, table[j, i + 3] - 3)
    score, phone, sound = best_match(profile, text, 3)
    assert score == table.max()
    assert not score or table[phone + 1, sound + 3] == score


def random_models(rng, states=6, dims=3):
    roots = rng.normal(size=(states, dims, dims))
    return Gaussians(rng.normal(size=(states, dims)), roots @ roots.swapaxes(1, 2) + np.eye(dims))


def test_densities_are_scipys():
    models = random_models(rng := np.random.default_rng(0))
    frames, pairs = rng.normal(size=(300, 3)), zip(models.means, models.covariances, strict=True)
    expected = np.transpose([multivariate_normal(*pair).logpdf(frames) for pair in pairs])
    assert models.log_densities(frames) - 1.5 * np.log(2 * np.pi) == pytest.approx(expected, 1e-4)


def test_adaptation_finds_the_speaker_and_moves_a_state_that_was_not_heard():
    prior = random_models(rng := np.random.default_rng(1), states=30)
    statistics, spread = Statistics(30, 3), np.diag([1.0, 2.0, 3.0])
    for state in range(29):
        frames = rng.multivariate_normal(prior.means[state] + 2, spread, 20_000)
        statistics.add(frames, np.full(len(frames), state))
    adapted = prior.adapted(statistics)
    assert adapted.means == pytest.approx(prior.means + 2, abs=0.06)
    assert adapted.covariances[7] == pytest.approx(spread, abs=0.25)


def test_a_contexts_gain_is_the_change_in_log_density():
    models, contexts = random_models(rng := np.random.default_rng(2)), Contexts(6, 3)
    move, frames = np.array([0.5, -0.25, 0.1]), rng.normal(size=(5, 3))
    contexts.add(np.tile(models.means[3] + move, (12, 1)), np.tile([3, 1, 0], (12, 1)))
    gains = contexts.gains(frames, np.array([[3, 1, 1], [3, 0, 1]]), models)
    # Twelve frames weigh as much as the prior, and a first state follows its left side by 0.9.
    before, after = (
        multivariate_normal(models.means[3] + share * move, models.covariances[3]).logpdf(frames)
        for share in (0, 0.5 * 0.9)
    )
    assert gains == pytest.approx(np.transpose([after - before, np.zeros(5)]), abs=1e-4)


def test_heavy_spans_are_the_runs_that_pass_the_limit():
    values = np.array([-1, 4, -1, 4, -9, 3, -5, 50, -20, 6, -2.0])
    assert np.flatnonzero(heavy_spans(values, 5)).tolist() == [1, 2, 3, 7, 9]


@pytest.mark.parametrize("rate", [8000, 22050, 48000])
def test_frames_keep_time_however_the_blocks_fall(rate):
    samples = np.zeros((30 * rate, 2), np.float32)
    samples[round(29.505 * rate)] = 1, -1
    whole = np.vstack(list(band_powers([samples], rate)))
    blocks = np.split(samples, [1, 50, 777, 9 * rate + 3])
    assert np.vstack(list(band_powers(blocks, rate))) == pytest.approx(whole)
    assert whole.sum(axis=1).argmax() == 2950


def test_any_phone_or_letter_starts_as_the_nearest_english_one():
    like = {p: likeness(p) for p in ("tʃ", "ts", "aɪ", "øː", "nʲ", "é", "б", "м", "5")}
    assert like == {
        "tʃ": ("ch", "ch"), "ts": ("t", "s"), "aɪ": ("ay", "ay"), "øː": ("ih", "ih"),
        "nʲ": ("n", "n"), "é": ("ey", "ey"), "б": ("b", "b"), "м": ("m", "m"), "5": (),
    }  # fmt: skip
