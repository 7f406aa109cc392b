"""Each tariff version's parameters and rules."""

from lbmp.market.tariffs.tariff import ShortageCost, Tariff

TARIFF_2019 = Tariff(
    name="2019",
    shortage_cost=ShortageCost(cap=4000, curve=((5, 350), (15, 1175)), relaxation_mw=0.2),
)

TARIFFS = {tariff.name: tariff for tariff in (TARIFF_2019,)}
