"""The manual names only pages, headings, files and settings that exist."""

import re

import pytest
from manual import FENCE, PAGES, ROOT, read

from lbmp.contracts.inputs import INPUTS
from lbmp.market.settings import Settings


@pytest.fixture(params=[page for page in PAGES if "tariff" in page])
def page(request):
    return read(request.param)


def links(name):
    return re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", read(name))


def anchors(path):
    headings = re.findall(r"^#+ (.*)", FENCE.sub("", read(path)), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def rows(page, width):
    cells = [[cell.strip() for cell in line.split("|")[1:-1]] for line in page.splitlines() if line.startswith("| ")]
    return [row for row in cells if len(row) == width]


def quoted(text):
    return re.findall(r"`([^`]+)`", text)


@pytest.mark.parametrize("name", PAGES)
def test_every_link_resolves(name):
    for file, anchor in links(name):
        path = (ROOT / name).parent / file if file else ROOT / name
        assert path.exists(), file
        assert not anchor or anchor in anchors(path), f"{file}#{anchor}"


def test_the_readme_leads_to_every_page_but_the_earlier_tariffs():
    assert {name for name in PAGES[1:] if "tariff-" not in name} <= {file for file, _ in links("README.md")}


@pytest.mark.parametrize("name", ["docs/architecture.md", "docs/extending.md"])
def test_every_source_path_exists(name):
    paths = re.findall(r"`((?:lbmp|contracts|flows|sql|tasks|tests|docs)/[\w/.]*)`", read(name))
    assert paths
    assert [path for path in paths if not (ROOT / path).exists()] == []


def test_every_path_in_a_tariff_map_exists(page):
    paths = [ROOT / "lbmp/market" / name for row in rows(page, 4) for name in quoted(row[2])]
    paths += [ROOT / "tests/market" / name for row in rows(page, 4) for name in quoted(row[3])]
    assert len(paths) == page.count(".py`") > 0
    assert [path for path in paths if not path.is_file()] == []


def test_every_override_is_a_setting_or_a_case_table(page):
    overrides = " ".join(row[2] for row in rows(page, 3))
    settings, tables = set(quoted(overrides)), set(re.findall(r"(\w+)\.csv", overrides))
    assert settings | tables
    assert settings <= set(Settings.model_fields)
    assert tables <= set(INPUTS)
