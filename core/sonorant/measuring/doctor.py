"""Describes this installation, for a bug report."""

import collections
import importlib.metadata
import locale
import os
import platform
import re
from typing import Any

from sonorant.audio.playback import sound_device
from sonorant.base.errors import SonorantError
from sonorant.base.native import chosen_build, usable_builds
from sonorant.plugging.registry import installed
from sonorant.speaking.loading import load


def _version(package: str) -> str | None:
    try:
        return importlib.metadata.version(package)
    except importlib.metadata.PackageNotFoundError:
        return None


def _requirements() -> dict[str, dict[str, str | None]]:
    """Return the installed version of each package, by extra. Core's have the name ''."""
    groups: dict[str, dict[str, str | None]] = collections.defaultdict(dict)
    for line in importlib.metadata.requires("sonorant") or ():
        package, extra = re.split(r"[^\w.-]", line)[0], re.search(r"extra == .([\w-]+)", line)
        groups[extra[1] if extra else ""][package] = _version(package)
    return dict(groups)


def doctor() -> dict[str, Any]:
    """Report the versions, kernels, extras and sound device, and try the default voice.

    A package that is missing has the version None. `problems` is empty if all is well.
    """
    extras, kernels = _requirements(), None
    libraries, problems = extras.pop(""), list(map(str, installed().failures))
    problems += [f"{name} is not installed" for name, version in libraries.items() if not version]
    try:
        kernels = {"used": chosen_build(), "usable": list(usable_builds())}
        if not load().say("Hello.").samples.any():
            problems.append("the default voice is silent")
    except (SonorantError, ImportError) as error:
        problems.append(f"the default voice cannot speak: {error}")
    plugins = importlib.metadata.entry_points(group="sonorant")
    return {
        "sonorant": _version("sonorant"),
        "python": f"{platform.python_implementation()} {platform.python_version()}",
        "system": f"{platform.platform()}, {os.cpu_count()} cores, {locale.getencoding()}",
        "kernels": kernels,
        "sound_device": sound_device(),
        "libraries": libraries,
        "plugins": {point.dist.name: point.dist.version for point in plugins if point.dist},
        "extras": extras,
        "problems": problems,
    }
