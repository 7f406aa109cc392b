"""Which section of each tariff version governs each part of a price. A new version is a new row."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class Citation:
    section: str
    subject: str


SECTIONS: Mapping[str, Mapping[str, Citation]] = {
    "2019": {
        "bus": Citation("17.1.1", "the three components at a bus"),
        "DA": Citation("17.1.3", "day-ahead prices, from Pass 5"),
        "RT": Citation("17.1.2.1.2.2", "real-time prices, from RTD's second pass"),
        "shortage": Citation("17.1.4", "the Transmission Shortage Cost and raised limits"),
        "zone": Citation("17.1.5", "zonal prices"),
        "proxy": Citation("17.1.6", "real-time prices at Proxy Generator Buses"),
        "hourly": Citation("17.2.2.1.2", "real-time intervals weighted by time"),
        "residual": Citation("17.2.1.2", "the residual loss payment"),
        "DA settlement": Citation("17.2.2.3", "day-ahead loss payments and charges"),
        "RT settlement": Citation("17.2.2.4", "real-time loss payments and charges"),
    },
}


def cite(tariff: str | None, topics: Iterable[str]) -> tuple[Citation, ...]:
    """A version or topic that the table lacks cites nothing, rather than another version's section."""
    known = SECTIONS.get(tariff or "", {})
    return tuple(known[topic] for topic in topics if topic in known)
