import itertools

import numpy as np
import pytest

from sonorant.api import Gaussian
from sonorant.maths import DELTAS, STATIC
from sonorant_hmm.generator import MlOptions, MostLikely, low_delay
from support import dense_system, snr


@pytest.mark.parametrize("windows", [STATIC, DELTAS, ((1.0,), (-2, -1, 0, 1, 2), (0, -1, 1))])
@pytest.mark.parametrize("lookahead", [0, 1, 2, 7])
@pytest.mark.parametrize("frames", [1, 2, 5, 25])
def test_each_frame_is_the_dense_solve_of_what_was_read(frames, lookahead, windows):
    rng = np.random.default_rng(0)
    means, precisions = (
        rng.normal(size=(frames, len(windows), 1)),
        rng.uniform(0.1, 9, (frames, len(windows), 1)),
    )
    got = list(low_delay(zip(means, precisions, strict=True), windows, lookahead))
    expected = [
        np.linalg.solve(*dense_system(means[:end, :, 0], precisions[:end, :, 0], windows))[t]
        for t in range(frames)
        for end in [t + lookahead + 1]
    ]
    np.testing.assert_allclose(np.ravel(got), expected, atol=1e-10)
    if lookahead:
        generator = MostLikely(MlOptions(lookahead=lookahead), None)
        quick = generator.generate(Gaussian(means, precisions, windows), None)
        np.testing.assert_allclose(quick.ravel(), expected, atol=1e-10)


def test_it_reads_no_further_than_it_says():
    counter = itertools.count()
    endless = ((np.full((3, 2), float(n)), np.ones((3, 2))) for n in counter)
    assert len(list(itertools.islice(low_delay(endless, DELTAS, 6), 10))) == 10
    assert next(counter) == 16


def test_more_lookahead_comes_nearer_to_the_exact_speech(voice):
    exact, near, far = (
        voice.configured({"generator": "ml", "generator.lookahead": n}).say("Yes.").samples
        for n in (0, 2, 200)
    )
    assert snr(exact, near) < 40 < snr(exact, far)
