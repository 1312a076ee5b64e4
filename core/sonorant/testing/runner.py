"""Running laws: from Python, from the shell, and as pytest tests."""

import contextlib
import functools
import itertools
import logging
import pickle
import textwrap
import traceback
import warnings
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import attrs
import numpy as np

from sonorant.base.errors import (
    MissingExtraError,
    SonorantError,
    SonorantWarning,
    unknown_name_error,
)
from sonorant.interfaces import INTERFACES, Component
from sonorant.plugging.registry import installed
from sonorant.running.workers import local_workers
from sonorant.testing.draws import smallest_failure
from sonorant.testing.law import Broken, Case, Law, Listed, leaves
from sonorant.testing.laws import laws_for
from sonorant.testing.laws.trainer import workers_do_not_matter
from sonorant.testing.subject import Subject

_SHRINK_SECONDS = 10.0
_NO_EXCEPTION = "no exception"


@attrs.frozen
class Outcome:
    """The result of one law on one component. `failure` is the report, or None if it held.

    `skipped` says what must be installed, if the law could not be tried.
    """

    component: str
    law: str
    failure: str | None = None
    skipped: str | None = None

    @property
    def cause(self) -> str:
        """The last line of an exception, which many laws may share, or else the whole report."""
        report = self.failure or ""
        return report.rpartition("\n")[2] if _NO_EXCEPTION in report else report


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


def _undeclared(error: BaseException | None) -> str | None:
    """Find the part whose absence is among an error's causes."""
    while error is not None and not isinstance(error, KeyError):
        error = error.__cause__ or error.__context__
    key = str(error.args[0]) if error and error.args else ""
    return key if key.partition(".")[0] in INTERFACES and "." in key else None


def _report(subject: Subject, law: Law, given: str, error: Exception) -> str:
    expected: object = _NO_EXCEPTION
    got: object = "".join(traceback.format_exception(error, limit=-2)).rstrip()
    if isinstance(error, Broken):
        expected, got = error.expected, error.got
    elif part := _undeclared(error):
        got = f"{got}\nIt reads the part {part!r}, which its `needs` must then name."
    fields = {"law": law.statement, "smallest input": given, "expected": expected, "got": got}
    lines = [f"{subject.cls.key()} breaks {law.name}"]
    lines += [f"  {k}:\n{textwrap.indent(str(value), '    ')}" for k, value in fields.items()]
    return "\n".join(lines)


def _missing_extra(error: BaseException | None) -> MissingExtraError | None:
    """Find an optional library's absence among an error's causes."""
    while error is not None and not isinstance(error, MissingExtraError):
        error = error.__cause__ or error.__context__
    return error


def _failure(subject: Subject, law: Law, case: Case) -> str | None:
    """Try one case, and return the report if it breaks the law."""
    setting, inputs = case
    # Copied first, since a broken component may write to them.
    before = pickle.dumps(inputs)
    try:
        law.test(setting, **inputs)
    except Exception as error:
        if _missing_extra(error):
            raise
        values = [leaves(value, name) for name, value in pickle.loads(before).items()]
        shown = (f"{p} = {x!r}" for tree in values for p, x in tree.items() if ".answers" not in p)
        return _report(subject, law, "\n".join([repr(setting), *shown]), error)
    return None


def _try(subject: Subject, law: Law, seed: int, shrink: float) -> str | None:
    if law.inputs is None:
        law.test(subject)
        return None
    attempt = functools.partial(_failure, subject, law)
    if isinstance(law.inputs, Listed):
        return next(filter(None, map(attempt, law.inputs.cases(subject, seed))), None)
    return smallest_failure(law.inputs, subject.settings, law.examples, seed, shrink, attempt)


def run_law(subject: Subject, law: Law, seed: int, shrink: float = _SHRINK_SECONDS) -> Outcome:
    """Try one law. After a failure, look for a smaller input for up to `shrink` seconds."""
    with _quiet():
        try:
            failure = _try(subject, law, seed, shrink)
        except Exception as error:
            if missing := _missing_extra(error):
                return Outcome(subject.cls.key(), law.name, skipped=str(missing))
            failure = _report(subject, law, "the component itself", error)
    return Outcome(subject.cls.key(), law.name, failure)


def resolve(component: str | type[Component]) -> list[type[Component]]:
    """Find the classes that `KIND.NAME`, or a bare name, stands for."""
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
        claimed = {law.capability for law in laws_for(cls)}
        if stray := sorted(set(cls.capabilities) - claimed):
            raise SonorantError(f"{cls.key()} declares the unknown capability {stray[0]!r}")
    return [Subject(cls, options) for cls in classes]


def _with_laws(subjects: list[Subject]) -> list[tuple[Subject, Law]]:
    return [(subject, law) for subject in subjects for law in laws_for(subject.cls)]


def _run_laws(subjects: list[Subject], seed: int) -> list[Outcome | None]:
    """Run the laws on a worker, but for the one that starts workers, which gives None.

    A worker starts no workers, so there that law would hold for any trainer.
    """
    return [
        None if law.test is workers_do_not_matter else run_law(subject, law, seed)
        for subject, law in _with_laws(subjects)
    ]


def _tasks(subjects: list[Subject]) -> list[list[Subject]]:
    """Group the components by interface, so that on a worker they share draws and parts.

    Trainers share little and take longest, so they go one by one, which evens out the load.
    """
    groups = itertools.groupby(subjects, lambda s: s if s.cls.kind == "trainer" else s.cls.kind)
    return [list(group) for _, group in groups]


def outcomes(
    *components: str | type[Component],
    options: Mapping[str, Any] | None = None,
    seed: int = 0,
    jobs: int | None = 1,
) -> Iterator[Outcome]:
    """Yield `check`'s outcomes as they come. Several `jobs` check components side by side."""
    subjects = _subjects(components, options)
    if not components:
        registry = installed()
        yield from (Outcome("plugins", "load", failure) for failure in registry.failures)
        for key in (f"{kind}.{name}" for kind in INTERFACES for name in registry.names(kind)):
            try:
                subjects += _subjects((key,), options)
            except SonorantError as error:
                yield Outcome(key, "load", str(error))
    tasks = _tasks(subjects)
    with local_workers(jobs if len(tasks) > 2 else 1) as workers:
        for task, results in zip(tasks, workers.map(_run_laws, tasks, seed), strict=True):
            for (subject, law), outcome in zip(_with_laws(task), results, strict=True):
                yield outcome or run_law(subject, law, seed)


def check(
    *components: str | type[Component], options: Mapping[str, Any] | None = None, seed: int = 0
) -> list[Outcome]:
    """Run the laws of classes or installed components, or of all that is installed."""
    return list(outcomes(*components, options=options, seed=seed))


def conformance_tests(
    *components: str | type[Component], options: Mapping[str, Any] | None = None, seed: int = 0
) -> Callable[..., None]:
    """Make a pytest test with a case for each law. Assign it to a name starting with `test`."""
    import pytest

    cases = [
        pytest.param(subject, law, id=f"{subject.cls.key()}-{law.name}")
        for subject, law in _with_laws(_subjects(components, options))
    ]

    def test(subject: Subject, law: Law) -> None:
        outcome = run_law(subject, law, seed)
        if outcome.skipped:
            pytest.skip(outcome.skipped)
        if outcome.failure:
            pytest.fail(outcome.failure, pytrace=False)

    return pytest.mark.parametrize(("subject", "law"), cases)(test)
