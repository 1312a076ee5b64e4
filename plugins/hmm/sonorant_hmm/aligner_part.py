"""Keeping a stored HSMM aligner with the voice's states, with no import of the training code."""

from collections.abc import Mapping

import attrs
import numpy as np

from sonorant.api import ALIGNER, Model, Part
from sonorant.context import Forest, TiedGaussians
from sonorant_hmm.parts import DURATIONS_PART, STATES_PART, read_durations, read_states

DURATIONS = ".durations"
"""The key of the durations among the streams."""

TIED = "tied"
"""In the aligner's part, the prefix of the tied states."""


def has_hsmm_aligner(model: Model) -> bool:
    return ALIGNER in model.parts and TIED in model.parts[ALIGNER].meta


def same_trees(first: Forest, second: Forest) -> bool:
    return np.array_equal(first.nodes, second.nodes) and np.array_equal(first.roots, second.roots)


def _tied(model: Model) -> dict[str, TiedGaussians]:
    states = {name: tied for name, (tied, _) in read_states(model).items()}
    return {**states, DURATIONS: read_durations(model)}


def moved_aligner(before: Model, after: Model) -> Mapping[str, Part]:
    """Move the aligner's tied states as the voice's have moved.

    It takes the difference and not the states themselves, since trajectory training leaves those
    unfit to score single frames. If the trees are new it takes the states.
    """
    if not has_hsmm_aligner(after) or not {STATES_PART, DURATIONS_PART} <= before.parts.keys():
        return {}
    if after.parts[STATES_PART] is before.parts[STATES_PART]:
        return {}
    aligner, old = after.parts[ALIGNER], _tied(before)
    arrays = dict(aligner.arrays)
    for name, new in _tied(after).items():
        prefix = f"{TIED}.{name}"
        if f"{prefix}.means" not in aligner.arrays:
            continue
        shape = new.means.shape[1:], len(new.forest.roots), len(after.questions.binary)
        own = TiedGaussians.from_part(aligner, prefix, *shape)
        if same_trees(own.forest, new.forest) and same_trees(old[name].forest, new.forest):
            means = own.means + new.means - old[name].means
            new = attrs.evolve(own, means=np.maximum(means, 1) if name == DURATIONS else means)
        arrays |= new.to_arrays(prefix)
    return {ALIGNER: attrs.evolve(aligner, arrays=arrays)}
