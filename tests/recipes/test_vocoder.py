"""The recipes of the `learned` vocoder's data."""

import attrs
import numpy as np
import pytest
from click.testing import CliRunner

from recipes.vocoder import breath, train
from sonorant_waveform.weights import bundled


def test_the_breath_is_made_again(tmp_path):
    assert CliRunner().invoke(breath.main, [str(tmp_path)]).exit_code == 0
    with np.load(tmp_path / "breath.npz") as made:
        stored = bundled("breath").arrays
        np.testing.assert_array_equal(made["noise.step"], stored["noise.step"])
        np.testing.assert_allclose(made["noise"], stored["noise"], atol=1)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::sonorant.SonorantWarning")
def test_a_few_steps_give_files_like_the_bundled_ones(two_takes, tmp_path, monkeypatch):
    phase = train.Phase
    monkeypatch.setattr(train, "Phase", lambda *a, **k: attrs.evolve(phase(*a, **k), steps=2))
    train.main([two_takes], [two_takes, two_takes], [], tmp_path)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["critics.npz", "general.npz"]
    for name in ("general", "critics"):
        with np.load(tmp_path / f"{name}.npz") as made:
            ours, theirs = (
                {key: (array.shape, array.dtype) for key, array in arrays.items()}
                for arrays in (made, bundled(name).arrays)
            )
        assert ours == theirs
    with np.load(tmp_path / "general.npz") as made:
        assert made["last.weight"].any() and not made["room"].any()
