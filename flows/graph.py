"""The market day as a graph. Flows share its parts rather than call each other, since a subflow is slow to start.

inputs -> Pass 1A -> [1B -> 1C] -> Pass 2 -> Pass 4
                                          -> Pass 5 -> Pass 6 -> check -> post day-ahead
       -> real time, window by window -> hourly prices, loss settlement -> residual losses -> check -> close
"""

from lbmp.engine.day import Day, Receipt
from lbmp.tasks.checks import check, check_day_ahead, close
from lbmp.tasks.day_ahead import pass_0, pass_1a, pass_1b, pass_1c, pass_2, pass_4, pass_5, pass_6, post_day_ahead
from lbmp.tasks.day_file import inputs, revise_prices
from lbmp.tasks.real_time import real_time_window
from lbmp.tasks.settlement import hourly_prices, loss_settlement, residual_losses, supplemental_payments


def whole_day(day: Day) -> None:
    """A day that stops at the day-ahead market has no real-time windows."""
    posted = clear_day_ahead(day, inputs(day))
    posted = dispatch_real_time(day, posted)
    finish(day, settle(day, posted))


def real_time_alone(day: Day) -> None:
    """It clears the day-ahead market first if that run was missed."""
    posted = inputs(day)
    if not day.is_posted():
        posted = clear_day_ahead(day, posted)
    finish(day, dispatch_real_time(day, posted))


def settlement_alone(day: Day) -> None:
    finish(day, settle(day, inputs(day)))


def clear_day_ahead(day: Day, case: Receipt) -> Receipt:
    """Run the passes and post their prices (17.1.3), unless a live run keeps them as they are."""
    if day.is_kept("post_day_ahead"):
        return case
    bid = pass_1a(day, pass_0(day, case) if day.has("pass_0") else case)
    if day.has("pass_1b"):
        bid = pass_1c(day, bid, pass_1b(day, bid))
    forecast = pass_2(day, bid)
    pass_4(day, bid, forecast)
    prices = pass_5(day, bid, forecast)
    schedules = pass_6(day, prices)
    return post_day_ahead(day, check_day_ahead(day, prices, schedules))


def dispatch_real_time(day: Day, posted: Receipt) -> Receipt:
    """Dispatch and post each window in turn, on the posted day-ahead market (17.1.2)."""
    day.session.require_day_ahead()
    for window in day.windows():
        posted = real_time_window(day, window, posted)
    return posted


def settle(day: Day, posted: Receipt) -> Receipt:
    """Settle whatever the day has posted (17.2), then check and close it."""
    day.session.require_day_ahead()
    hourly = hourly_prices(day, posted)
    residual = residual_losses(day, loss_settlement(day, posted))
    if day.has("supplemental_payments"):
        supplemental_payments(day, posted)
    return close(day, check(day, hourly, residual))


def finish(day: Day, last: Receipt) -> None:
    if day.holds_results_back():
        revise_prices(day, last)
