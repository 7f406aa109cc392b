"""An explanation as text or JSON."""

import json
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict
from datetime import datetime
from decimal import Decimal

from lbmp.audit import wording
from lbmp.audit.explanations import (
    Explanation,
    HourExplanation,
    Price,
    PriceExplanation,
    ResidualExplanation,
    StageRun,
)
from lbmp.audit.prices import constraint_name
from lbmp.audit.sections import Citation
from lbmp.cli.summary import MARKET_NAMES
from lbmp.cli.terminal import printable, table

Lines = Iterable[str]


def as_json(found: Explanation) -> str:
    return json.dumps(asdict(found), indent=2, default=_json_value)


def as_text(found: Explanation) -> str:
    match found:
        case PriceExplanation():
            blocks = [*_causes(found), *_proxy(found), *_dispatch(found), *_lineage(found)]
        case HourExplanation():
            blocks = list(_hour(found))
        case ResidualExplanation():
            blocks = list(_residual(found))
    return "\n\n".join(filter(None, ("\n".join(map(printable, block)) for block in blocks)))


def _json_value(value: datetime | Decimal) -> str | float:
    return value.isoformat() if isinstance(value, datetime) else float(value)


def _table(title: str, header: str, rows: Sequence[Sequence[object]]) -> Lines:
    """Nothing if there are no rows. `header` separates its names with bars, and `>` marks those aligned right."""
    if rows:
        names = header.split("|")
        right = [index for index, name in enumerate(names) if name.startswith(">")]
        yield title
        yield from table([name.lstrip(">") for name in names], [list(map(wording.cell, row)) for row in rows], right)


def _span(start: datetime, end: datetime) -> str:
    return f"{start.isoformat(' ')} to {end.isoformat()[11:]}"


def _heading(price: Price, notes: Sequence[str], what: str = "LBMP") -> Lines:
    where = f"{price.location_kind} {price.location}" + (f" (PTID {price.ptid})" if price.ptid is not None else "")
    yield f"The {MARKET_NAMES[price.market]} {what} at {where}, {_span(price.interval_start, price.interval_end)}"
    yield wording.equation(price)
    yield from (f"Note: {note}" for note in notes)


def _causes(found: PriceExplanation) -> Iterator[Lines]:
    yield _heading(found.price, found.notes)
    yield _table(*wording.contributions_table(found))
    yield _table(
        wording.CONSTRAINTS,
        "constraint|direction|>flow MW|>limit MW|>raised MW|>shortage MW|>shift factor|>shadow price|>contribution",
        [
            (constraint_name(c), "forward" if c.direction > 0 else "reverse", c.flow_mw, c.limit_mw, c.relaxed_mw,
             c.shortage_mw, f"{c.shift_factor:z.6f}", c.shadow_price, c.contribution)
            for c in found.constraints
        ],
    )  # fmt: skip
    if found.balance and not found.constraints:
        yield ["No transmission constraint binds."]
    if found.price.location_kind != "bus":
        yield _table("Buses", "bus|>weight|>LBMP", [(b.bus, f"{b.weight:.6f}", b.lbmp) for b in found.buses])


def _proxy(found: PriceExplanation) -> Iterator[Lines]:
    if proxy := found.proxy:
        posted_at = proxy.rtc_posted_at and proxy.rtc_posted_at.isoformat(" ")
        row = (proxy.proxy, proxy.rule, proxy.dispatch_lbmp, proxy.interface_congestion, proxy.rtc_lbmp, posted_at)
        program = wording.commitment_program(found)
        header = f"proxy|rule|>dispatch LBMP|>interface congestion|>{program} LBMP|{program} posted at"
        yield _table("Proxy pricing", header, [row])
    yield _table(
        "Limits that bind at the border",
        "facility|limit|>net import MW|>limit MW|>congestion",
        [(each.facility, each.kind, each.net_import_mw, each.limit_mw, each.congestion) for each in found.proxy_limits],
    )


def _dispatch(found: PriceExplanation) -> Iterator[Lines]:
    yield _table(
        wording.MARGINAL_UNITS,
        "name|kind|at|>MW|step MW|>offer|>reserve|>ramp|>storage|>LBMP",
        [
            (u.resource, u.kind, u.location, u.mw,
             f"{wording.cell(u.step_from_mw)} to {wording.cell(u.step_to_mw)}" + " (at its edge)" * u.at_step_edge,
             u.offer_price, u.reserve_effect, u.ramp_effect, u.storage_effect, u.lbmp)
            for u in found.marginal_units
        ],
    )  # fmt: skip
    if found.balance and not found.marginal_units:
        yield ["No unit or bid is marginal in this interval."]
    yield _table(
        wording.RESERVES,
        "requirement|product|region|>required MW|>short MW|>shadow price",
        [(r.requirement, r.product, r.region, r.required_mw, r.shortage_mw, r.shadow_price) for r in found.reserves],
    )
    if found.balance:
        totals = (f"{name.removesuffix('_mw')} {wording.cell(mw)}" for name, mw in asdict(found.balance).items())
        yield [f"System MW: {', '.join(totals)}"]


def _lineage(found: PriceExplanation) -> Iterator[Lines]:
    yield _sections(found.sections)
    yield from _run(found.run)
    rows = [(each.file, each.row, each.role, each.subject, each.says) for each in found.source_rows]
    yield _table("Source rows", "file|>row|role|for|says", rows)
    yield _table(
        f"Revisions (source: {found.price.source})",
        ">revision|>LBMP|>energy|>losses|>congestion|posted at|>run|reason",
        [
            (r.revision, "withdrawn" if r.lbmp is None else r.lbmp, r.energy, r.losses, r.congestion,
             r.posted_at.isoformat(" ", "seconds"), r.run_id, r.reason)
            for r in found.revisions
        ],
    )  # fmt: skip


def _sections(sections: Sequence[Citation]) -> Lines:
    return _table("Tariff sections applied", "section|subject", [(each.section, each.subject) for each in sections])


def _run(run: StageRun | None) -> Iterator[Lines]:
    if run:
        finished = f"finished {run.finished_at.isoformat(' ', 'seconds')}" if run.finished_at else None
        facts = (f"run {run.run_id}", run.tariff and f"tariff {run.tariff}", run.solver_status, finished)
        stage = f"Stage {run.stage}: {', '.join(filter(None, facts))}"
        yield [stage, f"Code: {run.code_version}", f"Fingerprint: {run.fingerprint}"]
        yield _table("Input files", "file|>rows|SHA-256", [(each.file, each.rows, each.sha256) for each in run.files])


def _hour(found: HourExplanation) -> Iterator[Lines]:
    yield _heading(found.price, found.notes, "hourly LBMP")
    rows: list[Sequence[object]] = []
    for share in found.intervals:
        price, units = share.explanation.price, share.explanation.marginal_units
        figures = (f"{share.seconds:g}", price.lbmp, price.energy, price.losses, price.congestion)
        marginal = ", ".join(dict.fromkeys(unit.resource for unit in units))
        rows.append([price.interval_start.isoformat()[11:], *figures, f"{share.contribution:z,.4f}", marginal])
    for name, amount in (("rounding", found.rounding), ("unexplained", found.unexplained)):
        rows += [[name, *[""] * 5, f"{amount:,.4f}", ""]] if amount else []
    rows.append(["hour", *[""] * 5, f"{found.price.lbmp:,.4f}", ""])
    if found.intervals:
        yield _table("Intervals", "start|>seconds|>LBMP|>energy|>losses|>congestion|>contribution|marginal", rows)
    yield [
        f"Note ({share.explanation.price.interval_start:%H:%M}): {note}"
        for share in found.intervals
        for note in share.explanation.notes
    ]
    yield _sections(found.sections)


def _residual(found: ResidualExplanation) -> Iterator[Lines]:
    yield [
        f"The {MARKET_NAMES[found.market]} residual loss payment, {_span(found.interval_start, found.interval_end)}",
        f"{found.residual:,} $ = charges {found.charges:,} - payments {found.payments:,}",
        f"The energy lost costs {found.loss_energy_cost:,}; the over-collection is {found.over_collection:,}.",
        *(f"Note: {note}" for note in found.notes),
    ]
    rows: list[Sequence[object]] = [
        (each.charge_type, each.party, f"{each.location_kind} {each.location}", f"{each.mwh:,.3f}", each.amount,
         each.contribution)
        for each in found.items
    ]  # fmt: skip
    rows += [["unexplained", *[""] * 4, found.unexplained]] if found.unexplained else []
    rows.append(["residual", *[""] * 4, found.residual])
    yield _table("Charges and payments, $", "charge type|party|location|>MWh|>amount|>contribution", rows)
    yield _sections(found.sections)
    yield from _run(found.run)
