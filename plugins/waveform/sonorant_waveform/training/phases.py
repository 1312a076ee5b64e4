"""Runs of steps that stop by a held-out measure, and go on where they were if they are killed."""

import copy
import io
import logging
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import attrs
import numpy as np
import torch

from sonorant.api import Floats, SonorantError, write_bytes
from sonorant_waveform.training.learner import Learner
from sonorant_waveform.training.material import Material

log = logging.getLogger("sonorant")

BATCH = 6
_WARM_UP = 30
_LAST_SHARE = 0.2


@attrs.frozen(eq=False)
class Phase:
    """At most `steps` steps, each on one of `training`. `shares` are their chances, if not equal.

    `judging` is measured every `interval` steps. The phase stops once `patience` measures in a row
    find no better, and leaves the learner at its best. For the first `quiet` steps, the critics
    are not asked.
    """

    name: str
    training: Sequence[Material]
    judging: Sequence[Material]
    steps: int
    rate: float
    interval: int = 250
    patience: int = 4
    shares: Floats | None = None
    quiet: int = 0

    def rate_at(self, step: int) -> float:
        """It rises quickly, and then falls along a line."""
        fall = 1 - (1 - _LAST_SHARE) * step / self.steps
        return self.rate * min((step + 1) / _WARM_UP, 1) * fall


def _saved(checkpoint: Path | None) -> dict[str, Any] | None:
    """A checkpoint that is missing or damaged only means a fresh start."""
    try:
        return torch.load(checkpoint, map_location="cpu", weights_only=True) if checkpoint else None
    except Exception:
        return None


class Run:
    """The phases of one training, in order. `checkpoint` is a file that keeps their progress."""

    def __init__(self, learner: Learner, seed: int, checkpoint: Path | None) -> None:
        self.learner, self._seed, self._checkpoint = learner, seed, checkpoint
        self.scores: dict[str, list[float]] = {}
        self._finished: list[str] = []
        self._best: dict[str, Any] = {}
        if saved := _saved(checkpoint):
            learner.restore(saved["learner"])
            self.scores, self._finished, self._best = saved["progress"]
            log.info("learned: going on from step %d", learner.steps)

    def _save(self) -> None:
        if self._checkpoint:
            progress = self.scores, self._finished, self._best
            state, buffer = {"learner": self.learner.state(), "progress": progress}, io.BytesIO()
            torch.save(state, buffer)
            write_bytes(self._checkpoint, buffer.getvalue())

    def kept(self) -> dict[str, Any]:
        """A copy of the learner's state, which later steps do not change."""
        return copy.deepcopy(self.learner.state())

    def _step(self, phase: Phase, step: int) -> None:
        # Each step has its own random numbers, so that a resumed run draws the same ones.
        random = np.random.default_rng([self._seed, self.learner.steps])
        material = phase.training[random.choice(len(phase.training), p=phase.shares)]
        pieces = material.pieces(random.integers(material.starts, size=BATCH), random)
        criticism = float(np.clip((step - phase.quiet) / phase.quiet, 0, 1)) if phase.quiet else 1.0
        self.learner.step(pieces, material.grid, phase.rate_at(step), criticism)

    def train(self, phase: Phase) -> None:
        """The first measure is after the first interval, so some training is always kept."""
        scores = self.scores.setdefault(phase.name, [])
        while phase.name not in self._finished:
            first = len(scores) * phase.interval
            last = min(first + phase.interval, phase.steps)
            for step in range(first, last):
                self._step(phase, step)
            scores.append(float(np.mean([self.learner.judged(own) for own in phase.judging])))
            if not math.isfinite(scores[-1]):
                raise SonorantError(f"the vocoder's training on {phase.name} became unstable")
            report = "learned: %s, step %d of at most %d: held-out distance %.4f"
            log.info(report, phase.name, last, phase.steps, scores[-1])
            since_best = len(scores) - 1 - int(np.argmin(scores))
            if since_best == 0:
                self._best = self.kept()
            if since_best >= phase.patience or last == phase.steps:
                self.learner.restore(copy.deepcopy(self._best))
                self._finished.append(phase.name)
            self._save()
