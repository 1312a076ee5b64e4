"""The laws of an acoustic model."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from hypothesis import strategies as st

from sonorant.base.arrays import Ints
from sonorant.interfaces import AcousticModel, Phones
from sonorant.maths.windows import as_windows
from sonorant.model.streams import Gaussian
from sonorant.testing import strategies
from sonorant.testing.law import Inputs, Law, expect
from sonorant.testing.laws.common import common_laws
from sonorant.testing.subject import Setting


def _timed(unseen: bool) -> Inputs:
    @st.composite
    def inputs(draw: st.DrawFn, setting: Setting) -> dict[str, Any]:
        phones = draw(strategies.phones(setting.model, unseen))
        durations = draw(strategies.durations(len(phones), setting.layout.states))
        return {"phones": phones, "durations": durations}

    return inputs


def _gaussians(model: AcousticModel, phones: Phones, durations: Ints) -> Mapping[str, Gaussian]:
    return model.gaussians(phones, durations)


def frames_follow_the_durations(setting: Setting, phones: Phones, durations: Ints) -> None:
    """Each stream has as many frames as the durations sum to, and voicing if it is multi-space."""
    gaussians = _gaussians(setting.build(), phones, durations)
    for stream in setting.layout.streams:
        expect(stream.name in gaussians, f"a Gaussian for {stream.name}", list(gaussians))
        gaussian = gaussians[stream.name]
        shape = int(durations.sum()), len(as_windows(gaussian.windows)), stream.dims
        expect(gaussian.means.shape == shape, f"{stream.name}: {shape}", gaussian.means.shape)
        voicing = gaussian.voiced is not None and gaussian.voiced.dtype == bool
        expected = "a boolean array" if stream.msd else None
        expect(voicing == stream.msd, f"{stream.name}.voiced: {expected}", gaussian.voiced)


def means_are_finite(setting: Setting, phones: Phones, durations: Ints) -> None:
    """No mean is NaN or infinite, even in unvoiced frames."""
    for name, gaussian in _gaussians(setting.build(), phones, durations).items():
        expect(np.isfinite(gaussian.means).all(), f"finite means for {name}", gaussian.means)


def precisions_are_usable(setting: Setting, phones: Phones, durations: Ints) -> None:
    """Precisions are finite and never negative, and those of the static window are positive."""
    for name, gaussian in _gaussians(setting.build(), phones, durations).items():
        values = gaussian.precisions
        expect(((values >= 0) & (values < np.inf)).all(), f"{name}: finite, 0 or more", values)
        expect((values[:, 0] > 0).all(), f"{name}: positive static precisions", values[:, 0])


def any_context_gets_an_answer(setting: Setting, phones: Phones, durations: Ints) -> None:
    """Unseen phones, and labels in an unknown form, get Gaussians as sound as any other."""
    for law in (frames_follow_the_durations, means_are_finite, precisions_are_usable):
        law(setting, phones, durations)


LAWS = [
    *common_laws("acoustic", _timed(False), _gaussians),
    Law("acoustic", frames_follow_the_durations, _timed(False)),
    Law("acoustic", means_are_finite, _timed(False)),
    Law("acoustic", precisions_are_usable, _timed(False)),
    Law("acoustic", any_context_gets_an_answer, _timed(True)),
]
