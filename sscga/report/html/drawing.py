"""What the figures share: colours, round numbers for axes, and labels that do not collide."""

import math
from collections.abc import Iterable, Mapping
from typing import NamedTuple

PALETTE = (
    "#1f6f8b",
    "#e07b39",
    "#3d9970",
    "#b5446e",
    "#7161b8",
    "#c9a227",
    "#4aa3df",
    "#8c5e3c",
    "#d64541",
    "#7a9a2e",
    "#e58fb1",
    "#34495e",
)
NEUTRAL = "#8a97a3"
_LETTER_WIDTH = 0.58
_LONGEST_LABEL = 24

# A facility is a dimension and a name.
Colours = Mapping[tuple[str, str], str]
Box = tuple[float, float, float, float]


class Mark(NamedTuple):
    x: float
    y: float
    radius: float
    colour: str = NEUTRAL
    tip: str = ""


class Label(NamedTuple):
    x: float
    y: float
    text: str
    size: float = 12
    anchor: str = "start"


class Tick(NamedTuple):
    at: float
    text: str


def round_step(least: float) -> float:
    """The first of 1, 2, 5, 10, 20 and so on, at any scale, that is at least this."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(factor * power for factor in (1, 2, 5, 10) if factor * power >= least)


def round_values(low: float, high: float, most: int) -> list[tuple[float, str]]:
    """About ``most`` round values in a range, each with just the digits that tell it apart."""
    step = round_step((high - low) / most)
    places = max(0, -math.floor(math.log10(step)))
    values = [count * step for count in range(math.ceil(low / step), math.floor(high / step) + 1)]
    return [(value, f"{value:z,.{places}f}") for value in values]


def shortened(name: str) -> str:
    return name if len(name) <= _LONGEST_LABEL else name[: _LONGEST_LABEL - 1] + "…"


def place_labels(
    wanted: Iterable[tuple[Mark, str, float]], obstacles: Iterable[Mark], frame: Box
) -> list[Label]:
    """Put each text beside its mark, first come first served. One with no room is left out."""
    taken = [(m.x - m.radius, m.y - m.radius, m.x + m.radius, m.y + m.radius) for m in obstacles]
    labels = []
    for mark, name, size in wanted:
        text = shortened(name)
        width, reach = _LETTER_WIDTH * size * len(text), mark.radius + 3
        across, up = reach + width / 2, reach + size / 2
        for dx, dy in ((across, 0), (0, -up), (-across, 0), (0, up), (across, -up), (-across, up)):
            x, y = mark.x + dx, mark.y + dy
            box = (x - width / 2, y - size / 2, x + width / 2, y + size / 2)
            if _inside(box, frame) and not any(_overlap(box, other) for other in taken):
                taken.append(box)
                anchor, edge = ("start", box[0]) if dx > 0 else ("end", box[2])
                if not dx:
                    anchor, edge = "middle", x
                labels.append(Label(edge, y + 0.35 * size, text, size, anchor))
                break
    return labels


def _inside(box: Box, frame: Box) -> bool:
    return frame[0] <= box[0] and frame[1] <= box[1] and box[2] <= frame[2] and box[3] <= frame[3]


def _overlap(one: Box, other: Box) -> bool:
    return one[0] < other[2] and other[0] < one[2] and one[1] < other[3] and other[1] < one[3]
