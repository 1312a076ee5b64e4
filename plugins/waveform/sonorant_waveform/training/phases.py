"""Runs of steps that stop by a held-out measure, and go on where they were if they are killed."""

import logging
import math
from collections.abc import Sequence
from pathlib import Path

import attrs
import numpy as np

from sonorant.api import Array, Floats, SonorantError
from sonorant_nn.training import load_checkpoint, save_checkpoint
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
        """Return the learning rate, which rises quickly and then falls along a line."""
        fall = 1 - (1 - _LAST_SHARE) * step / self.steps
        return self.rate * min((step + 1) / _WARM_UP, 1) * fall


class Run:
    """The phases of one training, in order. `checkpoint` is a file that keeps their progress."""

    def __init__(self, learner: Learner, seed: int, checkpoint: Path | None) -> None:
        self.learner, self._seed, self._checkpoint = learner, seed, checkpoint
        self.scores: dict[str, list[float]] = {}
        self._finished: list[str] = []
        self._best: dict[str, Array] = {}
        if saved := load_checkpoint(checkpoint):
            (self.scores, self._finished), states = saved
            self._best = states["best"]
            learner.restore(states["latest"])
            log.info("learned: going on from step %d", learner.steps)

    def _step(self, phase: Phase, step: int) -> None:
        # Each step has its own random numbers, so that a resumed run draws the same ones.
        random = np.random.default_rng([self._seed, int(self.learner.steps)])
        material = phase.training[random.choice(len(phase.training), p=phase.shares)]
        pieces = material.pieces(random.integers(material.starts, size=BATCH), random)
        criticism = float(np.clip((step - phase.quiet) / phase.quiet, 0, 1)) if phase.quiet else 1.0
        self.learner.step(pieces, material.grid, phase.rate_at(step), criticism)

    def train(self, phase: Phase) -> None:
        """Run a phase. Its first measure is after an interval, so some training is always kept."""
        scores = self.scores.setdefault(phase.name, [])
        while phase.name not in self._finished:
            first = len(scores) * phase.interval
            last = min(first + phase.interval, phase.steps)
            for step in range(first, last):
                self._step(phase, step)
            scores.append(float(np.mean([self.learner.judged(each) for each in phase.judging])))
            if not math.isfinite(scores[-1]):
                raise SonorantError(f"the vocoder's training on {phase.name} became unstable")
            report = "learned: %s, step %d of at most %d: held-out distance %.4f"
            log.info(report, phase.name, last, phase.steps, scores[-1])
            since_best = len(scores) - 1 - int(np.argmin(scores))
            if since_best == 0:
                self._best = self.learner.state()
            if since_best >= phase.patience or last == phase.steps:
                self.learner.restore(self._best)
                self._finished.append(phase.name)
            states = {"latest": self.learner.state(), "best": self._best}
            save_checkpoint(self._checkpoint, [self.scores, self._finished], **states)
