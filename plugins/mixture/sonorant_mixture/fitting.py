"""Fitting a mixture to the aligned frames of each tied state."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from sonorant.api import Array, Floats, Model, Part, prefix_errors
from sonorant.maths import apply_windows
from sonorant.training import Example, TrainingSet, new_file
from sonorant_hmm.parts import read_states
from sonorant_mixture.estimation import Sample, fit_mixture
from sonorant_mixture.options import MixtureOptions

Leaf = tuple[Floats, Floats, Floats]
"""The weights `(components,)`, and the offsets and precision factors `(components, values)`."""

# A task holds one state of about so many frames.
_FRAMES_A_SHARE = 500_000


def _write_frames(examples: Sequence[Example], model: Model, name: str, scratch: Path) -> Path:
    """A file with each state's frames `(frames, values)`, NaN where unknown, and their leaves."""
    (tied, windows), columns = read_states(model)[name], dict[str, list[Array]]()
    for example in examples:
        observed, masks = apply_windows(example.features()[name], windows)
        values = np.where(masks[..., None], observed, np.nan).reshape(len(observed), -1)
        leaves = tied.forest.find(model.questions.answers(example.utterance.labels))
        owners = np.repeat(np.arange(leaves.size), example.durations.ravel())
        for state in range(leaves.shape[1]):
            own = (owners % leaves.shape[1] == state) & masks[:, 0]
            columns.setdefault(f"values{state}", []).append(values[own].astype(np.float32))
            columns.setdefault(f"leaves{state}", []).append(leaves.ravel()[owners[own]])
    with prefix_errors(path := new_file(scratch, ".npz")):
        np.savez(path, **{k: np.concatenate(v) for k, v in columns.items()})
    return path


def fit_leaf(values: Floats, options: MixtureOptions) -> Leaf:
    """The components of frames `(frames, values)`, relative to the one Gaussian that fits them."""
    known = ~np.isnan(values)
    counts = np.maximum(known.sum(axis=0), 1)
    errors = np.nan_to_num(values - np.nansum(values, axis=0) / counts)
    deviations = np.sqrt(np.square(errors).sum(axis=0) / counts)
    # A value that never changes cannot tell components apart.
    known &= deviations > 1e-6
    sample = Sample(known * errors / np.maximum(deviations, 1e-6), known)
    size = min(options.components, int(len(values) / options.least_frames))
    own = fit_mixture(sample, size, options.passes, options.floor)
    return own.weights, own.means * deviations, 1 / own.variances


def _fit_state(
    job: tuple[int, int], shares: int, paths: Sequence[Path], options: MixtureOptions
) -> dict[int, Leaf]:
    """One of so many `shares` of a state's leaves."""
    (state, share), loaded = job, []
    for path in paths:
        with np.load(path) as archive:
            own = (leaves := archive[f"leaves{state}"]) % shares == share
            loaded.append((archive[f"values{state}"][own], leaves[own]))
    values, leaves = map(np.concatenate, zip(*loaded, strict=True))
    return {
        int(leaf): fit_leaf(values[leaves == leaf].astype(float), options)
        for leaf in np.unique(leaves)
    }


def _arrays(fitted: Mapping[int, Leaf], shape: tuple[int, ...], size: int) -> dict[str, Array]:
    """A leaf with no frames has one component, and a missing component has the weight 0."""
    weights = np.tile(np.eye(size, dtype=np.float32)[0], (shape[0], 1))
    offsets = np.zeros((shape[0], size, *shape[1:]), np.float16)
    factors = np.ones_like(offsets)
    for leaf, values in fitted.items():
        for array, own in zip((weights, offsets, factors), values, strict=True):
            array[leaf, : len(own)] = own.reshape(-1, *array.shape[2:]).clip(-6e4, 6e4)
    return {"weights": weights, "offsets": offsets, "factors": factors}


def fit_part(options: MixtureOptions, model: Model, data: TrainingSet) -> Part:
    arrays: dict[str, Array] = {}
    for name in options.modelled(model.layout):
        paths = list(data.map(_write_frames, model, name, data.scratch, label="gathering frames"))
        shares = 1 + sum(example.frames for example in data.examples) // _FRAMES_A_SHARE
        jobs = [(state, share) for state in range(model.layout.states) for share in range(shares)]
        fitted = data.sum_each(_fit_state, jobs, shares, paths, options, label="mixtures")
        own = _arrays(fitted, read_states(model)[name][0].means.shape, options.components)
        arrays |= {f"{name}.{key}": array for key, array in own.items()}
        for path in paths:
            path.unlink()
    return Part(arrays)
