"""The keys of case.toml."""

from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field

Positive = Annotated[float, Field(gt=0)]
NonNegative = Annotated[float, Field(ge=0)]
Share = Annotated[float, Field(ge=0, le=1)]


class Settings(BaseModel):
    """A case's name, its solver settings, and the numbers that the tariff refers to without giving them."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True)

    name: str = Field(description="The case's name.")
    timezone: str = Field(description="The market's IANA time zone.")
    reference_bus: str = Field(description="The bus whose price is the energy component.")
    tariff: str = Field("2019", description="The tariff version.")
    base_mva: Positive = Field(100, description="The base of per-unit impedances.")
    mip_gap: Share = Field(0.01, description="The relative gap to which commitment is solved.")
    mip_polish: bool = Field(False, description="Whether to seek a cheaper commitment nearby once that gap is proven.")
    look_ahead_hours: int = Field(0, ge=0, le=144, description="Hours past the day that day-ahead commitment sees.")
    reserves_share_ramp: bool = Field(False, description="Whether reserves use up a period's ramp along with energy.")
    energy_shortage_cost: Positive = Field(10_000, description="The cost of unserved or excess energy, $/MWh.")
    transmission_shortage_cost: Positive | None = Field(
        None, description="The cost of an overload, $/MWh, in place of the tariff's cap (17.1.4)."
    )
    offer_limit: Positive = Field(1_000, description="The largest offer or bid price, either sign, $/MWh.")
    activation_lbmp: float = Field(150, description="A zonal LBMP above this activates mitigation, $/MWh.")
    activation_shadow_price: NonNegative = Field(0.04, description="So does this into a constrained area, $/MWh.")
    conduct_share: NonNegative = Field(
        3, description="An offer fails the conduct test this many times its reference above it."
    )
    conduct_amount: NonNegative = Field(100, description="It also fails this far above its reference, $/MWh.")
    conduct_floor: float = Field(25, description="Offers under this are exempt, $/MWh.")
    startup_conduct_share: NonNegative = Field(2, description="As conduct_share, for a start-up bid.")
    impact_share: NonNegative = Field(2, description="Impact is an LBMP this many times the mitigated one above it.")
    impact_amount: NonNegative = Field(100, description="So is an LBMP this far above the mitigated one, $/MWh.")
    scarcity_reserve_price: NonNegative = Field(500, description="The Scarcity Reserve Demand Curve's price, $/MWh.")
    external_congestion_factor: Share = Field(1, description="The factor in External Interface Congestion.")
    overgeneration_share: Share = Field(0.03, description="Compensable overgeneration, as a share of the upper limit.")
