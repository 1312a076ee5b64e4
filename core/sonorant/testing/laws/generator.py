"""The laws of a generator."""

from typing import Any

import attrs
import numpy as np
from hypothesis import strategies as st

from sonorant.base.arrays import Floats
from sonorant.context.utterance import Utterance
from sonorant.interfaces import Generator, Phones, Scene
from sonorant.model.gaussian import Gaussian, Mixture
from sonorant.model.model import Model
from sonorant.model.streams import MEL_CEPSTRUM, Stream
from sonorant.testing import strategies
from sonorant.testing.law import EACH_SETTING, Case, Inputs, Law, Listed, expect
from sonorant.testing.laws.common import common_laws
from sonorant.testing.subject import Setting, Subject
from sonorant.testing.tiny import RANGES


def _scenes(orders: int, **others: st.SearchStrategy[Any]) -> Inputs:
    @st.composite
    def inputs(draw: st.DrawFn, model: Model) -> dict[str, Any]:
        gaussian, scene = draw(strategies.scenes(model, orders))
        return {"gaussian": gaussian, "scene": scene, **draw(st.fixed_dictionaries(others))}

    return inputs


def _generate(generator: Generator, gaussian: Gaussian, scene: Scene) -> Floats:
    return generator.generate(gaussian, scene)


def right_shape_and_finite(setting: Setting, gaussian: Gaussian, scene: Scene) -> None:
    """The trajectory is `(frames, dims)` and finite, from one frame up."""
    trajectory = _generate(setting.component, gaussian, scene)
    shape = len(gaussian.means), scene.stream.dims
    expect(np.shape(trajectory) == shape, f"shape {shape}", np.shape(trajectory))
    expect(np.isfinite(trajectory).all(), "finite values", trajectory)


def shifting_means_shifts_the_trajectory(
    setting: Setting, gaussian: Gaussian, scene: Scene, shift: float
) -> None:
    """Adding `shift` to the static means adds it to the trajectory.

    With the capability `filter`, only c(0) of a mel-cepstrum is shifted.
    """
    generator, offsets = setting.component, np.full(scene.stream.dims, shift)
    if "filter" in generator.capabilities and scene.stream.kind == MEL_CEPSTRUM:
        offsets[1:] = 0
    means = gaussian.means.copy()
    means[:, 0] += offsets
    expected = _generate(generator, gaussian, scene) + offsets
    got = _generate(generator, attrs.evolve(gaussian, means=means), scene)
    expect(np.abs(got - expected).max() <= 1e-4 * (1 + np.abs(expected).max()), expected, got)


def no_worse_than_its_start(setting: Setting, gaussian: Gaussian, scene: Scene) -> None:
    """The declared objective is at least as high at the result as at the starting point."""
    generator = setting.component
    trajectories = generator.start(gaussian, scene), _generate(generator, gaussian, scene)
    first, last = (generator.objective(gaussian, scene, c) for c in trajectories)
    # Rounding grows with the terms of the objective, which may cancel in its value.
    terms = gaussian.precisions.sum() * max(np.abs(c).max() for c in trajectories) ** 2
    expect(last >= first - 1e-9 * abs(first) - 1e-13 * terms - 1e-12, f"at least {first}", last)


def equals_the_dense_solve(setting: Setting, gaussian: Gaussian, scene: Scene) -> None:
    """The trajectory solves WᵀU⁻¹W c = WᵀU⁻¹μ, with W written out in full."""
    got = _generate(setting.component, gaussian, scene)
    frames, count, dims = gaussian.means.shape
    w = np.zeros((frames, count, frames))
    for index, window in enumerate(gaussian.windows):
        reach = len(window) // 2
        for t in range(reach, frames - reach):
            w[t, index, t - reach : t + reach + 1] = window
    rows = w.reshape(-1, frames)
    for d in range(dims):
        weighted = rows.T * gaussian.precisions[:, :, d].ravel()
        matrix = weighted @ rows
        expected = np.linalg.solve(matrix, weighted @ gaussian.means[:, :, d].ravel())
        tolerance = (1e-6 + 1e-14 * np.linalg.cond(matrix)) * (1 + np.abs(expected).max())
        expect(np.abs(got[:, d] - expected).max() <= tolerance, expected, got[:, d])


def _dimensions(subject: Subject, seed: int) -> list[Case]:
    """List each dimension of each stream. A `filter` has a law of its own from c(1) up."""
    is_filter = "filter" in subject.cls.capabilities
    return [
        (setting, {"stream": stream, "dim": dim})
        for setting in subject.settings
        for stream in setting.layout.streams
        for dim in range(1 if is_filter and stream.kind == MEL_CEPSTRUM else stream.dims)
    ]


def _response(setting: Setting, stream: Stream, dim: int, pattern: Floats) -> Floats:
    """Find what a `pattern` `(frames,)` in one dimension of the means does to the trajectory.

    It is half the difference between adding and subtracting the pattern, in which seeded noise
    cancels. There are no dynamic windows, so the most likely trajectory is the pattern itself.
    """
    centre, spread = RANGES.get(stream.kind, (0.0, 1.0))
    spread /= 1 + dim
    phones = Phones.ask(setting.model.questions, Utterance(strategies.spoken_contexts("Sam")))
    scene, tracks = Scene(stream, phones, np.ones(len(pattern), bool)), []
    for sign in (1, -1):
        means = np.zeros((len(pattern), 1, stream.dims))
        means[:, 0, 0] = centre
        means[:, 0, dim] += sign * spread * pattern
        gaussian = Gaussian(means, np.full_like(means, 1000 / spread**2))
        tracks.append(_generate(setting.component, gaussian, scene)[:, dim])
    return (tracks[0] - tracks[1]) / (2 * spread)


def follows_the_means(setting: Setting, stream: Stream, dim: int) -> None:
    """Where the means stay high, the trajectory is higher than where they stay low."""
    pattern = np.repeat([1.0, -1, -1, 1, 1, -1], 40)
    response = _response(setting, stream, dim, pattern)
    follows = response.std() > 0.01 and np.corrcoef(pattern, response)[0, 1] > 0.5
    expect(follows, f"40 frames each like {pattern[::40]}", response.reshape(-1, 40).mean(axis=1))


def a_filter_follows_the_means(setting: Setting) -> None:
    """From c(1) up, each coefficient follows its means or ignores them, and one follows."""
    pattern = np.repeat([1.0, 1, -1, 1, -1, -1, -1], 40)
    for stream in (s for s in setting.layout.streams if s.kind == MEL_CEPSTRUM and s.dims > 1):
        responses = [_response(setting, stream, dim, pattern) for dim in range(1, stream.dims)]
        moving = [response for response in responses if response.std() > 0.01]
        follows = moving and min(np.corrcoef(pattern, own)[0, 1] for own in moving) > 0.5
        got = np.reshape(responses, (len(responses), -1, 40)).mean(axis=2)
        expect(bool(follows), f"40 frames each like {pattern[::40]}", got)


def keeps_time(setting: Setting, stream: Stream, dim: int) -> None:
    """A step in the means moves the trajectory in that very frame.

    It may be smoothed on one side or on both, but a symmetric smoothing is centred on the step.
    """
    edge, reach = 48, 12
    response = _response(setting, stream, dim, np.where(np.arange(110) < edge, -1.0, 1.0))
    lags = np.arange(-reach, reach + 1)
    rises = np.diff(response)[edge - 1 + lags]
    least = max(1e-3 * np.abs(rises).max(), 1e-6)
    got = f"these rises, from {reach} frames before it to {reach} after: {rises}"
    expect(rises[reach] > least, "a rise in the frame of the step", got)
    first, last = lags[np.abs(rises) > least][[0, -1]]
    spread = rises[reach + first : reach + last + 1]
    symmetric = np.abs(spread - spread[::-1]).max() <= least
    shifted = symmetric and first < 0 < last and abs(first + last) >= 2
    expect(not shifted, "smoothing that is centred on the step", got)


def follows_the_likelier_component(setting: Setting, stream: Stream, dim: int) -> None:
    """Of two components far apart, the trajectory is at the heavier, wherever the means are."""
    centre, spread = RANGES.get(stream.kind, (0.0, 1.0))
    means, rows = np.full((80, 1, stream.dims), centre), np.repeat([0, 1], 40)
    offsets = np.zeros((2, 2, 1, stream.dims))
    offsets[:, 1, 0, dim] = spread
    mixture = Mixture(rows, np.array([[0.9, 0.1], [0.1, 0.9]]), offsets, np.ones_like(offsets))
    gaussian = Gaussian(means, np.full_like(means, 100 / spread**2), mixture=mixture)
    phones = Phones.ask(setting.model.questions, Utterance(strategies.spoken_contexts("Sam")))
    got = _generate(setting.component, gaussian, Scene(stream, phones, np.ones(80, bool)))[:, dim]
    expect(np.abs(got - centre - spread * rows).max() < 0.05 * spread, centre + spread * rows, got)


LAWS = [
    *common_laws("generator", _scenes(12), _generate),
    Law("generator", right_shape_and_finite, _scenes(12), 150),
    Law(
        "generator",
        shifting_means_shifts_the_trajectory,
        _scenes(4, shift=st.sampled_from([1.0, -7.5])),
    ),
    Law("generator", no_worse_than_its_start, _scenes(12), 100, "objective"),
    Law("generator", equals_the_dense_solve, _scenes(12), 250, "ml"),
    Law("generator", follows_the_means, Listed(_dimensions)),
    Law("generator", a_filter_follows_the_means, EACH_SETTING, capability="filter"),
    Law("generator", keeps_time, Listed(_dimensions)),
    Law("generator", follows_the_likelier_component, Listed(_dimensions), capability="mixture"),
]
