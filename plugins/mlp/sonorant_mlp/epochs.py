"""Passes of Adam over a corpus, for the `mlp` trainer and for the trajectory trainers."""

import logging
import math
from collections.abc import Iterator, Sequence

import attrs
import numpy as np

from sonorant.api import Model, Trained
from sonorant_hmm.trajectory import Criterion, Refinement
from sonorant_mlp.adam import Adam
from sonorant_mlp.checkpoint import Checkpoint
from sonorant_mlp.outputs import PART
from sonorant_mlp.roster import Roster
from sonorant_mlp.steps import Loss, PackedExample

log = logging.getLogger("sonorant")

_BATCH = 4
_WARM_UP = 0.05
_REFINING_RATE = 2.5e-4
_REFINING_DROPOUT = 0.1
_ITERATIONS_A_PASS = 3
_SCORES = "scores"


def run_epochs(
    loss: Loss,
    packed: Sequence[PackedExample],
    epochs: int,
    rate: float,
    decay: float,
    checkpoint: Checkpoint,
) -> Iterator[tuple[int, float]]:
    """Train `loss.weights` in place, and yield each epoch's number and mean loss.

    The rate rises quickly, and then falls to nothing along a cosine.
    """
    adam, batches = Adam(loss.weights, decay), -(-len(packed) // _BATCH)
    for epoch in range(1 + checkpoint.start_phase(adam, loss.random, epochs), 1 + epochs):
        total = 0.0
        for batch in np.array_split(loss.random.permutation(len(packed)), batches):
            value, gradients = loss.step([packed[index] for index in batch])
            done = (adam.steps + 0.5) / (epochs * batches)
            share = min(done / _WARM_UP, 1) * (1 + math.cos(math.pi * done)) / 2
            adam.step(gradients, rate * share)
            total += value / batches
        yield epoch, total
        checkpoint.save(adam, loss.random, epoch)


def _score(loss: Loss, packed: Sequence[PackedExample]) -> float:
    """Minus the loss for a frame, with no dropout."""
    whole = attrs.evolve(loss, dropout=0.0)
    values = [whole.step([own])[0] for own in packed]
    return -float(np.average(values, weights=[own.example.frames for own in packed]))


def refine(model: Model, refinement: Refinement) -> Trained:
    """Train the network under each stream's criterion, and keep its best epoch.

    Durations, voicing and the other streams keep their own losses, since all share the layers.
    """
    roster = Roster.of(model, [*refinement.training.examples, *refinement.judging.examples])
    weights, heads, options = roster.weights, roster.heads, refinement.options
    random = np.random.default_rng(model.config.settings.seed)
    loss = Loss(model.layout, heads, weights, random, _REFINING_DROPOUT, True, refinement.criteria)
    training = roster.packed(refinement.training.examples)
    judging = roster.packed(refinement.judging.examples)
    # A criterion of another class may learn as it goes, and that cannot be kept here.
    plain = all(type(criterion) is Criterion for criterion in refinement.criteria.values())
    checkpoint = Checkpoint(refinement.training.checkpoint if plain else None)
    kept, count = checkpoint.extra, -(-options.iterations // _ITERATIONS_A_PASS)
    for number, value in run_epochs(loss, training, count, _REFINING_RATE, 0.0, checkpoint):
        # With nothing held out, the latest is the best.
        score = _score(loss, judging) if judging else number
        scores = kept[_SCORES] = np.append(kept.get(_SCORES, []), score)
        held_out = f", {scores[-1]:.3f} held out" if judging else ""
        log.info("%s: pass %d: %.3f per frame%s", refinement.name, number, -value, held_out)
        since_best = len(scores) - 1 - np.argmax(scores)
        if since_best == 0:
            kept |= {name: layer.copy() for name, layer in weights.items()}
        elif since_best >= options.patience:
            break
    best = {name: kept[name] for name in weights}
    return Trained({PART: attrs.evolve(roster, weights=best).part()})
