"""Small networks that learn to tell the vocoder's speech from recordings.

A distance between spectra cannot ask for the right texture, since the detail of a recording is
partly random. The critics can. Each scores every patch of a sound: 1 for recorded, 0 for made.
"""

import math

import torch
from torch import Tensor, nn
from torch.nn import functional

from sonorant_waveform.training.spectra import Sound

_SLOPE = 0.2
_WIDTH = 24
_REGIONS = 8
_WAVE_RATE = 16_000
_LEVEL_HOP = 160


class _SpectrogramCritic(nn.Module):
    def __init__(self, resolution: int, kernel: tuple[int, int], stride: tuple[int, int]) -> None:
        super().__init__()
        self._resolution = resolution
        self.first = nn.Conv2d(2, _WIDTH, kernel, stride, (kernel[0] // 2, kernel[1] // 2))
        self.regions = nn.Linear(_REGIONS, _WIDTH)
        self.rest = nn.ModuleList(
            [
                nn.Conv2d(_WIDTH, _WIDTH, 3, (1, 2), 1),
                nn.Conv2d(_WIDTH, 2 * _WIDTH, 3, 2, 1),
                nn.Conv2d(2 * _WIDTH, 1, 3, 1, 1),
            ]
        )

    def forward(self, sound: Sound) -> Tensor:
        levels = sound.spectrograms[self._resolution].levels
        mean = levels.mean(2, keepdim=True)
        # Stacked last, the channels are in the order that convolves fastest.
        channels = torch.stack([0.7 * (levels - mean), ((mean + 5) / 2).expand_as(levels)], -1)
        hidden = self.first(channels.permute(0, 3, 1, 2))
        # The right texture depends on the frequency, which a convolution does not know.
        hertz = torch.linspace(0, sound.rate / 2, hidden.shape[3], device=hidden.device)
        places = (hertz / 700).log1p() / math.log1p(12_000 / 700) * (_REGIONS - 1)
        shares = 1 - (places[:, None] - torch.arange(_REGIONS, device=hidden.device)).abs()
        hidden = hidden + self.regions(shares.clamp(min=0)).T[:, None]
        for layer in self.rest:
            hidden = layer(functional.leaky_relu(hidden, _SLOPE))
        return hidden


class _WaveformCritic(nn.Module):
    """A critic of phase, which reads the samples and their difference, each at a steady level."""

    def __init__(self) -> None:
        super().__init__()
        self.first = nn.Conv1d(2, 32, 24, 6)
        sizes = (32, 48, 7, 3), (48, 64, 7, 3), (64, 64, 5, 2), (64, 1, 3, 1)
        self.rest = nn.ModuleList(nn.Conv1d(*size) for size in sizes)

    def forward(self, sound: Sound) -> Tensor:
        samples = sound.samples
        if sound.rate != _WAVE_RATE:
            count = samples.shape[1] * _WAVE_RATE // sound.rate
            samples = torch.fft.irfft(torch.fft.rfft(samples), count) * (_WAVE_RATE / sound.rate)
        both = torch.stack([samples[:, 1:], samples[:, 1:] - 0.9 * samples[:, :-1]], 1)
        power = functional.avg_pool1d(
            both.square(), 2 * _LEVEL_HOP, _LEVEL_HOP, _LEVEL_HOP, count_include_pad=False
        )
        gains = functional.interpolate((power + 1e-7).rsqrt(), both.shape[2], mode="linear")
        hidden = self.first(both * gains)
        for layer in self.rest:
            hidden = layer(functional.leaky_relu(hidden, _SLOPE))
        return hidden


class Critics(nn.Module):
    """Three critics: of the harmonics, of the events within a period, and of the waveform."""

    def __init__(self) -> None:
        super().__init__()
        self.harmonics = _SpectrogramCritic(0, (3, 9), (1, 4))
        self.periods = _SpectrogramCritic(2, (5, 5), (2, 3))
        self.waveform = _WaveformCritic()

    def forward(self, sound: Sound) -> list[Tensor]:
        return [critic(sound) for critic in self.children()]


def squared_miss(scores: list[Tensor], wanted: float) -> Tensor:
    """Compute the least-squares adversarial loss (Mao and others 2017)."""
    return torch.stack([(score - wanted).square().mean() for score in scores]).mean()
