"""Trying a property on many draws, and comparing two runs."""

import os
import traceback
from collections import Counter
from datetime import UTC

import polars as pl

from random_markets.drawing import random_market, seeds

_WHEN = ["interval_start", "interval_end"]
_LBMP = (pl.col("energy") + pl.col("losses") + pl.col("congestion")).alias("lbmp")
_CENTS, _SHARE_OF_PRICE = 0.02, 1e-4
"""Losses are iterated to a share of the price, which at a shortage price is more than two cents."""
_MW = 0.5
"""Where losses let two units share the margin, moving this much between them costs less than the solver can see."""


def holds_on_draws(check, usual, *, meeting, without=(), including=()):
    """Call `check` on each seed's market. It returns what it met, and the usual seeds must meet all of `meeting`."""
    tried, met, failures = seeds(*usual), Counter(), []
    without = [*without, *os.environ.get("LBMP_WITHOUT", "").replace(",", " ").split()]
    for seed in tried:
        draw = random_market(seed, without=without, including=including)
        try:
            met.update(set(check(draw)))
        except Exception as error:
            features = ", ".join(draw.features)
            failures.append(seed)
            print(f"Seed {seed}, tariff {draw.settings['tariff']}, with {features}:", flush=True)
            print("".join(traceback.format_exception(error, limit=-1)), flush=True)
    print(f"Of {len(tried)} draws, those that passed met: {dict(met)}")
    assert not failures, (
        f"seeds {failures} fail. Run this test with LBMP_DRAWS={failures[0]} for the first alone; "
        "LBMP_WITHOUT=losses,storage leaves features out, and "
        f"random_market({failures[0]}, without={without}, including={list(including)}).write(folder) writes it"
    )
    if tried == tuple(usual):
        assert set(meeting) <= set(met), f"no draw met {set(meeting) - set(met)}, so choose other seeds"


def traits(run, market):
    """What makes a run hard to price."""
    found = {
        "congestion": len(run.rows("binding_constraints", market).filter(pl.col("shadow_price") > 1)),
        "losses": run.rows("balance", market)["losses_mw"].max() > 0.1,
        "reserve shortage": run.rows("requirement_results", market)["shortage_mw"].sum() > 0.1,
    }
    found["congestion with losses"] = found["congestion"] and found["losses"]
    return {f"{market} {trait}" for trait, is_found in found.items() if is_found}


def assert_same_market(first, second, market, *, since=None):
    """Every price and schedule of `first` is in `second` too, from the instant `since` if one is given."""

    def compare(name, keys, value, tolerance):
        one, other = (run.rows(name, market).with_columns(value=value) for run in (first, second))
        if since:
            one = one.filter(pl.col("interval_start") >= since.astimezone(UTC))
        one, other = (rows.group_by(*_WHEN, *keys).agg(pl.col("value").sum()) for rows in (one, other))
        both = one.join(other, [*_WHEN, *keys], "left", suffix="_then").with_columns(pl.col("value_then").fill_null(0))
        apart = both.filter((pl.col("value") - pl.col("value_then")).abs() > tolerance).sort(*_WHEN, *keys)
        return [
            f"{market} {name} {start:%d %H:%M:%S} UTC {' '.join(who)}: {before:.3f}, then {after:.3f}"
            for start, _, *who, before, after in apart.head(3).rows()
        ]

    cents = _CENTS + _SHARE_OF_PRICE * pl.col("value").abs().max().over(_WHEN)
    differences = [
        *compare("bus_prices", ["bus"], _LBMP, cents),
        *compare("proxy_prices", ["proxy"], _LBMP, cents),
        *compare("zone_reserve_prices", ["zone", "product"], pl.col("price"), cents),
        *compare("final_schedules", ["resource", "location"], pl.col("mw"), _MW),
    ]
    assert not differences, "\n".join(differences)
