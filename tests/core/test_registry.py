"""Strangers' packages, laid out on the path as pip would install them."""

import os
import subprocess
import sys

import pytest

from support import SONORANT

GENERATOR = """
from sonorant.api import *

class Steps(Generator):
    '''Holds the means.'''
    name = {name!r}
    def generate(self, gaussian, scene):
        return gaussian.means[:, 0] * {gain}
"""
HOOK = "@hookimpl\ndef sonorant_components():\n    return [Steps]\n"


def plugin(name="steps", gain=1):
    return GENERATOR.format(name=name, gain=gain) + HOOK


@pytest.fixture
def site(tmp_path):
    """Installs modules as packages of the same names, and runs a command with them."""

    def run(packages, *arguments, program=SONORANT):
        for name, code in packages.items():
            (tmp_path / f"{name}.py").write_text(code)
            (info := tmp_path / f"{name}-1.dist-info").mkdir(exist_ok=True)
            (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {name}\nVersion: 1\n")
            (info / "entry_points.txt").write_text(f"[sonorant]\n{name} = {name}\n")
        environment = os.environ | {"PYTHONPATH": str(tmp_path)}
        done = subprocess.run(
            [*program, *arguments], cwd=tmp_path, env=environment, capture_output=True, text=True
        )
        assert "Traceback" not in done.stderr
        return done

    return run


SAY = "say", "Hi.", "-o", "hi.wav"


@pytest.mark.parametrize(
    ("code", "cause"),
    [
        ("import absent_module", "absent_module"),
        ("SONORANT_API = 99\n" + plugin(), "needs plugin API 99, and this Sonorant has 1"),
        (plugin().replace("sonorant_components", "sonorant_parts"), "sonorant_parts"),
        (plugin().replace("def generate", "def generated"), "must define generate"),
    ],
)
def test_a_bad_plugin_is_reported_and_the_rest_work(site, code, cause):
    done = site({"faulty": code, "fine": plugin("fine")}, *SAY, "--set", "generator=fine")
    assert done.returncode == 0
    assert "plugin faulty of faulty did not load" in done.stderr
    assert cause in done.stderr


def test_a_component_that_fails_on_first_use(site):
    code = plugin().replace("[Steps]", "[Lazy('generator', 'late', 'absent_module:Late')]")
    assert site({"tardy": code}, *SAY).stderr == ""
    assert "failed: the generator 'late' of tardy did not load" in site({}, "plugins").stdout


def test_a_clash_names_both_packages(site):
    done = site({"first": plugin(), "second": plugin()}, *SAY, "--set", "generator=steps")
    assert done.returncode == 1
    assert "first" in done.stderr
    assert "second" in done.stderr
    assert site({}, *SAY).returncode == 0


def test_a_plugin_adds_a_command_and_a_preset(site):
    code = (
        "import click\nfrom sonorant.api import hookimpl\n"
        "greet = click.Command('greet', callback=lambda: print('greetings'))\n"
        "sonorant_commands = hookimpl(lambda: {'greet': 'extra:greet'})\n"
        "sonorant_presets = hookimpl(lambda: {'odd': {'preset': 'hmm', 'vocoder': 'absent'}})\n"
    )
    assert site({"extra": code}, "greet").stdout == "greetings\n"
    assert "unknown vocoder 'absent'" in site({}, "train", ".", "-o", "v", "--config", "odd").stderr


def test_a_plugin_adds_a_python_call_which_loads_on_first_use(site, tmp_path):
    code = "from sonorant.api import hookimpl\n"
    code += "sonorant_calls = hookimpl(lambda: {'greet': 'greeter:greet'})\n"
    script = (
        "import sys, sonorant\n"
        "assert not hasattr(sonorant, '__wrapped__') and 'extra' not in sys.modules\n"
        "assert 'greet' in dir(sonorant) and not hasattr(sonorant, 'absent')\n"
        "assert 'greeter' not in sys.modules\n"
        "from sonorant import greet\n"
        "print(greet())\n"
    )
    (tmp_path / "greeter.py").write_text("def greet(): return 'greetings'")
    assert site({"extra": code}, "-c", script, program=[sys.executable]).stdout == "greetings\n"


def test_a_crash_in_a_component_a_command_or_a_format_names_the_package(site, tmp_path):
    code = plugin(gain="None") + (
        "import click\ndef fail(*_): return 1 // 0\n"
        "greet = click.Command('greet', callback=fail)\n"
        "sonorant_commands = hookimpl(lambda: {'greet': 'shaky:greet'})\n"
        "sonorant_formats = hookimpl(lambda: [VoiceFormat('.x', b'X', '', 'shaky:fail')])\n"
    )
    for arguments, culprit in (
        ((*SAY, "--set", "generator=steps"), "generator 'steps'"),
        (("greet",), "command 'greet'"),
        (("export", "slt", "-o", "a.x"), "format .x"),
    ):
        done = site({"shaky": code}, *arguments)
        assert done.returncode == 1
        assert done.stderr.startswith(f"sonorant: the {culprit} of the package shaky failed: ")
        assert f"({tmp_path / 'shaky.py'}, line " in done.stderr


@pytest.mark.slow
def test_check_exits_with_the_result(site):
    assert site({"fine": plugin()}, "check", "steps").returncode == 0
    done = site({"loud": plugin("loud", 2)}, "check", "generator.loud")
    assert done.returncode == 1
    assert "generator.loud breaks shifting_means_shifts_the_trajectory" in done.stdout


@pytest.mark.slow
def test_a_script_registers_a_component_that_workers_can_run(site, corpus):
    script = GENERATOR.format(name="steps", gain=1) + (
        "import sonorant\nsonorant.register(Steps)\nsonorant.register(Steps)\n"
        "voice = sonorant.load('slt', {'generator': 'steps'})\n"
        f"found = sonorant.evaluate(voice, {str(corpus)!r}, include_trained=True, jobs=2)\n"
        "print(found['utterances'])\n"
        "Steps.name = 'ml'\n"
        "try: sonorant.register(Steps)\nexcept SonorantError as error: print(error)\n"
    )
    done = site({}, "-c", script, program=[sys.executable])
    assert done.stdout == "18\nthe package sonorant already has a generator 'ml'\n"
