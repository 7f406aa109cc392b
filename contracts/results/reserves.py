"""Reserve awards, shortages and prices."""

import pandera.polars as pa

from lbmp.contracts.inputs.reserves import PRODUCTS
from lbmp.contracts.tables import PassInterval


class ReserveAwards(PassInterval):
    """The regulation and reserves that each resource holds."""

    resource: str
    product: str = pa.Field(isin=PRODUCTS)
    mw: float = pa.Field(gt=0)


class RequirementResults(PassInterval):
    """Each reserve requirement's shortage and shadow price."""

    requirement: str
    product: str = pa.Field(isin=PRODUCTS)
    region: str = pa.Field(nullable=True)
    required_mw: float = pa.Field(gt=0)
    shortage_mw: float = pa.Field(ge=0)
    shadow_price: float = pa.Field(ge=0)


class ZoneReservePrices(PassInterval):
    """Each product's clearing price by zone."""

    product: str = pa.Field(isin=PRODUCTS)
    zone: str
    price: float = pa.Field(ge=0)
