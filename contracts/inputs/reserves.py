"""Regulation and operating reserves."""

import pandera.polars as pa

from lbmp.contracts.inputs.schema import OptionallyTimed, Series, case_table, column, market_column

PRODUCTS = ["regulation", "spin_10", "nonsync_10", "reserve_30"]


@case_table("reserve_offers", key=("resource", "product"))
class ReserveOffers(pa.DataFrameModel):
    """What each resource offers to hold."""

    resource: str = column("The resource that offers.", refers="resources.resource")
    product: str = column("The product.", isin=PRODUCTS)
    max_mw: float = column("The most it will hold.", "MW", ge=0)
    price: float = column("Its availability price.", "$/MWh")


@case_table("reserve_requirements", series=Series(("requirement", "market"), step="price"))
class ReserveRequirements(OptionallyTimed):
    """Steps of reserve demand curves. Timed rows override untimed ones."""

    requirement: str = column("The requirement's name.")
    product: str = column("The lowest grade that counts.", isin=PRODUCTS)
    region: str = column("A reserve region, a zone, or NYCA, EAST, SENY, NYC or LI; blank is all.", optional=True)
    mw: float = column("The step's width.", "MW", ge=0)
    price: float = column("The cost of falling short on this step.", "$/MWh", ge=0)
    market: str = market_column()


@case_table("reserve_regions", key=("region", "zone"))
class ReserveRegions(pa.DataFrameModel):
    """Named groups of zones."""

    region: str = column("The region's name.")
    zone: str = column("A zone in it.", refers="buses.zone")
