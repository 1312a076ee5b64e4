"""Install Sonorant into the folder .venv beside this file: python3 install.py [EXTRA]...

It is `pip install -e .` but for one thing. pysptk and pyworld have to be compiled, so on a machine
with no compiler it borrows Zig's from PyPI, and deletes it afterwards.
"""

from __future__ import annotations

import os
import shlex
import shutil
import subprocess
import sys
import sysconfig
import tempfile
import venv
from pathlib import Path

HERE = Path(__file__).resolve().parent
PYTHON = HERE / ".venv" / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
PIP = [str(PYTHON), "-m", "pip", "install", "--quiet", "--no-compile"]


def runs(compiler: str) -> bool:
    """Tell whether a compiler answers. macOS has stand-ins that only offer to install one."""
    program = shutil.which(compiler)
    return bool(program) and not subprocess.run([program, "-v"], capture_output=True).returncode


def system_compilers() -> dict[str, str] | None:
    """Return the variables that make a build use this machine's compilers, if it has them."""
    if os.environ.get("CC"):
        return {}
    # The compilers that built Python come first, and need no variables.
    usual = [(sysconfig.get_config_var(name) or "").partition(" ")[0] for name in ("CC", "CXX")]
    for c, cxx in [] if os.name == "nt" else [usual, ["cc", "c++"], ["clang", "clang++"]]:
        if runs(c) and runs(cxx):
            return {} if [c, cxx] == usual else variables(c, cxx)
    return None


def variables(c: str, cxx: str) -> dict[str, str]:
    shared = "-shared -undefined dynamic_lookup" if sys.platform == "darwin" else "-shared"
    return {"CC": c, "CXX": cxx, "LDSHARED": f"{c} {shared}", "LDCXXSHARED": f"{cxx} {shared}"}


def borrowed_compilers(folder: Path, requirement: str) -> dict[str, str]:
    """Put Zig into `folder`, and return the variables that make a build use it."""
    print("There is no C and C++ compiler here. Borrowing one, which takes a few minutes.")
    subprocess.run([*PIP, "--target", str(folder), requirement], check=True)
    zig = shlex.quote((folder / "ziglang/zig").as_posix())
    # Unless told, Zig builds for this very processor, and pip may keep the result for another.
    found = variables(f"{zig} cc -mcpu=baseline", f"{zig} c++ -mcpu=baseline")
    found.update(ZIG_GLOBAL_CACHE_DIR=str(folder), ZIG_LOCAL_CACHE_DIR=str(folder))
    if os.name == "nt":
        # Or setuptools would look only for Microsoft's compiler.
        (folder / "setup.cfg").write_text("[build_ext]\ncompiler = mingw32\n")
        found["DIST_EXTRA_CONFIG"] = str(folder / "setup.cfg")
    return found


def main(extras: list[str]) -> None:
    try:
        import tomllib
    except ImportError:
        sys.exit(f"Sonorant needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    settings = tomllib.loads((HERE / "pyproject.toml").read_text("utf-8"))
    if not set(extras) <= (known := settings["project"]["optional-dependencies"]).keys():
        sys.exit(f"{__doc__}\nThe extras are: {', '.join(known)}.")
    if not Path(sysconfig.get_path("include"), "Python.h").exists():
        sys.exit("This Python lacks its headers. On Debian, install python3-dev and python3-venv.")
    if not shutil.which("pip", path=PYTHON.parent):
        venv.create(HERE / ".venv", with_pip=True, symlinks=os.name != "nt")
    with tempfile.TemporaryDirectory() as folder:
        if (compilers := system_compilers()) is None:
            compilers = borrowed_compilers(Path(folder), settings["tool"]["sonorant"]["compiler"])
        target = f".[{','.join(extras)}]" if extras else "."
        subprocess.run([*PIP, "-e", target], check=True, cwd=HERE, env=os.environ | compilers)


if __name__ == "__main__":
    try:
        main(sys.argv[1:])
    except subprocess.CalledProcessError as error:
        sys.exit(error.returncode)
