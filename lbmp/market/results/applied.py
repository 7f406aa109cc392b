"""The record of a pricing rule that acts in some intervals only."""

from typing import NamedTuple

RULES = ("blocked_on", "ex_post", "ex_ante", "scarcity_a", "scarcity_b")
BLOCKED_ON, EX_POST, EX_ANTE, SCARCITY_A, SCARCITY_B = RULES


class AppliedRule(NamedTuple):
    rule: str
    detail: str
    period: int = 0
