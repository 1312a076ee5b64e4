"""Drawing a law's inputs with Hypothesis."""

import pickle
import time
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import attrs
import hypothesis
from hypothesis import strategies as st

from sonorant.model.streams import Layout
from sonorant.testing.law import Case, Inputs
from sonorant.testing.subject import Setting
from sonorant.testing.tiny import blank_model


@attrs.frozen
class Draw:
    """A law's inputs for one layout. `variant` chooses among the settings with that layout."""

    layout: Layout
    variant: int
    inputs: Mapping[str, Any]

    def case(self, settings: Sequence[Setting]) -> Case:
        fitting = [setting for setting in settings if setting.layout == self.layout]
        return fitting[self.variant % len(fitting)], self.inputs


def _search(
    inputs: Inputs,
    layouts: tuple[Layout, ...],
    examples: int,
    seed: int,
    visit: Callable[[Draw], None],
) -> None:
    """Call `visit` on each draw. If it raises, go on to smaller draws for which it still does."""
    choices = [
        st.builds(Draw, st.just(layout), st.integers(0, 59), inputs(blank_model(layout)))
        for layout in layouts
    ]

    @hypothesis.seed(seed)
    @hypothesis.settings(
        hypothesis.settings.get_profile("default"),
        max_examples=examples,
        deadline=None,
        database=None,
        derandomize=False,
        report_multiple_bugs=False,
        phases=[hypothesis.Phase.generate, hypothesis.Phase.shrink],
        suppress_health_check=list(hypothesis.HealthCheck),
        verbosity=hypothesis.Verbosity.quiet,
    )
    @hypothesis.given(st.one_of(choices))
    def run(draw: Draw) -> None:
        visit(draw)

    run()


_DRAWN: dict[tuple[Inputs, tuple[Layout, ...], int, int], list[bytes]] = {}


class _Enough(BaseException):
    """Ends Hypothesis's search for a smaller input."""


def smallest_failure(
    inputs: Inputs,
    settings: Sequence[Setting],
    examples: int,
    seed: int,
    shrink: float,
    attempt: Callable[[Case], str | None],
) -> str | None:
    """Return the report of the smallest failing case found within `shrink` seconds, if any.

    Drawing costs more than most laws, so draws that have passed are kept for the next component.
    """
    key = inputs, tuple(dict.fromkeys(s.layout for s in settings)), examples, seed
    drawn: list[bytes] = []
    failures: list[tuple[float, str]] = []
    if key in _DRAWN:
        reports = (attempt(pickle.loads(draw).case(settings)) for draw in _DRAWN[key])
        if (first := next(filter(None, reports), None)) is None:
            return None
        failures.append((time.monotonic(), first))

    def visit(draw: Draw) -> None:
        if failures and time.monotonic() - failures[0][0] >= shrink:
            raise _Enough
        drawn.append(pickle.dumps(draw))
        if report := attempt(draw.case(settings)):
            failures.append((time.monotonic(), report))
            raise AssertionError(report)

    try:
        _search(*key, visit)
    except (_Enough, Exception):
        if not failures:
            raise
    if failures:
        return failures[-1][1]
    _DRAWN[key] = drawn
    return None
