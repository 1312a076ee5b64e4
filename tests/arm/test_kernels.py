"""Every kernel, cross-compiled for aarch64 and run under qemu, on calls from real work."""

import pickle
import re
import struct
import subprocess
import sys

import numpy as np
import pytest

from support import KERNEL_SOURCES, ROOT, peer

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("arm")]

SOURCES = [source for source in KERNEL_SOURCES if source.stem != "_processor"]
# The first has the flags of setup.py. The second has no vector unit.
BUILDS = {
    "neon": ["-O3", "-fno-math-errno", "-fno-trapping-math"],
    "plain": ["-O1", "-march=armv8-a+nosimd", "-ffp-contract=off"],
}
# These do little but follow branches.
SCALAR = {"_match", "_walk", "_lattice"}


def module_of(source):
    parts = source.relative_to(ROOT).with_suffix("").parts
    return ".".join(parts[1 if parts[0] == "core" else 2 :])


def cross(tool, *arguments):
    return subprocess.check_output([peer(f"aarch64-linux-gnu-{tool}"), *arguments], text=True)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("arm")
    peer("qemu-aarch64")
    cross("gcc", ROOT / "tests/arm/replay.c", "-o", folder / "replay")
    subprocess.run(
        [sys.executable, "-m", "arm.calls", folder / "calls"], cwd=ROOT / "tests", check=True
    )
    return folder


def replayed(folder, library, name, arguments):
    """The result, and the arrays as the call leaves them."""
    packed = b""
    for x in arguments:
        if isinstance(x, np.ndarray):
            packed += struct.pack("<qq", 2, x.nbytes) + x.tobytes()
        else:
            packed += struct.pack("<qd", 1, x) if isinstance(x, float) else struct.pack("<qq", 0, x)
    command = ["qemu-aarch64", "-L", "/usr/aarch64-linux-gnu", folder / "replay", library, name]
    output, arrays, start = subprocess.check_output(command, input=packed), [], 8
    for x in (x for x in arguments if isinstance(x, np.ndarray)):
        arrays.append(np.frombuffer(output, x.dtype, x.size, start).reshape(x.shape))
        start += x.nbytes
    return struct.unpack_from("<q", output)[0], arrays


def assert_alike(ours, theirs):
    assert ours[0] == theirs[0]
    for a, b in zip(ours[1], theirs[1], strict=True):
        if a.dtype.kind != "f":
            np.testing.assert_array_equal(a, b)
        elif a.tobytes() != b.tobytes():
            share = 1e-3 if a.dtype == np.float32 else 1e-7
            np.testing.assert_allclose(a, b, atol=share * np.abs(b[np.isfinite(b)]).max())


@pytest.mark.parametrize("source", SOURCES, ids=module_of)
def test_neon_agrees_with_the_plain_build_and_with_this_machine(folder, source):
    calls, module = pickle.loads((folder / "calls").read_bytes()), module_of(source)
    include = f"-I{ROOT / 'core/sonorant/base'}"
    libraries = [folder / f"{module}.{build}.so" for build in BUILDS]
    for library, flags in zip(libraries, BUILDS.values(), strict=True):
        cross("gcc", "-shared", "-fPIC", *flags, include, source, "-lm", "-o", library)
    vectors = [
        re.search(r"\t(fmla|fmul|smax)\tv\d+\.(4s|2d|8h)", cross("objdump", "-d", library))
        for library in libraries
    ]
    assert (vectors[0] or source.stem in SCALAR) and not vectors[1]
    for name in set(re.findall(r"KERNEL (\w+)\(", source.read_text())):
        _, before, after, result = calls[module, name]
        neon, plain = (replayed(folder, library, name, before) for library in libraries)
        assert_alike(neon, plain)
        assert_alike(neon, (result, [x for x in after if isinstance(x, np.ndarray)]))
