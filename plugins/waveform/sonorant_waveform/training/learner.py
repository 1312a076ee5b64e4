"""One step of training, for the vocoder and for its critics."""

import copy
from collections.abc import Mapping

import numpy as np
import torch
from torch import Tensor, nn

from sonorant.api import Array, Floats, Part
from sonorant_nn.training import best_device, restore_state, state_of
from sonorant_waveform.shapes import Grid
from sonorant_waveform.training import spectra
from sonorant_waveform.training.critics import Critics, squared_miss
from sonorant_waveform.training.material import Material, Pieces
from sonorant_waveform.training.renderer import Renderer
from sonorant_waveform.weights import Weights

_PHASE = 0.1
# Weights of the adversarial loss. More of it makes the streams of a recording sound hoarse, but
# generated streams have nothing else to learn from.
_CRITICISM_OF_RECORDED, _CRITICISM_OF_GENERATED = 0.12, 0.3
_BETAS = (0.8, 0.99)
_ROOM_HASTE = 3.0
_AVERAGED_STEPS = 200
_SETTLING_HOPS = 8
"""The start of a piece lacks the echo of what came before it, so it is not judged."""
_JUDGED_PIECES, _JUDGED_AT_ONCE = 48, 8


class Learner(nn.Module):
    """The vocoder, a running average of it, its critics, and their optimisers.

    Adversarial training never settles, so the average is what is judged and kept. Without `room`
    the room is not learnt.
    """

    def __init__(
        self, weights: Weights | None = None, critics: Part | None = None, room: bool = True
    ) -> None:
        super().__init__()
        self._rate_factors = 1, _ROOM_HASTE * room, 1
        self.device = best_device()
        self.renderer, self.critics = Renderer(weights), Critics()
        if critics:
            self.critics.load_state_dict({k: torch.tensor(a) for k, a in critics.arrays.items()})
        self.average = copy.deepcopy(self.renderer).requires_grad_(False)
        self.steps = nn.Buffer(torch.tensor(0))
        self.to(self.device)
        layers = [p for name, p in self.renderer.named_parameters() if name != "room"]
        groups = [layers, [self.renderer.room], list(self.critics.parameters())]
        self._adam = torch.optim.AdamW([{"params": g} for g in groups], betas=_BETAS, fused=True)

    def state(self) -> dict[str, Array]:
        """Copy all that decides the next step."""
        return state_of(self, self._adam)

    def restore(self, state: Mapping[str, Array]) -> None:
        restore_state(self, self._adam, state)

    def _sound(self, samples: Floats | Tensor, grid: Grid) -> spectra.Sound:
        settled = torch.as_tensor(samples, device=self.device)[:, _SETTLING_HOPS * grid.hop :]
        return spectra.analysed(settled, grid.rate)

    def _tensors(self, pieces: Pieces) -> list[Tensor]:
        return [torch.tensor(array, device=self.device) for array in (*pieces.inputs, pieces.gains)]

    def _made(self, renderer: Renderer, tensors: list[Tensor], grid: Grid) -> spectra.Sound:
        return self._sound(renderer(grid, *tensors[:-1]) / tensors[-1], grid)

    def step(
        self, pieces: Pieces, grid: Grid, rate: float, criticism: float = 1.0
    ) -> tuple[float, Floats]:
        """Learn from a batch. Return the loss, and its gradient for the batch's cepstra.

        `criticism` scales the adversarial loss. At 0 the critics are not asked, and do not learn.
        """
        tensors = self._tensors(pieces)
        cepstra = tensors[0].requires_grad_()
        made = self._made(self.renderer, tensors, grid)
        recorded = self._sound(pieces.recorded, grid)
        if pieces.target is pieces.recorded:
            loss = spectra.band_distance(made, recorded)
            loss = loss + _PHASE * spectra.phase_distance(made, recorded)
            criticism *= _CRITICISM_OF_RECORDED
        else:
            loss = spectra.band_distance(made, self._sound(pieces.target, grid))
            criticism *= _CRITICISM_OF_GENERATED
        self._adam.zero_grad()
        if criticism:
            scores = self.critics(made)
            fooled = squared_miss(self.critics(recorded), 1) + squared_miss(scores, 0)
            fooled.backward(inputs=list(self.critics.parameters()), retain_graph=True)
            loss = loss + criticism * squared_miss(scores, 1)
        loss.backward(inputs=[cepstra, *self.renderer.parameters()])
        torch.nn.utils.clip_grad_norm_(self.renderer.parameters(), 1.0)
        for group, factor in zip(self._adam.param_groups, self._rate_factors, strict=True):
            group["lr"] = rate * factor
        self._adam.step()
        self.steps.add_(1)
        share = 1 / min(1 + int(self.steps) / 4, _AVERAGED_STEPS)
        for mean, latest in zip(self.average.parameters(), self.renderer.parameters(), strict=True):
            mean.lerp_(latest.detach(), share)
        assert cepstra.grad is not None
        return loss.item(), cepstra.grad.cpu().numpy()

    @torch.no_grad()
    def judged(self, material: Material, spectrum: bool = False) -> float:
        """Measure the average's energy distance from the recordings, on the same pieces each time.

        It is in texture, and in spectrum too if that is asked for or the recordings are the target.
        """
        kinds = [spectra.texture_distance]
        if spectrum or material.target is material.recorded:
            kinds.append(spectra.band_distance)
        random, grid, distances = np.random.default_rng(0), material.grid, []
        count = min(_JUDGED_PIECES, _JUDGED_AT_ONCE * -(-material.starts // 800))
        starts = np.linspace(0, material.starts - 1, count).astype(int)
        for some in starts.reshape(-1, _JUDGED_AT_ONCE):
            both = [material.pieces(some, random, varied=False) for _ in range(2)]
            first, second = (self._made(self.average, self._tensors(each), grid) for each in both)
            recorded = self._sound(both[0].recorded, grid)
            terms = (spectra.energy_distance(kind, first, second, recorded) for kind in kinds)
            distances.append(sum(map(float, terms)))
        return float(np.mean(distances))
