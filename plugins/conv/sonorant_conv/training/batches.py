"""Examples as the network's inputs and targets, laid end to end in batches."""

from collections.abc import Mapping, Sequence

import attrs
import numpy as np

from sonorant.api import Floats, Ints, Model, Phones
from sonorant.maths import DELTAS, apply_windows
from sonorant.training import Example
from sonorant_conv.inputs import STEP, Timeline, phone_vectors
from sonorant_conv.shapes import DILATIONS, Parameters, Units

_GAP = max(DILATIONS)
# PyTorch prepares each convolution anew for each length, so lengths are rounded up to these.
_PHONES_UNIT, _STEPS_UNIT = 32, 64
_LEAST_SCALE = 1e-4
MOST_MEASURED = 400
"""So many examples are enough to measure units."""


def measure_units(
    examples: Sequence[Example], usual: Mapping[str, Units] | None = None
) -> dict[str, Units]:
    """Find each stream's mean, and its deviation under each window.

    A stream that is never voiced keeps its `usual` units.
    """
    sums: dict[str, Floats] = {}
    for example in examples:
        for name, values in example.features().items():
            observed, masks = apply_windows(values, DELTAS)
            counts = np.broadcast_to(masks.sum(axis=0)[:, None], observed.shape[1:])
            moments = np.array([counts, observed.sum(axis=0), np.square(observed).sum(axis=0)])
            sums[name] = sums.get(name, 0) + moments
    units = {}
    for name, totals in sums.items():
        if usual and not totals[0].all():
            units[name] = usual[name]
            continue
        mean, square = totals[1:] / np.maximum(totals[0], 1)
        scales = np.sqrt(np.maximum(square - mean**2, _LEAST_SCALE**2))
        units[name] = Units(mean[0].astype(np.float32), scales.astype(np.float32))
    return units


def _bridged(values: Floats) -> Floats:
    """Fill the unvoiced frames of `(frames, dims)` along straight lines, and append the voicing."""
    voiced, frames = ~np.isnan(values[:, 0]), np.arange(len(values))
    if not voiced.any():
        return np.zeros((len(values), values.shape[1] + 1))
    lines = [np.interp(frames, frames[voiced], column) for column in values[voiced].T]
    return np.column_stack([*lines, voiced])


@attrs.frozen(eq=False)
class Item:
    """One example. `targets` has each stream in standard units, then its voicing if it has any.

    `speaker` is the row of its speaker's biases.
    """

    vectors: Floats
    durations: Ints
    speaker: int
    targets: Mapping[str, Floats]

    @classmethod
    def of(cls, example: Example, model: Model, parameters: Parameters) -> "Item":
        speaker, units = parameters.of_speaker(example.speaker)
        features, targets = example.features(), {}
        for stream in model.layout.streams:
            own = units[stream.name]
            standard = (features[stream.name] - own.centre) / own.scales[0]
            targets[stream.name] = (_bridged(standard) if stream.msd else standard).astype("f4")
        vectors = phone_vectors(Phones.ask(model.questions, example.utterance), model.questions)
        return cls(vectors.astype(np.float16), example.durations, speaker, targets)


@attrs.frozen(eq=False)
class Batch:
    """Utterances end to end, with gaps that no convolution reaches across.

    `phone_mask` `(phones,)` and `frame_mask` `(frames,)` are 0 in the gaps. The rest are as in
    `Item` and `Timeline`.
    """

    vectors: Floats
    durations: Floats
    speakers: Ints
    phone_mask: Floats
    owners: Ints
    places: Floats
    targets: Mapping[str, Floats]
    frame_mask: Floats

    @classmethod
    def of(cls, items: Sequence[Item], skips: Ints) -> "Batch":
        """Join items. Each loses its first `skips` frames, so that its steps fall elsewhere."""
        timelines = [Timeline.of(item.durations) for item in items]
        spans = [
            np.minimum(np.arange(0, len(line) + -len(line) % STEP) + skip, len(line) - 1)
            for line, skip in zip(timelines, skips, strict=True)
        ]

        def joined(
            parts: Sequence[Floats], gap: int, unit: int, dtype: type = np.float32
        ) -> Floats:
            starts = np.cumsum([0, *(len(part) + gap for part in parts)])
            rows = np.zeros((starts[-1] + -starts[-1] % unit, *parts[0].shape[1:]), dtype)
            for start, part in zip(starts, parts, strict=False):
                rows[start : start + len(part)] = part
            return rows

        def by_phone(parts: Sequence[Floats], dtype: type = np.float32) -> Floats:
            return joined(parts, _GAP, _PHONES_UNIT, dtype)

        def by_frame(parts: Sequence[Floats], dtype: type = np.float32) -> Floats:
            cut = [part[span] for part, span in zip(parts, spans, strict=True)]
            return joined(cut, STEP * _GAP, STEP * _STEPS_UNIT, dtype)

        firsts = np.cumsum([0, *(len(item.vectors) + _GAP for item in items)])
        owners = [line.owners + first for line, first in zip(timelines, firsts, strict=False)]
        return cls(
            by_phone([item.vectors for item in items]),
            by_phone([item.durations for item in items]),
            by_phone([np.full(len(item.vectors), item.speaker) for item in items], np.int64),
            by_phone([np.ones(len(item.vectors)) for item in items]),
            by_frame(owners, np.int64),
            by_frame([line.places for line in timelines]),
            {name: by_frame([item.targets[name] for item in items]) for name in items[0].targets},
            by_frame([np.ones(len(line)) for line in timelines]),
        )
