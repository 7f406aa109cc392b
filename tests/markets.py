"""Small markets, described inline and run through the market's stages with no store and no Prefect.

    market = run_market(
        resources="resource,max_mw \\n CHEAP,100 \\n DEAR,100",
        offers="resource,up_to_mw,price \\n CHEAP,100,20 \\n DEAR,100,50",
        load_bids=load({"00:00": 80, "12:00": 150}),
        until="00:10",
    )
    assert market.price("A", "DA", "12:00") == 50

A table is CSV text or a list of dicts. Columns in `DEFAULTS` may be left out, and so may a timed table's interval,
which is then the whole day. Times are "HH:MM", local, up to "24:00"; "01:00-05:00" names a repeated hour.
"""

import csv
import json
import re
import tempfile
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np
import polars as pl

from lbmp.cases.snapshot import take_snapshot
from lbmp.contracts.inputs import INPUTS
from lbmp.contracts.inputs.schema import Timed
from lbmp.contracts.results import RESULTS
from lbmp.contracts.validation import validate
from lbmp.market.day_ahead.stages import day_ahead_stages
from lbmp.market.real_time.stages import real_time_stages
from lbmp.market.stage import Context, Outcome

DAY = date(2026, 7, 15)
TIMEZONE = "America/New_York"
DEFAULTS = {
    "buses": {"zone": "EAST", "load_weight": 1},
    "branches": {"r_pu": 0, "x_pu": 0.1},
    "resources": {"bus": "A", "kind": "dispatchable", "min_mw": 0},
    "load_bids": {"lse": "CITY", "zone": "EAST"},
    "load_actual": {"lse": "CITY", "zone": "EAST"},
    "load_forecast": {"zone": "EAST"},
}
_PRICING_PASS = {"DA": "pass_5", "RT": "pricing"}


def run_market(*, day=DAY, until=None, tariff=None, settings=None, contracts=False, **tables):
    """Run day-ahead, then real time up to `until` if given. `contracts` validates every table of every stage."""
    with tempfile.TemporaryDirectory() as folder:
        write_case(Path(folder), day=day, settings=settings, **tables)
        end = _instant(until, day, (settings or {}).get("timezone", TIMEZONE)) if until else None
        snapshot = take_snapshot(Path(folder), day, tariff=tariff, market=None if end else "DA", until=end)
    context = Context(day, snapshot.settings)
    stages = day_ahead_stages(context, snapshot.tables)
    if end:
        stages += real_time_stages(context, snapshot.tables, end)
    return Market(context, snapshot.tables, run_stages(context, snapshot.tables, stages, contracts=contracts))


def run_stages(context, inputs, stages, earlier=None, *, contracts=False):
    """The outcomes of `earlier` stages, and of these, each of which is given only what it declares."""
    outcomes = dict(earlier or {})
    for stage in stages:
        needed = {each: {name: outcomes[each].tables[name] for name in names} for each, names in stage.needs.items()}
        outcomes[stage.name] = stage.compute(context, stage.select(inputs), needed)
        if contracts:
            for name, rows in outcomes[stage.name].tables.items():
                validate(RESULTS[name], rows, name)
    return outcomes


def write_case(folder, *, day=DAY, settings=None, buses="bus \n A", **tables):
    """Write the case's files. The first bus is the reference bus unless `settings` names another."""
    folder.mkdir(parents=True, exist_ok=True)
    keys = {"name": "test", "timezone": TIMEZONE, "reference_bus": _rows(buses)[0]["bus"]} | (settings or {})
    (folder / "case.toml").write_text("".join(f"{key} = {json.dumps(value)}\n" for key, value in keys.items()))
    for name, table in {"buses": buses, **tables}.items():
        all_day = {"interval_start": "00:00", "interval_end": "24:00"} if issubclass(INPUTS[name], Timed) else {}
        rows = [DEFAULTS.get(name, {}) | ({} if "interval_start" in row else all_day) | row for row in _rows(table)]
        with (folder / f"{name}.csv").open("w", newline="") as file:
            writer = csv.DictWriter(file, list(dict.fromkeys(column for row in rows for column in row)))
            writer.writeheader()
            writer.writerows({column: _dated(value, day) for column, value in row.items()} for row in rows)
    return folder


def load(mw, **columns):
    """Rows for any timed table with an `mw` column: one figure all day, or {"HH:MM": MW from then on}."""
    steps = mw if isinstance(mw, dict) else {"00:00": mw}
    return [
        {"interval_start": start, "interval_end": end, "mw": steps[start], **columns}
        for start, end in zip(steps, [*list(steps)[1:], "24:00"], strict=True)
    ]


def units(**described):
    """The `resources` and `offers` tables from NAME={"max_mw": ..., "price": ..., any other column of resources}."""
    return {
        "resources": [
            {"resource": name} | {column: value for column, value in unit.items() if column != "price"}
            for name, unit in described.items()
        ],
        "offers": [
            {"resource": name, "up_to_mw": unit["max_mw"], "price": unit["price"]} for name, unit in described.items()
        ],
    }


@dataclass(frozen=True)
class Market:
    """A run's results. Prices are rounded to the cent unless `digits` says otherwise; MW to the thousandth."""

    context: Context
    inputs: dict[str, pl.DataFrame]
    outcomes: dict[str, Outcome]

    @property
    def notices(self):
        """Most markets here have no actual load on purpose, so the notice of that is left out."""
        every = [notice for outcome in self.outcomes.values() for notice in outcome.notices]
        return [notice for notice in every if not notice.startswith("load_actual has no rows")]

    def table(self, stage, name):
        """A table of one stage, or of all the real-time stages together if `stage` is "RT"."""
        stages = [each for each in self.outcomes if each.startswith("rt_")] if stage == "RT" else [stage]
        return pl.concat(self.outcomes[each].tables[name] for each in stages)

    def rows(self, name, market="DA", at=None, **equal):
        """Rows in force at a time. `market` is "DA" or "RT" for the pass that prices it, "physical", or a stage."""
        stage = {"DA": "pass_6" if name == "final_schedules" else "pass_5", "physical": "RT"}.get(market, market)
        rows = self.table(stage, name)
        if "pass_name" in rows.columns and stage == "RT":
            equal = {"pass_name": _PRICING_PASS.get(market, market)} | equal
        if at is not None:
            instant = _instant(at, self.context.day, self.context.settings.timezone)
            rows = rows.filter(pl.col("interval_start") <= instant, pl.col("interval_end") > instant)
        return rows.filter(**equal) if equal else rows

    def components(self, location, market="DA", at="00:00"):
        """Unrounded (energy, losses, congestion) at a bus, a proxy bus or, load-weighted, a zone."""
        parts, buses = pl.col("energy", "losses", "congestion"), self.rows("bus_prices", market, at)
        if location in buses["bus"]:
            return buses.filter(bus=location).select(parts).row()
        if location in self.inputs["proxy_buses"]["proxy"]:
            return self.rows("proxy_prices", market, at, proxy=location).select(parts).row()
        inside = buses.join(self.inputs["buses"].filter(zone=location), "bus", "semi")
        assert len(inside), f"{location} has no {market} price at {at}"
        return inside.select((parts * pl.col("load_weight")).sum()).row()

    def price(self, location="A", market="DA", at="00:00", digits=2):
        return round(sum(self.components(location, market, at)), digits)

    def mw(self, resource, market="DA", at="00:00"):
        """The final schedule in "DA" or "RT"; given a stage or an RTD pass instead, that pass's dispatch."""
        if market == "pricing":
            rows = self.rows("dispatch", "RT", at, resource=resource)
        else:
            rows = self.rows(
                "final_schedules" if market in _PRICING_PASS else "dispatch", market, at, resource=resource
            )
        assert len(rows), f"{resource} has no {market} schedule at {at}"
        return round(rows["mw"].sum(), 3)

    def hours_online(self, resource, stage="pass_5"):
        """The hours of the day, counted from zero, in which a day-ahead pass has the unit online."""
        return self.rows("dispatch", stage, resource=resource).sort("interval_start")["online"].arg_true().to_list()

    def shadow_price(self, facility, market="DA", at="00:00"):
        """Summed over contingencies; zero if the facility does not bind."""
        return round(self.rows("binding_constraints", market, at, facility=facility)["shadow_price"].sum(), 2)

    def reserve_price(self, product, market="DA", at="00:00", zone="EAST"):
        return round(self.rows("zone_reserve_prices", market, at, product=product, zone=zone)["price"].item(), 2)

    def reserve_mw(self, resource, product, market="DA", at="00:00"):
        market = "physical" if market == "RT" else market
        return round(self.rows("reserve_awards", market, at, resource=resource, product=product)["mw"].sum(), 3)


def random_network(seed, *, lossy, limited=True, size=6):
    """A meshed network. Each bus (B0, B1, ...) is a zone ("0", "1", ...) with a load and a unit (G0, G1, ...)."""
    rng = np.random.default_rng(seed)
    ends = [(rng.integers(bus), bus) for bus in range(1, size)] + [rng.choice(size, 2, replace=False) for _ in range(3)]
    return {
        "buses": [{"bus": f"B{bus}", "zone": str(bus)} for bus in range(size)],
        "branches": [
            {"branch": f"L{at}", "from_bus": f"B{one}", "to_bus": f"B{other}", "x_pu": rng.uniform(0.03, 0.2)}
            | {"r_pu": lossy * rng.uniform(0.002, 0.015), "limit_mw": rng.uniform(30, 90) if limited else ""}
            for at, (one, other) in enumerate(ends)
        ],
        "resources": [{"resource": f"G{bus}", "bus": f"B{bus}", "max_mw": 300} for bus in range(size)],
        "offers": [
            {"resource": f"G{bus}", "up_to_mw": mw, "price": price}
            for bus in range(size)
            for mw, price in zip((100, 200, 300), (rng.uniform(10, 60) + np.sort(rng.uniform(0, 20, 3))), strict=True)
        ],
        "load_bids": [{"zone": str(bus), "mw": rng.uniform(40, 160)} for bus in range(size)],
    }


def random_day(seed):
    """A lossy network with commitments, ramps, derates, negative offers, and a load that misses its forecast."""
    rng, tables = np.random.default_rng([seed, 1]), random_network(seed, lossy=True)
    fleet = {"WIND": {"bus": "B1", "kind": "wind", "max_mw": 400, "price": rng.uniform(-60, 0)}}
    for at in range(8):
        max_mw, block = rng.integers(60, 220), at > 5
        min_mw = max_mw if block else rng.choice([0, max_mw // 4, max_mw // 2])
        fleet[f"G{at}"] = {
            **{"bus": f"B{at % 6}", "kind": "fixed_block" if block else "dispatchable"},
            **{"min_mw": min_mw, "max_mw": max_mw, "price": rng.uniform(-20, 80), "min_gen_cost": 25 * min_mw},
            **{"ramp_mw_per_min": rng.uniform(0.3, 4), "startup_cost": rng.choice([0, 800]) * bool(min_mw)},
            **{
                "min_run_hours": rng.integers(6),
                "min_down_hours": rng.integers(6),
                "initial_hours": rng.integers(1, 6),
            },
            "initial_mw": rng.choice([0, min_mw, max_mw]),
        }

    def series(low, high, times=("00:00", "00:10", "05:00", "11:00", "18:00"), **columns):
        return load({at: rng.uniform(low, high) for at in times}, **columns)

    def by_zone():
        return [row for bus in tables["buses"] for row in series(30, 140, zone=bus["zone"])]

    derates = [row for name in ("G0", "G1", "G6") for row in series(0, fleet[name]["max_mw"], resource=name)]
    loads = {name: by_zone() for name in ("load_bids", "load_forecast", "load_actual")}
    return tables | units(**fleet) | loads | {"availability": series(0, 400, resource="WIND") + derates}


def _rows(table):
    if not isinstance(table, str):
        return list(table)
    return list(csv.DictReader((line.strip() for line in table.strip().splitlines()), skipinitialspace=True))


def _dated(value, day):
    """Put the day before "HH:MM", with any offset; leave other values alone."""
    if not (found := re.fullmatch(r"(\d\d):(\d\d)((?::\d\d)?(?:[+-]\d\d:\d\d)?)", str(value))):
        return value
    clock = datetime.combine(day, time()) + timedelta(hours=int(found[1]), minutes=int(found[2]))
    return f"{clock:%Y-%m-%d %H:%M}{found[3]}"


def _instant(at, day, timezone):
    clock = datetime.fromisoformat(_dated(at, day))
    return (clock if clock.tzinfo else clock.replace(tzinfo=ZoneInfo(timezone))).astimezone(UTC)
