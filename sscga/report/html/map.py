"""A plan on a map, for instances that give ``<dim>_latitude`` and ``<dim>_longitude``."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from sscga.core.arrays import Floats
from sscga.core.instance import Instance
from sscga.core.plan import Plan
from sscga.core.wording import amount
from sscga.report.html.drawing import (
    NEUTRAL,
    PALETTE,
    Colours,
    Label,
    Mark,
    Tick,
    place_labels,
    round_step,
    round_values,
)

_KM_PER_DEGREE = 111.195
_MARGIN = 34
# Marks have their full size on a map this wide.
_FULL_WIDTH = 880
# More than these would only slow the page down: they could not be told apart.
_MOST_LINKS = 6000
_MOST_IDLE = 2000
_MOST_NAMED = 100

Named = tuple[Mark, str]


class Link(NamedTuple):
    start: Sequence[float]
    end: Sequence[float]
    width: float
    colour: str


@dataclass(frozen=True)
class Map:
    width: float
    height: float
    meridians: list[Tick]
    parallels: list[Tick]
    scale_bar: Tick
    links: list[Link]
    links_in_plan: int
    ends: list[Mark]
    idle: list[Mark]
    hubs: list[Mark]
    labels: list[Label]


def mappable(instance: Instance) -> bool:
    return all(
        instance.values.get(f"{dim}_{axis}") is not None
        for dim in _placed(instance)
        for axis in ("latitude", "longitude")
    )


def neighbourly_colours(instance: Instance, facilities: Sequence[tuple[str, str]]) -> Colours:
    """Each facility takes the colour whose nearest bearer is farthest away."""
    spots = _Projection(instance, 1000).spots
    where = np.array([spots[dim][instance.positions[dim][name]] for dim, name in facilities])
    nearest = np.full((len(facilities), len(PALETTE)), np.inf)
    colours = {}
    for number, facility in enumerate(facilities):
        choice = int(nearest[number].argmax())
        colours[facility] = PALETTE[choice]
        nearest[:, choice] = np.minimum(nearest[:, choice], np.hypot(*(where - where[number]).T))
    return colours


def draw_map(instance: Instance, plan: Plan, colours: Colours, width: float) -> Map:
    view = _Projection(instance, width)
    links, ends, in_plan = _deliveries(instance, plan, colours, view)
    hubs, idle = _facilities(instance, plan, colours, view)
    return Map(
        width,
        view.height,
        *view.graticule(),
        view.scale_bar(),
        links,
        in_plan,
        [mark for mark, _ in ends],
        idle,
        [mark for mark, _ in hubs],
        _labels(hubs, ends, view),
    )


class _Projection:
    """Equirectangular, true to scale at the middle latitude, fitted to a width."""

    def __init__(self, instance: Instance, width: float) -> None:
        north = {dim: instance[f"{dim}_latitude"] for dim in _placed(instance)}
        east = {dim: instance[f"{dim}_longitude"] for dim in north}
        longitudes = np.concatenate(list(east.values()))
        if np.ptp(longitudes % 360) < np.ptp(longitudes) - 1:  # astride the date line
            east, longitudes = {dim: east[dim] % 360 for dim in east}, longitudes % 360
        latitudes = np.concatenate(list(north.values()))
        self.east = (longitudes.min() + longitudes.max()) / 2
        self.north = (latitudes.min() + latitudes.max()) / 2
        squeeze = max(0.1, math.cos(math.radians(self.north)))
        across, up = max(np.ptp(longitudes) * squeeze, 1e-3), max(np.ptp(latitudes), 1e-3)
        self.per_degree_north = min(
            (width - 2 * _MARGIN) / across, (0.8 * width - 2 * _MARGIN) / up
        )
        self.per_degree_east = self.per_degree_north * squeeze
        self.width, self.height = width, max(0.4 * width, up * self.per_degree_north + 2 * _MARGIN)
        self.spots: dict[str, Floats] = {
            dim: np.column_stack([self._x(east[dim]), self._y(north[dim])]) for dim in north
        }

    def graticule(self) -> tuple[list[Tick], list[Tick]]:
        across = (self.width / 2 - 20) / self.per_degree_east
        up = (self.height / 2 - 20) / self.per_degree_north
        meridians = round_values(self.east - across, self.east + across, round(self.width / 110))
        parallels = round_values(self.north - up, self.north + up, round(self.height / 90))
        return (
            [Tick(self._x(v), _degrees((v + 180) % 360 - 180, "EW")) for v, _ in meridians],
            [Tick(self._y(v), _degrees(v, "NS")) for v, _ in parallels if abs(v) <= 90],
        )

    def scale_bar(self) -> Tick:
        per_km = self.per_degree_north / _KM_PER_DEGREE
        km = round_step(self.width / 14 / per_km)
        return Tick(km * per_km, f"{km:,g} km")

    def _x(self, east: Any) -> Any:
        return self.width / 2 + (east - self.east) * self.per_degree_east

    def _y(self, north: Any) -> Any:
        return self.height / 2 - (north - self.north) * self.per_degree_north


def _deliveries(
    instance: Instance, plan: Plan, colours: Colours, view: _Projection
) -> tuple[list[Link], list[Named], int]:
    """A line for each flow, or for an even sample of very many, and a dot at its far end."""
    total = sum(len(flows.quantity) for flows in plan.flows.values())
    largest = max(flows.quantity.max(initial=0.0) for flows in plan.flows.values()) or 1.0
    stride = max(1, math.ceil(total / _MOST_LINKS))
    size = min(1.0, view.width / _FULL_WIDTH * 10 / math.sqrt(1 + total / stride) + 0.1)
    links, ends = [], []
    for lane in instance.model.lanes:
        flows = plan.flows[lane.name]
        for link in range(0, len(flows.quantity), stride):
            pair = [(lane.source, flows.source[link]), (lane.target, flows.target[link])]
            (hub, at_hub), (end, at_end) = sorted(pair, key=lambda p: p[0] not in plan.open)
            name, served_by = instance.names[end][at_end], instance.names[hub][at_hub]
            colour = colours.get((hub, served_by), NEUTRAL)
            weight = math.sqrt(flows.quantity[link] / largest)
            x, y = view.spots[end][at_end]
            links.append(Link(view.spots[hub][at_hub], (x, y), size * (0.7 + 3 * weight), colour))
            if end not in plan.open:
                tip = f"{name}: {amount(flows.quantity[link], 0)} with {served_by}"
                radius = 0.5 + size * (1.5 + 7 * weight)
                ends.append((Mark(x, y, radius, colour, tip if stride == 1 else ""), name))
    return links, ends, total


def _facilities(
    instance: Instance, plan: Plan, colours: Colours, view: _Projection
) -> tuple[list[Named], list[Mark]]:
    """The open facilities with their names, the busiest first, and those left unused."""
    count = sum(map(len, plan.open.values()))
    radius = (7.5 if count <= 25 else 5 if count <= 250 else 3) * min(
        1, 0.3 + view.width / _FULL_WIDTH
    )
    hubs, idle = [], []
    for dim, opened in plan.open.items():
        names, spots = instance.names[dim], view.spots[dim].tolist()
        sent = np.zeros(len(names))
        for flows in (plan.flows[lane.name] for lane in instance.model.lanes if lane.source == dim):
            np.add.at(sent, flows.source, flows.quantity)
        for at in sorted(opened, key=lambda at: -sent[at]):
            x, y = spots[at]
            hubs.append((Mark(x, y, radius, colours[dim, names[at]], names[at]), names[at]))
        closed = np.setdiff1d(np.arange(len(names)), opened)
        for at in closed[:: max(1, math.ceil(len(closed) / _MOST_IDLE))]:
            x, y = spots[at]
            small = radius * (0.75 if len(closed) <= 250 else 0.35)
            idle.append(Mark(x, y, small, tip=f"{names[at]} (not used)"))
    return hubs, idle


def _labels(hubs: list[Named], ends: list[Named], view: _Projection) -> list[Label]:
    """Name what there is room for: facilities first, then the places that they serve."""
    size = 13 if len(hubs) <= 25 else 10.5
    wanted = [(*hub, size) for hub in (hubs if len(hubs) <= _MOST_NAMED else hubs[:30])]
    taken = [mark for mark, _ in hubs]
    if len(ends) <= _MOST_NAMED and view.width > 600:
        apart = {
            name: mark
            for mark, name in sorted(ends, key=lambda end: -end[0].radius)
            if all(math.dist(mark[:2], hub[:2]) > 9 for hub in taken)
        }
        wanted += [(mark, name, 9.5) for name, mark in apart.items()]
        taken += apart.values()
    return place_labels(wanted, taken, (2, 2, view.width - 2, view.height - 14))


def _placed(instance: Instance) -> list[str]:
    ends = [dim for lane in instance.model.lanes for dim in (lane.source, lane.target)]
    return list(dict.fromkeys([*instance.model.facilities, *ends]))


def _degrees(value: float, sides: str) -> str:
    """``52.5°N``, where ``sides`` holds the letters for above and below zero."""
    value = round(value, 6)
    side = sides[0] if value > 0 else sides[1] if value < 0 else ""
    return f"{abs(value):g}°{side}"
