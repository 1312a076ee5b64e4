import ast
import importlib

from support import ROOT


def test_recipes_import_only_public_names():
    imports = [
        node
        for path in ROOT.glob("recipes/**/*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.ImportFrom) and node.module.startswith("sonorant")
    ]
    assert imports
    for node in imports:
        public = getattr(importlib.import_module(node.module), "__all__", ())
        assert {alias.name for alias in node.names} <= set(public), node.module
