import os
import sys

# Before NumPy loads: with a test process on each core, more threads only get in the way.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# With no bytecode, every process that a test starts would compile NumPy and SciPy anew.
if os.environ.pop("PYTHONDONTWRITEBYTECODE", None):
    _kept = os.path.join(os.path.dirname(os.path.dirname(__file__)), ".pytest_cache", "bytecode")
    sys.dont_write_bytecode, sys.pycache_prefix = False, _kept
    os.environ["PYTHONPYCACHEPREFIX"] = _kept

import contextlib
import warnings
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import sonorant
from sonorant.base import native
from sonorant.cli import main
from sonorant.plugging.registry import installed
from support import QUICK, SENTENCES, write_corpus

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=50,
    suppress_health_check=list(HealthCheck),
)  # fmt: skip
settings.load_profile("seeded")
# Hypothesis also draws the constants of whichever modules are loaded, so that a seeded test would
# depend on the tests before it. The oldest release that we allow draws none.
with contextlib.suppress(ImportError):
    from hypothesis.internal.conjecture import providers

    providers._get_local_constants = lambda: providers._local_constants


@pytest.fixture(scope="session", autouse=True)
def work(tmp_path_factory):
    """Keeps every test out of the user's cache."""
    folder = tmp_path_factory.mktemp("work")
    os.environ["SONORANT_WORK"] = str(folder)
    os.environ["XDG_STATE_HOME"] = str(tmp_path_factory.mktemp("state"))
    return folder


@pytest.fixture(scope="session")
def data():
    """The folder of real corpora and HTS files that docs/how-to/develop.md describes."""
    if not os.environ.get("SONORANT_TEST_DATA"):
        pytest.skip("SONORANT_TEST_DATA is not set")
    return Path(os.environ["SONORANT_TEST_DATA"])


@pytest.fixture(scope="session")
def voice():
    return sonorant.load("slt")


@pytest.fixture(scope="session")
def corpus(tmp_path_factory, voice):
    return write_corpus(tmp_path_factory.mktemp("corpus") / "made", voice, SENTENCES)


@pytest.fixture(scope="session")
def trained(tmp_path_factory, corpus, work):
    """The path of a voice trained on `corpus`."""
    path = tmp_path_factory.mktemp("trained") / "made.voice"
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", sonorant.SonorantWarning)
        sonorant.train(corpus, path, overrides=QUICK, jobs=1, licence="Free to use.")
    return path


@pytest.fixture(scope="session")
def two_takes(tmp_path_factory, voice):
    return write_corpus(tmp_path_factory.mktemp("two") / "made", voice, SENTENCES[:2])


@pytest.fixture
def registered(monkeypatch):
    """Registers components until the test ends."""
    tables = {kind: dict(table) for kind, table in installed()._tables.items()}
    monkeypatch.setattr(installed(), "_tables", tables)
    return lambda *components: list(map(sonorant.register, components))


@pytest.fixture(params=native.usable_builds())
def each_build(request, monkeypatch):
    """Runs the test with each build of the kernels that this processor has."""
    monkeypatch.setattr(native, "chosen_build", lambda: request.param)


@pytest.fixture
def cli(capsys):
    """Runs the command line in this process. Returns the status, the output and the errors."""

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return stop.value.code, *capsys.readouterr()

    return run


def pytest_runtest_setup(item):
    if item.get_closest_marker("slow") and not os.environ.get("SONORANT_TEST_SLOW"):
        pytest.skip("SONORANT_TEST_SLOW is not set")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """Where all that the tests need is provided, a skip is a fault."""
    report = yield
    if report.skipped and os.environ.get("SONORANT_TEST_NO_SKIPS"):
        report.outcome, report.longrepr = "failed", str(report.longrepr)
    return report
