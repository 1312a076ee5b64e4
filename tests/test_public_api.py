"""What a release promises. A line of stored/api.txt may gain optional arguments, and never goes.

docs/reference/api.md names what is promised. After adding to it:
cd tests && python test_public_api.py > stored/api.txt
"""

import ast
import importlib
import inspect
import re

import click

from sonorant.cli import _sonorant
from sonorant.interfaces import INTERFACES
from sonorant.plugging.registry import installed
from sonorant_serve.catalogue import Catalogue
from sonorant_serve.http import application
from support import ROOT

PUBLIC_MODULES = (
    "sonorant", "sonorant.api", "sonorant.cli", "sonorant.context", "sonorant.maths",
    "sonorant.testing", "sonorant.training", "sonorant_hmm.acoustic", "sonorant_hmm.generator",
    "sonorant_hmm.hsmm", "sonorant_hmm.mixing", "sonorant_hmm.mllr", "sonorant_hmm.parts",
    "sonorant_hmm.trajectory", "sonorant_singing", "sonorant_split",
    "sonorant_vocoders.source_filter", "sonorant.audio", "sonorant.configs", "sonorant.corpus",
    "sonorant.measuring", "sonorant.speaking", "sonorant_pages", "sonorant_pages.web",
    "sonorant.cli.flags", "sonorant.tables", "sonorant.text", "sonorant_nn", "sonorant_nn.training",
    "sonorant.phonetics", "sonorant_lab.plots",
)  # fmt: skip
PAGE = (ROOT / "docs/reference/api.md").read_text(encoding="utf-8")
STORED = (ROOT / "tests/stored/api.txt").read_text().splitlines()


def signature(function):
    """Without types, and with `...` for a default."""
    parameters = (
        p.replace(annotation=p.empty, default=p.empty if p.default is p.empty else ...)
        for p in inspect.signature(function).parameters.values()
    )
    return str(inspect.Signature(list(parameters))).replace("Ellipsis", "...")


def listed():
    """Yield the module, name and members of each entry of the page. `Name()` has `__init__`."""
    introduction, *sections = PAGE.split("\n## ")
    shared = re.findall(r"`(\w+)`", introduction.partition("six interfaces")[2])
    for section in sections:
        heading, *rows = filter(None, section.splitlines())
        module = heading.strip("`")
        for row in rows:
            names, _, members = row.partition(":")
            for name, call in re.findall(r"`(\w+)(\(\))?`", names):
                promised = ["__init__"] * bool(call) + re.findall(r"`(\w+)`", members)
                if name in [interface.__name__ for interface in INTERFACES.values()]:
                    promised += ["__init__", *shared]
                yield module, name, promised


def public_names(module):
    module = importlib.import_module(module)
    return getattr(module, "__all__", [name for name in vars(module) if name[0] != "_"])


def describe_member(cls, name):
    annotated = any(name in inspect.get_annotations(base) for base in cls.__mro__)
    assert annotated or hasattr(cls, name), f"{cls.__name__} has no {name}"
    value = getattr(cls, name, None)
    abstract = " abstract" * getattr(value, "__isabstractmethod__", False)
    method = inspect.isroutine(value) and callable(value)
    return name + (signature(value) if method else "") + abstract


def python_names():
    for module, name, members in sorted(listed()):
        assert module in PUBLIC_MODULES and name in public_names(module), f"{module}.{name}"
        value, path = getattr(importlib.import_module(module), name), f"{module}.{name}"
        yield path + (signature(value) if inspect.isfunction(value) else "")
        # A new abstract method would break every subclass, so each is pinned.
        abstract = getattr(value, "__abstractmethods__", ()) if inspect.isclass(value) else ()
        for member in sorted({*members, *abstract}):
            yield f"{path}.{describe_member(value, member)}"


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
    assert [*python_names(), *commands()] == STORED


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
                assert node.module in PUBLIC_MODULES, path
                public = public_names(node.module)
                assert {alias.name for alias in node.names} <= set(public), path
                checked += 1
    assert checked > 100


def test_the_page_lists_the_stored_names_and_no_more():
    names = {f"{module}.{name}" for module, name, _ in listed()}
    names |= {f"{module}.{name}.{each}" for module, name, members in listed() for each in members}
    assert names == {m[0] for line in STORED if (m := re.match(r"sonorant[._][\w.]+", line))}


def test_what_the_docs_and_examples_import_is_promised():
    promised = {(module, name) for module, name, _ in listed()}
    sources = [path.read_text(encoding="utf-8") for path in ROOT.glob("examples/*/*/*.py")]
    for page in ROOT.glob("docs/**/*.md"):
        sources += re.findall(r"(?s)```python\n(.*?)```", page.read_text(encoding="utf-8"))
    imported = {
        (node.module, alias.name)
        for source in sources
        for node in ast.walk(ast.parse(source))
        if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("sonorant")
        for alias in node.names
    }
    assert imported and imported - promised == set()


if __name__ == "__main__":
    print(*python_names(), *commands(), sep="\n")
