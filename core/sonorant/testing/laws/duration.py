"""The laws of a duration model."""

import contextlib
from typing import Any

import attrs
import numpy as np
from hypothesis import strategies as st

from sonorant.base.arrays import Floats, Ints
from sonorant.base.errors import SonorantError
from sonorant.interfaces import DurationModel, Phones
from sonorant.testing import fidelity, strategies
from sonorant.testing.corpora import OTHER, USUAL
from sonorant.testing.law import EACH_SETTING, FIRST_SETTING, Broken, Inputs, Law, differ, expect
from sonorant.testing.laws.common import common_laws
from sonorant.testing.subject import Setting
from sonorant.testing.tiny import needs_of, supplied

_SPEEDS = st.sampled_from([1.0, 10.0, 0.1]) | st.floats(0.1, 10)


def _phones_and(**others: st.SearchStrategy[Any]) -> Inputs:
    return lambda model: st.fixed_dictionaries({"phones": strategies.phones(model), **others})


def _at_speed(model: DurationModel, phones: Phones, speed: float) -> Ints:
    return model.durations(phones, speed=speed)


def _expect_whole(durations: Ints, setting: Setting, phones: Phones) -> None:
    shape = len(phones), setting.layout.states
    expect(np.shape(durations) == shape, f"shape {shape}", np.shape(durations))
    expect(durations.dtype.kind in "iu", "an array of integers", durations)
    expect(durations.min() >= 1, "at least 1 in every state", durations)


def whole_frames_at_least_one_a_state(setting: Setting, phones: Phones, speed: float) -> None:
    """At any speed, every state gets a whole number of frames, and at least one."""
    _expect_whole(_at_speed(setting.component, phones, speed), setting, phones)


def a_feasible_length_is_met(setting: Setting, phones: Phones, spare: int) -> None:
    """A length of one frame a state, plus `spare`, is met exactly."""
    frames = len(phones) * setting.layout.states + spare
    durations = setting.component.durations(phones, frames=frames)
    _expect_whole(durations, setting, phones)
    expect(durations.sum() == frames, f"{frames} frames", f"{durations.sum()}: {durations}")


def an_infeasible_length_is_refused(setting: Setting, phones: Phones, short: int) -> None:
    """A length that is `short` of one frame a state raises `SonorantError`."""
    model, frames = setting.component, max(len(phones) * setting.layout.states - short, 0)
    with contextlib.suppress(SonorantError):
        raise Broken(f"an error for {frames} frames", model.durations(phones, frames=frames))


def faster_is_never_longer(setting: Setting, phones: Phones, speed: float, times: float) -> None:
    """Multiplying the speed by `times` never adds frames."""
    model = setting.component
    slow, fast = (_at_speed(model, phones, s).sum() for s in (speed, min(speed * times, 10)))
    expect(fast <= slow, f"at most {slow} frames", fast)


def _total(model: DurationModel, setting: Setting, speed: float = 1.0) -> tuple[int, int]:
    """Return the frames and the states of a few sentences."""
    sentences = fidelity.judged(setting.model, supplied((), setting.layout, OTHER)[1])
    durations = np.vstack([_at_speed(model, phones, speed) for phones, _ in sentences])
    return int(durations.sum()), durations.size


def speed_scales_the_length(setting: Setting) -> None:
    """Half the speed gives about twice the frames, and twice the speed gives about half."""
    (usual, states), (slow, _), (fast, _) = (
        _total(setting.component, setting, speed) for speed in (1.0, 0.5, 2.0)
    )
    # Near one frame a state, rounding and that least length hide the speed.
    if usual >= 1.5 * states:
        expect(1.3 <= slow / usual <= 3, f"about {2 * usual} frames at speed 0.5", slow)
    if usual >= 2 * states:
        expect(0.3 <= fast / usual <= 0.85, f"about {usual // 2} frames at speed 2", fast)


def _changes(setting: Setting) -> Floats:
    """Return the squared change in each phone's states when one phone is replaced."""
    # Slow speech has long states, next to which rounding is small.
    return fidelity.responses(
        setting.model, lambda p: {"": _at_speed(setting.component, p, 0.1) * 1.0}
    )[""]


def a_phone_sets_its_own_length(setting: Setting) -> None:
    """Replacing one phone changes its own durations, if any, more than another phone's."""
    own, other = fidelity.own_and_other(_changes(setting))
    got = f"a squared change of {own:.3g} in it, and of {other:.3g} in another"
    expect(other <= 2 * own + 1, "the largest change in the replaced phone", got)


_MISTAKES: dict[str, fidelity.Mistake] = {
    "reversed in time": lambda output, _: output[::-1, ::-1],
    "given its phones in reverse": lambda output, _: output[::-1],
    "given its states in reverse": lambda output, _: output[:, ::-1],
    "a phone later": lambda output, _: np.roll(output, 1, axis=0),
    "a phone earlier": lambda output, _: np.roll(output, -1, axis=0),
    "a state later": lambda output, _: np.roll(output, 1),
    "a state earlier": lambda output, _: np.roll(output, -1),
    "a state later within each phone": lambda output, _: np.roll(output, 1, axis=1),
    "a state earlier within each phone": lambda output, _: np.roll(output, -1, axis=1),
}


def fits_the_durations_it_learnt_from(setting: Setting) -> None:
    """Trained durations have their corpus's pace, and do not fit it better reversed or shifted."""
    if not setting.learns:
        return
    model, sentences = setting.component, fidelity.judged(setting.model, setting.start[1])
    free = [fidelity.Prediction(model.durations(p) * 1.0, d, d) for p, d in sentences]
    timed = [
        fidelity.Prediction(model.durations(p, frames=int(d.sum())) * 1.0, d, d)
        for p, d in sentences
    ]
    fidelity.expect_no_mistake("the durations", free, _MISTAKES)
    fidelity.expect_no_mistake("the durations in a given length", timed, _MISTAKES)
    got, true = sum(p.output.sum() for p in free), sum(p.truth.sum() for p in free)
    expect(abs(got / true - 1) <= 0.25, f"{true} frames, within a quarter", f"{got:.0f}")


def slower_speech_gives_longer_durations(setting: Setting) -> None:
    """Trained on a corpus that is spoken more slowly, it gives more frames."""
    if setting.learns:
        start = setting.supplied(needs_of(setting.selected.cls), OTHER)
        models = setting.component, setting.selected.build(setting.fitted(*start))
        usual, slower = (_total(model, setting)[0] for model in models)
        expect(slower > usual, f"more than {usual} frames", slower)


def uses_what_it_learnt_of_the_phones(setting: Setting) -> None:
    """If its parts record which phones are long, its durations depend on the phones."""
    if not setting.learns:
        return
    phones = fidelity.judged(setting.model, setting.start[1])[2][0]
    # A long utterance shows differences that rounding would hide.
    long = setting.component.durations(phones, frames=200 * len(phones) * setting.layout.states)
    spoken = [not context.pause for context in phones.utterance.contexts]
    spreads = (
        np.ptp(d[spoken], axis=0).max() for d in (long, _at_speed(setting.component, phones, 0.1))
    )
    if _changes(setting).any() and max(spreads) > 1:
        return
    start = setting.supplied(needs_of(setting.selected.cls), attrs.evolve(USUAL, shuffled=True))
    learnt = differ(setting.model.parts, setting.fitted(*start).parts, 1e-4)
    expect(not learnt, "durations that depend on the phones", "the same for all, to within a frame")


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
    Law("duration", speed_scales_the_length, EACH_SETTING),
    Law("duration", a_phone_sets_its_own_length, EACH_SETTING),
    Law("duration", fits_the_durations_it_learnt_from, EACH_SETTING),
    Law("duration", slower_speech_gives_longer_durations, FIRST_SETTING),
    Law("duration", uses_what_it_learnt_of_the_phones, FIRST_SETTING),
]
