"""What the trainers of networks share. Speaking imports none of it.

Each function that needs PyTorch imports it, so that a NumPy trainer has checkpoints without it.
"""

import collections
import contextlib
import io
import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from sonorant.api import Array, Floats, write_bytes

if TYPE_CHECKING:
    import torch

__all__ = [
    "best_device",
    "check_agreement",
    "fastest_type",
    "load_checkpoint",
    "repeatable",
    "restore_state",
    "save_checkpoint",
    "state_of",
]


def save_checkpoint(path: Path | None, progress: Any, **groups: Mapping[str, Array]) -> None:
    """Write JSON values and named groups of arrays atomically, unless `path` is None."""
    if path:
        arrays: dict[str, Any] = {"progress": json.dumps(progress)}
        for group, members in groups.items():
            arrays |= {f"{group}/{name}": values for name, values in members.items()}
        np.savez(buffer := io.BytesIO(), **arrays)
        write_bytes(path, buffer.getvalue())


def load_checkpoint(path: Path | None) -> tuple[Any, Mapping[str, dict[str, Array]]] | None:
    """Read the progress and the groups, with no pickle. A missing or damaged file gives None."""
    groups = collections.defaultdict[str, dict[str, Array]](dict)
    if path:
        with contextlib.suppress(Exception), path.open("rb") as file, np.load(file) as archive:
            for key, values in archive.items():
                group, _, name = key.partition("/")
                groups[group][name] = values
            return json.loads(groups.pop("progress")[""].item()), groups
    return None


def state_of(module: "torch.nn.Module", optimiser: "torch.optim.Optimizer") -> dict[str, Array]:
    """Copy a module's weights and its optimiser's moments into plain arrays."""
    tensors = dict(module.state_dict())
    for index, moments in optimiser.state_dict()["state"].items():
        tensors |= {f"{index}:{name}": values for name, values in moments.items()}
    return {name: values.cpu().numpy().copy() for name, values in tensors.items()}


def restore_state(
    module: "torch.nn.Module", optimiser: "torch.optim.Optimizer", arrays: Mapping[str, Array]
) -> None:
    """Put a module and its optimiser back as they were when `state_of` gave these arrays."""
    import torch

    module.load_state_dict({name: torch.tensor(arrays[name]) for name in module.state_dict()})
    moments = collections.defaultdict[int, dict[str, torch.Tensor]](dict)
    for key in arrays.keys() - module.state_dict().keys():
        index, name = key.split(":")
        moments[int(index)][name] = torch.tensor(arrays[key])
    optimiser.load_state_dict({**optimiser.state_dict(), "state": moments})


def best_device() -> "torch.device":
    """Choose a CUDA device if there is one, or else the processor."""
    import torch

    return torch.device("cuda" if torch.cuda.is_available() else "cpu")


def fastest_type(device: "torch.device") -> "torch.dtype":
    """Choose bfloat16 where the device has instructions for it, which doubles the speed."""
    import torch

    if device.type == "cuda":
        native = torch.cuda.is_bf16_supported(including_emulation=False)
    else:
        native = bool(torch.cpu.get_capabilities().get("avx512_bf16"))
    return torch.bfloat16 if native else torch.float32


@contextlib.contextmanager
def repeatable(seed: int) -> Iterator[None]:
    """Seed PyTorch and hold it to one thread, so that any number of cores gives one result."""
    import torch

    threads = torch.get_num_threads()
    torch.set_num_threads(1)
    try:
        with torch.random.fork_rng([]):
            torch.manual_seed(seed)
            yield
    finally:
        torch.set_num_threads(threads)


def check_agreement(
    outputs: Floats, twin: Callable[..., "torch.Tensor"], inputs: Sequence[Array]
) -> None:
    """Assert that a network's twin in PyTorch gives the runtime's `outputs` for these `inputs`.

    No value may differ by more than a thousandth of the outputs' standard deviation.
    """
    import torch

    with torch.no_grad():
        expected = twin(*map(torch.tensor, inputs)).cpu().numpy()
    np.testing.assert_allclose(outputs, expected, atol=1e-3 * outputs.std(), equal_nan=False)
