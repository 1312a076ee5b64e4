"""Running laws: from Python, from the shell, and as pytest tests."""

import contextlib
import logging
import textwrap
import time
import traceback
import warnings
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import attrs
import hypothesis
import numpy as np
from hypothesis import strategies as st

from sonorant.base.errors import SonorantError, SonorantWarning, unknown_name_error
from sonorant.interfaces import INTERFACES, Component
from sonorant.plugging.registry import installed
from sonorant.running.workers import local_workers
from sonorant.testing.law import Broken, Law, leaves
from sonorant.testing.laws import laws_for
from sonorant.testing.subject import Subject

_SHRINK_SECONDS = 10.0


@attrs.frozen
class Outcome:
    """`failure` is None if the law held, and otherwise the report."""

    component: str
    law: str
    failure: str | None = None


class _Enough(BaseException):
    """Ends Hypothesis's search for a smaller input."""


@contextlib.contextmanager
def _quiet() -> Iterator[None]:
    log = logging.getLogger("sonorant")
    level = log.level
    log.setLevel(logging.WARNING)
    try:
        with warnings.catch_warnings(), np.printoptions(precision=4, threshold=60, suppress=True):
            warnings.simplefilter("ignore", SonorantWarning)
            yield
    finally:
        log.setLevel(level)


def _report(subject: Subject, law: Law, given: str, error: Exception) -> str:
    expected: object = "no exception"
    got: object = "".join(traceback.format_exception(error, limit=-2)).rstrip()
    if isinstance(error, Broken):
        expected, got = error.expected, error.got
    fields = {"law": law.statement, "smallest input": given, "expected": expected, "got": got}
    lines = [f"{subject.cls.key()} breaks {law.name}"]
    lines += [f"  {k}:\n{textwrap.indent(str(value), '    ')}" for k, value in fields.items()]
    return "\n".join(lines)


def run_law(subject: Subject, law: Law, seed: int, shrink: float = _SHRINK_SECONDS) -> Outcome:
    """Try one law. After a failure, look for a smaller input for up to `shrink` seconds."""
    failures: list[tuple[float, str]] = []

    @st.composite
    def cases(draw: st.DrawFn) -> tuple[Any, Mapping[str, Any]]:
        assert law.inputs
        setting = draw(st.sampled_from(subject.settings))
        return setting, draw(law.inputs(setting))

    @hypothesis.seed(seed)
    @hypothesis.settings(
        hypothesis.settings.get_profile("default"),
        max_examples=law.examples,
        deadline=None,
        database=None,
        derandomize=False,
        report_multiple_bugs=False,
        phases=[hypothesis.Phase.generate, hypothesis.Phase.shrink],
        suppress_health_check=list(hypothesis.HealthCheck),
        verbosity=hypothesis.Verbosity.quiet,
    )
    @hypothesis.given(cases())
    def search(case: tuple[Any, Mapping[str, Any]]) -> None:
        if failures and time.monotonic() - failures[0][0] >= shrink:
            raise _Enough
        setting, inputs = case
        # Copied first, since a broken component may write to them.
        before = {
            path: x for name, value in inputs.items() for path, x in leaves(value, name).items()
        }
        try:
            law.test(setting, **inputs)
        except Exception as error:
            shown = (f"{p} = {x!r}" for p, x in before.items() if not p.endswith(".answers"))
            given = "\n".join([repr(setting), *shown])
            failures.append((time.monotonic(), _report(subject, law, given, error)))
            raise

    with _quiet():
        try:
            search() if law.inputs else law.test(subject)
        except _Enough:
            pass
        except Exception as error:
            if not failures:
                failures.append((0, _report(subject, law, "the component itself", error)))
    return Outcome(subject.cls.key(), law.name, failures[-1][1] if failures else None)


def resolve(component: str | type[Component]) -> list[type[Component]]:
    """The classes that `KIND.NAME`, or a bare name, stands for."""
    if not isinstance(component, str):
        return [component]
    registry = installed()
    keys = [(kind, name) for kind in INTERFACES for name in registry.names(kind)]
    matching = [key for key in keys if component in (key[1], ".".join(key))]
    if not matching:
        raise unknown_name_error("component", component, map(".".join, keys))
    return [registry.component(*key) for key in matching]


def _subjects(
    components: tuple[str | type[Component], ...], options: Mapping[str, Any] | None
) -> list[Subject]:
    classes = [cls for component in components for cls in resolve(component)]
    for cls in classes:
        claimed = {law.capability for law in laws_for(cls)} | {"filter"}
        if stray := sorted(set(cls.capabilities) - claimed):
            raise SonorantError(f"{cls.key()} declares the unknown capability {stray[0]!r}")
    return [Subject(cls, options) for cls in classes]


def _run_laws(subject: Subject, seed: int) -> list[Outcome]:
    return [run_law(subject, law, seed) for law in laws_for(subject.cls)]


def outcomes(
    *components: str | type[Component],
    options: Mapping[str, Any] | None = None,
    seed: int = 0,
    jobs: int | None = 1,
) -> Iterator[Outcome]:
    """As `check`, as they come. With several `jobs`, components are checked side by side."""
    subjects = _subjects(components, options)
    if not components:
        registry = installed()
        yield from (Outcome("plugins", "load", failure) for failure in registry.failures)
        for key in (f"{kind}.{name}" for kind in INTERFACES for name in registry.names(kind)):
            try:
                subjects += _subjects((key,), options)
            except SonorantError as error:
                yield Outcome(key, "load", str(error))
    with local_workers(jobs if len(subjects) > 2 else 1) as workers:
        for own in workers.map(_run_laws, subjects, seed):
            yield from own


def check(
    *components: str | type[Component], options: Mapping[str, Any] | None = None, seed: int = 0
) -> list[Outcome]:
    """Run the laws of classes or installed components, or of all that is installed."""
    return list(outcomes(*components, options=options, seed=seed))


def conformance_tests(
    *components: str | type[Component], options: Mapping[str, Any] | None = None, seed: int = 0
) -> Callable[..., None]:
    """A pytest test with one case for each law. Assign it to a name that starts with `test`."""
    import pytest

    cases = [
        pytest.param(subject, law, id=f"{subject.cls.key()}-{law.name}")
        for subject in _subjects(components, options)
        for law in laws_for(subject.cls)
    ]

    def test(subject: Subject, law: Law) -> None:
        if failure := run_law(subject, law, seed).failure:
            pytest.fail(failure, pytrace=False)

    return pytest.mark.parametrize(("subject", "law"), cases)(test)
