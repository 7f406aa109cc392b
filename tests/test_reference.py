import runpy
from pathlib import Path

import pytest

from lbmp.contracts.views import OWN, SHARED, meaning_of


@pytest.fixture(scope="module")
def script():
    return runpy.run_path(str(Path(__file__).parents[1] / "docs/build_reference.py"))


@pytest.fixture(scope="module")
def columns(script):
    return {(view, column) for view, _, names in script["public_views"]() for column in names}


def test_the_reference_page_is_what_the_contracts_generate(script):
    assert script["PAGE"].read_text(encoding="utf-8") == script["render"](), "run python docs/build_reference.py"


def test_every_column_of_a_view_has_a_meaning(columns):
    assert columns
    assert {each for each in columns if not meaning_of(*each)} == set(), "add them to contracts/views.py"


def test_every_meaning_is_that_of_a_column(columns):
    assert {(view, column) for view, own in OWN.items() for column in own} <= columns
    assert set(SHARED) <= {column for _, column in columns}
