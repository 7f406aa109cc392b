"""Each tariff version's parameters and rules. Where an earlier text is silent, it follows a later one."""

from dataclasses import replace
from datetime import date

from lbmp.market.settings import Settings
from lbmp.market.tariffs import proxy_rules
from lbmp.market.tariffs.tariff import DemandReduction, Programs, ShortageCost, Tariff

_RTC_AND_RTD = Programs("RTC", commitment_minutes=15, dispatch="RTD", dispatch_points=5)

TARIFF_2019 = Tariff(
    name="2019",
    shortage_cost=ShortageCost(cap=4000, curve=((5, 350), (15, 1175)), relaxation_mw=0.2),
    programs=_RTC_AND_RTD,
    proxy_pricing=proxy_rules.PRICING_2019,
    forecast_passes_hold_storage=True,
    pass_4_releases_imports=True,
    scarcity_reserve=True,
)

TARIFF_2010 = Tariff(
    name="2010",
    shortage_cost=ShortageCost(cap=4000),
    programs=_RTC_AND_RTD,
    proxy_pricing=proxy_rules.PRICING_2010,
    fixed_zonal_weights=True,
    fixed_wind_follows_forecast=True,
    blocks_unneeded_units_in=("RT",),
    scarcity_price=500,
)

TARIFF_2001 = replace(
    TARIFF_2010,
    name="2001",
    programs=Programs("BME", commitment_minutes=60, dispatch="SCD", dispatch_points=1),
    proxy_pricing=proxy_rules.PRICING_2001,
    blocks_unneeded_units_in=("DA", "RT"),
    carries_hybrid_base_points=True,
    scarcity_price=None,
    ex_post=True,
    loss_matrix=True,
    reliability_days=7,
    firm_for_bilaterals=True,
    decremental_bids=True,
)

TARIFF_2003 = replace(
    TARIFF_2001,
    name="2003",
    proxy_pricing=proxy_rules.PRICING_2003,
    reliability_days=1,
    demand_reduction=DemandReduction(floor_price=50, incentive_until=date(2004, 10, 31)),
)

TARIFFS = {tariff.name: tariff for tariff in (TARIFF_2019, TARIFF_2010, TARIFF_2003, TARIFF_2001)}


def tariff_in_force(settings: Settings) -> Tariff:
    """The case's version, with the shortage cost that the case puts in place of its own (17.1.4)."""
    tariff, cap = TARIFFS[settings.tariff], settings.transmission_shortage_cost
    if cap is None:
        return tariff
    curve = tuple((mw, min(price, cap)) for mw, price in tariff.shortage_cost.curve)
    return replace(tariff, shortage_cost=replace(tariff.shortage_cost, cap=cap, curve=curve))
