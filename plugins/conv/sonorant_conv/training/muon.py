"""Muon (Jordan and others 2024): momentum whose singular values are all set near 1.

PyTorch's own always works in bfloat16, which is very slow on a processor that lacks it.
"""

from collections.abc import Iterable
from typing import Any

import torch
from torch import Tensor

_MOMENTUM = 0.95
_ITERATIONS, _A, _B, _C = 5, 3.4445, -4.775, 2.0315
# This gives a step the size of Adam's, so that one rate serves both (Liu and others 2025).
_ADAM_SIZE = 0.2


def orthogonalised(matrix: Tensor) -> Tensor:
    """Approximate UVᵀ for matrix = USVᵀ, by Newton-Schulz steps X ← aX + b(XXᵀ)X + c(XXᵀ)²X."""
    if len(matrix) > matrix.shape[1]:
        return orthogonalised(matrix.T).T
    matrix = matrix / (matrix.norm() + 1e-12)
    for _ in range(_ITERATIONS):
        gram = matrix @ matrix.T
        matrix = torch.addmm(
            matrix, torch.addmm(gram, gram, gram, beta=_B, alpha=_C), matrix, beta=_A
        )
    return matrix


class Muon(torch.optim.Optimizer):
    """Takes Nesterov steps on matrices. `dtype` is the precision of the orthogonalising."""

    def __init__(self, matrices: Iterable[Tensor], decay: float, dtype: torch.dtype) -> None:
        super().__init__(matrices, {"lr": 0.0})
        self._decay, self._dtype = decay, dtype

    @torch.no_grad()
    def step(self, closure: Any = None) -> Any:
        (group,) = self.param_groups
        for matrix in group["params"]:
            if matrix.grad is None:
                continue
            mean = self.state[matrix].setdefault("momentum", torch.zeros_like(matrix))
            mean.lerp_(matrix.grad, 1 - _MOMENTUM)
            direction = orthogonalised(matrix.grad.lerp(mean, _MOMENTUM).to(self._dtype))
            matrix.mul_(1 - group["lr"] * self._decay)
            matrix.sub_(direction, alpha=group["lr"] * _ADAM_SIZE * max(matrix.shape) ** 0.5)
