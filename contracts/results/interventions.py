"""Where mitigation, an operator or a special rule acted on the market."""

import pandera.polars as pa

from lbmp.contracts.tables import Interval, PassInterval
from lbmp.market.real_time.timeline import MODES
from lbmp.market.results.applied import RULES


class Activations(Interval):
    """Each zone and period that activates automated mitigation."""

    zone: str
    lbmp: float = pa.Field(nullable=True)
    shadow_price: float = pa.Field(ge=0)


class Mitigations(Interval):
    """Each bid that was replaced, and the impact on its zone's price that was the reason."""

    resource: str
    zone: str
    bid: str = pa.Field(isin=("energy", "min_gen", "startup"))
    up_to_mw: float = pa.Field(nullable=True)
    offered: float
    mitigated: float
    lbmp_as_offered: float
    lbmp_as_mitigated: float


class StartOrders(Interval):
    """The time for which each long-start unit is ordered to be online (2001 text, IV)."""

    resource: str = pa.Field(unique=True)


class CamRuns(Interval):
    """The intervals that RTD-CAM priced (17.1.2.1.3)."""

    mode: str = pa.Field(isin=list(MODES))


class AppliedRules(PassInterval):
    """Where a rule of an earlier tariff acted on the prices, with the figures that it acted on."""

    rule: str = pa.Field(isin=list(RULES))
    detail: str
