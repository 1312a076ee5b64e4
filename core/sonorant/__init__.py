"""Statistical parametric speech synthesis.

    speech = sonorant.load().say("Hello.")

Core's names are listed in `__init__.pyi`, and other packages add theirs with the hook
`sonorant_calls`. Each loads on first use, so that speaking imports no training code.
"""

import importlib.util
import pkgutil
from typing import Any

import lazy_loader

_from_core, _, _CORE_NAMES = lazy_loader.attach_stub(__name__, __file__)


def __getattr__(name: str) -> Any:
    if name in _CORE_NAMES:
        return _from_core(name)
    if name == "__all__":
        return __dir__()
    # Tools probe modules for names such as `__wrapped__`, which must not load the plugins.
    public = name.isidentifier() and not name.startswith("_")
    if public and importlib.util.find_spec(f"sonorant.{name}"):
        return importlib.import_module(f"sonorant.{name}")
    if not (public and name in __dir__()):
        raise AttributeError(f"module 'sonorant' has no attribute {name!r}")
    from sonorant.plugging.registry import installed

    return pkgutil.resolve_name(installed().find("call", name).value)


def __dir__() -> list[str]:
    from sonorant.plugging.registry import installed

    return sorted({*_CORE_NAMES, *installed().names("call")})
