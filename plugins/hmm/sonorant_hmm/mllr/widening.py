"""Moving a voice's states to the streams of another sample rate, ready for adaptation.

Under the old half-rate the spectrum stays as it was. Above it, it holds its last level, until
adaptation learns what belongs there.
"""

from collections.abc import Mapping

import attrs
import numpy as np

from sonorant.api import ALIGNER, APERIODICITY, MEL_CEPSTRUM, Floats, Layout, Model, Part, Stream
from sonorant.context import TiedGaussians
from sonorant.maths import warp
from sonorant_hmm.aligner_part import DURATIONS, has_hsmm_aligner
from sonorant_hmm.parts import (
    STATES_PART,
    VARIANCES_PART,
    GvDistribution,
    read_states,
    read_variances,
    write_states,
    write_variances,
)

_POINTS = 512
# Above this share of the half-rate, a recording shows its converter's filter and not the voice.
_TRUSTED = 0.9


def _spectrum_map(old: Stream, old_rate: int, new: Stream, new_rate: int) -> Floats:
    """Return the least-squares fit of the old log spectrum, on the new warped axis."""
    warped = np.pi * (np.arange(_POINTS) + 0.5) / _POINTS
    angles = warp(warped, -new.settings["alpha"]) * new_rate / old_rate
    before = warp(np.minimum(angles, _TRUSTED * np.pi), old.settings["alpha"])
    bases = np.cos(np.outer(warped, np.arange(new.dims))), np.cos(np.outer(before, range(old.dims)))
    return np.linalg.lstsq(*bases)[0]


def stream_maps(old: Layout, new: Layout) -> dict[str, Floats] | None:
    """Map each stream, `(new dims, old dims)`. Return None if the streams differ in kind."""
    if [(s.name, s.kind) for s in old.streams] != [(s.name, s.kind) for s in new.streams]:
        return None
    maps = {}
    for before, after in zip(old.streams, new.streams, strict=True):
        if before.kind == MEL_CEPSTRUM:
            maps[after.name] = _spectrum_map(before, old.rate, after, new.rate)
        elif before.kind == APERIODICITY:
            rows = [np.interp(after.bands, before.bands, row) for row in np.eye(before.dims)]
            maps[after.name] = np.transpose(rows)
        elif before == after:
            maps[after.name] = np.eye(after.dims)
        else:
            return None
    return maps


def _mapped(tied: TiedGaussians, matrix: Floats) -> TiedGaussians:
    return attrs.evolve(tied, means=tied.means @ matrix.T, variances=tied.variances @ matrix.T**2)


def _aligner(part: Part, maps: Mapping[str, Floats]) -> Part:
    """Widen the aligner. Its monophones hold only the first cepstra, and keep as many."""
    arrays, meta = dict(part.arrays), dict(part.meta)
    for key in (key.removesuffix(".means") for key in part.arrays if key.endswith(".means")):
        prefix, _, name = key.partition(".")
        if name != DURATIONS:
            dims = arrays[f"{key}.means"].shape[-1]
            matrix = maps[name] if dims == maps[name].shape[1] else maps[name][:dims, :dims]
            for kind, power in (("means", 1), ("variances", 2)):
                values = arrays[f"{key}.{kind}"].astype(float) @ matrix.T**power
                arrays[f"{key}.{kind}"] = values.astype(np.float32)
            sized = {"dims": len(matrix)}
            meta[prefix] = [row | sized if row["name"] == name else row for row in meta[prefix]]
    return attrs.evolve(part, arrays=arrays, meta=meta)


def widened_parts(model: Model, maps: Mapping[str, Floats]) -> dict[str, Part]:
    """Apply `stream_maps` to the voice's tied states, aligner and GV, where it has them."""
    parts: dict[str, Part] = {}
    if STATES_PART in model.parts:
        states = read_states(model).items()
        parts |= write_states({n: (_mapped(tied, maps[n]), w) for n, (tied, w) in states})
    if has_hsmm_aligner(model):
        parts[ALIGNER] = _aligner(model.parts[ALIGNER], maps)
    if VARIANCES_PART in model.parts:
        distributions = {}
        for name, gv in read_variances(model).items():
            squares = maps[name] ** 2
            correlation = gv.correlation if len(squares) == len(gv.usual) else np.eye(len(squares))
            trees = _mapped(gv.overall, squares), _mapped(gv.by_context, squares)
            distributions[name] = GvDistribution(*trees, correlation)
        parts |= write_variances(distributions)
    return parts
