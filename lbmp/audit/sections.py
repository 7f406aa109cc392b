"""Which section of each tariff version governs each part of a price. Where it is silent, another text is named."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class Citation:
    section: str
    subject: str


BUS_PRICE = "17.1.1"
"""The rule that is stored, under every version, for a proxy price that no proxy rule made."""
_SUBJECTS = {
    "bus": "the three components at a bus",
    "DA": "day-ahead prices, from Pass 5",
    "RT": "real-time prices, from the dispatch's pricing pass",
    "shortage": "the Transmission Shortage Cost",
    "zone": "zonal prices",
    "proxy": "real-time prices at Proxy Generator Buses",
    "blocked_on": "Fixed Block Units whose energy is not needed",
    "scarcity_a": "scarcity pricing rule A",
    "scarcity_b": "scarcity pricing rule B",
    "ex_post": "the ex post computation",
    "ex_ante": "the ex post computation, which the meters did not allow",
    "hourly": "real-time intervals weighted by time",
    "residual": "the residual loss payment",
    "DA settlement": "day-ahead loss payments and charges",
    "RT settlement": "real-time loss payments and charges",
}
_LOSSES = {"hourly": "17.2.2.1.2", "residual": "17.2.1.2", "DA settlement": "17.2.2.3", "RT settlement": "17.2.2.4"}
_METHOD_2001 = dict.fromkeys(("bus", "DA", "RT", "blocked_on", "ex_post", "ex_ante"), "I")
_LOSSES_2001 = {"hourly": "II.2.1.2", "residual": "II.1.2", "DA settlement": "II.2.2", "RT settlement": "II.2.2"}
_SILENT = {"shortage": "16.1.4 (2010 text)", "zone": "16.1.5 (2010 text)"}

SECTIONS: Mapping[str, Mapping[str, str]] = {
    "2019": {
        "bus": "17.1.1",
        "DA": "17.1.3",
        "RT": "17.1.2.1.2.2",
        "shortage": "17.1.4",
        "zone": "17.1.5",
        "proxy": "17.1.6",
        **_LOSSES,
    },
    "2010": {
        "bus": "16.1.3",
        "DA": "16.1.2",
        "RT": "16.1.1.1.2.3",
        "blocked_on": "16.1.1.1.2.3",
        "scarcity_a": "16.1.1.2",
        "scarcity_b": "16.1.1.3",
        "shortage": "16.1.4",
        "zone": "16.1.5",
        "proxy": "16.1.6",
        **_LOSSES,
    },
    "2003": {
        **{topic: f"{section} (2001 text)" for topic, section in (_METHOD_2001 | _LOSSES_2001).items()},
        "RT": "4.17",
        "proxy": "4.17 and Attachment B",
        **_SILENT,
    },
    "2001": {**_METHOD_2001, **_LOSSES_2001, "proxy": "4.17 (2003 text)", **_SILENT},
}


def cite(tariff: str | None, topics: Iterable[str]) -> tuple[Citation, ...]:
    """A version or topic that the table lacks cites nothing, rather than another version's section."""
    known = SECTIONS.get(tariff or "", {})
    return tuple(Citation(known[topic], _SUBJECTS[topic]) for topic in topics if topic in known)
