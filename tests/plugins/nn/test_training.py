import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import torch

from sonorant_nn import Dense, training


def test_a_checkpoint_holds_what_was_saved_and_no_more(tmp_path):
    progress = {"random": 2**100, "scores": [0.1]}
    training.save_checkpoint(tmp_path / "kept", progress, file={"a/b": np.arange(3)}, empty={})
    loaded, groups = training.load_checkpoint(tmp_path / "kept")
    assert loaded == progress
    np.testing.assert_equal(dict(groups), {"file": {"a/b": np.arange(3)}})
    assert groups["empty"] == {}


def test_a_checkpoint_with_a_pickle_is_not_run(tmp_path):
    class Toucher:
        def __reduce__(self):
            return Path.touch, (tmp_path / "touched",)

    np.savez(tmp_path / "kept.npz", progress="0", **{"weights/w": np.array([Toucher()])})
    assert training.load_checkpoint(tmp_path / "kept.npz") is None
    assert not (tmp_path / "touched").exists()


def test_a_restored_module_takes_the_steps_that_it_would_have_taken(tmp_path):
    def fresh(seed):
        with training.repeatable(seed):
            module = torch.nn.Linear(3, 2)
        return module, torch.optim.AdamW(module.parameters(), 0.1)

    def stepped(module, adam):
        for _ in range(3):
            adam.zero_grad()
            module(torch.eye(3)).square().sum().backward()
            adam.step()
        return training.state_of(module, adam)

    unbroken, resumed = fresh(0), fresh(1)
    halfway, expected = stepped(*unbroken), stepped(*unbroken)
    training.save_checkpoint(tmp_path / "kept", None, state=halfway)
    training.restore_state(*resumed, training.load_checkpoint(tmp_path / "kept")[1]["state"])
    np.testing.assert_equal(stepped(*resumed), expected)


def test_the_check_of_agreement_tells_a_twin_from_a_near_one():
    with training.repeatable(0):
        twin, inputs = torch.nn.Linear(5, 4).requires_grad_(False), torch.randn(9, 5).numpy()
    outputs = Dense(np.vstack([twin.weight.numpy().T, twin.bias.numpy()]))(inputs)
    training.check_agreement(outputs, twin, [inputs])
    twin.bias[0] += 0.01
    with pytest.raises(AssertionError):
        training.check_agreement(outputs, twin, [inputs])


def test_the_numpy_trainer_and_the_test_for_pytorch_do_not_import_it():
    code = (
        "import sys, sonorant_mlp.trainer, sonorant_nn\n"
        "assert sonorant_nn.has_torch() and 'torch' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
