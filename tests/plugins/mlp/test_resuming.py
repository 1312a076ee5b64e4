"""A network's training that is killed goes on from its last epoch, and ends the same."""

import attrs
import numpy as np
import pytest

from sonorant.api import Choice
from sonorant.plugging.assembly import select
from sonorant.testing import TinyCorpus, tiny_voice
from sonorant_mlp.adam import Adam

TRAINERS = {
    "mlp": {"epochs": 3, "trajectory_epochs": 2},
    "trajectory": {"iterations": 15, "held_out": 0.2, "patience": 9},
}


@pytest.mark.parametrize("trainer", TRAINERS)
@pytest.mark.parametrize("steps", [1, 4, 9])
def test_after_any_step(monkeypatch, tmp_path, trainer, steps):
    model = tiny_voice({"acoustic": "mlp"}, corpus=(corpus := TinyCorpus(8))).model
    data, selected = (
        corpus.training_set(model),
        select("trainer", Choice(trainer, TRAINERS[trainer])),
    )
    taken, step, limit = [], Adam.step, [np.inf]

    def counted(*arguments):
        if len(taken) == limit[0]:
            raise KeyboardInterrupt
        taken.append(step(*arguments))

    def weights(checkpoint, most=np.inf):
        taken.clear()
        limit[0] = most
        trained = selected.build(model).train(attrs.evolve(data, checkpoint=checkpoint))
        return trained.parts["acoustic.mlp"].arrays

    monkeypatch.setattr(Adam, "step", counted)
    unbroken, whole = weights(None), len(taken)
    with pytest.raises(KeyboardInterrupt):
        weights(tmp_path / "progress", steps)
    np.testing.assert_equal(dict(weights(tmp_path / "progress")), dict(unbroken))
    # An epoch has two steps.
    assert len(taken) == whole - steps // 2 * 2
