"""The real-time pricing rules for Proxy Generator Buses, as each text gives them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

ATC, RAMP, NYCA_RAMP = "Interface ATC", "Interface Ramp", "NYCA Ramp"
IMPORT, EXPORT = "import", "export"


class Price(NamedTuple):
    energy: float
    losses: float
    congestion: float

    @property
    def lbmp(self) -> float:
        """To the cent, so that solver noise cannot choose a rule's branch."""
        return round(sum(self), 2)

    def at(self, lbmp: float) -> "Price":
        """Another price with the same energy and losses components (17.1.6.5)."""
        return self._replace(congestion=lbmp - self.energy - self.losses)


@dataclass(frozen=True)
class Quotes:
    """The prices at a proxy bus that a rule chooses from."""

    rtd: Price
    rtc: Price
    """Under the early texts these two are SCD's and BME's."""
    day_ahead_lbmp: float
    external_congestion: float


@dataclass(frozen=True)
class ProxyRule:
    """It applies where RTC's `constraints` bind, taken together, in one of its `directions`.

    A `bus_class` of None is every class.
    """

    name: str
    bus_class: str | None
    scheduling: str
    constraints: tuple[str, ...]
    directions: tuple[str, ...]
    price: Callable[[Quotes], Price]


@dataclass(frozen=True)
class ProxyPricing:
    """The first rule that applies sets the price; if none does, it is the dispatch's."""

    unconstrained: str
    rules: tuple[ProxyRule, ...]
    all_hourly: bool = True
    class_spans_interface: bool = False
    """Whether the rules for a non-competitive bus hold for every bus on its interface."""
    scales_congestion: bool = False
    """Whether the text has External Interface Congestion, and so its factor."""


def _with_congestion(quotes: Quotes) -> Price:
    return quotes.rtd._replace(congestion=quotes.rtd.congestion + quotes.external_congestion)


def _importing(quotes: Quotes) -> Price:
    if quotes.rtc.lbmp > 0:
        return _with_congestion(quotes)
    return quotes.rtd if quotes.rtd.lbmp <= 0 else quotes.rtd.at(0)


def _exporting(quotes: Quotes) -> Price:
    return _with_congestion(quotes) if quotes.rtc.lbmp < 0 else quotes.rtd


def _from_rtc(quotes: Quotes) -> Price:
    return quotes.rtc


def _floored_at_zero(quotes: Quotes) -> Price:
    """The higher of RTC's price and the lower of RTD's or zero. A zero takes RTC's energy and losses (16.1.6.4)."""
    lower = quotes.rtd if quotes.rtd.lbmp <= 0 else quotes.rtc.at(0)
    return quotes.rtc if quotes.rtc.lbmp >= lower.lbmp else lower


def _capped_at_day_ahead(quotes: Quotes) -> Price:
    """The lower of RTC's price and the higher of RTD's or the day-ahead price, which is split as a zero is."""
    day_ahead = quotes.rtc.at(quotes.day_ahead_lbmp)
    higher = quotes.rtd if quotes.rtd.lbmp >= day_ahead.lbmp else day_ahead
    return quotes.rtc if quotes.rtc.lbmp <= higher.lbmp else higher


def _both_ways(name: str, bus_class: str, *constraints: str) -> tuple[ProxyRule, ProxyRule]:
    return (
        ProxyRule(f"{name}, imports", bus_class, "hourly", constraints, (IMPORT,), _floored_at_zero),
        ProxyRule(f"{name}, exports", bus_class, "hourly", constraints, (EXPORT,), _capped_at_day_ahead),
    )


def _whenever_constrained(name: str) -> tuple[ProxyRule, ...]:
    return (ProxyRule(name, None, "hourly", _ANY, _EITHER, _from_rtc),)


_ANY, _EITHER = (ATC, RAMP, NYCA_RAMP), (IMPORT, EXPORT)

PRICING_2019 = ProxyPricing(
    "17.1.6 rule 1",
    (
        ProxyRule("17.1.6.2.2 rule 2", "general", "variable", _ANY, _EITHER, _with_congestion),
        ProxyRule("17.1.6.2.3 rule 3", "general", "hourly", _ANY, _EITHER, _with_congestion),
        ProxyRule("17.1.6.3.2 rule 4", "non_competitive", "variable", (ATC, RAMP), (IMPORT,), _importing),
        ProxyRule("17.1.6.3.2 rule 5", "non_competitive", "variable", (ATC, RAMP), (EXPORT,), _exporting),
        ProxyRule("17.1.6.3.3 rule 6", "non_competitive", "hourly", (ATC, RAMP), (IMPORT,), _importing),
        ProxyRule("17.1.6.3.3 rule 7", "non_competitive", "hourly", (ATC, RAMP), (EXPORT,), _exporting),
        ProxyRule("17.1.6.4.2 rule 4", "scheduled_line", "variable", (ATC,), (IMPORT,), _importing),
        ProxyRule("17.1.6.4.2 rule 5", "scheduled_line", "variable", (ATC,), (EXPORT,), _exporting),
        ProxyRule("17.1.6.4.3 rule 6", "scheduled_line", "hourly", (ATC,), (IMPORT,), _importing),
        ProxyRule("17.1.6.4.3 rule 7", "scheduled_line", "hourly", (ATC,), (EXPORT,), _exporting),
    ),
    all_hourly=False,
    class_spans_interface=True,
    scales_congestion=True,
)
PRICING_2010 = ProxyPricing(
    "16.1.6.1, from RTD",
    (
        *_both_ways("16.1.6.2", "non_competitive", ATC, RAMP),
        *_both_ways("16.1.6.3", "scheduled_line", ATC),
        *_whenever_constrained("16.1.6.1, from RTC"),
    ),
)
PRICING_2003 = ProxyPricing(
    "4.17, from SCD",
    (*_both_ways("Non-competitive rule", "non_competitive", ATC, RAMP), *_whenever_constrained("4.17, from BME")),
)
PRICING_2001 = ProxyPricing("From SCD", _whenever_constrained("From BME"))
