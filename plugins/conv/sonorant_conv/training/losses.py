"""What the network is trained to lower.

Means and variances have losses of their own. Under one Gaussian likelihood, the network would call
its hardest frames uncertain and stop learning them.
"""

from collections.abc import Callable, Mapping

import attrs
import torch
from torch import Tensor
from torch.nn import functional

from sonorant.api import Layout, Stream
from sonorant_conv.shapes import LARGEST_LOG, Sizes, Units, pitch_streams, spectrum_streams
from sonorant_conv.training.batches import Batch
from sonorant_conv.training.twin import Dropout, Twin

_DURATIONS, _PITCH, _VOICING, _NOISE, _SLOPES, _SPREAD = 0.1, 0.3, 0.3, 0.1, 1.0, 0.03
_UNVOICED = 0.2
# An error counts as its deviation to this power: between MCD, at 1, and standard units, at 0.
_EMPHASIS = 0.5
# Variances change slowly, so they are learnt from one frame in so many.
_SPREAD_FRAMES = 5

SPEAKERS = "speakers"
"""The name, among the weights in training, of the speakers' biases `(speakers, width)`."""

Fit = Callable[[Tensor, Tensor], Tensor]
"""Another loss for a stream, of its means in standard units and its log precisions."""


def _mean(values: Tensor, mask: Tensor) -> Tensor:
    return (values * mask).sum() / mask.sum().clamp(min=1)


def _length(rows: Tensor) -> Tensor:
    """Return the root mean square of each row, which an outlier pulls less than its square."""
    return (rows.square().mean(dim=1) + 1e-4).sqrt()


def _misfit(logs: Tensor, errors: Tensor) -> Tensor:
    """Return minus the mean log likelihood in each row, of errors under these log precisions."""
    logs = logs.float().clamp(-LARGEST_LOG, LARGEST_LOG)
    return (logs.exp() * errors.detach().square() - logs).mean(dim=1) / 2


def _durations(outputs: Tensor, frames: Tensor, mask: Tensor) -> Tensor:
    """Sum the Poisson deviances of states and of phones, whose best guess is the mean."""
    logs, spreads = outputs.float().clamp(-LARGEST_LOG, LARGEST_LOG).chunk(2, dim=1)
    means, frames = logs.exp(), frames.clamp(min=1)

    def deviance(expected: Tensor, found: Tensor) -> Tensor:
        return expected - found + found * (found / expected).log()

    misses = deviance(means, frames).mean(dim=1) + deviance(means.sum(dim=1), frames.sum(dim=1))
    return _mean(_DURATIONS * misses + _SPREAD * _misfit(spreads, frames / means - 1), mask)


@attrs.frozen(eq=False)
class Loss:
    """The losses of a network with these sizes and units."""

    layout: Layout
    sizes: Sizes
    units: Mapping[str, Units]
    dtype: torch.dtype

    def _stream(
        self,
        twin: Twin,
        stream: Stream,
        hidden: Tensor,
        target: Tensor,
        mask: Tensor,
        fit: Fit | None,
    ) -> Tensor:
        """Measure the distance of a stream's trajectory, and of its slopes, from the natural."""
        scales = torch.tensor(self.units[stream.name].scales, device=hidden.device)
        outputs, loss = twin.linear(f"mean.{stream.name}", hidden).float(), torch.zeros(())
        errors, counted, weight = outputs - target, mask, 1.0 if stream.has_gv else _NOISE
        if stream.msd:
            errors, voiced, weight = errors[:, :-1], target[:, -1], _PITCH
            missed = functional.binary_cross_entropy_with_logits(
                outputs[:, -1], voiced, reduction="none"
            )
            loss = _VOICING * _mean(missed, mask)
            mask, counted = mask * (voiced + _UNVOICED * (1 - voiced)), mask * voiced
        if fit:
            logs = twin.linear(f"spread.{stream.name}", hidden).float()
            return loss + weight * fit(outputs[:, : stream.dims], logs)
        emphasis = scales[0] ** _EMPHASIS
        weighted = errors * (emphasis / emphasis.square().mean().sqrt())
        distance = _mean(_length(weighted), mask)
        slopes = _mean(_length(weighted.diff(dim=0)), mask[1:] * mask[:-1])

        taps = [slice(lag, len(errors) - 2 + lag, _SPREAD_FRAMES) for lag in range(3)]
        before, now, after = (errors.detach()[tap] for tap in taps)
        windowed = torch.stack([now, (after - before) / 2, before + after - 2 * now], dim=1)
        logs = twin.linear(f"spread.{stream.name}", hidden[taps[1]])
        misfit = _misfit(logs, (windowed * (scales[0] / scales)).flatten(1))
        spread = _mean(misfit, counted[taps[0]] * counted[taps[1]] * counted[taps[2]])
        return loss + weight * (distance + _SLOPES * slopes + _SPREAD * spread)

    def __call__(
        self, weights: Mapping[str, Tensor], batch: Batch, dropout: Dropout, fits: Mapping[str, Fit]
    ) -> dict[str, Tensor]:
        """Return the loss of the durations and of each stream. The spectrum reads natural F0."""
        device = weights["durations.bias"].device
        vectors, durations, phone_mask, owners, places, mask = (
            torch.as_tensor(getattr(batch, name), device=device)
            for name in ("vectors", "durations", "phone_mask", "owners", "places", "frame_mask")
        )
        targets = {name: torch.as_tensor(a, device=device) for name, a in batch.targets.items()}
        biases = {}
        if SPEAKERS in weights:
            rows = weights[SPEAKERS][torch.as_tensor(batch.speakers, device=device)]
            columns = self.sizes.speakers_columns(self.layout.states)
            biases = {name: rows[:, own] for name, own in columns.items()}
        twin = Twin(self.sizes, weights, phone_mask, mask, dropout, self.dtype, biases)
        encoded, given = twin.encoded(vectors), [places]
        losses = {
            ".durations": _durations(twin.linear("durations", encoded), durations, phone_mask)
        }
        hidden = twin.frames("pitch", encoded, owners, places)
        for stream in pitch_streams(self.layout):
            target = targets[stream.name]
            losses[stream.name] = self._stream(
                twin, stream, hidden, target, mask, fits.get(stream.name)
            )
            if self.sizes.hears_pitch:
                given += [target[:, :-1] * target[:, -1:], target[:, -1:]]
        hidden = twin.frames("spectrum", encoded, owners, torch.cat(given, dim=1))
        for stream in spectrum_streams(self.layout):
            losses[stream.name] = self._stream(
                twin, stream, hidden, targets[stream.name], mask, fits.get(stream.name)
            )
        return losses
