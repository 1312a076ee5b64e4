"""The parts of an HMM voice that several components share: tied states, durations and the GV.

Read and write them through these functions, and never by the names of their arrays.
"""

from collections.abc import Mapping
from typing import Any, Protocol, runtime_checkable

import numpy as np

from sonorant.api import AcousticModel, Model, Part, Trained
from sonorant.context import TiedGaussians, streams_part, tied_streams
from sonorant.maths import Windows
from sonorant_hmm.variance import GvDistribution

__all__ = [
    "DURATIONS_PART",
    "GV_TRAINED_PART",
    "STATES_PART",
    "VARIANCES_PART",
    "GvDistribution",
    "Refinable",
    "has_same_trees",
    "read_durations",
    "read_states",
    "read_variances",
    "trajectory_parts",
    "write_durations",
    "write_states",
    "write_variances",
]

STATES_PART = "acoustic.hmm"
DURATIONS_PART = "duration.diagonal"
VARIANCES_PART = "generator.gv"
GV_TRAINED_PART = "gv-training"
"""It marks the parts that it is derived from as trained to keep their global variance."""


def read_states(model: Model) -> dict[str, tuple[TiedGaussians, Windows]]:
    """Read each stream's tied states, with leaves `(windows, dims)`, and their windows."""
    return dict(tied_streams(model.parts[STATES_PART], model))


def write_states(streams: Mapping[str, tuple[TiedGaussians, Windows]]) -> dict[str, Part]:
    """Make the part that `read_states` reads, under its name."""
    return {STATES_PART: streams_part(streams)}


def read_durations(model: Model) -> TiedGaussians:
    """Read the tree whose leaves are the mean and variance `(states,)` of a phone's frames."""
    shape = (model.layout.states,), 1, len(model.questions.binary)
    return TiedGaussians.from_part(model.parts[DURATIONS_PART], "states", *shape)


def write_durations(tied: TiedGaussians) -> dict[str, Part]:
    """Make the part that `read_durations` reads, under its name."""
    return {DURATIONS_PART: Part(tied.to_arrays("states"))}


def read_variances(model: Model, key: str = VARIANCES_PART) -> dict[str, GvDistribution]:
    """Read the distribution of the global variance, for each stream that has one."""
    part = model.parts.get(key, Part())
    found = ((s.name, GvDistribution.from_part(part, s, model)) for s in model.layout.streams)
    return {name: distribution for name, distribution in found if distribution}


def write_variances(
    distributions: Mapping[str, GvDistribution], key: str = VARIANCES_PART
) -> dict[str, Part]:
    """Make the part that `read_variances` reads, under its name."""
    arrays = {k: a for name, gv in distributions.items() for k, a in gv.to_arrays(name).items()}
    return {key: Part(arrays)}


@runtime_checkable
class Refinable(Protocol):
    """An acoustic model that the trajectory trainers can train, unless `refined_parts` is empty.

    One that sets `refines_by_example` calls each criterion's `for_example`, in this process, so
    that a criterion may learn as it goes.
    """

    refined_parts: tuple[str, ...]

    def refine(self, refinement: Any) -> Trained:
        """Return each of `refined_parts`, trained as a `trajectory.Refinement` asks."""


def trajectory_parts(acoustic: type[AcousticModel]) -> tuple[str, ...]:
    """Name the parts that training this acoustic model through its trajectory changes."""
    return acoustic.refined_parts if isinstance(acoustic, Refinable) else ()


def has_same_trees(one: Model, other: Model) -> bool:
    """Tell whether two voices tie their states alike, so that tables by leaf suit both."""
    old, new = (model.parts[STATES_PART].arrays for model in (one, other))
    return all(np.array_equal(a, new[key]) for key, a in old.items() if key.endswith(".nodes"))
