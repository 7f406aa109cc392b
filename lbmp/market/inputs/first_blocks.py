"""Bids that price a resource's first MW in place of its own offer."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import polars as pl

from lbmp.market.clock import instant
from lbmp.market.inputs.columns import numbers, positions, texts
from lbmp.market.inputs.series import InForce, Span, for_market


class _Step(NamedTuple):
    up_to_mw: float
    price: float
    reference_price: float


def with_first_blocks(
    offers: pl.DataFrame, resources: pl.DataFrame, blocks: InForce, market: str, span: Span
) -> pl.DataFrame:
    """The offers, with each curve of `resources` rewritten for every stretch of time.

    `blocks` has an `mw` and a `price` in each row, and is keyed by position in `resources`.
    """
    names = texts(resources, "resource")
    theirs = pl.col("resource").is_in(names.tolist())
    own = for_market(offers.filter(theirs), market)
    force, tops = InForce.of(own, positions(own["resource"], names), len(names), span), numbers(own, "up_to_mw")
    curves = force.steps(tops, tops, numbers(own, "price"), numbers(own, "reference_price"))
    prices = numbers(blocks.rows, "price")
    stacks = blocks.steps(prices, numbers(blocks.rows, "mw"), prices)
    times = np.union1d(force.times, blocks.times).tolist()
    rows = []
    for unit, (name, kind, min_mw, max_mw) in enumerate(resources["resource", "kind", "min_mw", "max_mw"].rows()):
        floor_mw = 0 if kind in ("fixed_block", "wind", "solar") else min_mw
        for start, end in pairwise(times):
            curve = [_Step(*step) for step in np.column_stack([each.at(start)[unit] for each in curves]).tolist()]
            curve = [step for step in curve if not np.isnan(step.up_to_mw)]
            mw, price = (each.at(start)[unit] for each in stacks)
            known = ~np.isnan(price)
            ends = np.minimum(mw[known].cumsum(), max_mw).tolist()
            first = [
                (end_mw, bid) for end_mw, bid in zip(ends, price[known].tolist(), strict=True) if end_mw > floor_mw
            ]
            steps = _merged(curve, first, floor_mw) if first and (curve or first[-1][0] >= min_mw) else curve
            when = {"interval_start": instant(start), "interval_end": instant(end)}
            rows += [{"resource": name, **when, **step._asdict()} for step in steps]
    rewritten = pl.DataFrame(rows, schema=offers.schema).fill_nan(None)
    return pl.concat([offers.filter(~theirs), rewritten])


def _merged(curve: list[_Step], first: list[tuple[float, float]], floor_mw: float) -> Iterator[_Step]:
    """The blocks and the steps above them, cheapest first. Each MW keeps its reference level."""
    edges = sorted({mw for mw, *_ in (*curve, *first) if mw > floor_mw})
    pieces = []
    for low_mw, high_mw in zip([floor_mw, *edges], edges, strict=False):
        step = next((each for each in curve if each.up_to_mw >= high_mw), _Step(high_mw, np.nan, np.nan))
        price = next((bid for end_mw, bid in first if end_mw >= high_mw), step.price)
        pieces.append((price, high_mw - low_mw, step.reference_price))
    top_mw = floor_mw
    for price, width_mw, reference_price in sorted(pieces, key=lambda piece: piece[0]):
        top_mw += width_mw
        # The curve must end exactly where it did, whatever the sum's rounding.
        yield _Step(edges[-1] if np.isclose(top_mw, edges[-1], rtol=1e-12) else top_mw, price, reference_price)
