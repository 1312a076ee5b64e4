"""Fitting a mixture to the aligned frames of each tied state."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from sonorant.api import Array, Floats, Model, Part
from sonorant.maths import apply_windows
from sonorant.training import Example, Stored, TrainingSet
from sonorant_hmm.parts import read_states
from sonorant_mixture.estimation import Components, Sample
from sonorant_mixture.options import MixtureOptions

Leaf = tuple[Floats, Floats, Floats]
"""The weights `(components,)`, and the offsets and precision factors `(components, values)`."""

# A task holds one state of about so many frames.
_FRAMES_A_SHARE = 500_000


def _write_frames(
    examples: Sequence[Example], model: Model, name: str, scratch: Path
) -> list[Stored]:
    """Store each state's frames `(frames, values)`, with NaN where unknown, and their leaves."""
    (tied, windows), states, pieces = read_states(model)[name], model.layout.states, []
    for example in examples:
        observed, masks = apply_windows(example.features()[name], windows)
        values = np.where(masks[..., None], observed, np.nan).reshape(len(observed), -1)
        leaves = tied.forest.find(model.questions.answers(example.utterance.labels)).ravel()
        segments = np.repeat(np.arange(len(leaves)), example.durations.ravel())[masks[:, 0]]
        pieces.append((values[masks[:, 0]].astype(np.float32), leaves[segments], segments % states))
    values, leaves, owners = map(np.concatenate, zip(*pieces, strict=True))
    return Stored.all(((values[owners == k], leaves[owners == k]) for k in range(states)), scratch)


def fit_leaf(values: Floats, options: MixtureOptions) -> Leaf:
    """Fit a mixture to `(frames, values)`, relative to the one Gaussian that fits them."""
    known = ~np.isnan(values)
    counts = np.maximum(known.sum(axis=0), 1)
    errors = np.nan_to_num(values - np.nansum(values, axis=0) / counts)
    deviations = np.sqrt(np.square(errors).sum(axis=0) / counts)
    # A value that never changes cannot tell components apart.
    known &= deviations > 1e-6
    sample = Sample(known * errors / np.maximum(deviations, 1e-6), known)
    size = min(options.components, int(len(values) / options.least_frames))
    mixture = Components(np.ones(1), np.zeros((1, len(counts))), np.ones((1, len(counts))))
    while len(mixture.weights) < size:
        mixture = sample.split(mixture)
        for _ in range(options.passes):
            mixture = sample.maximise(sample.expect(mixture)[0], options.floor)
    return mixture.weights, mixture.means * deviations, 1 / mixture.variances


def _fit_state(
    job: tuple[Sequence[Stored], int], shares: int, options: MixtureOptions
) -> dict[int, Leaf]:
    """Fit one of so many `shares` of a state's leaves, from its stored frames."""
    (stored, share), loaded = job, []
    for values, leaves in map(Stored.load, stored):
        chosen = leaves % shares == share
        loaded.append((values[chosen], leaves[chosen]))
    values, leaves = map(np.concatenate, zip(*loaded, strict=True))
    return {
        int(leaf): fit_leaf(values[leaves == leaf].astype(float), options)
        for leaf in np.unique(leaves)
    }


def _arrays(fitted: Mapping[int, Leaf], shape: tuple[int, ...], size: int) -> dict[str, Array]:
    """Pack the leaves. One with no frames has one component, and a missing one has weight 0."""
    weights = np.tile(np.eye(size, dtype=np.float32)[0], (shape[0], 1))
    offsets = np.zeros((shape[0], size, *shape[1:]), np.float16)
    factors = np.ones_like(offsets)
    for leaf, values in fitted.items():
        for array, rows in zip((weights, offsets, factors), values, strict=True):
            array[leaf, : len(rows)] = rows.reshape(-1, *array.shape[2:]).clip(-6e4, 6e4)
    return {"weights": weights, "offsets": offsets, "factors": factors}


def fit_part(options: MixtureOptions, model: Model, data: TrainingSet) -> Part:
    """Fit a mixture to every leaf of the streams that `options` names."""
    arrays: dict[str, Array] = {}
    for name in options.modelled(model.layout):
        batches = list(data.map(_write_frames, model, name, data.scratch, label="gathering frames"))
        shares = 1 + sum(example.frames for example in data.examples) // _FRAMES_A_SHARE
        jobs = [(state, share) for state in zip(*batches, strict=True) for share in range(shares)]
        fitted = data.sum_each(_fit_state, jobs, shares, options, label="mixtures")
        tables = _arrays(fitted, read_states(model)[name][0].means.shape, options.components)
        arrays |= {f"{name}.{key}": array for key, array in tables.items()}
        for stored in batches:
            stored[0].path.unlink()
    return Part(arrays)
