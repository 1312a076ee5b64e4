"""Worker processes: what they import, and that they start no workers of their own."""

import concurrent.futures
import os
import shutil
import subprocess
import sys

import pytest

from broken import CountsInTheParent
from sonorant.running.workers import Workers, local_workers
from sonorant.testing import runner
from support import SONORANT

SCRIPT = """
import os, subprocess, sys
import sibling
from sonorant.running.workers import local_workers

class Mine:
    def __call__(self, number, function):
        tool = subprocess.run([sys.executable, os.path.join(sys.path[0], "tool.py")])
        return function(number), tool.returncode, os.getpid() != PARENT

PARENT = os.getpid()
with local_workers(2) as workers:
    print(*workers.map(Mine(), [3], sibling.double), "PYTHONSAFEPATH" in os.environ)
"""


def starts_processes(_):
    with local_workers(2) as workers:
        return workers.executor is not None


def test_a_task_starts_no_workers():
    """On threads, as Dask runs tasks. The thread that sent them may still start its own."""
    with concurrent.futures.ThreadPoolExecutor(2) as executor:
        assert list(Workers(executor, 2).map(starts_processes, range(3))) == [False] * 3
    assert list(Workers().map(starts_processes, [0])) == [True]


@pytest.mark.slow
def test_checking_on_workers_still_finds_a_trainer_that_depends_on_them():
    outcomes = runner.outcomes(*[CountsInTheParent] * 3, jobs=2)
    assert [outcome.law for outcome in outcomes if outcome.failure] == ["workers_do_not_matter"] * 3


def test_python_files_in_a_corpus_are_not_run(two_takes, tmp_path):
    corpus = shutil.copytree(two_takes, tmp_path / "corpus")
    for module in ("random", "signal", "loky", "multiprocessing", "numpy", "click"):
        (corpus / f"{module}.py").write_text("open('ran', 'a').write(__name__)")
    command = [*SONORANT, "validate", ".", "-j", "2"]
    done = subprocess.run(command, cwd=corpus, capture_output=True, text=True, timeout=200)
    assert not (corpus / "ran").exists()
    assert (done.returncode, "Traceback" in done.stderr) == (0, False)


def test_a_script_sends_its_own_classes_and_the_modules_beside_it(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    (tmp_path / "sibling.py").write_text("def double(number): return 2 * number")
    (tmp_path / "tool.py").write_text("import sibling")
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONSAFEPATH"}
    command = sys.executable, tmp_path / "script.py"
    output = subprocess.check_output(command, env=environment, text=True, timeout=200)
    assert output == "(6, 0, True) False\n"
