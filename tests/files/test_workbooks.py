import pytest
import xlsxwriter

BRANCHES = [["branch", "from_bus", "to_bus", "r_pu", "x_pu", "limit_mw"], ["AB", "A", "B", 0, 0.1]]
OFFERS = [["resource", "up_to_mw", "price"], ["GEN", 300, 20]]


def save(case, name, sheets, edit=lambda sheet: None):
    """Replace a table's CSV file with a workbook, whose last sheet `edit` may change."""
    with xlsxwriter.Workbook(case.write(**{name: None}).folder / f"{name}.xlsx") as book:
        for title, rows in sheets.items():
            sheet = book.add_worksheet(title)
            for at, row in enumerate(rows):
                sheet.write_row(at, 0, row)
        edit(sheet)
    return case


@pytest.mark.parametrize(("value", "shown"), [("#N/A", "'#N/A'"), ("", "a formula saved without its value")])
def test_a_failed_formula_is_not_taken_for_no_limit(small_case, value, shown):
    save(small_case, "branches", {"Sheet1": BRANCHES}, lambda sheet: sheet.write_formula("F2", "=G9", None, value))
    (problem,) = small_case.problems()
    assert problem.startswith("branches.xlsx, row 2: limit_mw ")
    assert shown in problem


def test_a_formula_gives_its_saved_value(small_case):
    save(small_case, "branches", {"Sheet1": BRANCHES}, lambda sheet: sheet.write_formula("F2", "=9*9", None, 81))
    assert small_case.read().tables["branches"]["limit_mw"].to_list() == [81]


def test_a_cell_merged_down_a_column_stands_for_each_row(small_case):
    rows = [*BRANCHES, ["BA", "B", "A", 0, 0.1]]
    save(small_case, "branches", {"Sheet1": rows}, lambda sheet: sheet.merge_range("F2:F3", 70))
    assert small_case.read().tables["branches"]["limit_mw"].to_list() == [70, 70]


def test_the_table_is_found_among_other_sheets_and_they_are_reported(small_case):
    read = save(small_case, "offers", {"Notes": [["Prices as of July"]], "Data": OFFERS}).read()
    assert read.tables["offers"]["price"].to_list() == [20]
    assert read.warnings == ("offers.xlsx [Notes]: not a known table, so not read",)


def test_two_sheets_that_could_be_the_table_are_refused(small_case):
    assert "several sheets hold data" in save(small_case, "offers", {"June": OFFERS, "July": OFFERS}).problems()[0]


def test_a_workbook_named_for_one_table_does_not_hide_another(small_case):
    costs = [["resource", "hours_offline", "cost"], ["GEN", 8, 500]]
    tables = save(small_case, "offers", {"Offers": OFFERS, "Startup Costs": costs}).read().tables
    assert tables["startup_costs"]["cost"].to_list() == [500]


def test_a_typed_decimal_comma_never_turns_a_number_into_thousands(small_case):
    save(small_case, "offers", {"Sheet1": [OFFERS[0], ["GEN", 300, "1,5"]]})
    assert small_case.read().tables["offers"]["price"].to_list() == [1.5]
    save(small_case.write(offers=""), "offers", {"Sheet1": [OFFERS[0], ["GEN", 300.125, "1,5"]]})
    assert "price '1,5' is not a finite number" in small_case.problems()[0]


def test_a_stray_cell_in_the_far_corner_is_refused_before_it_takes_all_memory(small_case):
    save(small_case, "offers", {"Sheet1": OFFERS}, lambda sheet: sheet.write("XFD2000", "x"))
    assert "the sheet reaches XFD2000, beyond the limit" in small_case.problems()[0]
