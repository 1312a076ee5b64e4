import re
import subprocess
import sys

import pytest

from support import ROOT


@pytest.mark.slow
def test_the_tutorials_test_file_passes(tmp_path):
    tutorial = (ROOT / "docs/how-to/plugin.md").read_text(encoding="utf-8").split("\n## ")[1]
    for code, name in re.findall(r"```python\n(# (\S+)\n.*?)```", tutorial, re.DOTALL):
        (tmp_path / name).write_text(code)
    # This stands for `pip install .`, which tests/test_install.py runs.
    (installed := tmp_path / "my_steps-1.0.dist-info").mkdir()
    (installed / "METADATA").write_text("Name: my-steps\nVersion: 1.0\n")
    (installed / "entry_points.txt").write_text("[sonorant]\nsteps = steps\n")
    command = [sys.executable, "-m", "pytest", "-q", "test_steps.py"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    assert re.search(r"\d+ passed in ", done.stdout)
