"""The laws of a generator."""

from typing import Any

import attrs
import numpy as np
from hypothesis import strategies as st

from sonorant.base.arrays import Floats
from sonorant.interfaces import Generator, Scene
from sonorant.model.streams import MEL_CEPSTRUM, Gaussian
from sonorant.testing import strategies
from sonorant.testing.law import Inputs, Law, expect
from sonorant.testing.laws.common import common_laws
from sonorant.testing.subject import Setting


def _scenes(orders: int, **others: st.SearchStrategy[Any]) -> Inputs:
    @st.composite
    def inputs(draw: st.DrawFn, setting: Setting) -> dict[str, Any]:
        gaussian, scene = draw(strategies.scenes(setting.model, orders))
        return {"gaussian": gaussian, "scene": scene, **draw(st.fixed_dictionaries(others))}

    return inputs


def _generate(generator: Generator, gaussian: Gaussian, scene: Scene) -> Floats:
    return generator.generate(gaussian, scene)


def right_shape_and_finite(setting: Setting, gaussian: Gaussian, scene: Scene) -> None:
    """The trajectory is `(frames, dims)` and finite, from one frame up."""
    trajectory = _generate(setting.build(), gaussian, scene)
    shape = len(gaussian.means), scene.stream.dims
    expect(np.shape(trajectory) == shape, f"shape {shape}", np.shape(trajectory))
    expect(np.isfinite(trajectory).all(), "finite values", trajectory)


def shifting_means_shifts_the_trajectory(
    setting: Setting, gaussian: Gaussian, scene: Scene, shift: float
) -> None:
    """Adding `shift` to the static means adds it to the trajectory.

    With the capability `filter`, only c(0) of a mel-cepstrum is shifted.
    """
    generator, offsets = setting.build(), np.full(scene.stream.dims, shift)
    if "filter" in generator.capabilities and scene.stream.kind == MEL_CEPSTRUM:
        offsets[1:] = 0
    means = gaussian.means.copy()
    means[:, 0] += offsets
    expected = _generate(generator, gaussian, scene) + offsets
    got = _generate(generator, attrs.evolve(gaussian, means=means), scene)
    expect(np.abs(got - expected).max() <= 1e-4 * (1 + np.abs(expected).max()), expected, got)


def no_worse_than_its_start(setting: Setting, gaussian: Gaussian, scene: Scene) -> None:
    """The declared objective is at least as high at the result as at the starting point."""
    generator = setting.build()
    trajectories = generator.start(gaussian, scene), _generate(generator, gaussian, scene)
    first, last = (generator.objective(gaussian, scene, c) for c in trajectories)
    # Rounding grows with the terms of the objective, which may cancel in its value.
    terms = gaussian.precisions.sum() * max(np.abs(c).max() for c in trajectories) ** 2
    expect(last >= first - 1e-9 * abs(first) - 1e-13 * terms - 1e-12, f"at least {first}", last)


def equals_the_dense_solve(setting: Setting, gaussian: Gaussian, scene: Scene) -> None:
    """The trajectory solves WᵀU⁻¹W c = WᵀU⁻¹μ, with W written out in full."""
    got = _generate(setting.build(), gaussian, scene)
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
]
