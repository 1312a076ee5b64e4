"""Passes of Adam over a corpus, for the `mlp` trainer and for the trajectory trainers."""

import logging
import math
import zlib
from collections.abc import Iterable, Iterator, Sequence

import attrs
import numpy as np

from sonorant.api import Model, Trained
from sonorant.training import Example
from sonorant_hmm.trajectory import Refinement
from sonorant_mlp.adam import Adam
from sonorant_mlp.outputs import PART
from sonorant_mlp.steps import Loss, PackedExample
from sonorant_mlp.storage import read_network, with_weights

log = logging.getLogger("sonorant")

_BATCH = 4
_WARM_UP = 0.05
_REFINING_RATE = 2.5e-4
_REFINING_DROPOUT = 0.1
_ITERATIONS_A_PASS = 3


def packed_examples(examples: Iterable[Example], model: Model) -> list[PackedExample]:
    """In an order that their content decides, and not the files' names."""
    ranked = sorted(examples, key=lambda e: (zlib.crc32(e.durations.tobytes()), e.transcript.text))
    return [PackedExample.of(example, model) for example in ranked]


def run_epochs(
    loss: Loss, packed: Sequence[PackedExample], epochs: int, rate: float, decay: float
) -> Iterator[float]:
    """Train `loss.weights` in place, and yield the mean loss after each epoch.

    The rate rises quickly, and then falls to nothing along a cosine.
    """
    adam, batches = Adam(loss.weights, decay), -(-len(packed) // _BATCH)
    for _ in range(epochs):
        total = 0.0
        for batch in np.array_split(loss.random.permutation(len(packed)), batches):
            value, gradients = loss.step([packed[index] for index in batch])
            done = (adam.steps + 0.5) / (epochs * batches)
            share = min(done / _WARM_UP, 1) * (1 + math.cos(math.pi * done)) / 2
            adam.step(gradients, rate * share)
            total += value / batches
        yield total


def _score(loss: Loss, packed: Sequence[PackedExample]) -> float:
    """Minus the loss for a frame, with no dropout."""
    whole = attrs.evolve(loss, dropout=0.0)
    values = [whole.step([own])[0] for own in packed]
    return -float(np.average(values, weights=[own.example.frames for own in packed]))


def refine(model: Model, refinement: Refinement) -> Trained:
    """Train the network under each stream's criterion, and keep its best epoch.

    Durations, voicing and the other streams keep their own losses, since all share the layers.
    """
    (weights, heads), options = read_network(model), refinement.options
    random = np.random.default_rng(model.config.settings.seed)
    loss = Loss(model.layout, heads, weights, random, _REFINING_DROPOUT, True, refinement.criteria)
    training = packed_examples(refinement.training.examples, model)
    judging = packed_examples(refinement.judging.examples, model)
    best, scores, count = model.parts[PART], [], -(-options.iterations // _ITERATIONS_A_PASS)
    for number, value in enumerate(run_epochs(loss, training, count, _REFINING_RATE, 0.0), 1):
        # With nothing held out, the latest is the best.
        scores.append(_score(loss, judging) if judging else number)
        held_out = f", {scores[-1]:.3f} held out" if judging else ""
        log.info("%s: pass %d: %.3f per frame%s", refinement.name, number, -value, held_out)
        since_best = len(scores) - 1 - np.argmax(scores)
        if since_best == 0:
            best = with_weights(best, weights)
        elif since_best >= options.patience:
            break
    return Trained({PART: best})
