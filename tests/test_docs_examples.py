"""The manual's examples run, and print what it says. Those on the demo's day run in cli/test_run.py, which has one."""

import inspect
import re
import zipfile
from pathlib import Path

import pytest
from manual import FENCE, PAGES, call, commands, follow, read, write_files
from markets import load, run_market, units
from posted import posting
from typer.main import get_command

import lbmp
from lbmp.cli.app import app
from lbmp.market.tariffs import TARIFFS


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("LBMP_STORE", raising=False)


@pytest.fixture
def command_line():
    """Each command by its words, such as ("import", "nyiso")."""

    def leaves(command, words):
        for name, each in getattr(command, "commands", {}).items():
            yield from leaves(each, (*words, name))
        if not hasattr(command, "commands"):
            yield words, command

    call(["--version"])  # which loads the commands
    return dict(leaves(get_command(app), ()))


def command_lines(page):
    return [words for language, block in FENCE.findall(read(page)) for words, _ in commands(language, block)]


def mentions(page):
    """The words of each command that the text names, which may be a synopsis or only a command's start."""
    return [re.findall(r"[^\s\[\]]+", span) for span in re.findall(r"`lbmp (\w[^`]*)`", FENCE.sub("", read(page)))]


@pytest.mark.usefixtures("prefect_server")
def test_the_three_buses_price_as_the_tutorial_works_them_and_every_query_in_the_manual_runs():
    follow(read("docs/tutorial.md", "Three buses"))
    queries = [words[1] for page in PAGES for words in command_lines(page) if words[0] == "sql"]
    assert len(queries) > 5
    for query in queries:
        lbmp.query(query)


@pytest.mark.usefixtures("prefect_server")
def test_the_python_example_gives_what_it_shows():
    write_files(read("docs/tutorial.md", "Three buses"))
    follow(read("docs/python.md"))


def test_the_analysts_page_leads_to_a_bill_and_an_export(tmp_path):
    for report, losses in (("damlbmp", 2), ("realtime", 3), ("rtlbmp", 3)):
        file = posting(tmp_path / "files", f"{report}_zone", {"N.Y.C.,61761": (30 + losses, losses, 0)})
        with zipfile.ZipFile(f"20240701{report}_zone_csv.zip", "w") as archive:
            archive.write(file, file.name)
    printed, _ = follow(read("docs/analysts.md"))
    assert f"You pay ${100 * 2 + 10 * 3}.00" in printed
    named = set(re.findall(r"\d{8}\w+\.csv", read("docs/analysts.md")))
    assert {path.name for path in Path("prices").iterdir()} == named


def test_the_added_constraint_binds():
    follow(read("docs/extending.md", "Add a constraint"))


def test_the_added_tariff_prices_an_overload_at_its_own_cost(monkeypatch):
    _, names = follow(read("docs/extending.md", "Add a tariff rule"))
    monkeypatch.setitem(TARIFFS, "study", names["TARIFF_STUDY"])
    market = run_market(
        tariff="study",
        buses="bus,load_weight \n A,0 \n B,1",
        branches="branch,from_bus,to_bus,limit_mw \n AB,A,B,50",
        load_bids=load(80),
        **units(GEN={"max_mw": 100, "price": 20}),
    )
    assert market.price("B") == 20 + 2000


def test_the_added_importer_writes_a_valid_case_and_refuses_a_bad_cell():
    _, names = follow(read("docs/extending.md", "Add an importer"))
    source = Path("plants.csv")
    source.write_text("plant,mw,cost\nCOAL,100,20\nGAS,100,50\n")
    names["import_plants"](source, Path("case"), load_mw=120)
    assert lbmp.check("case").rows == {"buses": 1, "resources": 2, "offers": 2, "load_bids": 24}
    source.write_text("plant,mw,cost\nCOAL,100,cheap\n")
    with pytest.raises(lbmp.InputError, match="row 2: cost is 'cheap'"):
        names["import_plants"](source, Path("case"), load_mw=120)


@pytest.mark.parametrize("page", PAGES)
def test_every_command_line_parses_and_every_option_named_exists(page, command_line):
    for words in command_lines(page):
        [name] = [name for name in command_line if tuple(words[: len(name)]) == name]
        command_line[name].make_context("lbmp", words[len(name) :])
    for words in mentions(page):
        meant = [each for name, each in command_line.items() if all(map(str.__eq__, name, words))]
        options = {option for each in meant for parameter in each.params for option in parameter.opts}
        assert words[-1] == "--help" or (meant and {word for word in words if word.startswith("--")} <= options), words


def test_every_command_is_listed(command_line):
    listed = {tuple(words[:length]) for words in mentions("docs/commands.md") for length in (1, 2)}
    assert set(command_line) <= listed


def test_every_public_name_is_listed_with_its_parameters():
    listed = dict(re.findall(r"^\| `(\w+)(\(.*?\))?` \|", read("docs/python.md").split("## Running")[1], re.MULTILINE))
    assert set(listed) == set(lbmp.__all__)
    for name in filter(str.islower, listed):
        parameters = inspect.signature(getattr(lbmp, name)).parameters
        assert re.findall(r"\w+", listed[name]) == [each for each in parameters if each not in ("store", "progress")]
