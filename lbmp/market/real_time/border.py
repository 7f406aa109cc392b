"""Real-time prices at the Proxy Generator Buses (17.1.6)."""

from dataclasses import replace

import numpy as np
import polars as pl

from lbmp.market.arrays import Floats, names
from lbmp.market.inputs.columns import texts
from lbmp.market.inputs.day import MarketDay
from lbmp.market.inputs.series import Series
from lbmp.market.model.solution import Solution
from lbmp.market.real_time.bound import Bound
from lbmp.market.real_time.plan import Plan
from lbmp.market.real_time.timeline import Run
from lbmp.market.results.proxies import ProxyPrices
from lbmp.market.results.reading import by_period, periods_of
from lbmp.market.stage import Tables
from lbmp.market.tariffs import proxy_rules as rules

_HALF_CENT = 0.005


class Border:
    def __init__(self, day: MarketDay, day_ahead: Tables) -> None:
        rows, self._pricing = day.system.proxy_rows, day.tariff.proxy_pricing
        bus_class, interface = texts(rows, "rule"), texts(rows, "interface")
        if self._pricing.class_spans_interface:  # 17.1.6.3
            shared = {name for name in interface[bus_class == "non_competitive"] if name}
            bus_class = np.where([name in shared for name in interface], "non_competitive", bus_class)
        self._factor = day.settings.external_congestion_factor if self._pricing.scales_congestion else 1.0
        self._rules = [
            [rule for rule in self._pricing.rules if rule.bus_class in (kind, None) and rule.scheduling == scheduling]
            for kind, scheduling in zip(bus_class, texts(rows, "scheduling"), strict=True)
        ]
        prices = day_ahead["proxy_prices"].with_columns(lbmp=pl.sum_horizontal("energy", "losses", "congestion"))
        hours = periods_of(prices)
        self._day_ahead = Series(hours.edges, by_period(prices, hours, "proxy", day.system.proxies, "lbmp"))

    def prices(self, run: Run, pricing: Solution, plan: Plan) -> ProxyPrices:
        """An interval that bridges two RTC intervals takes the later one's congestion (17.1.6.2)."""
        rtd, at = ProxyPrices.of(pricing), int(plan.at(run.end - 1))
        posted, applied, chosen = np.zeros((4, len(self._rules))), [], []
        for proxy, candidates in enumerate(self._rules):
            congestion = {
                rules.ATC: plan.transfer[at, proxy],
                rules.RAMP: plan.ramp[at, proxy],
                rules.NYCA_RAMP: plan.area_ramp[at, proxy],
            }
            quotes = rules.Quotes(
                rtd=rules.Price(*(part[0, proxy] for part in (rtd.energy, rtd.losses, rtd.congestion))),
                rtc=rules.Price(*(part[at, proxy] for part in (plan.energy, plan.losses, plan.congestion))),
                day_ahead_lbmp=self._day_ahead.at(run.start)[proxy],
                external_congestion=self._factor * (sum(congestion.values()) + plan.next_ramp[at, proxy]),
            )
            rule = next((each for each in candidates if _applies(each, congestion)), None)
            posted[:, proxy] = *(rule.price(quotes) if rule else quotes.rtd), quotes.external_congestion * bool(rule)
            chosen.append(rule.name if rule else self._pricing.unconstrained)
            applied.append(", ".join(name for name, price in congestion.items() if abs(price) > _HALF_CENT) or None)
        energy, losses, congestion_part, external = posted[:, None]
        rtc_lbmp = np.where(np.isnan(plan.posted[at]), np.nan, (plan.energy + plan.losses + plan.congestion)[at])
        why = names(chosen), plan.posted[at], rtc_lbmp, names(applied)
        return ProxyPrices(energy, losses, congestion_part, external, *why, dispatch_lbmp=rtd.lbmp[:1])


def _applies(rule: rules.ProxyRule, congestion: dict[str, float]) -> bool:
    """A limit on imports, or on their rise, lowers the proxy's price. Of two that oppose, the dearer gives the way."""
    prices = [congestion[name] for name in rule.constraints if abs(congestion[name]) > _HALF_CENT]
    return bool(prices) and (rules.IMPORT if sum(prices) < 0 else rules.EXPORT) in rule.directions


def with_border_prices(plan: Plan, pricing: Solution, bound: Bound, posted_at: int) -> Plan:
    """Each proxy keeps the price of the run that scheduled it. An hourly one has one price for the hour.

    A ramp constraint belongs to the period into which it limits the change. An hourly schedule changes only as its
    hour begins, so the ramp constraints of the hour's other points are not its own.
    """
    prices, limits = ProxyPrices.of(pricing), pricing.problem.interchange
    same_hour = np.equal.outer(bound.hour, bound.hour)
    hour_mean = same_hour / same_hour.sum(axis=1, keepdims=True)
    may_change = (np.diff(bound.hour, prepend=-1) != 0)[:, None] | ~bound.hourly
    ramp = (pricing.ramp_in_price * ~limits.is_control_area @ limits.members) * may_change
    area_ramp = (pricing.ramp_in_price * limits.is_control_area @ limits.members) * may_change
    latest: dict[str, Floats] = {
        "energy": prices.energy,
        "losses": prices.losses,
        "congestion": prices.congestion,
        "transfer": pricing.transfer_price @ limits.members,
        "ramp": ramp,
        "area_ramp": area_ramp,
        "next_ramp": pricing.interchange_ramp_price @ limits.members - ramp - area_ramp,
    }
    latest = {name: np.where(bound.hourly, hour_mean @ values, values) for name, values in latest.items()}
    latest["posted"] = np.full(bound.proxies.shape, float(posted_at))
    kept = {name: np.where(bound.proxies, getattr(plan, name), values) for name, values in latest.items()}
    return replace(plan, periods=plan.periods, **kept)
