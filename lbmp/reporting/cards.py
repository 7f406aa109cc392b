"""What a click shows: `lbmp explain`'s answer, with every figure already written out so that no script rounds one.

A card is (title, equation, notes, tables, command). A table is (title, header, rows); a `>` before a column's name
aligns it right. A cell is text, or (text, card) for a link.
"""

import shlex
from collections.abc import Iterable, Iterator, Sequence

from lbmp.audit import wording
from lbmp.audit.explanations import Price, PriceExplanation, StageRun
from lbmp.audit.prices import constraint_name
from lbmp.reporting.day import MARKETS, ReportedDay

Node = str | int | tuple["Node", ...]
"""Text, the number of a node already in the pool, or several nodes."""


class Pool:
    """Each distinct text, row and table, once. The zones of an interval share most of theirs."""

    def __init__(self) -> None:
        self._numbers: dict[str | tuple[int, ...], int] = {}

    def add(self, node: Node) -> int:
        if isinstance(node, int):
            return node
        key = node if isinstance(node, str) else tuple(map(self.add, node))
        return self._numbers.setdefault(key, len(self._numbers))

    def nodes(self) -> list[str | tuple[int, ...]]:
        return list(self._numbers)


def interval_card(day: ReportedDay, found: PriceExplanation) -> Node:
    notes = list(found.notes)
    if found.balance and not found.constraints:
        notes.append("No transmission constraint binds.")
    if found.balance and not found.marginal_units:
        notes.append("No unit or bid is marginal in this interval.")
    return _card(day, found.price, notes, [*_causes(found), *_dispatch(found), *_lineage(found)], hourly=False)


def hour_card(
    day: ReportedDay, hour: Price, intervals: Sequence[tuple[PriceExplanation, int]], notes: Sequence[str]
) -> Node:
    """An hourly price, opened into its intervals, each given with the number of its own card."""
    rows = []
    for found, card in intervals:
        price = found.price
        seconds = (min(price.interval_end, hour.interval_end) - max(price.interval_start, hour.interval_start)).seconds
        marginal = ", ".join(dict.fromkeys(unit.resource for unit in found.marginal_units))
        figures = (price.lbmp, price.energy, price.losses, price.congestion)
        rows.append(((day.clock(price.interval_start), card), seconds, *figures, marginal))
    header = "start|>seconds|>LBMP|>energy|>losses|>congestion|marginal"
    return _card(day, hour, notes, _table("Intervals, weighted by time", header, rows), hourly=True)


def _card(day: ReportedDay, price: Price, notes: Sequence[str], tables: Iterable[Node], *, hourly: bool) -> Node:
    """Texts are cut into the parts that other cards share."""
    what = f"{MARKETS[price.market]} {'hourly ' * hourly}LBMP in zone {price.location}, "
    command = f"lbmp explain {shlex.quote(price.location)} --kind zone --market {price.market}{' --hourly' * hourly}"
    title = (what, day.span(price.interval_start, price.interval_end))
    return (
        title,
        wording.equation(price),
        tuple(notes),
        tuple(tables),
        (command, f" --at {price.interval_start.isoformat()}"),
    )


def _cell(value: object) -> Node:
    return value if isinstance(value, tuple) else wording.cell(value)


def _table(title: str, header: str, rows: Sequence[Sequence[object]]) -> Iterator[Node]:
    if rows:
        yield title, header, tuple(tuple(map(_cell, row)) for row in rows)


def _causes(found: PriceExplanation) -> Iterator[Node]:
    yield from _table(*wording.contributions_table(found))
    yield from _table(
        wording.CONSTRAINTS,
        "constraint|>flow MW|>limit MW|>shift factor|>shadow price|>contribution",
        [
            (constraint_name(c), c.flow_mw, c.limit_mw, f"{c.shift_factor:z.6f}", c.shadow_price, c.contribution)
            for c in found.constraints
        ],
    )
    yield from _table(
        "Proxy pricing",
        f"proxy|rule|>dispatch LBMP|>interface congestion|>{wording.commitment_program(found)} LBMP",
        [(p.proxy, p.rule, p.dispatch_lbmp, p.interface_congestion, p.rtc_lbmp) for p in (found.proxy,) if p],
    )


def _dispatch(found: PriceExplanation) -> Iterator[Node]:
    yield from _table(
        wording.MARGINAL_UNITS,
        "name|>MW|>offer|>reserve|>ramp|>storage|>LBMP",
        [
            (u.resource + " (at a step's edge)" * u.at_step_edge, u.mw, u.offer_price,
             u.reserve_effect, u.ramp_effect, u.storage_effect, u.lbmp)
            for u in found.marginal_units
        ],
    )  # fmt: skip
    yield from _table(
        wording.RESERVES,
        "requirement|>required MW|>short MW|>shadow price",
        [(r.requirement, r.required_mw, r.shortage_mw, r.shadow_price) for r in found.reserves],
    )


def _lineage(found: PriceExplanation) -> Iterator[Node]:
    yield from _table("Tariff sections applied", "section|subject", [(s.section, s.subject) for s in found.sections])
    yield from _run(found.run)
    if len(found.revisions) > 1:
        rows = [
            (r.revision, "withdrawn" if r.lbmp is None else r.lbmp, r.posted_at.isoformat(" ", "seconds"), r.reason)
            for r in found.revisions
        ]
        yield from _table("Revisions", ">revision|>LBMP|posted at|reason", rows)


def _run(run: StageRun | None) -> Iterator[Node]:
    if run:
        finished = run.finished_at.isoformat(" ", "seconds") if run.finished_at else None
        row = (run.stage, run.run_id, run.tariff, run.solver_status, finished)
        yield from _table("Stage run", "stage|>run|tariff|solver|finished", [row])
