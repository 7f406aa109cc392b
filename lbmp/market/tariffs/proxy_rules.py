"""The real-time pricing rules for Proxy Generator Buses, as the tables of 17.1.6 give them."""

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
    external_congestion: float


@dataclass(frozen=True)
class ProxyRule:
    """It applies where RTC's `constraints`, taken together, bind in one of its `directions`."""

    name: str
    bus_class: str
    scheduling: str
    constraints: tuple[str, ...]
    directions: tuple[str, ...]
    price: Callable[[Quotes], Price]


def _with_congestion(quotes: Quotes) -> Price:
    return quotes.rtd._replace(congestion=quotes.rtd.congestion + quotes.external_congestion)


def _importing(quotes: Quotes) -> Price:
    if quotes.rtc.lbmp > 0:
        return _with_congestion(quotes)
    return quotes.rtd if quotes.rtd.lbmp <= 0 else quotes.rtd.at(0)


def _exporting(quotes: Quotes) -> Price:
    return _with_congestion(quotes) if quotes.rtc.lbmp < 0 else quotes.rtd


UNCONSTRAINED_2019 = "17.1.6 rule 1"
RULES_2019 = (
    ProxyRule("17.1.6.2.2 rule 2", "general", "variable", (ATC, RAMP, NYCA_RAMP), (IMPORT, EXPORT), _with_congestion),
    ProxyRule("17.1.6.2.3 rule 3", "general", "hourly", (ATC, RAMP, NYCA_RAMP), (IMPORT, EXPORT), _with_congestion),
    ProxyRule("17.1.6.3.2 rule 4", "non_competitive", "variable", (ATC, RAMP), (IMPORT,), _importing),
    ProxyRule("17.1.6.3.2 rule 5", "non_competitive", "variable", (ATC, RAMP), (EXPORT,), _exporting),
    ProxyRule("17.1.6.3.3 rule 6", "non_competitive", "hourly", (ATC, RAMP), (IMPORT,), _importing),
    ProxyRule("17.1.6.3.3 rule 7", "non_competitive", "hourly", (ATC, RAMP), (EXPORT,), _exporting),
    ProxyRule("17.1.6.4.2 rule 4", "scheduled_line", "variable", (ATC,), (IMPORT,), _importing),
    ProxyRule("17.1.6.4.2 rule 5", "scheduled_line", "variable", (ATC,), (EXPORT,), _exporting),
    ProxyRule("17.1.6.4.3 rule 6", "scheduled_line", "hourly", (ATC,), (IMPORT,), _importing),
    ProxyRule("17.1.6.4.3 rule 7", "scheduled_line", "hourly", (ATC,), (EXPORT,), _exporting),
)
