"""A flow's edges cannot drift from what its stages read."""

import pytest
from operating import DAYS, write_case

from lbmp.engine.day import Day
from lbmp.engine.session import DayRequest
from lbmp.engine.stage_runner import Caller
from lbmp.errors import InputError


def request(tmp_path, **options):
    return DayRequest(write_case(tmp_path / "case"), DAYS[0], tmp_path / "store", "DA", **options)


def test_a_stage_takes_the_receipts_of_those_that_it_needs_and_no_others(tmp_path):
    with Day(request(tmp_path)) as day:
        bid = day.run("pass_1a", [day.store_inputs(Caller())], Caller())
        forecast = day.run("pass_2", [bid], Caller())
        unread = day.run("pass_4", [forecast], Caller())
        with pytest.raises(ValueError, match=r"none for \['pass_2'\]"):
            day.run("pass_5", [bid], Caller())
        with pytest.raises(ValueError, match=r"receipts for \['pass_4'\] too"):
            day.run("pass_5", [forecast, unread], Caller())


def test_forcing_a_stage_that_the_flow_never_reaches_is_an_error(tmp_path):
    with pytest.raises(InputError, match="cannot force 'close'"), Day(request(tmp_path, force=("close",))) as day:
        day.store_inputs(Caller())
