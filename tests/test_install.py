"""The package as others get it, in clean environments outside the checkout."""

import json
import os
import re
import shutil
import subprocess
import sys

import pytest
import soundfile

from support import QUICK, ROOT

pytestmark = [
    pytest.mark.skipif(
        not os.environ.get("SONORANT_TEST_INSTALL"),
        reason="SONORANT_TEST_INSTALL is not set: these tests download packages",
    ),
    pytest.mark.xdist_group("install"),
]

QUICK_FLAGS = [word for key, value in QUICK.items() for word in ("--set", f"{key}={value}")]


class Environment:
    def __init__(self, folder):
        self.folder, self.variables = folder, dict(os.environ)
        subprocess.run([sys.executable, "-m", "venv", folder / "venv"], check=True)

    def run(self, program, *arguments, status=0):
        command = [self.folder / "venv/bin" / program, *map(str, arguments)]
        done = subprocess.run(
            command, cwd=self.folder, env=self.variables, capture_output=True, text=True
        )
        assert done.returncode == status, done.stdout + done.stderr
        return done

    def says(self, *flags):
        assert self.run("sonorant", "say", "It works.", "-o", "it.wav", *flags).stderr == ""
        samples, rate = soundfile.read(self.folder / "it.wav")
        assert len(samples) > 0.4 * rate
        assert samples.std() > 0.005


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """A copy of the files that git would take from this tree."""
    folder = tmp_path_factory.mktemp("source")
    listing = ["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"]
    for name in subprocess.check_output(listing, cwd=ROOT, text=True).split("\0"):
        if (ROOT / name).is_file():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, folder / name)
    return folder


@pytest.fixture(scope="module")
def wheels(source, tmp_path_factory):
    """The folder of wheels that docs/start.md describes. Ours is built from the sdist."""
    folder = tmp_path_factory.mktemp("built")
    subprocess.run([sys.executable, "-m", "build", "--sdist", "-o", folder, source], check=True)
    command = sys.executable, "-m", "pip", "wheel", "-w", "wheels", *folder.glob("*.tar.gz")
    subprocess.run(command, cwd=folder, check=True)
    (ours,) = folder.glob("wheels/sonorant-*.whl")
    assert ours.stat().st_size < 40e6
    return folder / "wheels"


@pytest.fixture(scope="module")
def installed(wheels, tmp_path_factory):
    """An environment from that folder, with no compiler on its PATH and no setuptools."""
    environment = Environment(tmp_path_factory.mktemp("wheel"))
    environment.variables["PATH"] = str(environment.folder / "venv/bin")
    environment.run("pip", "install", "--no-index", "--find-links", wheels, "sonorant")
    environment.run("pip", "uninstall", "-y", "setuptools")
    return environment


def test_the_wheel_speaks_with_each_vocoder_and_no_pytorch(installed):
    installed.run("python", "-c", "import torch", status=1)
    installed.says()
    installed.says("--set", "vocoder=learned")
    installed.says("--set", "vocoder=world")


def test_the_wheels_train_with_no_compiler(installed, two_takes):
    assert not any(shutil.which(name, path=installed.variables["PATH"]) for name in ("cc", "gcc"))
    installed.run("sonorant", "train", two_takes, "-o", "own.voice", *QUICK_FLAGS)
    installed.says("-v", "own.voice")


def test_a_third_partys_package(installed, source, corpus):
    installed.run("pip", "install", source / "examples/plain-parts")
    report = json.loads(installed.run("sonorant", "plugins", "--json").stdout)
    theirs = [c for c in report["components"] if c["package"] == "plain-parts"]
    assert len({component["interface"] for component in theirs}) == 5
    checked = installed.run("sonorant", "check", *(f"{c['interface']}.{c['name']}" for c in theirs))
    assert " 0 failed" in checked.stdout

    config = source / "examples/plain-parts/plain.toml"
    installed.run(
        "sonorant", "train", corpus, "-o", "plain.voice", "--config", config, *QUICK_FLAGS
    )
    held = json.loads(installed.run("sonorant", "inspect", "plain.voice", "--json").stdout)
    assert list(held["packages"].values()).count("plain-parts") == 5
    assert "acoustic.linear" in held["parts"]
    installed.says("-v", "plain.voice")

    installed.run("pip", "uninstall", "-y", "plain-parts")
    refused = installed.run("sonorant", "say", "Hi.", "-v", "plain.voice", "-o", "x.wav", status=1)
    assert "install the package plain-parts" in refused.stderr


def test_the_tutorial(installed):
    page = (ROOT / "docs/plugins.md").read_text(encoding="utf-8")
    tutorial = page.split("\n## ")[1]
    blocks = re.findall(r"```(\w+)\n(.*?)```", tutorial, re.DOTALL)
    assert sum(code.count("\n") for _, code in blocks) < 50
    installed.run("pip", "install", "pytest")
    (folder := installed.folder / "tutorial").mkdir()
    for language, code in blocks[:-1]:
        assert language != "sh"
        (folder / re.match(r"# (\S+)", code)[1]).write_text(code)
    path = f"{installed.folder / 'venv/bin'}{os.pathsep}{os.environ['PATH']}"
    output = subprocess.check_output(
        ["bash", "-ec", blocks[-1][1]], cwd=folder, env=os.environ | {"PATH": path}, text=True
    )
    assert " 0 failed" in output
    assert re.search(r"= \d+ passed in ", output)
    assert soundfile.info(folder / "steps.wav").duration > 0.5
