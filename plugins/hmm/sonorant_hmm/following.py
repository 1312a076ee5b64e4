"""Other components' parts that follow the speaker: the GV, full durations and the aligner."""

from collections.abc import Mapping

import attrs
import numpy as np

from sonorant.api import ALIGNER, Floats, Model, Part


def usual_global_variance(model: Model) -> dict[str, Floats]:
    """The mean GV `(dims,)` of each stream that has one."""
    arrays, found = model.parts.get("generator.gv", Part()).arrays, {}
    for name in (stream.name for stream in model.layout.streams):
        for tree in ("context", "overall"):
            if (means := arrays.get(f"{name}.{tree}.means")) is not None:
                found[name] = np.maximum(means.mean(axis=0, dtype=float), 1e-20)
    return found


def _scaled(part: Part, factors: Mapping[str, Floats]) -> Part:
    arrays = {k: (a * factors[k]).astype(a.dtype) for k, a in part.arrays.items() if k in factors}
    return attrs.evolve(part, arrays={**part.arrays, **arrays})


def following_parts(
    model: Model, changed: Mapping[str, Part], variances: Mapping[str, Floats], trust: float = 1.0
) -> dict[str, Part]:
    """Those that the model has, for a speaker with the `changed` parts and these mean GVs.

    The GV goes the share `trust` of the way, in the logarithm.
    """
    parts = {}
    factors: dict[str, Floats] = {}
    for name, old in usual_global_variance(model).items():
        ratio = (variances.get(name, old) / old) ** trust
        for tree in ("context", "overall"):
            factors |= {f"{name}.{tree}.means": ratio, f"{name}.{tree}.variances": ratio**2}
    if factors:
        parts["generator.gv"] = _scaled(model.parts["generator.gv"], factors)
    if "duration.full" in model.parts and "duration.diagonal" in changed:
        new, old = (p["duration.diagonal"].array("states.means") for p in (changed, model.parts))
        ratio = new.mean(axis=0) / old.mean(axis=0)
        factors = {"means": ratio, "covariances": np.outer(ratio, ratio)}
        parts["duration.full"] = _scaled(model.parts["duration.full"], factors)
    if "tied" in model.parts.get(ALIGNER, Part()).meta and "acoustic.hmm" in changed:
        aligner = model.parts[ALIGNER]
        states = {f"tied.{name}": array for name, array in changed["acoustic.hmm"].arrays.items()}
        for name, array in changed["duration.diagonal"].arrays.items():
            states[name.replace("states", "tied..durations")] = array
        arrays = {name: states.get(name, array) for name, array in aligner.arrays.items()}
        parts[ALIGNER] = attrs.evolve(aligner, arrays=arrays)
    return parts
