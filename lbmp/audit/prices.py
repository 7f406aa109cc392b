"""Why posted prices are what they are. The number of queries is the same for one price as for a whole day's."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime

from lbmp.audit import explanations as parts
from lbmp.audit.contributions import UNEXPLAINED, Term, as_posted, reconcile
from lbmp.audit.explanations import Contribution, Price, PriceExplanation
from lbmp.audit.reader import DayReader, microseconds
from lbmp.audit.sections import cite
from lbmp.errors import InputError

DISAGREES = "The stored results do not add up to this figure. Run `lbmp verify` on the day."
_NO_RESULTS = "The day file holds no market results behind this price, so only its posted components are known."
_IMPORTED = "Imported from {0.file}, row {0.row}. The file gives no energy component, so that is the remainder."
_NOISE_MW = 0.001


@dataclass(frozen=True)
class PriceKey:
    market: str
    location_kind: str
    location: str
    interval_start: datetime


def explain_prices(day: DayReader, keys: Sequence[PriceKey]) -> list[PriceExplanation]:
    """An explanation for each key, in order. Those of one interval share its marginal units, rows and run."""
    asked = [
        {"number": number, **vars(key), "interval_start": None, "start_us": microseconds(key.interval_start)}
        for number, key in enumerate(keys)
    ]
    day.rows("wanted", prices=json.dumps(asked))
    prices, revisions = day.grouped("posted", Price), day.grouped("revisions", parts.Revision)
    results = _Results(day) if "results.bus_prices" in day.tables else None
    imported = day.grouped("imported_rows", parts.SourceRow)
    explanations = []
    for number, key in enumerate(keys):
        if not prices[number]:
            raise InputError(f"No {key.market} price is posted for {key.location} from {key.interval_start}.")
        price, history = prices[number][0], revisions[number]
        bare = PriceExplanation(price, as_posted(price), history, day.runs.get(history[-1].run_id), (_NO_RESULTS,))
        if imported[number]:
            bare = replace(bare, notes=tuple(map(_IMPORTED.format, imported[number])), source_rows=imported[number])
        explanations.append(results.explain(number, bare) if results else bare)
    return explanations


class _Results:
    """The market's results for the wanted prices: some by the price's number, the rest by its solve."""

    def __init__(self, day: DayReader) -> None:
        day.rows("solves")
        self.components = {number: rest for number, *rest in day.rows("components")}
        self.buses = day.grouped("buses", parts.BusWeight)
        self.constraints = day.grouped("constraints", parts.Constraint)
        self.proxies = {number: rest for number, *rest in day.rows("proxies")}
        self.runs = {solve: day.runs[run_id] for solve, run_id in day.rows("solve_runs")}
        self.marginal = day.grouped("marginal", parts.MarginalUnit)
        self.mitigations = day.grouped("mitigations", parts.Mitigation)
        self.reserves = day.grouped("reserves", parts.ReserveRequirement)
        self.balance = day.grouped("balance", parts.Balance)
        self.proxy_limits = day.grouped("proxy_limits", parts.ProxyLimit)
        self.rules = day.grouped("rules", parts.AppliedRule)
        self.source_rows = day.grouped("source_rows", parts.SourceRow)

    def explain(self, number: int, bare: PriceExplanation) -> PriceExplanation:
        if number not in self.components:
            return bare
        solve, delivery_factor, *_ = self.components[number]
        proxy = parts.ProxyRule(*self.proxies[number][2:]) if number in self.proxies else None
        found = replace(
            bare,
            contributions=reconcile(bare.price, list(self._terms(number, solve, proxy))),
            run=self.runs[solve],
            delivery_factor=delivery_factor,
            buses=self.buses[number],
            constraints=self.constraints[number],
            marginal_units=self.marginal[solve],
            mitigations=self.mitigations[solve],
            reserves=self.reserves[solve],
            balance=self.balance[solve][0],
            proxy=proxy,
            proxy_limits=self.proxy_limits[solve],
            rules=self.rules[solve],
            source_rows=self.source_rows[solve],
        )
        return replace(found, sections=cite(self.runs[solve].tariff, _topics(found)), notes=tuple(_notes(found)))

    def _terms(self, number: int, solve: int, proxy: parts.ProxyRule | None) -> Iterator[Term]:
        *_, raw_energy, energy, raw_losses, losses, raw_scarcity, scarcity = self.components[number]
        yield Term(Contribution("energy", "reference_price", self.runs[solve].reference_bus, energy), raw_energy)
        yield Term(Contribution("losses", "delivery_factor", None, losses), raw_losses)
        for each in self.constraints[number]:
            part = Contribution("congestion", "constraint", constraint_name(each), each.contribution)
            yield Term(part, -each.shift_factor * each.shadow_price)
        if abs(raw_scarcity) > 1e-6:
            yield Term(Contribution("congestion", "scarcity_rule", None, scarcity), raw_scarcity)
        if proxy:
            interface, adjustment, *_ = self.proxies[number]
            if abs(proxy.interface_congestion) > 1e-6:
                yield Term(
                    Contribution("congestion", "proxy_limits", proxy.proxy, interface), proxy.interface_congestion
                )
            if abs(proxy.rule_adjustment) > 1e-6:
                yield Term(Contribution("congestion", "proxy_rule", proxy.rule, adjustment), proxy.rule_adjustment)


def constraint_name(constraint: parts.Constraint) -> str:
    return constraint.facility + (f" on loss of {constraint.contingency}" if constraint.contingency else "")


def _topics(found: PriceExplanation) -> Iterator[str]:
    yield from ("bus", found.price.market, *(each.rule for each in found.rules))
    if any(max(each.relaxed_mw, each.shortage_mw) >= _NOISE_MW for each in found.constraints):
        yield "shortage"
    if found.price.location_kind == "zone":
        yield "zone"
    if found.proxy and found.price.market == "RT":
        yield "proxy"


def _notes(found: PriceExplanation) -> Iterator[str]:
    if any(each.cause == UNEXPLAINED for each in found.contributions):
        yield DISAGREES
    yield from (each.detail for each in found.rules)
    if found.balance and found.balance.unserved_mw >= _NOISE_MW:
        yield f"{found.balance.unserved_mw:,.2f} MW of load is unserved, so the energy shortage cost sets the price."
    if found.balance and found.balance.excess_mw >= _NOISE_MW:
        yield f"{found.balance.excess_mw:,.2f} MW of supply is in excess, so the energy shortage cost sets the price."
    for each in found.constraints:
        if each.relaxed_mw >= _NOISE_MW:
            yield f"{constraint_name(each)}: the limit could not be met, and was raised by {each.relaxed_mw:,.2f} MW."
        if each.shortage_mw >= _NOISE_MW:
            yield f"{constraint_name(each)}: {each.shortage_mw:,.2f} MW flows on the transmission shortage curve."
    if found.proxy and found.proxy.rtc_constraints:
        yield f"The run that scheduled {found.proxy.proxy} was constrained there by: {found.proxy.rtc_constraints}."
    for bid in found.mitigations:
        yield (
            f"{bid.resource}: its {bid.bid} bid of {bid.offered:,.2f} was mitigated to {bid.mitigated:,.2f}, "
            f"as it raised its zone's price from {bid.lbmp_as_mitigated:,.2f} to {bid.lbmp_as_offered:,.2f}."
        )
    for reserve in found.reserves:
        if reserve.shortage_mw >= _NOISE_MW:
            yield f"{reserve.requirement}: {reserve.shortage_mw:,.2f} MW short, so its demand curve prices the reserve."
