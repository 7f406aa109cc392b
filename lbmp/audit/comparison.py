"""Two results side by side: their prices, their money, and the first stage at which they part."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import polars as pl

from lbmp.audit.sides import Run, Side, read_side
from lbmp.errors import InputError
from lbmp.sql.evaluation import evaluate
from lbmp.stage_kind import Kind
from lbmp.store.posted_days import DayRange, by_cause, chosen_days
from lbmp.store.records import SNAPSHOT_STAGE
from lbmp.store.stage_names import CHECK_DAY_AHEAD, POST_DAY_AHEAD

_SETTLEMENT = ("hourly_prices", "loss_settlement", "residual_losses", "supplemental_payments", "check", "close")
_STAGES = pl.Schema({"day": pl.Date(), **dict.fromkeys(["stage", "results", "inputs", "settings"], pl.String())})


@dataclass(frozen=True)
class Comparison:
    """Every difference is B less A. `notices` says what could not be compared."""

    days: tuple[date, ...]
    errors: pl.DataFrame
    locations: pl.DataFrame
    hours: pl.DataFrame
    prices: pl.DataFrame
    money: pl.DataFrame
    stages: pl.DataFrame
    notices: tuple[str, ...]


def compare_stores(
    stores: tuple[Path, Path], days: DayRange, kind: str, revisions: tuple[int | None, int | None]
) -> Comparison:
    in_a, in_b = (set(chosen_days(store, days)) for store in stores)
    if not (shared := sorted(in_a & in_b)):
        raise InputError(f"{stores[0]} and {stores[1]} have no day in common.")
    notices = [(day, f"only in {'A' if day in in_a else 'B'}") for day in sorted(in_a ^ in_b)]
    differences, amounts, partings = [], [], []
    for day in shared:
        a, b = (read_side(store, day, kind, revision) for store, revision in zip(stores, revisions, strict=True))
        differences.append(evaluate("compare/differences", {"a": a.hourly, "b": b.hourly}, day=day))
        settled = list(set(a.money["market"]) & set(b.money["market"]))
        amounts += [
            side.money.filter(pl.col("market").is_in(settled)).with_columns(side=pl.lit(name))
            for name, side in (("a", a), ("b", b))
        ]
        if parting := _first_parting(a.runs, b.runs):
            partings.append((day, *parting))
        notices += [(day, cause) for cause in _left_out(a, b, differences[-1].height, settled)]
    prices = pl.concat(differences)
    if prices.is_empty():
        raise InputError(f"The two have no {kind} priced in the same hour under the same name or PTID; see --kind.")
    local = pl.col("interval_start").dt.convert_time_zone(a.timezone)
    means = evaluate("compare/means", {"differences": prices}).with_columns(local)
    return Comparison(
        days=tuple(shared),
        errors=evaluate("compare/errors", {"differences": prices}),
        locations=means.drop_nulls("location").drop("interval_start"),
        hours=means.drop_nulls("interval_start").drop("location"),
        prices=prices.with_columns(local),
        money=evaluate("compare/money_changes", {"amounts": pl.concat(amounts)}),
        stages=pl.DataFrame(partings, _STAGES, orient="row"),
        notices=by_cause(notices),
    )


def _left_out(a: Side, b: Side, matched: int, settled: list[str]) -> Iterator[str]:
    for name, side in (("A", a), ("B", b)):
        if side.hourly.height > matched:
            yield f"{side.hourly.height - matched:,} hourly price(s) a day are only in {name}, and are left out"
        if not side.runs:
            yield f"{name} is not a computed day, so money and stages are not compared"
        elif a.runs and b.runs:
            for market in sorted(set(side.money["market"]).difference(settled)):
                yield f"only {name} has settled {market}, so that market's money is left out"
    hours = [set(side.hourly.filter(market="RT")["interval_start"]) for side in (a, b)]
    if "RT" in settled and hours[0] != hours[1]:
        yield "the two have priced different hours of real time, so its money is not like for like"


def _first_parting(a: Mapping[str, Run], b: Mapping[str, Run]) -> tuple[str, str, str, str] | None:
    """The first stage whose results differ: those tables, the inputs that it read differently, and the settings."""
    if not a or not b:
        return None
    runs = {**b, **a}
    for stage in sorted(runs.keys() - {SNAPSHOT_STAGE}, key=lambda name: _place(name, runs[name])):
        if stage not in a or stage not in b:
            one, other = a[SNAPSHOT_STAGE], b[SNAPSHOT_STAGE]
            inputs = _differing(one.made, other.made)
            return stage, f"only {'A' if stage in a else 'B'} has this stage", inputs, _settings(one, other)
        if results := _differing(a[stage].made, b[stage].made):
            return stage, results, _differing(a[stage].read, b[stage].read), _settings(a[stage], b[stage])
    return None


def _place(stage: str, run: Run) -> tuple[int, int, str]:
    """The order in which a day's stages run; run ids lose it once a stage has run again."""
    if run.kind is Kind.REAL_TIME:
        return 2, run.opens or 0, stage
    if run.kind is Kind.SETTLEMENT:
        return 3, (*_SETTLEMENT, stage).index(stage), stage
    return int(stage in (CHECK_DAY_AHEAD, POST_DAY_AHEAD)), 0, stage


def _differing(a: Mapping[str, str], b: Mapping[str, str]) -> str:
    return ", ".join(name for name in sorted({*a, *b}) if a.get(name) != b.get(name))


def _settings(a: Run, b: Run) -> str:
    one, other = ({**run.settings, "code version": run.code_version} for run in (a, b))
    keys = (key for key in sorted(one | other) if one.get(key) != other.get(key))
    return ", ".join(f"{key}: {one.get(key)} -> {other.get(key)}" for key in keys)
