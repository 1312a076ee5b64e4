"""The network in PyTorch, for one batch. It computes what `Network` does for each utterance."""

from collections.abc import Mapping

import torch
from torch import Tensor, nn
from torch.nn import functional

from sonorant_conv.inputs import STEP
from sonorant_conv.network import EPSILON, Wiring
from sonorant_conv.shapes import TAPS, Sizes, Weights, dilations

_SPARE_DRAWS = 1 << 16


class Layers(nn.Module):
    """The trainable weights, by the names that they have in a voice."""

    def __init__(self, weights: Weights) -> None:
        super().__init__()
        self._names = list(weights)
        self.values = nn.ParameterList(torch.tensor(array).float() for array in weights.values())

    def by_name(self) -> dict[str, Tensor]:
        return dict(zip(self._names, self.values, strict=True))

    def weights(self) -> Weights:
        return {name: value.detach().cpu().numpy().copy() for name, value in self.by_name().items()}


class Dropout:
    """Dropout by slices of one long draw, since drawing takes as long as a convolution."""

    def __init__(self, share: float) -> None:
        self._share, self._factors = share, torch.zeros(0)

    def __call__(self, values: Tensor) -> Tensor:
        if not self._share:
            return values
        if len(self._factors) < (size := values.numel()) + _SPARE_DRAWS:
            kept = torch.rand(2 * size + _SPARE_DRAWS, device=values.device) >= self._share
            self._factors = (kept / (1 - self._share)).to(values.dtype)
        start = int(torch.randint(len(self._factors) - size, ()))
        return values * self._factors[start : start + size].view_as(values)


class Twin(Wiring):
    """One run over a batch, in the precision `dtype`. The masks are 0 between its utterances.

    `biases` adds the speaker's own `(phones, outputs)` to some layers.
    """

    def __init__(
        self,
        sizes: Sizes,
        weights: Mapping[str, Tensor],
        phone_mask: Tensor,
        frame_mask: Tensor,
        dropout: Dropout,
        dtype: torch.dtype = torch.float32,
        biases: Mapping[str, Tensor] | None = None,
    ) -> None:
        self._biases = biases or {}
        self._stacks, self._weights, self._dropout, self._dtype = (
            sizes.stacks,
            weights,
            dropout,
            dtype,
        )
        masks = {"phones": phone_mask, "steps": frame_mask[::STEP], "frames": frame_mask}
        self._masks = {name: mask[:, None].to(dtype) for name, mask in masks.items()}

    def _layer(self, name: str) -> tuple[Tensor, Tensor]:
        weight, bias = (self._weights[f"{name}.{kind}"] for kind in ("weight", "bias"))
        return weight.to(self._dtype), bias.to(self._dtype)

    def linear(self, name: str, rows: Tensor) -> Tensor:
        outputs = functional.linear(rows.to(self._dtype), *self._layer(name))
        return outputs + self._biases[name].to(self._dtype) if name in self._biases else outputs

    def _convolved(self, name: str, rows: Tensor, dilation: int) -> Tensor:
        """Convolve `(rows, width)` as a picture with its channels last, which copies nothing."""
        weight, bias = self._layer(name)
        picture = rows[None, None].permute(0, 3, 1, 2)
        kernel = weight.view(len(weight), 1, TAPS, -1).permute(0, 3, 1, 2)
        result = functional.conv2d(picture, kernel, bias, 1, (0, dilation), (1, dilation))
        return result.permute(0, 2, 3, 1).reshape(len(rows), -1)

    def stack(self, name: str, rows: Tensor) -> Tensor:
        (width, blocks), rate = self._stacks[name], name.rpartition(".")[2]
        for index, dilation in enumerate(dilations(blocks)):
            normed = functional.layer_norm(rows, [width], eps=EPSILON) * self._masks[rate]
            active = self._convolved(f"{name}.{index}.wide", normed, dilation).relu()
            # On single frames dropout would only add jitter.
            active = active if rate == "frames" else self._dropout(active)
            rows = rows + self.linear(f"{name}.{index}.narrow", active)
        normed = functional.layer_norm(rows, [width], eps=EPSILON)
        return self._dropout(normed) if rate == "phones" else normed
