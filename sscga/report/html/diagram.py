"""A plan as a flow diagram: a column for each stage, and ribbons as wide as what they carry."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from sscga.core.instance import Instance
from sscga.core.plan import Plan
from sscga.core.wording import amount
from sscga.report.html.drawing import NEUTRAL, Colours, Label, shortened
from sscga.report.html.stages import REST, Hop, Node, stages

NODE_WIDTH = 10
_GAP, _TOP = 11, 34


class Bar(NamedTuple):
    x: float
    y: float
    height: float
    colour: str
    tip: str


class Ribbon(NamedTuple):
    left: float
    left_top: float
    right: float
    right_top: float
    height: float
    colour: str
    tip: str


@dataclass(frozen=True)
class Diagram:
    width: float
    height: float
    headings: list[Label]
    ribbons: list[Ribbon]
    bars: list[Bar]
    labels: list[Label]


class Layout(NamedTuple):
    lefts: list[float]
    tops: dict[Node, float]
    scale: float
    tints: dict[Node, str | None]


def draw_diagram(instance: Instance, plan: Plan, colours: Colours, width: float) -> Diagram | None:
    """None if the plan moves nothing."""
    dims, hops = stages(instance, plan)
    if not hops:
        return None
    sizes = _sizes(hops)
    first = next((column for column, dim in enumerate(dims) if dim in plan.open), 0)
    tops, scale, height = _stacked(_ordered(hops, sizes, first), sizes)
    tints = {node: colours.get((dims[node.column], node.name)) for node in sizes}
    layout = Layout(_lefts(list(sizes), len(dims), width), tops, scale, tints)
    headings = [
        Label(left + NODE_WIDTH / 2, 16, instance.noun(dim, 2), 11, "middle")
        for left, dim in zip(layout.lefts, dims, strict=True)
    ]
    return Diagram(width, height, headings, list(_ribbons(hops, layout)), *_bars(sizes, layout))


def _lefts(nodes: list[Node], columns: int, width: float) -> list[float]:
    """Where each column stands, leaving room for the names at either side."""
    before, after = (
        max([50] + [8 + 7 * len(shortened(node.name)) for node in nodes if node.column == column])
        for column in (0, columns - 1)
    )
    pitch = (width - before - after - NODE_WIDTH) / (columns - 1)
    return [before + column * pitch for column in range(columns)]


def _ribbons(hops: list[Hop], layout: Layout) -> Iterator[Ribbon]:
    lefts, tops, scale, tints = layout
    leaving, arriving = dict(tops), dict(tops)
    for start, end, quantity, (source, target) in sorted(
        hops, key=lambda hop: (tops[hop.start], tops[hop.end])
    ):
        left, right = lefts[start.column] + NODE_WIDTH * bool(start.name), lefts[end.column]
        colour = tints[source] or tints[target] or NEUTRAL
        tip = f"{source.name} → {target.name}: {amount(quantity, 0)}"
        yield Ribbon(left, leaving[start], right, arriving[end], quantity * scale, colour, tip)
        leaving[start] += quantity * scale
        arriving[end] += quantity * scale


def _bars(sizes: dict[Node, float], layout: Layout) -> tuple[list[Bar], list[Label]]:
    bars, labels = [], []
    for node in (node for node in sizes if node.name):
        x, y, height = layout.lefts[node.column], layout.tops[node], sizes[node] * layout.scale
        tip = f"{node.name}: {amount(sizes[node], 0)}"
        bars.append(Bar(x, y, max(height, 1), layout.tints[node] or NEUTRAL, tip))
        edge, anchor = (x + NODE_WIDTH + 5, "start") if node.column else (x - 5, "end")
        labels.append(Label(edge, y + height / 2 + 4, shortened(node.name), 11, anchor))
    return bars, labels


def _sizes(hops: list[Hop]) -> dict[Node, float]:
    sent: dict[Node, float] = defaultdict(float)
    received: dict[Node, float] = defaultdict(float)
    for start, end, quantity, _ in hops:
        sent[start] += quantity
        received[end] += quantity
    return {node: max(sent[node], received[node]) for node in [*sent, *received]}


def _ordered(hops: list[Hop], sizes: dict[Node, float], first: int) -> list[list[Node]]:
    """Largest first in one column; from there outwards, each node lies near those it deals with."""
    place: dict[Node, float] = {}

    def pull(node: Node) -> tuple[bool, float, float]:
        ties = [
            (place[other], quantity)
            for start, end, quantity, _ in hops
            for own, other in ((start, end), (end, start))
            if own == node and other in place
        ]
        weight = sum(quantity for _, quantity in ties) or 1.0
        mean = sum(rank * quantity for rank, quantity in ties) / weight
        return node.tag == REST or not node.name, round(mean, 6), -sizes[node]

    columns = []
    for column in sorted({node.column for node in sizes}, key=lambda at: abs(at - first)):
        nodes = sorted((node for node in sizes if node.column == column), key=pull)
        place |= {node: rank for rank, node in enumerate(nodes)}
        columns.append(nodes)
    return columns


def _stacked(
    columns: list[list[Node]], sizes: dict[Node, float]
) -> tuple[dict[Node, float], float, float]:
    """The top of each node, the height of one unit of flow, and the height of the whole."""
    most = max(map(len, columns))
    totals = [sum(sizes[node] for node in nodes) for nodes in columns]
    scale = min(300, 130 + 12 * most) / max(totals)
    height = max(totals) * scale + _GAP * (most + 1)
    tops = {}
    for nodes, total in zip(columns, totals, strict=True):
        gap = min((height - total * scale) / (len(nodes) + 1), 5 * _GAP)
        y = _TOP + (height - total * scale - gap * (len(nodes) - 1)) / 2 - _GAP
        for node in nodes:
            tops[node] = y
            y += sizes[node] * scale + gap
    return tops, scale, height + _TOP - _GAP
