"""A front as a chart of one score against another, with a third as colour."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from sscga.core.wording import amount
from sscga.report.html.drawing import PALETTE, Box, Label, Mark, Tick, place_labels, round_values

_HEIGHT = 380
_MOST_NUMBERED = 60
SHADES = ("#f0d58c", "#a9c57a", "#5fa883", "#2a7f8b", "#23456b")


@dataclass(frozen=True)
class Chart:
    width: float
    height: float
    frame: Box
    x_title: str
    y_title: str
    x_ticks: list[Tick]
    y_ticks: list[Tick]
    marks: list[Mark]
    chosen: Mark
    labels: list[Label]
    joined: bool
    shaded_by: str | None


def draw_chart(
    front: Sequence[Mapping[str, Any]], scores: Sequence[str], chosen: int, width: float
) -> Chart:
    """The first score runs up and the second across. The ``chosen`` plan stands out."""
    up, across, *more = ([point[score] for point in front] for score in scores)
    to_y, y_ticks = _axis(up, _HEIGHT - 48, 12, 7)
    left = 34 + 6.5 * max(len(tick.text) for tick in y_ticks)
    to_x, x_ticks = _axis(across, left, width - 12, 8)
    colours = _shades(more[0]) if more else [PALETTE[0]] * len(front)
    radius = 5.5 if len(front) <= _MOST_NUMBERED else 3
    marks = [
        Mark(to_x(across[row]), to_y(up[row]), radius, colours[row], _tip(row + 1, point, scores))
        for row, point in enumerate(front)
    ]
    ring = marks[chosen]._replace(radius=10, colour=PALETTE[1])
    wanted = [(ring, f"plan {chosen + 1}", 13.0)]
    if len(front) <= _MOST_NUMBERED:
        wanted += [(mark, str(i + 1), 11.0) for i, mark in enumerate(marks) if i != chosen]
    # Raised, since the line to the next plan leaves to the right and down.
    wanted = [(mark._replace(y=mark.y - 8), text, size) for mark, text, size in wanted]
    frame = (left, 12, width - 12, _HEIGHT - 48)
    return Chart(
        width,
        _HEIGHT,
        frame,
        scores[1],
        scores[0],
        x_ticks,
        y_ticks,
        marks,
        ring,
        place_labels(wanted, marks if len(front) <= _MOST_NUMBERED else [], frame),
        joined=not more,
        shaded_by=scores[2] if more else None,
    )


def _axis(
    values: Sequence[float], start: float, end: float, ticks: int
) -> tuple[Callable[[float], float], list[Tick]]:
    margin = 0.07 * (max(values) - min(values)) or 0.1 * abs(values[0]) or 1.0
    low, high = min(values) - margin, max(values) + margin

    def position(value: float) -> float:
        return start + (end - start) * (value - low) / (high - low)

    return position, [Tick(position(value), text) for value, text in round_values(low, high, ticks)]


def _shades(values: Sequence[float]) -> list[str]:
    low, span = min(values), max(values) - min(values) or 1.0
    return [SHADES[round((len(SHADES) - 1) * (value - low) / span)] for value in values]


def _tip(number: int, point: Mapping[str, Any], scores: Sequence[str]) -> str:
    return f"Plan {number}: " + ", ".join(f"{score} {amount(point[score], 0)}" for score in scores)
