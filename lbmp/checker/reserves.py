"""Reserve awards against offers, headroom, what could be delivered, and requirements."""

from collections.abc import Iterator

import numpy as np

from lbmp.checker.arrays import ROUNDING_MW, Gap, numbers, places
from lbmp.checker.delivery import delivery_limits
from lbmp.checker.exemptions import disturbed, metered_ex_post
from lbmp.checker.requirements import PRODUCTS, Requirements, held_mw
from lbmp.checker.stored import Pass
from lbmp.checker.units import operating_range


def awards(run: Pass) -> Iterator[Gap]:
    names, held = run.fleet.names, dict(zip(PRODUCTS, held_mw(run), strict=True))
    for product, mw in held.items():
        offers = run.market.inputs["reserve_offers"].filter(product=product)
        offered = np.append(numbers(offers, "max_mw"), 0)[places(names, offers["resource"])]
        yield Gap(f"MW of {product} beyond its offer", names, mw - offered, ROUNDING_MW)
    floor, ceiling = operating_range(run)
    ceiling = np.where(disturbed(run.market)[:, None], np.maximum(ceiling, run.fleet.max_mw), ceiling)
    floor = np.where(metered_ex_post(run), np.minimum(floor, 0), floor)
    total, regulation = np.sum(list(held.values()), axis=0), held["regulation"]
    yield Gap("MW beyond its headroom", names, (run.mw + total - ceiling) * (total > 0), ROUNDING_MW)
    yield Gap(
        "MW beyond its room to regulate down", names, (floor + regulation - run.mw) * (regulation > 0), ROUNDING_MW
    )


def deliverable(run: Pass) -> Iterator[Gap]:
    held = held_mw(run)
    for limit in delivery_limits(run):
        used = held[limit.products].sum(axis=0)
        yield Gap(limit.what, run.fleet.names, np.where(used > 0, used - limit.most_mw, 0), ROUNDING_MW)


def requirements(run: Pass) -> Iterator[Gap]:
    wanted = Requirements(run)
    yield Gap("MW from what the case requires", wanted.names, np.abs(wanted.stored_mw - wanted.mw), ROUNDING_MW)
    yield Gap("MW neither held nor reported short", wanted.names, -wanted.surplus_mw, wanted.rounding_mw)
