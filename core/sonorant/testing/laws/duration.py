"""The laws of a duration model."""

import contextlib
from typing import Any

import numpy as np
from hypothesis import strategies as st

from sonorant.base.arrays import Ints
from sonorant.base.errors import SonorantError
from sonorant.interfaces import DurationModel, Phones
from sonorant.testing import strategies
from sonorant.testing.law import Broken, Inputs, Law, expect
from sonorant.testing.laws.common import common_laws
from sonorant.testing.subject import Setting

_SPEEDS = st.sampled_from([1.0, 10.0, 0.1]) | st.floats(0.1, 10)


def _phones_and(**others: st.SearchStrategy[Any]) -> Inputs:
    return lambda setting: st.fixed_dictionaries(
        {"phones": strategies.phones(setting.model), **others}
    )


def _at_speed(model: DurationModel, phones: Phones, speed: float) -> Ints:
    return model.durations(phones, speed=speed)


def _expect_whole(durations: Ints, setting: Setting, phones: Phones) -> None:
    shape = len(phones), setting.layout.states
    expect(np.shape(durations) == shape, f"shape {shape}", np.shape(durations))
    expect(durations.dtype.kind in "iu", "an array of integers", durations)
    expect(durations.min() >= 1, "at least 1 in every state", durations)


def whole_frames_at_least_one_a_state(setting: Setting, phones: Phones, speed: float) -> None:
    """At any speed, every state gets a whole number of frames, and at least one."""
    _expect_whole(_at_speed(setting.build(), phones, speed), setting, phones)


def a_feasible_length_is_met(setting: Setting, phones: Phones, spare: int) -> None:
    """A length of one frame a state, plus `spare`, is met exactly."""
    frames = len(phones) * setting.layout.states + spare
    durations = setting.build().durations(phones, frames=frames)
    _expect_whole(durations, setting, phones)
    expect(durations.sum() == frames, f"{frames} frames", f"{durations.sum()}: {durations}")


def an_infeasible_length_is_refused(setting: Setting, phones: Phones, short: int) -> None:
    """A length that is `short` of one frame a state raises `SonorantError`."""
    model, frames = setting.build(), max(len(phones) * setting.layout.states - short, 0)
    with contextlib.suppress(SonorantError):
        raise Broken(f"an error for {frames} frames", model.durations(phones, frames=frames))


def faster_is_never_longer(setting: Setting, phones: Phones, speed: float, times: float) -> None:
    """Multiplying the speed by `times` never adds frames."""
    model = setting.build()
    slow, fast = (_at_speed(model, phones, s).sum() for s in (speed, min(speed * times, 10)))
    expect(fast <= slow, f"at most {slow} frames", fast)


LAWS = [
    *common_laws("duration", _phones_and(speed=_SPEEDS), _at_speed),
    Law("duration", whole_frames_at_least_one_a_state, _phones_and(speed=_SPEEDS)),
    Law(
        "duration",
        a_feasible_length_is_met,
        _phones_and(spare=st.integers(0, 9) | st.integers(0, 5000)),
    ),
    Law("duration", an_infeasible_length_is_refused, _phones_and(short=st.integers(1, 9)), 20),
    Law(
        "duration",
        faster_is_never_longer,
        _phones_and(speed=_SPEEDS, times=st.floats(1, 1.1) | st.floats(1, 4)),
    ),
]
