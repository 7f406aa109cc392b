"""The report of a two-bus market on the day the clocks go back, and of an imported day. Every name is markup.

CHEAP at A, the reference bus, offers $20. DEAR at B offers $500 and is mitigated to its reference level, which is first
$45 and then corrected to $50. The line carries 100 MW. The bids are 50 MW at A and 150 MW at B, so day-ahead is $20
and $50 all day. CHEAP has 20 MW of spinning reserve against a need for 30, which prices it at the curve's $500.

Real time runs to 02:00, which is three hours. B draws 450 MW from 00:10 to 00:15, more than DEAR and the line can give,
and 60 MW from the second 01:00. The operator calls a reserve pickup at 00:30.
"""

import re
import shutil
from datetime import date

import pytest
from plotly.offline import get_plotlyjs

import lbmp
from lbmp.cli import main
from lbmp.cli.explanation import as_text
from tests.markets import load, write_case
from tests.posted import posting, store_of
from tests.stored_days import run_into

DAY, IMPORTED_DAY = date(2026, 11, 1), "2024-07-15"
WEST, CITY = "<b>W</b>&amp;%{x}", '</script><img src="x.png">'
LINE, DEAR, NAME = '<a href="x.html">AB</a>', "<i>DEAR</i>", "<!--<script>{{ 7 * 7 }}"
REASON = "<u>mistyped</u>"
HOUR = 3600


def case(folder, reference_price):
    actual = {"00:00": 150, "00:10": 450, "00:15": 150, "01:00-05:00": 60}
    return write_case(
        folder / "case",
        day=DAY,
        settings={"name": NAME},
        buses=[{"bus": "A", "zone": WEST}, {"bus": "B", "zone": CITY}],
        branches=[{"branch": LINE, "from_bus": "A", "to_bus": "B", "r_pu": 0.01, "limit_mw": 100}],
        resources=[{"resource": "CHEAP", "max_mw": 500}, {"resource": DEAR, "bus": "B", "max_mw": 300}],
        offers=[
            {"resource": "CHEAP", "up_to_mw": 500, "price": 20},
            {"resource": DEAR, "up_to_mw": 300, "price": 500, "reference_price": reference_price},
        ],
        load_bids=load(50, zone=WEST) + load(150, zone=CITY),
        load_actual=load(50, zone=WEST) + load(actual, zone=CITY),
        reserve_offers="resource,product,max_mw,price \n CHEAP,spin_10,20,4",
        reserve_requirements="requirement,product,mw,price \n SPIN,spin_10,30,500",
        operator_events=[{"interval_start": "00:30", "mode": "reserve_pickup"}],
    )


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    """The imported day has five-minute prices to 02:00, $130 in the first interval and then $30, and hourly ones."""
    folder = tmp_path_factory.mktemp("report")
    run_into(folder / "store", case(folder, 45), day=DAY)
    run_into(folder / "store", case(folder, 50), day=DAY, hours=2, reason=REASON)
    return store_of(
        folder,
        posting(folder, "damlbmp_zone", {"WEST,61752": (20, 0, 0), "N.Y.C.,61761": (40, 2, -18)}),
        posting(folder, "realtime_zone", {"N.Y.C.,61761": lambda minute: (130 if minute == 5 else 30, 1, -4)}, hours=2),
        posting(folder, "rtlbmp_zone", {"N.Y.C.,61761": (41, 1, -4)}),
    )


@pytest.fixture(scope="module")
def opened(store, visit):
    return visit(lbmp.report(DAY, store.parent / "computed.html", store=store))


@pytest.fixture
def page(opened):
    """No test may leave a console error or a request behind."""
    page, faults = opened
    yield page
    assert faults == []


def text(page, selector):
    return " ".join(page.inner_text(selector).split())


def trace(page, chart, name):
    return page.evaluate("([id, name]) => byId(id).data.find((each) => each.name === name)", [chart, name])


def click(page, chart, x, y):
    """With the mouse, at a place given in the chart's own units."""
    page.keyboard.press("Escape")
    # Plotly takes two clicks within 300 ms for a double click, which rescales the axes under the mouse.
    page.wait_for_timeout(350)
    page.locator(f"#{chart}").scroll_into_view_if_needed()
    where = """([id, x, y]) => {
        const {left, top} = byId(id).getBoundingClientRect(), {xaxis, yaxis} = byId(id)._fullLayout;
        return [left + xaxis._offset + xaxis.l2p(x), top + yaxis._offset + yaxis.l2p(y)];
    }"""
    page.mouse.move(*page.evaluate(where, [chart, x, y]))
    page.wait_for_selector(f"#{chart} .hovertext")
    page.mouse.down()
    page.mouse.up()
    page.wait_for_selector("#explanation")


def assert_shows(page, found):
    """Each line of the panel is a line of `lbmp explain`, or some of that line's columns in the same order."""
    printed = [" ".join(line.split()) for line in as_text(found).splitlines()]
    assert text(page, "#card .equation") == printed[1]
    rows = page.evaluate("[...byId('card').querySelectorAll('tbody tr')].map((row) => row.innerText)")
    for row in rows:
        if figures := re.findall(r"(?<!\S)-?[\d,]+\.\d+(?!\S)", row):
            pattern = ".*".join(rf"(?<!\S){re.escape(figure)}(?!\S)" for figure in figures)
            assert any(re.search(pattern, line) for line in printed), row
    return [" ".join(row.split()) for row in rows]


def test_the_first_screen_gives_the_state_the_cost_and_what_was_unusual(page):
    assert "Not complete" in text(page, "#verdict")
    assert "Real-time partial, posted to 02:00" in text(page, "#verdict")
    # (50 x 20 + 150 x 50) / 200, for 25 hours.
    assert "42.50 $/MWh weighted by 5,000 MWh of load, worth $212,500 High 50.00" in text(page, "#cost-DA")
    assert "3.0 h only" in text(page, "#cost-RT")
    unusual = text(page, "#unusual")
    assert "DA reserve short: SPIN (up to 10.00 MW in 25 intervals, 00:00 to 24:00)" in unusual
    assert f"Mitigation DA {DEAR} (25 intervals" in unusual
    assert re.search(rf"Relaxed limits RT {LINE} \(up to 5\d\.\d\d MW in 1 interval, 00:10 to 00:15\)", unusual)
    assert "RTD-CAM RT reserve pickup (1 interval, 00:30 to 00:40)" in unusual
    assert f"Revised prices DA {REASON} (25 intervals" in unusual
    box = page.locator(".overview").bounding_box()
    assert box["y"] + box["height"] < 768


def test_a_click_on_a_day_ahead_price_shows_what_explain_does(page, store):
    click(page, "price-chart", 13.5 * HOUR, 50)
    found = lbmp.explain(CITY, market="DA", at=f"{DAY} 12:00", store=store)
    rows = assert_shows(page, found)
    assert text(page, "#card h2") == f"Day-ahead LBMP in zone {CITY}, 12:00 to 13:00"
    assert text(page, "#card .equation").startswith("50.00 $/MWh = energy 20.00 + ")
    for start in (f"{LINE} 100.00 100.00", DEAR, "CHEAP", "17.1.3 ", f"pass_5 {found.run.run_id} 2019", "1 45.00"):
        assert any(row.startswith(start) for row in rows), start


def test_a_click_in_the_repeated_hour_explains_the_right_one(page, store):
    found = lbmp.explain(CITY, market="RT", at=f"{DAY} 01:20-05:00", store=store)
    click(page, "price-chart", 2 * HOUR + 22.5 * 60, float(found.price.lbmp))
    assert_shows(page, found)
    assert text(page, "#card h2").endswith("01:20 EST to 01:25 EST")
    assert text(page, "#card code").endswith(f"--market RT --at {DAY}T01:20:00-05:00")


def test_a_cell_of_the_heat_map_opens_into_its_intervals(page, store):
    click(page, "heat-RT", 0.5 * HOUR, 0)
    rows = assert_shows(page, lbmp.explain(CITY, market="RT", at=f"{DAY} 00:00", hourly=True, store=store))
    assert [row.split()[1] for row in rows] == ["300"] * 6 + ["600"] + ["300"] * 4
    page.get_by_role("button", name="00:10").click()
    assert_shows(page, lbmp.explain(CITY, market="RT", at=f"{DAY} 00:10", store=store))
    assert "the limit could not be met" in text(page, "#card")


def test_another_zone_and_interval_can_be_chosen_without_a_mouse(page):
    page.select_option("#zone", label=WEST)
    page.select_option("#interval", label="DA 01:00 EDT")
    assert set(trace(page, "price-chart", "Day-ahead")["y"]) == {20}
    assert text(page, "#card .equation") == "20.00 $/MWh = energy 20.00 + losses 0.00 + congestion 0.00"
    page.select_option("#zone", label=CITY)


def test_the_charts_hold_the_days_figures(page):
    assert page.evaluate("byId('heat-DA').data[0].z") == [[50] * 25, [20] * 25]
    assert set(trace(page, "supply-DA", "load")["y"]) == {200}
    # About 100 MW on a resistance of 0.01 loses 1 MW.
    assert trace(page, "supply-DA", "dispatchable")["y"] == pytest.approx([201] * 26, abs=0.05)
    assert set(trace(page, "reserve-DA", "10-min spinning")["y"]) == {500}
    # Marginal losses at B are 2% of $20. Its load pays them on 150 MW, and DEAR is paid them on 50.5 MW.
    for name, mw in (("charges", 150), ("payments", 50.5), ("residual", 99.5)):
        assert trace(page, "loss-DA", name)["y"] == pytest.approx([0.4 * mw] * 25, abs=0.05)
    # The line's shadow price is the $30 between its ends, less the $0.40 of losses.
    bars = trace(page, "constraint-chart", "10 to 30 $/MWh")
    day_ahead = [start for start, row in zip(bars["base"], bars["y"], strict=True) if row == 0]
    assert day_ahead == [hour * HOUR for hour in range(25)]


def test_every_axis_has_its_unit(page):
    charts = page.evaluate(
        """[...document.querySelectorAll('.chart')].map(
            (chart) => [...chart.querySelectorAll(".infolayer text")].map((each) => each.textContent).join("|")
        )"""
    )
    assert len(charts) == 11
    for titles in charts:
        assert "Market time (America/New_York)" in titles
        assert re.search(r"\$|MW", titles)


def test_names_stay_text(page):
    assert NAME in text(page, "header")
    assert page.locator("#heat-DA .ytick text").all_text_contents()[1] == WEST
    assert page.locator("#constraint-chart .ytick text").first.text_content().startswith(LINE)
    assert page.locator("img, i, u, svg a").count() == 0


def test_the_lineage_graph_gives_attempts_checks_and_what_has_not_run(page):
    def step(name):
        return " ".join(page.text_content(f"[data-stage={name}]").split())

    assert re.search(r"done \d+\.\d s, 2 attempts", step("pass_5"))
    assert re.search(r"(\d+) of \1 checks", step("check_day_ahead"))
    assert "1 attempt" in step("rt_0100_2")
    assert "not run" in step("rt_0200")
    assert page.locator("[data-to=rt_0100_2]").get_attribute("data-from") == "rt_0100"


def test_in_print_the_charts_shrink_to_the_paper(page):
    page.emulate_media(media="print")
    page.set_viewport_size({"width": 900, "height": 700})
    width = page.evaluate("document.documentElement.scrollWidth")
    page.set_viewport_size({"width": 1366, "height": 768})
    page.emulate_media(media="screen")
    assert width == 900


@pytest.fixture(scope="module")
def imported(store, visit):
    return visit(lbmp.report(IMPORTED_DAY, store.parent / "imported.html", store=store))


def test_an_imported_day_is_reported_as_far_as_its_data_goes(store, imported):
    page, faults = imported
    assert "Imported in part Day-ahead 24 of 24 hours in every zone" in text(page, "#verdict")
    assert "30.00 $/MWh mean of the zones" in text(page, "#cost-DA")
    assert "Shortages" not in text(page, "#unusual")
    assert "do not give this" in text(page, "#constraints")
    click(page, "heat-RT", 5.5 * HOUR, 1)
    assert "imported whole, from 20240715rtlbmp_zone.csv, row 7" in text(page, "#card")
    assert faults == []


def test_a_spike_is_marked_at_the_edge_of_an_axis_that_shows_the_rest(store, imported):
    """But for the $130, the city's prices are $30 and $40."""
    page, faults = imported
    marks, top = trace(page, "price-chart", "Spikes"), "byId('price-chart')._fullLayout.yaxis.range[1]"
    assert 40 < page.evaluate(top) < 50
    assert (marks["x"], marks["text"]) == ([150], ["130"])
    click(page, "price-chart", 150, marks["y"][0])
    assert_shows(page, lbmp.explain("N.Y.C.", market="RT", at=f"{IMPORTED_DAY} 00:00", store=store))
    assert text(page, "#card .equation") == "130.00 $/MWh = energy 125.00 + losses 1.00 + congestion 4.00"
    page.keyboard.press("Escape")
    page.check("#whole")
    assert page.evaluate(top) > 130
    assert faults == []


def command(*arguments):
    with pytest.raises(SystemExit) as stopped:
        main(["report", *map(str, arguments)])
    return stopped.value.code


def test_the_command_writes_one_file_and_names_it(store, tmp_path, capsys):
    assert command("--day", DAY, "--output", tmp_path / "day.html", "--store", store) == 0
    assert capsys.readouterr().out == f"{tmp_path / 'day.html'}\n"
    assert [path.name for path in tmp_path.iterdir()] == ["day.html"]
    written = (tmp_path / "day.html").read_text(encoding="utf-8")
    assert "<b>42.50</b>" in written
    assert get_plotlyjs() in written
    assert not any(name in written for name in (WEST, CITY, LINE, DEAR, NAME, REASON))


@pytest.mark.parametrize(
    ("day", "output", "message"),
    [
        ("2026-11-02", "old.html", "the store has no 2026-11-02"),
        (IMPORTED_DAY, "absent/day.html", "cannot be written"),
        (IMPORTED_DAY, "day.duckdb", "must end in .html"),
        (IMPORTED_DAY, "link.html", "must end in .html"),
    ],
)
def test_a_refusal_exits_2_and_replaces_nothing(store, tmp_path, capsys, day, output, message):
    (tmp_path / "old.html").write_text("old")
    kept = shutil.copy(store / f"{IMPORTED_DAY}.duckdb", tmp_path / "day.duckdb")
    (tmp_path / "link.html").symlink_to(kept)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert command("--day", day, "--output", tmp_path / output, "--store", store) == 2
    assert message in capsys.readouterr().err
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before
