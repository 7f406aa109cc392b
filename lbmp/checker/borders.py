"""Transfer limits at proxy buses and the interfaces that they share (17.1.6.1)."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from lbmp.checker.arrays import PRICE, ROUNDING_MW, Gap, numbers, places, totals
from lbmp.checker.stored import Pass


def transfer_limits(run: Pass) -> Iterator[Gap]:
    """A limit gives way only to schedules that the pass cannot move, or at the shortage cost."""
    market, timeline, proxies = run.market, run.timeline, run.market.inputs["proxy_buses"]
    if proxies.is_empty():
        return
    groups = pl.concat([proxies["proxy"], proxies["interface"].drop_nulls()]).unique(maintain_order=True)
    own, shared = (
        places(proxies[column], groups)[:, None] == np.arange(len(groups)) for column in ("proxy", "interface")
    )
    # A last row, of zeros, is for the ends that are at no proxy.
    members = np.vstack([own | shared, np.zeros(len(groups))])
    source, sink = run.bid_ends("proxy")
    crossing = (source >= 0) | (sink >= 0)
    bids, share = run.bids.filter(crossing), (members[source[crossing]] - members[sink[crossing]])
    in_interval = timeline.of(bids) == np.arange(len(timeline))[:, None]
    mw, lower, upper = (numbers(bids, column)[:, None] * share for column in ("mw", "lower_mw", "upper_mw"))

    capped = np.zeros((len(timeline), len(groups)), dtype=bool)
    if "proxy_constraints" in market.results:
        priced = run.rows("proxy_constraints").filter(kind="transfer")
        at = timeline.of(priced), places(priced["facility"], groups)
        price = totals((len(timeline), len(groups)), *at, numbers(priced, "congestion"))
        capped = np.abs(price) > market.terms.shortage_cap - PRICE

    rows = market.inputs["interchange_limits"]
    group = places(rows["interface"], groups)
    for side, sign in (("import", 1), ("export", -1)):
        standing = np.append(numbers(proxies, f"{side}_limit_mw", np.inf), np.inf)[places(groups, proxies["proxy"])]
        timed = numbers(rows, f"{side}_limit_mw", standing[group])
        limit = timeline.profile(rows, group, len(groups), timed, standing).highest()
        forced = in_interval @ np.minimum(sign * lower, sign * upper)
        over = in_interval @ (sign * mw) - np.maximum(limit, forced)
        yield Gap(f"MW over its {side} limit", groups, np.where(capped, 0, over), ROUNDING_MW)
