"""The relaxation of a large commitment, solved over only the units that are near the margin.

The simplex method's work grows with the square of the open units, yet most would run the same hours at any likely
prices. Those are held to such hours. At the smaller problem's prices, its cost less what the held units regret is the
Lagrangian bound of the whole (Geoffrion, 1974). Those that regret most are opened, until little regret is left.
"""

from dataclasses import replace

import numpy as np

from lbmp.market.arrays import Flags
from lbmp.market.model.aim import Aim
from lbmp.market.model.model import Model
from lbmp.market.model.price_takers import Prices, PriceTakers
from lbmp.market.model.problem import Hints, Problem
from lbmp.market.model.solution import Solution, read_solution

LARGE = 5000
"""With more binaries than this, the relaxation is sifted."""
_REGRET, _REGRET_IF_POLISHED, _NEGLIGIBLE = 0.4, 0.1, 0.02
"""The shares of the gap that may go to holding units, and to ending the iteration of losses and limits early."""
_BAND = 0.03
"""A unit starts open if this share of the first prices would change its hours."""
_RAISE, _MOST_RAISES = 0.06, 20
_OPENED_SHARE = 0.2
_NEARLY = 3
"""While the regret is more than this many times too much, better losses and limits are not worth their time."""
_TANGENTS = 5
_WHOLE = 1e-6


def sift(problem: Problem, hints: Hints, aim: Aim) -> tuple[Model, float]:
    """A solved relaxation with most units held, and a bound on the cost with none held."""
    units = problem.units
    # A unit that shares a row with others, or has a store, cannot be priced alone.
    alone = units.undecided & ~problem.reliability.weight.any(axis=0)
    alone[problem.storage.unit] = False
    takers = PriceTakers(problem, alone)
    # With every open unit flexible the periods come apart, so prices, losses and limits are quickly found.
    flexible = units.committed(units.may_run).flexible(units.may_run & ~units.must_run & (units.min_mw >= 0))
    model = Model(problem.with_units(flexible), hints)
    _settle(model, aim)
    online, held = _first_guess(read_solution(model), takers, alone)
    bound, batch = -np.inf, 1 + int(_OPENED_SHARE * alone.sum())
    while True:
        must_run, may_run = np.where(held, online, units.must_run), np.where(held, online, units.may_run)
        model = _following(model, problem.with_units(replace(units, must_run=must_run, may_run=may_run)))
        allowed = (_REGRET_IF_POLISHED if aim.polish else _REGRET) * aim.gap * aim.base(model.cost)
        regrets = takers.regrets(Prices.of(read_solution(model)), online, held)
        if regrets.sum() <= _NEARLY * allowed:
            _settle(model, aim)
            regrets = takers.regrets(Prices.of(read_solution(model)), online, held)
        bound = max(bound, model.cost - regrets.sum())
        if model.cost - bound <= allowed or not regrets.any():
            return model, bound
        worst = np.argsort(-regrets, kind="stable")[:batch]
        held[worst[regrets[worst] > 0]] = False


def _following(last: Model, problem: Problem) -> Model:
    """A solved model that starts with the losses and limits which the last one met."""
    model = Model(problem, Hints(last.injection_mw))
    model.losses.inherit(last.losses, _TANGENTS)
    binding = [(each.period, each.constraint) for each in last.transmission.binding(last.flow)]
    model.transmission.monitor(binding, model.injection_mw, model.flow)
    model.program.start_from_within()
    model.program.solve()
    return model


def _settle(model: Model, aim: Aim) -> None:
    model.program.solve()
    model.negligible = _NEGLIGIBLE * aim.gap * aim.base(model.cost)
    model.settle(roughly=True)


def _first_guess(flexible: Solution, takers: PriceTakers, alone: Flags) -> tuple[Flags, Flags]:
    """A commitment that covers this dispatch and the reserves, and the units that keep to it at lower prices."""
    units, required_mw = flexible.problem.units, flexible.problem.reserves.step_mw.sum(axis=-1)
    needed_mw = flexible.mw.sum(axis=1) + required_mw.max(axis=1, initial=0)
    price = Prices.of(flexible).energy
    low = takers.choose(Prices(price - _BAND * np.abs(price)))
    price = price + _BAND * np.abs(price)
    step = _RAISE * np.median(np.abs(price), axis=1).max()
    for _ in range(_MOST_RAISES):
        high = takers.choose(Prices(price))
        short = np.sum(np.where(alone, high, units.may_run) * units.upper_mw, axis=1) < needed_mw
        if not short.any():
            break
        price = price + step * short[:, None]
    online = high > 0.5
    return online, alone & (np.abs(low - online) + np.abs(high - online) < _WHOLE).all(axis=0)
