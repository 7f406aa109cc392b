"""A caller's mistake is an InputError, and is found before any flow starts."""

import pytest

import lbmp

DAY = "2026-07-15"


@pytest.mark.parametrize(
    "call",
    [
        lambda **options: lbmp.run("case", DAY, **options),
        lambda **options: lbmp.dry_run("case", DAY, **options),
        lambda **options: lbmp.backfill("case", DAY, DAY, **options),
        lambda **options: lbmp.import_nyiso("prices.csv", **options),
        lambda **options: lbmp.explain("WEST", at=f"{DAY} 10:00", **options),
    ],
)
def test_every_function_words_a_bad_market_alike(call, tmp_path):
    with pytest.raises(lbmp.InputError, match=r"^'HAM' is not a market; use DA or RT$"):
        call(market="HAM", store=tmp_path)
