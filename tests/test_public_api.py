"""What a release promises. A line of stored/api.txt may gain optional arguments, and never goes.

After adding to the API: cd tests && python test_public_api.py > stored/api.txt
"""

import ast
import importlib
import inspect
import re
from typing import Protocol

import click

from sonorant.cli import _sonorant
from sonorant.plugging.registry import installed
from sonorant_serve.catalogue import Catalogue
from sonorant_serve.http import application
from support import ROOT

MODULES = (
    "sonorant", "sonorant.api", "sonorant.cli", "sonorant.context", "sonorant.maths",
    "sonorant.testing", "sonorant.training", "sonorant_hmm.acoustic", "sonorant_hmm.generator",
    "sonorant_hmm.hsmm", "sonorant_hmm.mixing", "sonorant_hmm.mllr", "sonorant_hmm.parts",
    "sonorant_hmm.trajectory", "sonorant_singing", "sonorant_split",
    "sonorant_vocoders.source_filter", "sonorant.audio", "sonorant.configs", "sonorant.corpus",
    "sonorant.measuring", "sonorant.speaking", "sonorant_pages", "sonorant_pages.web",
    "sonorant.cli.flags", "sonorant.tables", "sonorant_nn", "sonorant_nn.training",
)  # fmt: skip


def signature(function):
    """Without types, and with `...` for a default."""
    parameters = (
        p.replace(annotation=p.empty, default=p.empty if p.default is p.empty else ...)
        for p in inspect.signature(function).parameters.values()
    )
    return str(inspect.Signature(list(parameters))).replace("Ellipsis", "...")


def members(cls):
    ours = [base for base in cls.__mro__ if base.__module__.startswith("sonorant")]
    names = {name for base in ours for name in (*vars(base), *inspect.get_annotations(base))}
    for name in sorted(names):
        if not name.startswith("_") or (name == "__init__" and Protocol not in cls.__bases__):
            value = getattr(cls, name, None)
            abstract = " abstract" * getattr(value, "__isabstractmethod__", False)
            method = inspect.isroutine(value) and callable(value)
            yield name + (signature(value) if method else "") + abstract


def python_names():
    for module in map(importlib.import_module, MODULES):
        for name in sorted(module.__all__):
            value, path = getattr(module, name), f"{module.__name__}.{name}"
            yield path + (signature(value) if inspect.isfunction(value) else "")
            if inspect.isclass(value) and value.__module__.startswith("sonorant"):
                yield from (f"{path}.{member}" for member in members(value))


def commands():
    context = click.Context(_sonorant)
    for name in _sonorant.list_commands(context):
        for parameter in _sonorant.get_command(context, name).params:
            yield f"sonorant {name} {' '.join(parameter.opts)}"
    for route in application(Catalogue(["slt"]), None, None).routes:
        if "." not in route.path:
            yield f"{' '.join(sorted(route.methods))} {route.path}"
    for kind in ("preset", "voice"):
        yield from (f"{kind} {name}" for name in sorted(installed().names(kind)))


def test_the_api_is_the_stored_one():
    assert [*python_names(), *commands()] == (
        ROOT / "tests/stored/api.txt"
    ).read_text().splitlines()


def test_the_bundled_plugins_and_apps_import_only_public_names():
    checked = 0
    for path in [
        *ROOT.glob("plugins/*/sonorant_*/**/*.py"),
        *ROOT.glob("apps/*/sonorant_*/**/*.py"),
    ]:
        folder = ROOT.joinpath(*path.relative_to(ROOT).parts[:2])
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            package = (getattr(node, "module", None) or "").partition(".")[0]
            if package.startswith("sonorant") and not (folder / package).is_dir():
                assert node.module in MODULES, path
                public = importlib.import_module(node.module).__all__
                assert {alias.name for alias in node.names} <= set(public), path
                checked += 1
    assert checked > 100


def test_the_docs_list_every_public_name():
    rows = re.findall(r"(?m)^\| `(sonorant[\w.]*)` \|(.*)", (ROOT / "docs/api.md").read_text())
    listed = {module: sorted(re.findall(r"`(\w+)`", row)) for module, row in rows}
    assert listed == {name: sorted(importlib.import_module(name).__all__) for name in MODULES}


if __name__ == "__main__":
    print(*python_names(), *commands(), sep="\n")
