"""What can be checked of Windows and macOS from Linux, and the files for running a server."""

import os
import re
import runpy
import shlex
import subprocess
import sys
import tomllib

import pytest

from sonorant_serve.command import command as serve
from support import KERNEL_SOURCES, QUICK, ROOT

# Each target's builds, and how its libraries start.
TARGETS = {
    "x86_64-windows-gnu": (("baseline", "avx512"), b"MZ"),
    "x86_64-macos": (("avx2",), b"\xcf\xfa\xed\xfe\x07"),
    "aarch64-macos": (("baseline",), b"\xcf\xfa\xed\xfe\x0c"),
}
# The libraries load first, since they tell the system by other signs.
WITHOUT_POSIX = """
import os, signal, sys
import filelock, loky, numpy, scipy.signal, soundfile, subprocess, tempfile
for name in ("fcntl", "termios", "resource", "pwd", "grp"):
    sys.modules[name] = None
for name in ("fork", "getpgid", "killpg", "mkfifo", "setsid", "symlink", "link", "uname", "wait4"):
    delattr(os, name)
for name in ("SIGHUP", "SIGALRM", "SIGKILL", "SIGPIPE", "alarm", "pthread_sigmask"):
    delattr(signal, name)
from sonorant.cli import main
main()
"""


@pytest.fixture(scope="module")
def zig(tmp_path_factory):
    if not os.environ.get("SONORANT_TEST_INSTALL"):
        pytest.skip("SONORANT_TEST_INSTALL is not set: this test downloads a compiler")
    folder = tmp_path_factory.mktemp("zig")
    wanted = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["sonorant"]
    pip = sys.executable, "-m", "pip", "install", "-q", "--no-compile", "--target", folder
    subprocess.run([*pip, wanted["compiler"]], check=True)
    return folder / "ziglang/zig"


@pytest.mark.xdist_group("zig")
@pytest.mark.parametrize("target", TARGETS)
def test_every_kernel_is_cross_compiled(zig, tmp_path, monkeypatch, target):
    monkeypatch.setenv("ZIG_GLOBAL_CACHE_DIR", str(zig.parent / "cache"))
    setup, (builds, magic) = runpy.run_path(str(ROOT / "setup.py")), TARGETS[target]
    for build in builds:
        compiler, flags = [zig, "cc", "-target", target], setup["X86_BUILDS"][build]
        for source in KERNEL_SOURCES:
            library = tmp_path / f"{source.stem}.{'dll' if 'windows' in target else 'so'}"
            setup["compile_kernel"](compiler, flags, source, library)
            content = library.read_bytes()
            names = re.findall(rb"KERNEL (\w+)\(", source.read_bytes())
            assert content.startswith(magic) and all(name + b"\0" in content for name in names)


@pytest.mark.slow
def test_speaking_and_training_need_nothing_that_only_posix_has(tmp_path, two_takes):
    def run(*arguments):
        command = [sys.executable, "-c", WITHOUT_POSIX, *map(str, arguments)]
        # A pipe on Windows has the code page, which has no IPA.
        variables = os.environ | {"PYTHONIOENCODING": "cp1252"}
        return subprocess.run(command, env=variables, stdout=subprocess.PIPE, check=True).stdout

    settings = [f"--set={key}={value}" for key, value in QUICK.items()]
    run("train", two_takes, "-o", voice := tmp_path / "own.voice", "-j", 1, *settings)
    assert run("say", "Hello.", "-v", voice, "-o", "-").startswith(b"RIFF")
    assert "ʃ" in run("phones", "--language", "de", "schön").decode()


@pytest.mark.parametrize(
    ("name", "pattern"),
    [("Dockerfile", r"ENTRYPOINT (.*)"), ("sonorant.service", r"ExecStart=(.*)")],
)
def test_the_examples_give_serve_flags_that_it_has(name, pattern):
    line = re.search(pattern, (ROOT / "examples" / name).read_text("utf-8"))[1]
    program, command, *flags = shlex.split(re.sub(r"[][,]", "", line))
    assert program.endswith("/bin/sonorant") and command == "serve"
    assert serve.make_context("serve", flags).params["port"] == 8765
