"""The tariff maps name only files and settings that exist."""

import re
from pathlib import Path

import pytest

from lbmp.contracts.inputs import INPUTS
from lbmp.market.settings import Settings

ROOT = Path(__file__).parents[1]


@pytest.fixture(params=["tariff.md", "tariff-2010.md", "tariff-2003.md", "tariff-2001.md"])
def page(request):
    return (ROOT / "docs" / request.param).read_text(encoding="utf-8")


def rows(page, width):
    cells = [[cell.strip() for cell in line.split("|")[1:-1]] for line in page.splitlines() if line.startswith("| ")]
    return [row for row in cells if len(row) == width]


def quoted(text):
    return re.findall(r"`([^`]+)`", text)


def test_every_path_exists(page):
    paths = [ROOT / "lbmp/market" / name for row in rows(page, 4) for name in quoted(row[2])]
    paths += [ROOT / "tests/market" / name for row in rows(page, 4) for name in quoted(row[3])]
    assert len(paths) == page.count(".py`") > 0
    paths += [ROOT / "docs" / name for name in re.findall(r"\]\(([^)#]+)", page)]
    assert [path for path in paths if not path.is_file()] == []


def test_every_override_is_a_setting_or_a_case_table(page):
    overrides = " ".join(row[2] for row in rows(page, 3))
    settings, tables = set(quoted(overrides)), set(re.findall(r"(\w+)\.csv", overrides))
    assert settings | tables
    assert settings <= set(Settings.model_fields)
    assert tables <= set(INPUTS)
