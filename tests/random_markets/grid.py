"""The network's features."""

from random_markets.sketch import FIRST, LAST, during

_ZONES = ("F", "J", "A")


def network(dice):
    """A ring with a chord, so that it survives the loss of any one branch."""
    size = dice.pick(3, 4, 5)
    for at in range(size):
        dice.add("buses", bus=f"B{at}", zone=_ZONES[at % min(3, size - 1)], load_weight=dice.number(0.5, 2))
    for at, (one, other) in enumerate([*((bus, (bus + 1) % size) for bus in range(size)), (0, 2)]):
        dice.add("branches", branch=f"L{at}", from_bus=f"B{one}", to_bus=f"B{other}", x_pu=dice.number(0.04, 0.2))
    dice.settings["reference_bus"] = dice.pick(*dice.buses)


def losses(dice):
    for branch in dice.rows("branches"):
        branch["r_pu"] = dice.number(0.003, 0.02)


def limits(dice):
    for branch in dice.some(dice.rows("branches"), 3):
        margin_mw, limit_mw = dice.pick(0, 20), dice.number(35, 100)
        branch.update(limit_mw=limit_mw + margin_mw, margin_mw=margin_mw)
        branch.update(emergency_limit_mw=dice.maybe(limit_mw * 1.4 + margin_mw, 0.7))


def transformers(dice):
    dice.pick(*dice.rows("branches")).update(tap=dice.number(0.95, 1.05), shift_deg=dice.number(-1.5, 1.5))


def contingencies(dice):
    for branch in dice.some(dice.rows("branches"), 2):
        dice.add("contingencies", contingency=f"LOSE_{branch['branch']}", branch=branch["branch"])


def outages(dice):
    """One after the other, with no gap."""
    start, length = dice.pick(0, 10, 15, 30, 60), dice.pick(15, 30, 120)
    for at, branch in enumerate(dice.some(dice.rows("branches"), dice.pick(1, 2))):
        dice.add("outages", branch=branch["branch"], **during(start + at * length, start + (at + 1) * length))


def interfaces(dice):
    bus = dice.pick(*dice.buses)
    for end, weight in (("to_bus", 1), ("from_bus", -1)):
        for branch in dice.rows("branches", **{end: bus}):
            dice.add("interfaces", interface="CUT", branch=branch["branch"], weight=weight)
    for when in (during(FIRST, 60), during(60, LAST)):
        margin_mw = dice.pick(0, 20)
        both = {f"{way}_limit_mw": dice.number(70, 150) + margin_mw for way in ("forward", "reverse")}
        dice.add("interface_limits", interface="CUT", margin_mw=margin_mw, **both, **when)


def dc_lines(dice):
    one, other = dice.some(dice.buses, 2)
    dice.add("dc_lines", line="DC", from_bus=one, to_bus=other, limit_mw=25, reverse_limit_mw=dice.maybe(10))
    if dice.chance():
        dice.series("dc_schedules", "mw", -10, 25, (FIRST, 60, LAST), line="DC")


def loss_coefficients(dice):
    if dice.settings["tariff"] in ("2001", "2003"):
        for bus in dice.buses:
            if bus != dice.settings["reference_bus"]:
                dice.add("loss_coefficients", bus=bus, other_bus=bus, coefficient=dice.number(3e-5, 2e-4))
                dice.add("loss_coefficients", bus=bus, coefficient=dice.number(-0.005, 0.005))


def bus_loads(dice):
    for bus in dice.buses:
        dice.series("bus_loads", "mw", 20, 60, (FIRST, 15, 60, 600, LAST), bus=bus)


def unscheduled_flows(dice):
    one, other = dice.some(dice.buses, 2)
    edges = (35 * FIRST, FIRST, 10, 55, LAST)
    dice.series("unscheduled_flows", "mw", -12, 12, edges, from_bus=one, to_bus=other)


def shortage_costs(dice):
    dice.settings.update(transmission_shortage_cost=dice.pick(300, 1500), energy_shortage_cost=dice.pick(5000, 10000))
