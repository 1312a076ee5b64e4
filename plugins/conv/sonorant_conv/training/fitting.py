"""Passes over a corpus, which go on where they were if they are killed."""

import collections
import logging
import math
from collections.abc import Mapping, Sequence
from pathlib import Path

import attrs
import numpy as np
import torch

from sonorant.api import Floats, Model, Trained
from sonorant.training import Example, Stored, TrainingSet, in_content_order
from sonorant_conv.inputs import STEP
from sonorant_conv.options import TrainingOptions
from sonorant_conv.shapes import PART, Parameters
from sonorant_conv.training.batches import MOST_MEASURED, Batch, Item, measure_units
from sonorant_conv.training.losses import SPEAKERS, Fit, Loss
from sonorant_conv.training.muon import Muon
from sonorant_conv.training.speakers import new_speakers, to_go_on_from
from sonorant_conv.training.twin import Dropout, Layers
from sonorant_nn.training import (
    best_device,
    fastest_type,
    load_checkpoint,
    repeatable,
    restore_state,
    save_checkpoint,
    state_of,
)

log = logging.getLogger("sonorant")

_FEWEST_BATCHES = 4
_WARM_UP = 0.03
# A trained network goes on at this share of the rate, or it would forget what it knows.
_TUNING_SHARE = 0.5


def untrained(model: Model, options: TrainingOptions, examples: Sequence[Example]) -> Parameters:
    """Make a network with random weights, in the units of the speech."""
    random, sizes = np.random.default_rng(model.config.settings.seed), options.sizes()
    weights: dict[str, Floats] = {}
    for name, (outputs, inputs) in sizes.layers(model).items():
        last = name.startswith(("mean.", "spread.", "durations")) or name.endswith(".narrow")
        spread = (0.1 if last else 1) / math.sqrt(max(inputs, 1))
        weights[f"{name}.weight"] = spread * random.standard_normal((outputs, inputs), np.float32)
        weights[f"{name}.bias"] = np.zeros(outputs, np.float32)
    usual = np.vstack([example.durations for example in examples]).mean(axis=0)
    weights["durations.bias"][: len(usual)] = np.log(usual)
    return Parameters(sizes, weights, measure_units(examples[:MOST_MEASURED]))


class Learner:
    """A network in training. Muon moves its hidden matrices, and Adam the rest."""

    def __init__(self, model: Model, start: Parameters, options: TrainingOptions) -> None:
        device = best_device()
        biases = {SPEAKERS: start.speakers.biases[:, 0]} if start.speakers else {}
        self.layers, self._start = Layers({**start.weights, **biases}).to(device), start
        self.loss = Loss(model.layout, start.sizes, start.units, fastest_type(device))
        hidden = (".wide.weight", ".narrow.weight", ".unfold.weight", ".phones.weight")
        named = self.layers.by_name()
        matrices = [value for name, value in named.items() if name.endswith(hidden)]
        others = [value for name, value in named.items() if not name.endswith(hidden)]
        self.optimisers: dict[str, torch.optim.Optimizer] = {
            "muon": Muon(matrices, options.decay, self.loss.dtype),
            "adam": torch.optim.AdamW(others, 0, (0.9, 0.98), 1e-8, options.decay, fused=True),
        }

    def step(
        self, batch: Batch, rate: float, dropout: Dropout, fits: Mapping[str, Fit]
    ) -> dict[str, float]:
        """Learn from a batch, and return its losses."""
        losses = self.loss(self.layers.by_name(), batch, dropout, fits)
        self.layers.zero_grad()
        torch.stack(list(losses.values())).sum().backward()
        torch.nn.utils.clip_grad_norm_(self.layers.parameters(), 1.0)
        for optimiser in self.optimisers.values():
            optimiser.param_groups[0]["lr"] = rate
            optimiser.step()
        return {name: loss.item() for name, loss in losses.items()}

    def save(self, checkpoint: Path | None, losses: Sequence[float]) -> None:
        states = {name: state_of(self.layers, each) for name, each in self.optimisers.items()}
        save_checkpoint(checkpoint, losses, **states)

    def resume(self, checkpoint: Path | None) -> list[float]:
        """Go back to what `save` kept, if anything, and return the loss of each epoch so far."""
        if (saved := load_checkpoint(checkpoint)) is None:
            return []
        for name, optimiser in self.optimisers.items():
            restore_state(self.layers, optimiser, saved[1][name])
        log.info("conv: going on after epoch %d", len(saved[0]))
        return list(saved[0])

    def parameters(self) -> Parameters:
        weights, speakers = dict(self.layers.weights()), self._start.speakers
        speakers = speakers and speakers.with_biases(weights.pop(SPEAKERS)[:, None])
        return attrs.evolve(self._start, weights=weights, speakers=speakers)


def _stored(
    examples: Sequence[Example], model: Model, start: Parameters, folder: Path
) -> dict[str, Stored]:
    stored = Stored.all((Item.of(example, model, start) for example in examples), folder)
    return {example.name: item for example, item in zip(examples, stored, strict=True)}


def fit(model: Model, options: TrainingOptions, data: TrainingSet) -> Trained:
    """Train the voice's network, or a new one. The rate rises quickly, and falls along a line."""
    examples, seed = in_content_order(data.examples), model.config.settings.seed
    if tuning := PART in model.parts:
        start = to_go_on_from(model, examples)
    else:
        start = untrained(model, options, examples)
        start = attrs.evolve(start, speakers=new_speakers(data, model, start))
    bare = attrs.evolve(model, parts={}), attrs.evolve(start, weights={})
    stored = collections.ChainMap(*data.map(_stored, *bare, data.scratch, label="preparing"))
    items = [stored[example.name] for example in examples]
    seconds = model.layout.seconds(sum(example.frames for example in examples))
    batches = min(max(round(seconds / options.batch), _FEWEST_BATCHES), len(items))
    learner, rate = Learner(model, start, options), options.rate * (_TUNING_SHARE if tuning else 1)
    losses = learner.resume(data.checkpoint)
    for epoch in range(len(losses), options.epochs):
        # Each epoch has its own random numbers, so that a resumed run draws the same ones.
        random, total = np.random.default_rng([seed, epoch]), 0.0
        with repeatable(int(random.integers(2**32))):
            dropout = Dropout(options.dropout)
            for index, chosen in enumerate(np.array_split(random.permutation(len(items)), batches)):
                skips = random.integers(STEP, size=len(chosen))
                batch = Batch.of([items[number].load() for number in chosen], skips)
                elapsed = (epoch + (index + 0.5) / batches) / options.epochs
                share = min(elapsed / _WARM_UP, 1) * (1 - elapsed)
                total += sum(learner.step(batch, rate * share, dropout, {}).values()) / batches
        losses.append(total)
        learner.save(data.checkpoint, losses)
        log.info("conv: epoch %d of %d: loss %.3f", epoch + 1, options.epochs, total)
    return Trained({PART: learner.parameters().to_part()}, losses={"loss": losses})
