"""The resources' features. Load is about 300 MW."""

from itertools import pairwise

from random_markets.sketch import FIRST, HOURS, LAST, during


def _unit(dice, name, max_mw, prices, *, kind="dispatchable", min_mw=0, bus=None, **columns):
    """A resource and its curve, which has a step for each (low, high) range of `prices`."""
    row = {"resource": name, "bus": bus or dice.pick(*dice.buses), "kind": kind, "min_mw": min_mw, "max_mw": max_mw}
    floor_mw = 0 if kind == "fixed_block" else min_mw
    for step, price in enumerate(prices, 1):
        up_to_mw = floor_mw + (max_mw - floor_mw) * step / len(prices)
        dice.add("offers", resource=name, up_to_mw=round(up_to_mw, 6), price=dice.number(*price))
    return dice.add("resources", **row, owner=dice.maybe("GENCO"), **columns)


def _commitment(dice, min_mw, max_mw, *, online):
    return {
        "startup_cost": dice.number(20, 400),
        "min_run_hours": dice.pick(0, 0.5, 1, 2, 4),
        "min_down_hours": dice.pick(0, 0.5, 1, 3),
        "initial_mw": dice.number(min_mw, max_mw) if online else 0,
        "initial_hours": dice.pick(0.25, 1, 2, 12),
    }


def base_units(dice):
    """A cheap unit that ramps, and dear ones that do not and so keep most draws out of shortage."""
    ramp = {"ramp_mw_per_min": dice.number(1, 5), "initial_mw": dice.maybe(dice.number(60, 160))}
    _unit(dice, "BASE", dice.number(160, 240), [(12, 20), (20, 32)], **ramp, emergency_max_mw=250)
    for at, bus in enumerate(dice.some(dice.buses, 3)):
        _unit(dice, f"PEAK{at}", dice.number(50, 110), [(45, 90), (90, 220)], bus=bus)


def slow_units(dice):
    for name in ("STEAM0", "STEAM1")[: dice.pick(1, 2)]:
        min_mw, max_mw = dice.number(20, 45), dice.number(70, 120)
        columns = _commitment(dice, min_mw, max_mw, online=dice.chance(0.75)) | {
            "min_gen_cost": min_mw * dice.number(25, 70),
            "ramp_mw_per_min": dice.number(0.5, 2.5),
            "ramp_down_mw_per_min": dice.maybe(dice.number(0.5, 2.5), 0.3),
            "startup_limit_mw": dice.maybe(min_mw + 10, 0.3),
            "shutdown_limit_mw": dice.maybe(min_mw + 10, 0.3),
            "start_minutes": dice.pick("", 120, 360),
            "bid_mode": dice.pick("", "iso_flexible", "iso_flexible", "iso_fixed"),
        }
        _unit(dice, name, max_mw, [(22, 35), (35, 55)], min_mw=min_mw, **columns)


def long_starts(dice):
    for unit in dice.rows("resources", resource="STEAM1", initial_mw=0):
        unit["start_minutes"] = 30 * 60


def fixed_blocks(dice):
    for name in ("GT0", "GT1")[: dice.pick(1, 2)]:
        mw, start = dice.number(15, 45), dice.pick(10, 10, 30, "")
        columns = _commitment(dice, mw, mw, online=dice.chance(0.3))
        _unit(dice, name, mw, [(40, 110)], kind="fixed_block", min_mw=mw, start_minutes=start, **columns)


def fast_starts(dice):
    columns = _commitment(dice, 10, 50, online=dice.chance(0.3)) | {"min_gen_cost": dice.number(400, 900)}
    _unit(dice, "QUICK", 50, [(40, 90)], min_mw=10, start_minutes=dice.pick(10, 30), ramp_mw_per_min=4, **columns)


def startup_tiers(dice):
    for unit in dice.rows("resources"):
        for hours, times in ((1, 1.5), (6, 4)) if unit.get("startup_cost") else ():
            dice.add("startup_costs", resource=unit["resource"], hours_offline=hours, cost=times * unit["startup_cost"])


def commitment_bids(dice):
    """Running turns dear early in the day, which stops a unit there."""
    for unit in dice.rows("resources"):
        if unit.get("min_gen_cost"):
            when = during(dice.pick(60, 60, 120), dice.pick(360, 600))
            dice.add("commitment_bids", resource=unit["resource"], min_gen_cost=unit["min_gen_cost"] * 8, **when)


def must_run(dice):
    _unit(dice, "NUKE", 45, [(-15, 10)], min_mw=dice.number(20, 40), must_run=True, ramp_mw_per_min=0.5)


def self_schedules(dice):
    mode, when = dice.pick("self_fixed", "self_flexible"), dice.pick(during(), during(60, 300), during(FIRST, 60))
    if dice.chance(0.4):
        _unit(dice, "SELF", 20, [(30, 70)], kind="fixed_block", min_mw=20, bid_mode=mode)
        dice.add("self_schedules", resource="SELF", mw=20, **when)
    else:
        _unit(dice, "SELF", 40, [(30, 70)], min_mw=8, bid_mode=mode, ramp_mw_per_min=dice.maybe(2))
        dice.add("self_schedules", resource="SELF", mw=dice.number(8, 30), **when)


def renewables(dice):
    kind, mode = dice.pick("wind", "wind", "solar"), dice.pick("", "", "self_fixed")
    max_mw = dice.pick(12, 90, 160)
    _unit(dice, "GREEN", max_mw, [(-25, 3)], kind=kind, bid_mode=mode, in_service_year=dice.pick(1999, 2015))
    dice.series("availability", "mw", 0, max_mw, resource="GREEN", market="DA")
    if dice.chance():
        dice.series("availability", "mw", 0, max_mw, (0, 10, 45, 65, 120), resource="GREEN", market="RT")
    if mode:
        dice.add("self_schedules", resource="GREEN", mw=dice.number(0, max_mw / 2), **during())


def storage(dice):
    """Its bids differ by hour, or many schedules would cost the same."""
    _unit(dice, "STORE", 20, [], kind="storage", min_mw=-20)
    for start, end in pairwise(HOURS):
        for up_to_mw, price in ((0, dice.number(-3, 0)), (20, dice.number(1, 5))):
            dice.add("offers", resource="STORE", up_to_mw=up_to_mw, price=price, **during(start, end))
    level = {"capacity_mwh": 40, "min_mwh": 2, "initial_mwh": dice.pick(2, 4, 20, 40)}
    efficiency = {f"{way}_efficiency": dice.number(0.85, 1) for way in ("charge", "discharge")}
    dice.add("storage", resource="STORE", **level, **efficiency)


def final_levels(dice):
    for store in dice.rows("storage"):
        store["final_mwh"] = dice.number(5, 40)


def demand_response(dice):
    bid = {"min_mw": 5, "startup_cost": dice.number(10, 80), "min_gen_cost": dice.number(200, 500)}
    _unit(dice, "CURTAIL", 15, [(35, 120)], kind="demand_response", **(bid if dice.chance(0.3) else {}))


def derates(dice):
    for unit in dice.some([row for row in dice.rows("resources") if row["resource"] != "GREEN"], 2):
        mw = dice.pick(0, 0.6, 0.8) * unit["max_mw"]
        dice.add("availability", resource=unit["resource"], mw=mw, market=dice.pick("", "RT"), **dice.spell(30))


def real_time_offers(dice):
    (unit,) = dice.rows("resources", resource="PEAK1")
    for when in (during(0, 60), during(60, 120)):
        dice.add("offers", resource="PEAK1", up_to_mw=unit["max_mw"], price=dice.number(30, 150), market="RT", **when)


def reserves(dice):
    """In some draws more is wanted than there is."""
    for unit in dice.rows("resources"):
        if unit["kind"] in ("wind", "solar") or unit["resource"] == "PEAK2":
            continue
        products = ["regulation", "spin_10", "reserve_30", *["nonsync_10"] * 2 * (unit.get("start_minutes") == 10)]
        for product in dict.fromkeys(dice.some(products, 2)):
            offer = {"max_mw": dice.number(10, 40), "price": dice.number(0.5, 9)}
            dice.add("reserve_offers", resource=unit["resource"], product=product, **offer)
    for zone in dice.some(dice.zones, 2):
        dice.add("reserve_regions", region="POCKET", zone=zone)
    for product, mw in dice.some([("regulation", 12), ("spin_10", 25), ("nonsync_10", 45), ("reserve_30", 80)], 3):
        wanted = {"requirement": product.upper(), "product": product, "region": dice.pick("", "", "POCKET", "J")}
        for price in ((300, 775), (25, 200)):
            dice.add("reserve_requirements", **wanted, mw=dice.number(0.2, 0.6) * mw, price=dice.number(*price))
    dice.settings["reserves_share_ramp"] = dice.chance(0.25)


def reliability(dice):
    committed = [row["resource"] for row in dice.rows("resources") if row.get("min_run_hours") is not None]
    for name in dice.some(committed, 1):
        dice.add("reliability_commitments", resource=name, market=dice.pick("", "DA"), **during(60, 180))
    for name in dice.some(committed, 2):
        dice.add("reliability_units", rule="LOCAL", resource=name)
    if committed:
        dice.add("reliability_rules", rule="LOCAL", min_units=1, **during(dice.pick(240, 600), LAST))


def mitigation(dice):
    """The dear units ask far more than their reference levels."""
    for offer in dice.rows("offers"):
        if offer["resource"] in ("PEAK0", "PEAK2", "GT0"):
            offer.update(reference_price=offer["price"], price=round(offer["price"] + 260, 4))
    for unit in dice.rows("resources"):
        if unit.get("startup_cost"):
            unit["reference_startup_cost"] = unit["startup_cost"] / dice.pick(1, 4)
    for branch in dice.rows("branches"):
        if "limit_mw" in branch:
            dice.add("constrained_areas", zone="J", facility=branch["branch"])
