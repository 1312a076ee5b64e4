import itertools

import numpy as np
import pytest

from sonorant_vocoders.pitch import best_path, find_range, track

RATE, SHIFT = 16_000, 80


def tone(f0):
    phases = 2 * np.pi * np.cumsum(f0) / RATE
    return 0.1 * sum(np.sin(k * phases) / k for k in range(1, 20))


@pytest.mark.parametrize("seed", range(5))
def test_the_path_is_the_best_of_all(seed):
    random = np.random.default_rng(seed)
    scores, costs = random.random((6, 3)), random.random((3, 3))

    def total(path):
        return scores[range(6), path].sum() - costs[path[1:], path[:-1]].sum()

    assert tuple(best_path(scores, costs)) == max(itertools.product(range(3), repeat=6), key=total)


def test_a_glide_is_followed_through_noise():
    f0 = np.geomspace(110, 260, RATE)
    samples = tone(f0) + 0.02 * np.random.default_rng(0).standard_normal(RATE)
    found = track(samples, RATE, SHIFT, 70, 400)
    np.testing.assert_allclose(found[10:190], f0[::SHIFT][10:190], rtol=0.03)


def test_hiss_and_silence_between_vowels_are_unvoiced():
    vowel = tone(np.full(4000, 150.0))
    hiss = np.diff(0.03 * np.random.default_rng(0).standard_normal(4001))
    found = track(np.concatenate([vowel, hiss, vowel, 0 * hiss, vowel]), RATE, SHIFT, 70, 400)
    voiced = (found[:250] > 0).reshape(5, 50)[:, 8:-8]
    assert voiced.mean(axis=1).tolist() == [1, 0, 1, 0, 1]


@pytest.mark.parametrize("mains", [50, 60])
def test_mains_hum_does_not_bring_the_range_down(mains):
    speech = np.concatenate([tone(np.geomspace(170, 240, RATE)), np.zeros(RATE)])
    hum = 0.02 * np.sin(2 * np.pi * mains * np.arange(2 * RATE) / RATE)
    assert find_range([speech + hum], RATE) == pytest.approx(find_range([speech], RATE), rel=0.1)


def test_a_voice_as_low_as_hum_keeps_its_range():
    floor, ceiling = find_range([tone(np.geomspace(55, 65, RATE))], RATE)
    assert floor < 55 and 65 < ceiling < 130
