"""`doctor` and `completion`."""

import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from sonorant.base import native
from support import SONORANT, peer


def test_doctor_reports_versions_and_no_path(cli):
    status, output, _ = cli("doctor")
    assert status == 0 and f"numpy {np.__version__}" in output and "no problem" in output
    assert sys.prefix not in output and str(Path.home()) + os.sep not in output
    report = json.loads(cli("doctor", "--json")[1])
    assert report["kernels"]["used"] == native.chosen_build()
    assert report["extras"]["plot"].keys() == {"matplotlib"}


def test_doctor_names_a_build_that_cannot_run():
    variables = os.environ | {"SONORANT_KERNELS": "avx1024"}
    done = subprocess.run([*SONORANT, "doctor"], env=variables, capture_output=True, text=True)
    assert done.returncode == 1 and "problem: " in done.stdout and "avx1024" in done.stdout


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("sonorant tra", "train"),
        ("sonorant ser", "serve"),
        ("sonorant say --spee", "--speed"),
        ("sonorant say -v slt", "slt slt-mlp slt.wav"),
        ("sonorant inspect hero", "heron"),
        ("sonorant train --config eigenv", "eigenvoice"),
        ("sonorant say -o sl", "compopt -o default"),
        ("sonorant nonsense x", ""),
    ],
)
def test_bash_completes(cli, tmp_path, line, expected):
    (tmp_path / "slt.wav").touch()
    script = f"""{cli("completion", "bash")[1]}
        compopt() {{ echo -n compopt "$@"; }}
        COMP_WORDS=({line}) COMP_CWORD={line.count(" ")}
        _sonorant_completion sonorant; echo -n "${{COMPREPLY[@]}}"
    """
    variables = os.environ | {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"}
    done = subprocess.run(
        [peer("bash"), "-c", script], cwd=tmp_path, env=variables, capture_output=True, text=True
    )
    assert (done.stdout, done.stderr) == (expected, "")
