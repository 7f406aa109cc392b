"""Every library that the package imports is declared, and every declared one has a tested version."""

import ast
import re
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))


def names(requirements):
    return {re.match(r"[\w.-]+", each)[0].lower().replace("_", "-") for each in requirements}


def imported_by(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and not node.level:
            yield node.module.partition(".")[0]


def test_every_imported_library_is_declared():
    folders = PROJECT["tool"]["setuptools"]["package-dir"].values()
    imported = {name for folder in folders for path in (ROOT / folder).rglob("*.py") for name in imported_by(path)}
    libraries = imported - {"lbmp", *sys.stdlib_module_names}
    declared, providers = names(PROJECT["project"]["dependencies"]), packages_distributions()
    assert "polars" in libraries
    assert {each for each in libraries if not names(providers[each]) & declared} == set()


def test_every_declared_library_is_pinned():
    declared = names([*PROJECT["project"]["dependencies"], *PROJECT["dependency-groups"]["dev"]])
    # Time zones are data, of which the latest is right.
    assert declared - names(PROJECT["tool"]["uv"]["constraint-dependencies"]) == {"tzdata"}
