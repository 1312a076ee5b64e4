"""The vocoder in PyTorch, for batches of pieces. It computes what `synthesis` does."""

import functools
import math
from collections.abc import Mapping

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from sonorant_waveform import shapes
from sonorant_waveform.shapes import CONTEXT, DILATIONS, LEAD, Grid
from sonorant_waveform.weights import SHAPES, Weights

Tables = Mapping[str, Tensor]


@functools.lru_cache(maxsize=8)
def _tables(grid: Grid, device: torch.device) -> Tables:
    """Put a grid's fixed matrices on a device."""
    distances = np.abs(grid.knot_places() - np.arange(shapes.KNOTS)[:, None])
    arrays = {
        "response": grid.response_basis(),
        "inputs": grid.input_basis(),
        "offsets": shapes.input_offsets(),
        **dict(zip(("gain", "balance", "phase"), shapes.curve_bases(), strict=True)),
        "given balance": shapes.balance_basis(),
        "spread": (1 - distances).clip(min=0),
        "window": grid.window(),
        "taper": grid.taper(),
        "room": shapes.room_envelope(),
    }
    return {name: torch.tensor(array).float().to(device) for name, array in arrays.items()}


def _overlap_add(frames: Tensor, hop: int) -> Tensor:
    """Add frames `(pieces, frames, size)` a hop apart, which gives `(pieces, samples)`."""
    pieces, count, size = frames.shape
    parts = functional.pad(frames, (0, -size % hop)).view(pieces, count, -1, hop).unbind(2)
    total = functional.pad(parts[0], (0, 0, 0, len(parts) - 1))
    for index, part in enumerate(parts[1:], 1):
        total = total + functional.pad(part, (0, 0, index, len(parts) - 1 - index))
    return total.flatten(1)


def _sources(source: Tensor, beat: Tensor, noise: Tensor, hop: int) -> tuple[Tensor, Tensor]:
    """Make each frame's pulses p and beating noise m·n, `(pieces, frames, 2 · hop)`."""
    times = torch.arange(-hop, hop, device=source.device)
    step = torch.where(times < 0, source[..., 1:2], source[..., 2:3])
    place = source[..., :1] + step * times
    place = place - place.round()
    distance, reach = place / step, (0.5 / step).clamp(max=shapes.PULSE_REACH)
    fade = (1 - (distance / reach).square()).clamp(min=0).square()
    pulses = (step - torch.sinc(distance) * fade) / step.sqrt()
    angle, beat = 2 * math.pi * place, beat * source[..., 3:]
    beating = 1 + beat[..., :1] * angle.cos() + beat[..., 1:] * angle.sin()
    power = 1 + beat.square().sum(-1, keepdim=True) / 2
    return pulses, noise.unfold(1, 2 * hop, hop) * beating * power.rsqrt()


class Renderer(nn.Module):
    """The trainable vocoder. With no weights it starts as a plain source and filter, no room."""

    def __init__(self, weights: Weights | None = None) -> None:
        super().__init__()

        def layer(name: str) -> nn.Linear:
            outputs, inputs = SHAPES[f"{name}.weight"]
            return nn.Linear(inputs, outputs)

        self.first, self.last = layer("first"), layer("last")
        self.convs = nn.ModuleList(layer(f"convs.{index}") for index in range(len(DILATIONS)))
        self.room = nn.Parameter(torch.zeros(shapes.ROOM_TAPS))
        nn.init.zeros_(self.last.weight)
        nn.init.zeros_(self.last.bias)
        if weights:
            self.load_state_dict({name: torch.tensor(array) for name, array in weights.items()})

    def weights(self) -> Weights:
        return {name: value.cpu().numpy().copy() for name, value in self.state_dict().items()}

    def _outputs(self, tables: Tables, cepstra: Tensor, hints: Tensor, latents: Tensor) -> Tensor:
        envelope = cepstra @ tables["inputs"] + tables["offsets"]
        inputs = torch.cat([envelope.clamp(-shapes.INPUT_LIMIT, shapes.INPUT_LIMIT), hints], -1)
        hidden = self.first(torch.cat([inputs.view(*latents.shape[:2], -1), latents], -1))
        for conv, reach in zip(self.convs, DILATIONS, strict=True):
            active = hidden.relu()
            taps = active[:, : -2 * reach], active[:, reach:-reach], active[:, 2 * reach :]
            hidden = hidden[:, reach:-reach] + conv(torch.cat(taps, -1))
        return self.last(hidden).view(len(hidden), -1, shapes.FRAME_OUTPUTS)

    def _with_room(self, grid: Grid, tables: Tables, dry: Tensor, sends: Tensor) -> Tensor:
        rate, hop = grid.rate, grid.hop
        sends = functional.pad(sends, (LEAD, 0))[..., None]
        levels = sends[:, :-1] + sends.diff(dim=1) * torch.arange(hop, device=dry.device) / hop
        spectrum = torch.fft.rfft(self.room * tables["room"], shapes.ROOM_RATE)[: rate // 2 + 1]
        room = torch.fft.irfft(spectrum, rate)[: round(shapes.ROOM_SECONDS * rate)]
        length = dry.shape[1]
        size = 2048 * math.ceil((length + len(room)) / 2048)
        wet = torch.fft.rfft(dry * levels.flatten(1), size) * torch.fft.rfft(room, size)
        return dry + torch.fft.irfft(wet)[:, :length]

    def forward(
        self,
        grid: Grid,
        cepstra: Tensor,
        hints: Tensor,
        source: Tensor,
        latents: Tensor,
        noise: Tensor,
    ) -> Tensor:
        """Render `(pieces, (frames − 1) · hop)`, from the first frame's centre to the last's.

        `cepstra`, `hints` and `source` are `(pieces, frames + 2 · CONTEXT, columns)`. `latents` has
        a row for each two of theirs, and `noise` is `(pieces, (frames + 1) · hop)`.
        """
        hop, size, tables = grid.hop, grid.size, _tables(grid, cepstra.device)
        outputs = self._outputs(tables, cepstra, hints, latents)
        cepstra, hints, source = (rows[:, CONTEXT:-CONTEXT] for rows in (cepstra, hints, source))
        gain, balance, phase, beat, send = outputs.split([*shapes.CURVE_TERMS, 2, 1], -1)
        gain, phase = gain @ tables["gain"], phase @ tables["phase"]
        gain = (gain * (1 + (gain / shapes.MOST_GAIN).square()).rsqrt()).exp()
        given = hints[..., : len(shapes.BALANCE_HZ)] @ tables["given balance"]
        balance = balance @ tables["balance"] + given
        periodic = gain * ((-balance).sigmoid() + 1e-8).sqrt() * source[..., 3:]
        noisy = gain * (balance.sigmoid() + 1e-8).sqrt()

        pulses, breath = (
            torch.fft.rfft(functional.pad(signal * tables["window"], (hop, size - 3 * hop)))
            for signal in _sources(source, beat, noise, hop)
        )
        turned = (periodic * part @ tables["spread"] for part in (phase.cos(), phase.sin()))
        excitation = pulses * torch.complex(*turned) + breath * (noisy @ tables["spread"])
        level, angle = (cepstra @ tables["response"]).chunk(2, -1)
        level = level.exp()
        spectra = excitation * torch.complex(level * angle.cos(), level * angle.sin())
        dry = _overlap_add(torch.fft.irfft(spectra) * tables["taper"], hop)
        dry = dry[:, : (cepstra.shape[1] - 1 + LEAD) * hop]
        return self._with_room(grid, tables, dry, 1 + send[..., 0].tanh())[:, LEAD * hop :]
