"""Alignments come back whole from a stage's file, whatever type they were narrowed to."""

import numpy as np
import pytest

from sonorant.api import Alignment, Trained
from sonorant.training import chain


@pytest.mark.parametrize(("longest", "choice"), [(9, 1), (300, -1), (70_000, 300)])
def test_alignments_round_trip(voice, tmp_path, longest, choice):
    given = {
        "é": Alignment((0, choice), np.array([[1, longest], [2, 3]]), (True, False)),
        "b": Alignment((1,), np.array([[4, 5]])),
    }
    (path := tmp_path / "stage.zip").write_bytes(chain._encode(Trained({}, given), voice.model))
    found = chain._restore(path).alignments
    assert list(found) == list(given)
    for name, own in given.items():
        assert (found[name].choices, found[name].marks) == (own.choices, own.marks)
        assert found[name].durations.tolist() == own.durations.tolist()
