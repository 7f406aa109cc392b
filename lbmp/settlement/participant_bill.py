"""One participant's loss payments and charges from its own rows, by the formulas that settle the market (17.2)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from pathlib import Path

import polars as pl

from lbmp.errors import InputError
from lbmp.files.problems import Problems
from lbmp.market.settings import Settings
from lbmp.settlement import positions_by_hour as by_hour
from lbmp.settlement.losses import loss_amounts
from lbmp.settlement.positions import METERED, read_positions
from lbmp.sql.evaluation import evaluate
from lbmp.store.posted_days import DayRange, PostedDay, by_cause, chosen_days, read_day

_LOCATION = ("location_kind", "location")
_MARKETS = {"DA": "day-ahead", "RT": "real-time"}


@dataclass(frozen=True)
class LossBill:
    """`due` is what the participant pays the ISO, net. `notices` says what was left out or assumed."""

    lines: pl.DataFrame
    totals: pl.DataFrame
    due: Decimal
    notices: tuple[str, ...]

    def table(self) -> pl.DataFrame:
        """The lines, a subtotal for each charge type, and the total, told apart by the column `row`."""
        parts = {"line": self.lines, "subtotal": self.totals, "total": self.totals.select(pl.col("due").sum())}
        labelled = (part.select(pl.lit(name).alias("row"), pl.all()) for name, part in parts.items())
        return pl.concat(labelled, how="diagonal_relaxed")


def settle_files(files: Sequence[Path], store: Path, days: DayRange, overgeneration_share: float | None) -> LossBill:
    chosen = chosen_days(store, days)
    first = read_day(store, chosen[0])
    problems = Problems(first.timezone)
    rows = read_positions(files, problems)
    wanted = [day for day in _days_of(rows, first.timezone) if days is None or days[0] <= day <= days[1]]
    bills, notices = [], []
    for day in wanted:
        posted = read_day(store, day) if day in chosen else None
        if posted is None or (posted.prices.is_empty() and posted.hourly.is_empty()):
            notices.append((day, "not settled: the store has no prices"))
            continue
        if posted.timezone != first.timezone:
            raise InputError(f"{store}: {first.day} and {day} are in different time zones; settle them apart")
        lines, causes = settle_day(rows, posted, overgeneration_share)
        bills.append(lines)
        notices += [(day, cause) for cause in causes]
    if all(lines.is_empty() for lines in bills):
        held = f"no row can be settled at the prices of {chosen[0]} to {chosen[-1]}"
        raise InputError([f"{', '.join(path.name for path in files)}: {held}", *by_cause(notices)])
    lines = pl.concat(bills).with_columns(pl.selectors.datetime().dt.convert_time_zone(first.timezone))
    totals = lines.group_by("market", "party", "charge_type").agg(pl.col("mwh", "amount", "due").sum())
    said = (*dict.fromkeys(problems.warnings), *by_cause(notices))
    return LossBill(lines, totals.sort("party", "charge_type"), sum(totals["due"], Decimal(0)), said)


def settle_day(rows: pl.DataFrame, day: PostedDay, share: float | None = None) -> tuple[pl.DataFrame, list[str]]:
    """The day's lines, and what was left out or assumed. `rows` must touch the day."""
    shares = (share, day.overgeneration_share, Settings.model_fields["overgeneration_share"].default)
    share = next(each for each in shares if each is not None)
    hourly_only = day.hourly.join(day.prices, ["market", *_LOCATION], "anti")
    prices = pl.concat([day.prices, hourly_only])
    places = prices.group_by(_LOCATION).agg(pl.col("ptid").max()).sort(_LOCATION).with_row_index("place")
    places = places.with_columns(pl.col("place").cast(pl.String))
    problems = Problems(day.timezone)
    rows = by_hour.locate(by_hour.cut_at_hours(rows, day.hours), places, problems)
    by_hour.refuse_gaps(rows, problems)
    carried, unmetered = by_hour.carried_over(rows), by_hour.unmetered(rows)
    positions = pl.concat([rows, carried.with_columns(market=pl.lit("RT"), signal_mw=pl.lit(None, pl.Float64))])
    used = places.filter(pl.col("place").is_in([*rows["place"].unique(), *rows["source_place"].drop_nulls().unique()]))
    prices = prices.join(used.drop("ptid"), _LOCATION)
    amounts = pl.concat(_amounts(positions, part, day.hours, share) for part in _by_intervals(prices))
    tables = {"amounts": amounts, "unmetered": unmetered, "places": used}
    lines = evaluate("settlement/participant_lines", tables, day=day.day)

    notices = [
        f"{_MARKETS[market]} losses at {location!r} are not settled for {hours} hour(s): {cause}"
        for market, location, hours, cause in evaluate(
            "settlement/participant_omissions", {**tables, "positions": positions}
        ).rows()
    ]
    if not hourly_only.join(used, _LOCATION, "semi").is_empty():
        notices.append("real time is settled at hourly prices, as the store lacks the five-minute ones")
    if not carried.filter(~by_hour.KIND.is_in(METERED)).is_empty():
        notices.append("transactions with no real-time row are taken to have kept their day-ahead schedules")
    return lines, notices


def _amounts(positions: pl.DataFrame, prices: pl.DataFrame, hours: pl.DataFrame, share: float) -> pl.DataFrame:
    """Lines at the places in `prices`. The formulas take a supplier to be at a generator, so each place is one too."""
    kinds = pl.DataFrame({"location_kind": ["generator", "zone"]})
    prices = prices.drop(_LOCATION).rename({"place": "location"}).join(kinds, how="cross")
    meters = evaluate("settlement/participant_meters", {"positions": positions})
    tables = {
        "prices": prices,
        "spans": evaluate("settlement/spans", {"prices": prices, "hours": hours}),
        "final_schedules": evaluate("settlement/participant_schedules", {"positions": positions}),
        "bilateral_schedules": evaluate("settlement/participant_bilaterals", {"positions": positions}),
        "billing_meters": meters,
        "meter_readings": meters.clear(),
    }
    key = ["market", *_LOCATION, "interval_start"]
    hourly = evaluate("settlement/hourly_prices", tables).select(*key, "losses")
    return loss_amounts(tables, share).drop_nulls("party").join(hourly, key)


def _by_intervals(prices: pl.DataFrame) -> Iterator[pl.DataFrame]:
    """The places that share their intervals, together. Imported files need not agree on them."""
    groups: dict[frozenset[tuple[object, ...]], list[pl.DataFrame]] = {}
    for part in prices.partition_by("place"):
        groups.setdefault(frozenset(part.select("market", "interval_start", "interval_end").rows()), []).append(part)
    return (pl.concat(parts) for parts in groups.values())


def _days_of(rows: pl.DataFrame, timezone: str) -> list[date]:
    edges = by_hour.START, by_hour.END - timedelta(microseconds=1)
    first, last = (edge.dt.convert_time_zone(timezone).dt.date() for edge in edges)
    spans = rows.select(first=first, last=last).unique().rows()
    return sorted({start + timedelta(days=offset) for start, end in spans for offset in range((end - start).days + 1)})
