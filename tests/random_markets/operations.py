"""What real time alone sees."""

from random_markets.sketch import during


def meters(dice):
    """A unit that strays from its base points, or reads zero as if it had tripped."""
    for unit in dice.some(dice.rows("resources"), 2):
        mw = dice.pick(0, 1, 1) * dice.number(unit["min_mw"], unit["max_mw"])
        dice.add("meter_readings", resource=unit["resource"], mw=mw, **dice.spell())


def billing_meters(dice):
    zone = dice.pick(*dice.zones)
    dice.add("billing_meters", resource="BASE", mw=dice.number(80, 160), **during(0, 60))
    dice.add("billing_meters", lse=f"LSE_{zone}", zone=zone, mw=dice.number(80, 160), **during(0, 60))


def forced_outages(dice):
    unit = dice.pick(*dice.rows("resources"))
    dice.add("forced_outages", resource=unit["resource"], mw=dice.maybe(0.6 * unit["max_mw"]), **dice.spell())


def emergency_limits(dice):
    dice.add("emergency_limits", region=dice.maybe("J"), **dice.spell())


def operator_events(dice):
    mode = dice.pick("reserve_pickup", "max_gen_pickup", "base_points_no_commit", "base_points_commit", "resequencing")
    start, event = dice.pick(3, 5, 7.5, 12, 14, 22, 52, 58), {"mode": mode}
    if mode.endswith("pickup"):
        event["raise_signals"] = dice.chance()
    if mode == "max_gen_pickup":
        event["region"] = dice.maybe("J")
    if mode in ("reserve_pickup", "max_gen_pickup", "base_points_commit"):
        for unit in dice.some(dice.rows("resources", start_minutes=10), 1):
            event["resource"] = unit["resource"]
    dice.add("operator_events", **event, **during(start, start + dice.pick(5, 10)))


def demand_response_calls(dice):
    when = dice.spell()
    for zone, program in zip(dice.some(dice.zones, 2), ("scr", "edrp"), strict=True):
        price = dice.number(200, 500) if program == "scr" else ""
        call = {"zone": zone, "mw": dice.number(20, 150), "program": program, "price": price, "provider": "AGGREGATOR"}
        dice.add("demand_response_calls", **call, **when)
