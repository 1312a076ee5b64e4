"""Gradient training of tied means and precisions, and of a speaker space's loadings."""

import logging
from collections.abc import Mapping, Sequence
from pathlib import Path

import attrs
import numpy as np
from scipy.optimize import OptimizeResult, minimize

from sonorant.api import Floats
from sonorant.context import QuestionSet, TiedGaussians
from sonorant.maths import Windows
from sonorant.training import TrainingSet
from sonorant_hmm.trajectory.criteria import Criterion
from sonorant_hmm.trajectory.passes import Layer, evaluate
from sonorant_hmm.trajectory.refinement import Refinement

log = logging.getLogger("sonorant")

_FILES_A_TASK = 4
# As if every leaf had this many more frames, so that the thin ones move little.
_PRIOR_FRAMES = 10
_LARGEST_LOG_STEP = 12
# A loading rests on one speaker's frames, and would overfit before the shared means had moved.
_LOADING_STIFFNESS = 10


def _evaluate(
    task: tuple[Sequence[Path], Floats], parameters: Floats, windows: Windows, criterion: Criterion
) -> tuple[float, Floats]:
    return evaluate(task[0], parameters, windows, criterion, task[1])


@attrs.frozen(eq=False)
class _Pass:
    """The criterion over some examples.

    `groups` has for each speaker their files, their frames `(leaves, windows)`, and their factors.
    """

    data: TrainingSet
    groups: Sequence[tuple[Sequence[Path], Floats, Floats]]
    windows: Windows
    criterion: Criterion

    @classmethod
    def of(
        cls, data: TrainingSet, layer: Layer, criterion: Criterion, points: Mapping[str, Floats]
    ) -> "_Pass":
        sets = data.by_speaker() if points else {"": data}
        groups = [
            (*s.sum(layer), points.get(n, np.zeros(0))) for n, s in sets.items() if s.examples
        ]
        return cls(data, groups, layer.windows, criterion)

    @property
    def paths(self) -> list[Path]:
        return [path for paths, *_ in self.groups for path in paths]

    @property
    def frames(self) -> float:
        return sum(counts[:, 0].sum() for _, counts, _ in self.groups)

    def counts(self) -> Floats:
        """Sum 1, 1 and each a² over the frames, `(2 + factors, leaves, windows)`."""
        terms = (np.multiply.outer([1, 1, *point**2], counts) for _, counts, point in self.groups)
        return sum(terms, np.zeros(1))

    def __call__(self, parameters: Floats) -> tuple[float, Floats]:
        tasks = [
            (paths[i : i + _FILES_A_TASK], point)
            for paths, _, point in self.groups
            for i in range(0, len(paths), _FILES_A_TASK)
        ]
        return self.data.sum_each(_evaluate, tasks, parameters, self.windows, self.criterion)


def _optimise(
    refinement: Refinement, stream: str, start: Floats, training: _Pass, judging: _Pass
) -> tuple[Floats, list[float]]:
    """Return the parameters of the step that was judged best, and the criterion at each step.

    L-BFGS works on variables that are scaled by the HMM's Fisher information. That is Γ/σ² for a
    mean, Γ/2 for a log precision, and Σγa²/σ² for a loading.
    """
    by_frame = np.broadcast_to(np.exp(start[1]), start.shape).copy()
    by_frame[1] = 0.5
    information = (training.counts()[..., None] + _PRIOR_FRAMES) * by_frame
    information[2:] *= _LOADING_STIFFNESS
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
    scores: list[float] = []

    def judge(intermediate_result: OptimizeResult) -> None:
        nonlocal best
        point = parameters(intermediate_result.x)
        history.append(-float(intermediate_result.fun))
        # With nothing held out, the latest is the best.
        scores.append(judging(point)[0] / judging.frames if judging.frames else len(scores))
        held_out = f", {scores[-1]:.3f} held out" if judging.frames else ""
        log.info("%s: %s, iteration %d: %.3f per frame%s",
                 refinement.name, stream, len(history) - 1, history[-1], held_out)  # fmt: skip
        since_best = len(scores) - 1 - np.argmax(scores)
        if since_best == 0:
            best = point
        elif since_best >= refinement.options.patience:
            raise StopIteration

    limits = {"maxiter": refinement.options.iterations}
    minimize(
        loss, np.zeros(start.size), jac=True, method="L-BFGS-B", callback=judge, options=limits
    )
    return best, history


@attrs.frozen(eq=False)
class RefinedStates:
    """What `refine_states` gives. `objective` is each stream's criterion per frame, by step."""

    states: Mapping[str, tuple[TiedGaussians, Windows]]
    loadings: Mapping[str, Floats]
    objective: Mapping[str, Sequence[float]]


def refine_states(
    refinement: Refinement,
    states: Mapping[str, tuple[TiedGaussians, Windows]],
    questions: QuestionSet,
    loadings: Mapping[str, Floats] = {},
    points: Mapping[str, Floats] = {},
) -> RefinedStates:
    """Maximise each stream's criterion over the means and precisions of its tied states.

    In a speaker space a speaker's means are μ + Wa. Then `loadings` is W by stream name,
    `(leaves, windows, dims, factors)`, and is trained too. `points` is a by speaker's name.
    """
    states, loadings, objective = dict(states), dict(loadings), {}
    for name, criterion in refinement.criteria.items():
        tied, windows = states[name]
        scratch = refinement.training.scratch
        layer = Layer(name, tied.forest, tied.means.shape, windows, questions, scratch)
        sets = refinement.training, refinement.judging
        training, judging = (_Pass.of(data, layer, criterion, points) for data in sets)
        if training.frames:
            columns = np.moveaxis(loadings[name], -1, 0) if points else ()
            start = np.stack([tied.means, np.log(tied.precisions()), *columns])
            best, objective[name] = _optimise(refinement, name, start, training, judging)
            states[name] = attrs.evolve(tied, means=best[0], variances=np.exp(-best[1])), windows
            if points:
                loadings[name] = np.moveaxis(best[2:], 0, -1)
        for path in (*training.paths, *judging.paths):
            path.unlink()
    return RefinedStates(states, loadings, objective)
