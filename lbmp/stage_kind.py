"""The parts of a market day. Every stage belongs to one."""

from enum import StrEnum


class Kind(StrEnum):
    """In order. The snapshot of the case counts as day-ahead, and the closing check as settlement."""

    DAY_AHEAD = "day_ahead"
    REAL_TIME = "real_time"
    SETTLEMENT = "settlement"

    @property
    def order(self) -> int:
        return list(Kind).index(self)
