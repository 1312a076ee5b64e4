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


class Environment:
    def __init__(self, folder):
        self.folder = folder
        subprocess.run([sys.executable, "-m", "venv", folder / "venv"], check=True)

    def run(self, program, *arguments, status=0):
        command = [self.folder / "venv/bin" / program, *map(str, arguments)]
        done = subprocess.run(command, cwd=self.folder, capture_output=True, text=True)
        assert done.returncode == status, done.stdout + done.stderr
        return done

    def says(self, *flags):
        assert self.run("sonorant", "say", "It works.", "-o", "it.wav", *flags).stderr == ""
        samples, rate = soundfile.read(self.folder / "it.wav")
        assert len(samples) > 0.4 * rate
        assert samples.std() > 0.005


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """A git repository of the files that git would take from this tree."""
    folder = tmp_path_factory.mktemp("source")
    listing = ["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"]
    for name in subprocess.check_output(listing, cwd=ROOT, text=True).split("\0"):
        if (ROOT / name).is_file():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, folder / name)
    identity = "-c", "user.name=Sonorant", "-c", "user.email=sonorant@example.invalid"
    for command in (["init", "-q"], ["add", "."], [*identity, "commit", "-qm", "Copy"]):
        subprocess.run(["git", *command], cwd=folder, check=True)
    return folder


@pytest.fixture(scope="module")
def installed(source, tmp_path_factory):
    """An environment with the wheel, which is built from the sdist, and with no setuptools."""
    environment = Environment(tmp_path_factory.mktemp("wheel"))
    subprocess.run([sys.executable, "-m", "build", "-o", environment.folder, source], check=True)
    (wheel,) = environment.folder.glob("*.whl")
    assert wheel.stat().st_size < 40e6
    environment.run("pip", "install", wheel)
    environment.run("pip", "uninstall", "-y", "setuptools")
    return environment


def test_the_wheel_speaks_with_each_vocoder_and_no_pytorch(installed):
    installed.run("python", "-c", "import torch", status=1)
    installed.says()
    installed.says("--set", "vocoder=learned")
    assert " 0 failed" in installed.run("sonorant", "check", "vocoder.learned").stdout
    installed.says("--set", "vocoder=world")


def test_a_git_url_speaks(source, tmp_path):
    environment = Environment(tmp_path)
    environment.run("pip", "install", f"git+file://{source}")
    environment.says()


def test_a_third_partys_package(installed, source, corpus):
    installed.run("pip", "install", source / "examples/plain-parts")
    report = json.loads(installed.run("sonorant", "plugins", "--json").stdout)
    theirs = [c for c in report["components"] if c["package"] == "plain-parts"]
    assert len({component["interface"] for component in theirs}) == 5
    checked = installed.run("sonorant", "check", *(f"{c['interface']}.{c['name']}" for c in theirs))
    assert " 0 failed" in checked.stdout

    config = source / "examples/plain-parts/plain.toml"
    quick = [word for key, value in QUICK.items() for word in ("--set", f"{key}={value}")]
    installed.run("sonorant", "train", corpus, "-o", "plain.voice", "--config", config, *quick)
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
