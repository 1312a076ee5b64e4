"""The package as others get it, in clean environments outside the checkout."""

import json
import os
import re
import shutil
import subprocess
import sys
import tomllib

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

LIGHT_EXTRAS = "books", "dask", "espeak", "media", "serve", "sing", "zeroconf"
# Between them these use each library of core and of those extras.
LIBRARY_TESTS = [
    "tests/apps/narrate/test_books.py::test_headings_make_the_chapters_of_markdown_and_html",
    "tests/apps/narrate/test_narration.py::test_an_m4b_has_chapters_tags_a_cover_and_true_cues",
    "tests/apps/serve/test_discovery.py",
    "tests/apps/serve/test_wyoming.py::test_one_connection_speaks_twice",
    "tests/apps/serve/test_connections.py::test_a_flood_spares_the_clients_that_are_being_served",
    "tests/core/audio/test_formats.py",
    "tests/core/corpus/test_media.py",
    "tests/core/running/test_privacy.py",
    "tests/core/running/test_workers.py::test_python_files_in_a_corpus_are_not_run",
    "tests/core/test_cache.py",
    "tests/core/training/test_faults.py::test_a_cluster_trains_on_two_utterances",
    "tests/plugins/espeak/test_languages.py::test_phones_stress_and_tone",
    "tests/plugins/espeak/test_reading.py::test_reading",
    "tests/plugins/singing/test_reading.py",
    "tests/test_stored.py::test_a_stored_voice_opens_whole_and_speaks_the_same_samples",
]


def minimum_versions():
    """Each requirement of core and of the light extras, pinned to the lowest that it allows."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    extras = [project["optional-dependencies"][extra] for extra in LIGHT_EXTRAS]
    pins = [r.replace(">=", "==") for group in [project["dependencies"], *extras] for r in group]
    assert [pin for pin in pins if "==" not in pin] == []
    return pins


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
def from_git(source, tmp_path_factory):
    """An environment with Sonorant from a git URL, and as yet none of its dependencies.

    The repository holds the files of the sdist. So this one build, whose wheel pip keeps in the
    folder `cache`, fails if either git or the sdist lacks a file.
    """
    environment = Environment(folder := tmp_path_factory.mktemp("git"))
    subprocess.run([sys.executable, "-m", "build", "--sdist", "-o", folder, source], check=True)
    subprocess.run(["tar", "-xf", *folder.glob("*.tar.gz")], cwd=folder, check=True)
    (repository,) = folder.glob("sonorant-*/")
    git = "git", "-C", repository, "-c", "user.name=Test", "-c", "user.email=test@example.org"
    generated = ":!PKG-INFO", ":!setup.cfg", ":!*.egg-info/*"
    for arguments in (["init"], ["add", "--", ".", *generated], ["commit", "-m", "Add the sdist"]):
        subprocess.run([*git, *arguments], check=True, capture_output=True)
    commit = subprocess.check_output([*git, "rev-parse", "HEAD"], text=True).strip()
    address = f"git+{repository.as_uri()}@{commit}"
    environment.variables.pop("PIP_NO_CACHE_DIR", None)
    # `.ci/run` hides the system's compiler from the main install, so this one tries it.
    environment.variables["PATH"] += os.pathsep + os.defpath
    environment.run("pip", "install", "--no-deps", "--cache-dir", folder / "cache", address)
    return environment


@pytest.fixture(scope="module")
def wheels(from_git, tmp_path_factory):
    """The folder of wheels that docs/how-to/speak.md describes."""
    folder = tmp_path_factory.mktemp("wheels")
    (ours,) = (from_git.folder / "cache").rglob("sonorant-*.whl")
    assert ours.stat().st_size < 55e6
    subprocess.run([sys.executable, "-m", "pip", "wheel", "-w", folder, ours], check=True)
    return folder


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
    assert "ʃ" in installed.run("sonorant", "phones", "--language", "de", "schön").stdout
    installed.says("--language", "de")


def test_the_wheels_train_with_no_compiler(installed, two_takes):
    assert not any(shutil.which(name, path=installed.variables["PATH"]) for name in ("cc", "gcc"))
    installed.run("sonorant", "train", two_takes, "-o", "own.voice", *QUICK_FLAGS)
    installed.says("-v", "own.voice")


def test_the_install_from_git_works_on_the_minimum_versions(from_git, wheels, source, two_takes):
    from_git.run("pip", "install", "--find-links", wheels, *minimum_versions(), "psutil", "pytest")
    from_git.run("pip", "check")
    from_git.says()
    from_git.run("sonorant", "train", two_takes, "-o", "own.voice", "-j", 2, *QUICK_FLAGS)
    from_git.says("-v", "own.voice")
    from_git.run("sonorant", "check", "generator.ml")
    from_git.variables["SONORANT_TEST_SLOW"] = "1"
    tests = [source / test for test in LIBRARY_TESTS]
    from_git.run("pytest", "-o", "addopts=--import-mode=importlib", *tests)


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
    page = (ROOT / "docs/how-to/plugin.md").read_text(encoding="utf-8")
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
