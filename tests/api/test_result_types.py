"""Whatever a public function returns can be named from `lbmp`, and importing `lbmp` loads none of it."""

import ast
import inspect
import subprocess
import sys
from importlib import import_module
from pathlib import Path
from typing import get_args, get_overloads, get_type_hints

import polars as pl
import pytest

import lbmp


@pytest.fixture(scope="module")
def public():
    return {name: getattr(lbmp, name) for name in lbmp.__all__}


def classes_within(hint):
    """Ours, through containers, unions, fields and properties."""
    found = {each for argument in get_args(hint) for each in classes_within(argument)}
    if inspect.isclass(hint) and hint.__module__.startswith("lbmp."):
        getters = [each.fget for name, each in vars(hint).items() if isinstance(each, property) and name[0] != "_"]
        parts = [*get_type_hints(hint).values(), *(get_type_hints(each)["return"] for each in getters)]
        found |= {hint}.union(*map(classes_within, parts))
    return found


def test_the_exported_classes_are_those_that_the_functions_return(public):
    functions = [each for each in public.values() if inspect.isfunction(each)]
    signatures = [form for each in functions for form in (each, *get_overloads(each))]
    hints = [get_type_hints(each, localns=public | {"pl": pl})["return"] for each in signatures]
    returned = set().union(*map(classes_within, hints))
    assert {lbmp.DaySummary, lbmp.ZonePrice, lbmp.InputFile} <= returned
    assert returned == set(filter(inspect.isclass, public.values())) - {lbmp.LbmpError, lbmp.InputError}


def test_a_type_checker_is_shown_the_same_objects(public):
    source = ast.parse(Path(lbmp.__file__).read_text(encoding="utf-8"))
    imports = [node for node in ast.walk(source) if isinstance(node, ast.ImportFrom)]
    shown = {alias.name: getattr(import_module(node.module), alias.name) for node in imports for alias in node.names}
    assert [name for name, value in public.items() if shown.get(name) is not value] == []


def test_a_users_annotations_resolve():
    def dearest(summary: "lbmp.DaySummary") -> "lbmp.ZonePrice": ...

    summary, price = get_type_hints(dearest).values()
    assert get_type_hints(summary)["zone_prices"] == tuple[price, ...]


def test_every_name_is_listed_and_a_misspelt_one_is_refused():
    assert set(lbmp.__all__) <= set(dir(lbmp))
    with pytest.raises(AttributeError, match="module 'lbmp' has no attribute 'DaySumary'"):
        _ = lbmp.DaySumary


def test_importing_lbmp_loads_no_large_library():
    code = "import sys, lbmp; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert "lbmp.api.runs" in loaded
    assert not {"duckdb", "numpy", "pandera", "polars", "prefect", "pydantic"} & set(loaded)
