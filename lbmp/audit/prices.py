"""Why posted prices are what they are. The number of queries is the same for one price as for a whole day's."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from decimal import Decimal

from lbmp.audit import evidence, wording
from lbmp.audit.contributions import UNEXPLAINED, Term, as_posted, reconcile
from lbmp.audit.explanations import Contribution, Price, PriceExplanation, Revision, SourceRow
from lbmp.audit.reader import DayReader, microseconds
from lbmp.audit.sections import BUS_PRICE, cite
from lbmp.errors import InputError
from lbmp.market.results.applied import SCARCITY_A, SCARCITY_B
from lbmp.market.tariffs import TARIFFS

DISAGREES = "The stored results do not add up to this figure. Run `lbmp verify` on the day."
_NO_RESULTS = "The day file holds no market results behind this price, so only its posted components are known."
_IMPORTED = "Imported from {0.file}, row {0.row}. The file gives no energy component, so that is the remainder."
_OWN_FLOOR = "applied to the location, not bus by bus"
_NOISE_MW = 0.001
_NOISE_PRICE = 1e-6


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
    prices, revisions = day.grouped("posted", Price), day.grouped("revisions", Revision)
    results = _Results(day) if "results.bus_prices" in day.tables else None
    imported = day.grouped("imported_rows", SourceRow)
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


@dataclass(frozen=True)
class _Components:
    """A row of explain/components: each figure as the solver gave it, then to the cent."""

    solve: int
    delivery_factor: float
    unrounded_energy: float
    energy: Decimal
    unrounded_losses: float
    losses: Decimal
    unrounded_scarcity: float
    scarcity: Decimal


@dataclass(frozen=True)
class _Proxy:
    """A row of explain/proxies: the rule's two congestion figures to the cent, then the rule."""

    interface_congestion: Decimal
    rule_adjustment: Decimal
    rule: evidence.ProxyRule


class _Results:
    """The market's results for the wanted prices: some by the price's number, the rest by its solve."""

    def __init__(self, day: DayReader) -> None:
        day.rows("solves")
        self.components = {number: _Components(*fields) for number, *fields in day.rows("components")}
        self.buses = day.grouped("buses", evidence.BusWeight)
        self.constraints = day.grouped("constraints", evidence.Constraint)
        self.proxies = {
            number: _Proxy(interface, adjustment, evidence.ProxyRule(*rule))
            for number, interface, adjustment, *rule in day.rows("proxies")
        }
        floors = day.rows("floors") if "results.scarcity_floors" in day.tables else []
        self.floors: dict[int, tuple[float, Decimal]] = {number: (raw, cents) for number, raw, cents in floors}
        self.runs = {solve: day.runs[run_id] for solve, run_id in day.rows("solve_runs")}
        self.proxies = {number: self._as_explained(number, proxy) for number, proxy in self.proxies.items()}
        self.marginal = day.grouped("marginal", evidence.MarginalUnit)
        self.mitigations = day.grouped("mitigations", evidence.Mitigation)
        self.reserves = day.grouped("reserves", evidence.ReserveRequirement)
        self.balance = day.grouped("balance", evidence.Balance)
        self.proxy_limits = day.grouped("proxy_limits", evidence.ProxyLimit)
        self.rules = day.grouped("rules", evidence.AppliedRule)
        with_bids = {name for name, tariff in TARIFFS.items() if tariff.decremental_bids}
        solves = [solve for solve, run in self.runs.items() if run.tariff in with_bids]
        self.source_rows = day.grouped("source_rows", SourceRow, decremental_solves=solves)

    def _as_explained(self, number: int, proxy: _Proxy) -> _Proxy:
        """A scarcity floor is not the proxy rule's doing, and each tariff has its own section for a plain LBMP."""
        floor, floor_cents = self.floors.get(number, (0.0, Decimal(0)))
        name, tariff = proxy.rule.rule, self.runs[self.components[number].solve].tariff
        if name == BUS_PRICE:
            name = next((each.section for each in cite(tariff, ["bus"])), name)
        rule = replace(proxy.rule, rule=name, rule_adjustment=proxy.rule.rule_adjustment - floor)
        return replace(proxy, rule=rule, rule_adjustment=proxy.rule_adjustment - floor_cents)

    def explain(self, number: int, bare: PriceExplanation) -> PriceExplanation:
        if number not in self.components:
            return bare
        components, proxy = self.components[number], self.proxies.get(number)
        solve = components.solve
        found = replace(
            bare,
            contributions=reconcile(bare.price, list(self._terms(number))),
            run=self.runs[solve],
            delivery_factor=components.delivery_factor,
            buses=self.buses[number],
            constraints=self.constraints[number],
            marginal_units=self.marginal[solve],
            mitigations=self.mitigations[solve],
            reserves=self.reserves[solve],
            balance=self.balance[solve][0],
            proxy=proxy.rule if proxy else None,
            proxy_limits=self.proxy_limits[solve],
            rules=self.rules[solve],
            source_rows=self.source_rows[solve],
        )
        return replace(found, sections=cite(self.runs[solve].tariff, _topics(found)), notes=tuple(_notes(found)))

    def _terms(self, number: int) -> Iterator[Term]:
        own = self.components[number]
        reference_bus = self.runs[own.solve].reference_bus
        yield Term(Contribution("energy", "reference_price", reference_bus, own.energy), own.unrounded_energy)
        yield Term(Contribution("losses", "delivery_factor", None, own.losses), own.unrounded_losses)
        for each in self.constraints[number]:
            part = Contribution("congestion", "constraint", constraint_name(each), each.contribution)
            yield Term(part, -each.shift_factor * each.shadow_price)
        if abs(own.unrounded_scarcity) > _NOISE_PRICE:
            yield Term(Contribution("congestion", "scarcity_rule", None, own.scarcity), own.unrounded_scarcity)
        if number in self.floors:
            floor, floor_cents = self.floors[number]
            yield Term(Contribution("congestion", "scarcity_rule", _OWN_FLOOR, floor_cents), floor)
        if proxy := self.proxies.get(number):
            rule = proxy.rule
            if abs(rule.interface_congestion) > _NOISE_PRICE:
                part = Contribution("congestion", "proxy_limits", rule.proxy, proxy.interface_congestion)
                yield Term(part, rule.interface_congestion)
            if abs(rule.rule_adjustment) > _NOISE_PRICE:
                part = Contribution("congestion", "proxy_rule", rule.rule, proxy.rule_adjustment)
                yield Term(part, rule.rule_adjustment)


def constraint_name(constraint: evidence.Constraint) -> str:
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
    if found.marginal_units and any(each.rule in (SCARCITY_A, SCARCITY_B) for each in found.rules):
        yield "The marginal units' LBMPs are the dispatch's, from before the scarcity rule."
    if found.balance and found.balance.unserved_mw >= _NOISE_MW:
        yield f"{found.balance.unserved_mw:,.2f} MW of load is unserved, so the energy shortage cost sets the price."
    if found.balance and found.balance.excess_mw >= _NOISE_MW:
        yield f"{found.balance.excess_mw:,.2f} MW of supply is in excess, so the energy shortage cost sets the price."
    for each in found.constraints:
        if each.relaxed_mw >= _NOISE_MW:
            yield f"{constraint_name(each)}: the limit could not be met, and was raised by {each.relaxed_mw:,.2f} MW."
        if each.shortage_mw >= _NOISE_MW:
            yield f"{constraint_name(each)}: {each.shortage_mw:,.2f} MW flows {wording.overload(found, each)}."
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
