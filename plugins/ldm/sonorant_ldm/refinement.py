"""Fitting g₁ and g to the path that is really generated.

EM conditions a segment on the natural frame before it, but speaking has only a generated one. With
the gains fixed, the mean path is linear in g₁ and in the fixed point τ = g/(1 − F). So its squared
distance from the natural states H⁺(y − μ) is a quadratic, whose gradient is one pass backwards.
The distance counts the changes from frame to frame too, or the path would zigzag at boundaries.
"""

from collections.abc import Sequence

import attrs
import numpy as np
from scipy.optimize import minimize

from sonorant.api import Floats, Ints
from sonorant.context import QuestionSet
from sonorant.training import Example, TrainingSet
from sonorant_ldm.segments import bridged
from sonorant_ldm.system import System

# As if each leaf had this many more frames that agreed with EM.
_PRIOR_FRAMES = 40
# The weight of an error in the change between frames, where one in a frame has 1.
CHANGES = 6


def error(
    system: System, offsets: Floats, leaves: Ints, lengths: Ints, states: Floats
) -> tuple[float, Floats]:
    """Return ½(|e|² + w|Δe|²) and its gradient, for e = the mean states less `states`.

    `states` is `(frames, size)`, and `offsets` is g₁ and τ, `(2, leaves, size)`. The gradient is by
    segment, `(2, segments, size)`.
    """
    entries, targets = offsets[:, leaves]
    carried, decay = system.entry.gain[leaves], system.transition.gain[leaves]
    starts, owners = np.cumsum(lengths) - lengths, np.repeat(np.arange(len(leaves)), lengths)
    # In frame t of a segment the mean state is τ + Fᵗ(x₁ − τ), and `kept` is Fᵗ.
    kept = decay[owners] ** (np.arange(len(owners)) - starts[owners])[:, None]
    last, onward = kept[starts + lengths - 1], system.carry @ system.output.matrix
    settled, shift = (1 - last) * targets, system.carry @ system.output.offset
    firsts, given = np.empty_like(entries), system.carry @ system.rest
    for s in range(len(leaves)):
        firsts[s] = entries[s] + carried[s] * given
        given = onward @ (settled[s] + last[s] * firsts[s]) + shift
    gaps = targets[owners] + kept * (firsts - targets)[owners] - states
    # The gradient by each frame's state, then by x₁ and τ, then back through the boundaries.
    pulls = gaps - CHANGES * np.diff(np.pad(gaps, ((1, 1), (0, 0)), "edge"), 2, axis=0)
    for_firsts = np.add.reduceat(kept * pulls, starts)
    for_targets, for_ends = np.add.reduceat(pulls, starts) - for_firsts, np.zeros_like(firsts)
    for s in range(len(leaves) - 1, 0, -1):
        for_ends[s - 1] = (carried[s] * (for_firsts[s] + last[s] * for_ends[s])) @ onward
    gradient = for_firsts + last * for_ends, for_targets + (1 - last) * for_ends
    return float(np.vdot(gaps, pulls)) / 2, np.array(gradient)


def _pass(
    examples: Sequence[Example],
    stream: str,
    questions: QuestionSet,
    system: System,
    offsets: Floats,
) -> tuple[float, Floats, Floats]:
    """Sum the error, its gradient, and each leaf's segments and frames `(2, leaves)`."""
    total, gradient, counts = 0.0, np.zeros_like(offsets), np.zeros(offsets.shape[:2])
    inverse = np.linalg.pinv(system.output.matrix)
    for example in examples:
        if np.isnan(track := example.features()[stream]).all():
            continue
        leaves = system.forest.find(questions.answers(example.utterance.labels)).ravel()
        lengths = example.durations.ravel()
        states = (bridged(track) - system.output.offset) @ inverse.T
        value, by_segment = error(system, offsets, leaves, lengths, states)
        total += value
        for side, weights in enumerate((None, lengths)):
            np.add.at(gradient[side], leaves, by_segment[side])
            counts[side] += np.bincount(leaves, weights, system.forest.leaves)
    return total, gradient, counts


def refine(
    system: System, data: TrainingSet, stream: str, questions: QuestionSet, iterations: int
) -> System:
    """Move g₁ and g by so many steps of L-BFGS on the corpus's `error`."""
    entry, transition = system.entry, system.transition
    start = np.stack([entry.offset, transition.offset / (1 - transition.gain)])

    def summed(offsets: Floats) -> tuple[float, Floats, Floats]:
        return data.sum(_pass, stream, questions, system, offsets, label="refining")

    segments, frames = summed(start)[2]
    # The search is scaled by the frames that each offset moves.
    # An entry's offset lasts for about 1/(1 − F²) frames, and τ counts in a part of each frame.
    reach = np.stack([1 / (1 - transition.gain**2), np.full_like(entry.gain, 0.3)])
    weights = np.stack([segments, frames])[..., None] * reach + _PRIOR_FRAMES
    scales = np.sqrt(frames.sum() / weights)

    def loss(x: Floats) -> tuple[float, Floats]:
        step = scales * x.reshape(start.shape)
        value, gradient, _ = summed(start + step)
        value += _PRIOR_FRAMES * np.vdot(step, step) / 2
        gradient = gradient + _PRIOR_FRAMES * step
        return float(value / frames.sum()), (gradient * scales).ravel() / frames.sum()

    found = minimize(
        loss, np.zeros(start.size), jac=True, method="L-BFGS-B", options={"maxiter": iterations}
    )
    entries, targets = start + scales * found.x.reshape(start.shape)
    return attrs.evolve(
        system,
        entry=attrs.evolve(entry, offset=entries),
        transition=attrs.evolve(transition, offset=targets * (1 - transition.gain)),
    )
