"""The calculation in a Python session that uses HiGHS for work of its own."""

import highspy
from operating import DAYS, first_hour_prices, write_case
from stored_days import run_into


def solve_on_two_threads():
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 2)
    highs.maximize(highs.addVariable(0, 7))
    return highs.getObjectiveValue()


def test_a_day_runs_between_the_users_own_solves_on_two_threads(tmp_path):
    highspy.Highs.resetThreadScheduler(True)
    try:
        assert solve_on_two_threads() == 7
        store = run_into(tmp_path / "store", write_case(tmp_path / "case"), day=DAYS[0], hours=0.25)
        assert first_hour_prices(store) == {DAYS[0]: 20}
        assert solve_on_two_threads() == 7
    finally:
        highspy.Highs.resetThreadScheduler(True)
