"""Where the lineage graph's boxes and arrows go, in SVG units. Steps read like text: across, then down."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

from lbmp.reporting.lineage import Step

_COLUMNS = 8
_BOX_WIDTH, _BOX_HEIGHT = 124, 52
_COLUMN_PITCH, _ROW_PITCH = 141, 82
_LEFT, _TOP = 32, 15
_WIDTH = _LEFT + _COLUMNS * _COLUMN_PITCH + 8


@dataclass(frozen=True)
class Box:
    step: Step
    x: int
    y: int


@dataclass(frozen=True)
class Band:
    name: str
    y: int
    height: int


@dataclass(frozen=True)
class Arrow:
    source: str
    target: str
    path: str


@dataclass(frozen=True)
class Drawing:
    bands: list[Band]
    boxes: list[Box]
    arrows: list[Arrow]
    height: int
    width: int = _WIDTH
    box_width: int = _BOX_WIDTH
    box_height: int = _BOX_HEIGHT


def draw(steps: Sequence[Step]) -> Drawing:
    """Each part of the day gets a band of its own."""
    bands, boxes, top = [], {}, 0
    for part, members in groupby(steps, key=lambda step: step.part):
        height = 0
        for number, step in enumerate(members):
            row, column = divmod(number, _COLUMNS)
            boxes[step.name] = Box(step, _LEFT + column * _COLUMN_PITCH, top + row * _ROW_PITCH + _TOP)
            height = (row + 1) * _ROW_PITCH
        bands.append(Band(part, top, height))
        top += height
    arrows = [
        Arrow(source, name, _path(boxes[source], box)) for name, box in boxes.items() for source in box.step.sources
    ]
    return Drawing(bands, list(boxes.values()), arrows, top + 10)


def _path(source: Box, target: Box) -> str:
    """Straight to a neighbour; otherwise along the gaps between rows, in a lane that depends on the source's column."""
    if (target.x, target.y) == (source.x + _COLUMN_PITCH, source.y):
        return f"M{source.x + _BOX_WIDTH},{source.y + _BOX_HEIGHT // 2} H{target.x}"
    lane = 6 + 5 * ((source.x - _LEFT) // _COLUMN_PITCH % 4)
    leaving = f"M{source.x + 2 * _BOX_WIDTH // 3},{source.y + _BOX_HEIGHT} v{lane}"
    entry = target.x + _BOX_WIDTH // 3
    if target.y == source.y:
        return f"{leaving} H{entry} V{target.y + _BOX_HEIGHT}"
    if target.y == source.y + _ROW_PITCH:
        return f"{leaving} H{entry} V{target.y}"
    return f"{leaving} H{_WIDTH - lane} V{target.y - 11} H{entry} V{target.y}"
