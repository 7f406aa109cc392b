"""The tariff map names only files and settings that exist."""

import re
from pathlib import Path

from lbmp.contracts.inputs import INPUTS
from lbmp.market.settings import Settings

ROOT = Path(__file__).parents[1]
PAGE = (ROOT / "docs/tariff.md").read_text(encoding="utf-8")
ROWS = [[cell.strip() for cell in line.split("|")[1:-1]] for line in PAGE.splitlines() if line.startswith("| ")]


def quoted(text):
    return re.findall(r"`([^`]+)`", text)


def test_every_path_exists():
    sections = [row for row in ROWS if row[0][0].isdigit()]
    paths = [ROOT / "lbmp/market" / name for row in sections for name in quoted(row[2])]
    paths += [ROOT / "tests/market" / name for row in sections for name in quoted(row[3])]
    assert len(paths) == PAGE.count(".py`") > 0
    paths += [ROOT / "docs" / name for name in re.findall(r"\]\(([^)#]+)", PAGE)]
    assert [path for path in paths if not path.is_file()] == []


def test_every_override_is_a_setting_or_a_case_table():
    overrides = " ".join(row[2] for row in ROWS if len(row) == 3)
    assert set() < set(quoted(overrides)) <= set(Settings.model_fields)
    assert set() < set(re.findall(r"(\w+)\.csv", overrides)) <= set(INPUTS)
