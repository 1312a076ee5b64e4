"""Gradient training of the tied means and precisions, on the alignment that `hsmm` left."""

import logging
import zlib
from collections.abc import Sequence
from pathlib import Path
from typing import ClassVar

import attrs
import numpy as np
from scipy.optimize import OptimizeResult, minimize

from sonorant.api import (
    ALIGNMENT,
    APERIODICITY,
    Floats,
    Stream,
    Trained,
    Trainer,
    option,
)
from sonorant.context import TiedGaussians, streams_part, tied_streams
from sonorant.maths import Windows
from sonorant.training import Example, TrainingSet
from sonorant_hmm.trajectory.criteria import Criterion
from sonorant_hmm.trajectory.passes import Layer, Shard, evaluate

log = logging.getLogger("sonorant")

_SHARDS_A_TASK = 4
# As if every leaf had this many more frames, so that the thin ones move little.
_PRIOR_FRAMES = 10
_LARGEST_LOG_STEP = 12


@attrs.frozen
class TrajectoryOptions:
    iterations: int = option(30, "The most L-BFGS iterations for a stream.", least=1, most=10_000)
    held_out: float = option(0.05, "Share of utterances that only judge.", least=0, most=0.5)
    patience: int = option(3, "Stop after this many iterations that they find no better.", least=1)


def _fingerprint(example: Example) -> int:
    """By content, so that names and order do not decide what is held out."""
    return zlib.crc32(
        example.transcript.text.encode(errors="replace") + example.durations.tobytes()
    )


@attrs.frozen(eq=False)
class _Pass:
    data: TrainingSet
    shards: Sequence[Shard]
    windows: Windows
    criterion: Criterion

    @property
    def frames(self) -> float:
        return sum(shard.counts[:, 0].sum() for shard in self.shards)

    def __call__(self, parameters: Floats) -> tuple[float, Floats]:
        paths = [shard.path for shard in self.shards]
        tasks = [paths[i : i + _SHARDS_A_TASK] for i in range(0, len(paths), _SHARDS_A_TASK)]
        total, gradient = 0.0, np.zeros_like(parameters)
        for value, more in self.data.each(
            evaluate, tasks, parameters, self.windows, self.criterion
        ):
            total += value
            gradient += more
        return total, gradient


class Trajectory(Trainer):
    """Means and precisions under the trajectory likelihood (Toda, equation 41)."""

    name = "trajectory"
    Options = TrajectoryOptions
    needs: ClassVar[tuple[str, ...]] = ("acoustic.hmm", ALIGNMENT)
    provides: ClassVar[tuple[str, ...]] = ("acoustic.hmm",)
    capabilities = frozenset({"objective"})

    @classmethod
    def trial_options(cls, folder: Path) -> list[dict[str, float]]:
        return [{"iterations": 4}]

    def criteria(self, data: TrainingSet, streams: Sequence[Stream]) -> list[Criterion]:
        """What to maximise for each stream. A subclass changes this."""
        return [Criterion() for _ in streams]

    def train(self, data: TrainingSet) -> Trained:
        states = dict(tied_streams(self.model.parts["acoustic.hmm"], self.model))
        ranked = sorted(data.examples, key=_fingerprint)
        judges = round(self.options.held_out * len(ranked))
        sets = data.only(ranked[judges:]), data.only(ranked[:judges])
        streams = [stream for stream in self.model.layout.streams if stream.kind != APERIODICITY]
        history: dict[str, list[float]] = {}
        for stream, criterion in zip(streams, self.criteria(data, streams), strict=True):
            tied, windows = states[stream.name]
            layer = Layer(
                stream.name,
                tied.forest,
                tied.means.shape,
                windows,
                self.model.questions,
                data.scratch,
            )
            training, judging = (_Pass(data, list(s.map(layer)), windows, criterion) for s in sets)
            if training.frames:
                tied, history[stream.name] = self._optimise(stream.name, tied, training, judging)
                states[stream.name] = tied, windows
            for shard in (*training.shards, *judging.shards):
                shard.path.unlink()
        return Trained({"acoustic.hmm": streams_part(states)}, None, history)

    def _optimise(
        self, name: str, tied: TiedGaussians, training: _Pass, judging: _Pass
    ) -> tuple[TiedGaussians, list[float]]:
        """L-BFGS, on variables scaled by the HMM's Fisher information: Γ/σ², and Γ/2."""

        start = np.stack([tied.means, np.log(tied.precisions())])
        counts = np.sum([s.counts for s in training.shards], axis=0)[:, :, None] + _PRIOR_FRAMES
        information = counts * np.stack([tied.precisions(), np.full(tied.means.shape, 0.5)])
        # Per frame, so that a step of length 1 is a fair first guess at any size of corpus.
        scales = np.sqrt(training.frames / information)

        def parameters(x: Floats) -> Floats:
            step = scales * x.reshape(start.shape)
            step[1] = np.clip(step[1], -_LARGEST_LOG_STEP, _LARGEST_LOG_STEP)
            return start + step

        history: list[float] = []

        def loss(x: Floats) -> tuple[float, Floats]:
            value, gradient = training(point := parameters(x))
            gradient[1] *= np.abs(point[1] - start[1]) < _LARGEST_LOG_STEP - 1e-9
            if not history:
                history.append(value / training.frames)
            return -value / training.frames, -(gradient * scales).ravel() / training.frames

        best = start
        scores = [judging(start)[0] / judging.frames if judging.frames else 0.0]

        def judge(intermediate_result: OptimizeResult) -> None:
            nonlocal best
            point = parameters(intermediate_result.x)
            history.append(-float(intermediate_result.fun))
            # With nothing held out, the latest is the best.
            scores.append(judging(point)[0] / judging.frames if judging.frames else len(scores))
            held_out = f", {scores[-1]:.3f} held out" if judging.frames else ""
            log.info("%s: %s, iteration %d: %.3f per frame%s",
                     self.name, name, len(history) - 1, history[-1], held_out)  # fmt: skip
            since_best = len(scores) - 1 - np.argmax(scores)
            if since_best == 0:
                best = point
            elif since_best >= self.options.patience:
                raise StopIteration

        limits = {"maxiter": self.options.iterations}
        minimize(
            loss, np.zeros(start.size), jac=True, method="L-BFGS-B", callback=judge, options=limits
        )
        return attrs.evolve(tied, means=best[0], variances=np.exp(-best[1])), history
