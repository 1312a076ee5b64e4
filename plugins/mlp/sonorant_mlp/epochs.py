"""Passes of Adam over a corpus, for the `mlp` trainer and for the trajectory trainers."""

import logging
import math
from collections.abc import Iterator, Sequence
from pathlib import Path

import attrs
import numpy as np

from sonorant.api import Array, Model, Trained
from sonorant.training import Example, in_content_order
from sonorant_hmm.trajectory import Criterion, Refinement
from sonorant_mlp.adam import Adam
from sonorant_mlp.outputs import PART
from sonorant_mlp.roster import Roster
from sonorant_mlp.steps import Loss
from sonorant_nn.training import load_checkpoint, save_checkpoint

log = logging.getLogger("sonorant")

_BATCH = 4
_WARM_UP = 0.05
_REFINING_RATE = 2.5e-4
_REFINING_DROPOUT = 0.1
_ITERATIONS_A_PASS = 3
_SCORES = "scores"


def run_epochs(
    loss: Loss,
    examples: Sequence[Example],
    epochs: int,
    rate: float,
    decay: float,
    checkpoint: Path | None,
    phase: int = 0,
    kept: dict[str, Array] | None = None,
) -> Iterator[tuple[int, float]]:
    """Train `loss.weights` in place, and yield each epoch's number and mean loss.

    The rate rises quickly, and then falls to nothing along a cosine. A killed run goes on from
    `checkpoint`, which the numbered phases of a stage share. The caller's arrays `kept` are saved
    and restored too.
    """
    adam, batches = Adam(loss.weights, decay), -(-len(examples) // _BATCH)
    state = {"weights": loss.weights, "moments": adam.moments, "kept": {} if kept is None else kept}
    progress, saved = load_checkpoint(checkpoint) or ({"phase": -1}, {})
    if progress["phase"] > phase:
        return
    if progress["phase"] == phase:
        adam.steps, loss.random.bit_generator.state = progress["steps"], progress["random"]
        for group, arrays in state.items():
            arrays.update(saved[group])
        log.info("mlp: going on after epoch %d", adam.steps // batches)
    for epoch in range(1 + adam.steps // batches, 1 + epochs):
        total = 0.0
        for batch in np.array_split(loss.random.permutation(len(examples)), batches):
            value, gradients = loss.step([examples[index] for index in batch])
            elapsed = (adam.steps + 0.5) / (epochs * batches)
            share = min(elapsed / _WARM_UP, 1) * (1 + math.cos(math.pi * elapsed)) / 2
            adam.step(gradients, rate * share)
            total += value / batches
        yield epoch, total
        progress = {"phase": phase, "steps": adam.steps, "random": loss.random.bit_generator.state}
        save_checkpoint(checkpoint, progress, **state)


def _score(loss: Loss, examples: Sequence[Example]) -> float:
    """Return minus the mean loss for a frame, with no dropout."""
    whole = attrs.evolve(loss, dropout=0.0)
    values = [whole.step([example])[0] for example in examples]
    return -float(np.average(values, weights=[example.frames for example in examples]))


def refine(model: Model, refinement: Refinement) -> Trained:
    """Train the network under each stream's criterion, and keep its best epoch.

    Durations, voicing and the other streams keep their own losses, since all share the layers.
    """
    roster = Roster.of(model, [*refinement.training.examples, *refinement.judging.examples])
    weights, options = roster.weights, refinement.options
    random = np.random.default_rng(model.config.settings.seed)
    loss = attrs.evolve(roster.loss(random, _REFINING_DROPOUT, True), criteria=refinement.criteria)
    training = in_content_order(refinement.training.examples)
    judging = in_content_order(refinement.judging.examples)
    # A criterion of another class may learn as it goes, and that cannot be kept here.
    plain = all(type(criterion) is Criterion for criterion in refinement.criteria.values())
    checkpoint = refinement.training.checkpoint if plain else None
    kept, count = dict[str, Array](), -(-options.iterations // _ITERATIONS_A_PASS)
    passes = run_epochs(loss, training, count, _REFINING_RATE, 0.0, checkpoint, kept=kept)
    for number, value in passes:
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
