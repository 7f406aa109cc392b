"""An hourly price opened into its intervals, and an hour's residual into its charges."""

from datetime import datetime
from decimal import ROUND_HALF_UP, Decimal

from lbmp.audit.contributions import HALF_CENT
from lbmp.audit.explanations import Charge, HourExplanation, IntervalShare, Price, ResidualExplanation
from lbmp.audit.prices import DISAGREES, PriceKey, explain_prices
from lbmp.audit.reader import DayReader, microseconds
from lbmp.audit.sections import cite
from lbmp.errors import InputError

_SHARE_DIGITS = Decimal("0.0001")
_ZERO = Decimal("0.00")


def explain_hour(day: DayReader, market: str, kind: str, location: str, at: datetime) -> HourExplanation:
    asked = {"market": market, "kind": kind, "location": location, "at_us": microseconds(at)}
    rows = day.rows("hour", **asked)
    if not rows:
        raise InputError(
            f"{location} has no hourly {market} price at {at.isoformat(' ')}. "
            "An hour has one once all its intervals are posted and the run has finished."
        )
    hour = Price(*rows[0])
    keys = [
        PriceKey(market, kind, location, start)
        for start, end, lbmp, _ in day.rows("series", market=market, kind=kind, location=location)
        if lbmp is not None and start < hour.interval_end and end > hour.interval_start
    ]
    if not keys and (rows := day.rows("imported_hour", **asked)):
        note = "This hour was imported whole, from {}, row {}. The store has none of its intervals.".format(*rows[0])
        return HourExplanation(hour, (), _ZERO, hour.lbmp, (), (note,))
    length = microseconds(hour.interval_end) - microseconds(hour.interval_start)
    shares, mean, tariff = [], _ZERO, None
    for each in explain_prices(day, keys):
        start = max(each.price.interval_start, hour.interval_start)
        end = min(each.price.interval_end, hour.interval_end)
        exact = each.price.lbmp * (microseconds(end) - microseconds(start)) / length
        shares.append(IntervalShare((end - start).total_seconds(), exact.quantize(_SHARE_DIGITS, ROUND_HALF_UP), each))
        mean += exact
        tariff = each.run.tariff if each.run else tariff
    gap = hour.lbmp - sum(share.contribution for share in shares)
    sections = cite(tariff, ["hourly" if market == "RT" else "DA"])
    if abs(hour.lbmp - mean) <= HALF_CENT:
        return HourExplanation(hour, tuple(shares), gap, _ZERO, sections, ())
    return HourExplanation(hour, tuple(shares), _ZERO, gap, sections, (DISAGREES,))


def explain_residual(day: DayReader, market: str, at: datetime) -> ResidualExplanation:
    rows = day.rows("residual", market=market, at_us=microseconds(at))
    if not rows:
        raise InputError(f"The {market} market has no settled hour at {at.isoformat(' ')}.")
    run_id, _, start, end, charges, payments, residual, cost, over_collection = rows[0]
    items = tuple(Charge(*row) for row in day.rows("charges", market=market, at_us=microseconds(at)))
    gap, run = residual - sum(item.contribution for item in items), day.runs[run_id]
    return ResidualExplanation(
        market=market,
        interval_start=start,
        interval_end=end,
        charges=charges,
        payments=payments,
        residual=residual,
        loss_energy_cost=cost,
        over_collection=over_collection,
        items=items,
        unexplained=gap,
        sections=cite(run.tariff, ["residual", f"{market} settlement"]),
        run=run,
        notes=(DISAGREES,) if gap else (),
    )
