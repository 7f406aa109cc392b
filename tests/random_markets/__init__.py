"""Seeded random markets that draw every feature of the case format together, and a way to run them in process.

    draw = random_market(7)                      # or random_market(7, without={"storage"}, tariff="2010")
    run = run_draw(draw, until="00:30")          # a `markets.Market`, so run.price("B1", "RT", "00:10") works
    assert not checker_failures(run)
    tables = settle(run)
    tomorrow = run_draw(draw, after=run)

`PYTHONPATH=tests python -m random_markets SEED FOLDER` writes a draw as a case.
"""

from random_markets.drawing import FEATURES, random_market, seeds
from random_markets.running import checker_failures, run_draw, run_real_time, settle
from random_markets.sketch import Draw, during, stamp

__all__ = [
    "FEATURES",
    "Draw",
    "checker_failures",
    "during",
    "random_market",
    "run_draw",
    "run_real_time",
    "seeds",
    "settle",
    "stamp",
]
