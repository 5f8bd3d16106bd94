"""A checked result, in the user's own names, exactly as it is stored."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any, Literal

import numpy as np

from sscga.core.errors import InputError, unknown
from sscga.core.instance import Instance
from sscga.core.plan import Flows, Plan
from sscga.core.values import as_number

FORMAT = 1

Status = Literal["optimal", "feasible", "infeasible", "unknown"]


@dataclass(frozen=True)
class Result:
    """The answer of a solver. ``optimal`` and ``infeasible`` mean proved; None means not known."""

    model: str
    solver: str
    seed: int
    status: Status
    objective: float | None = None
    bound: float | None = None
    gap: float | None = None
    emissions: float | None = None
    seconds: float = 0.0
    seconds_to_best: float | None = None
    interrupted: bool = False
    notes: list[str] = field(default_factory=list)
    options: dict[str, Any] = field(default_factory=dict)
    parameters: dict[str, Any] = field(default_factory=dict)
    statistics: dict[str, float] = field(default_factory=dict)
    cost_parts: dict[str, float] = field(default_factory=dict)
    emission_parts: dict[str, float] = field(default_factory=dict)
    open: dict[str, list[str]] = field(default_factory=dict)
    loads: list[dict[str, Any]] = field(default_factory=list)
    flows: list[dict[str, Any]] = field(default_factory=list)
    front: list[dict[str, Any]] | None = None
    trace: list[list[float]] = field(default_factory=list)

    def __repr__(self) -> str:
        found = f"{len(self.front)} points" if self.front else f"objective {self.objective}"
        return f"<{self.model} result by {self.solver}: {self.status}, {found}>"

    @property
    def has_plan(self) -> bool:
        return self.status in ("optimal", "feasible")

    def to_dict(self) -> dict[str, Any]:
        """The JSON document of this result."""
        return {"format": FORMAT} | {item.name: getattr(self, item.name) for item in fields(self)}

    @classmethod
    def from_dict(cls, document: Any) -> "Result":
        """The result in a JSON document. Keys that this release does not know are passed over."""
        if not isinstance(document, Mapping) or not {"model", "status"} <= document.keys():
            raise InputError("not a result: expected a mapping with 'model' and 'status'")
        if document.get("format", FORMAT) != FORMAT:
            raise InputError(f"this release reads format {FORMAT} only; upgrade sscga", "format")
        given: dict[str, Any] = {"solver": "unknown", "seed": 0}
        given |= {
            item.name: document[item.name]
            for item in fields(cls)
            if document.get(item.name) is not None
        }
        return cls(**given)


class Interrupted(KeyboardInterrupt):
    """Ctrl-C ended a search. ``result`` holds the best that it had found."""

    def __init__(self, result: Result) -> None:
        super().__init__(result)
        self.result = result


def name_plan(instance: Instance, plan: Plan) -> dict[str, Any]:
    """The ``open`` and ``flows`` entries that store a plan."""
    names = instance.names
    rows = []
    for lane in instance.model.lanes:
        flows = plan.flows[lane.name]
        for link, quantity in enumerate(flows.quantity.tolist()):
            row: dict[str, Any] = {
                "lane": lane.name,
                "from": names[lane.source][flows.source[link]],
                "to": names[lane.target][flows.target[link]],
            }
            if lane.product and flows.product is not None:
                row["product"] = names[lane.product][flows.product[link]]
            rows.append(row | {"quantity": quantity})
    opened = {dim: [names[dim][i] for i in sorted(plan.open[dim])] for dim in plan.open}
    return {"open": opened, "flows": rows}


def read_plan(instance: Instance, opened: Any, rows: Any) -> Plan:
    """The plan that stored ``open`` and ``flows`` entries describe."""
    model = instance.model
    positions = {dim: {n: i for i, n in enumerate(names)} for dim, names in instance.names.items()}

    def position(dim: str, name: Any, place: str) -> int:
        if str(name) not in positions[dim]:
            raise unknown(dim, name, positions[dim], place)
        return positions[dim][str(name)]

    if not isinstance(opened, Mapping) or not all(isinstance(v, list) for v in opened.values()):
        raise InputError("expected a list of names for each kind of facility", "open")
    for dim in opened:
        if dim not in model.facilities:
            raise unknown("kind of facility", dim, model.facilities, "open")
    if not isinstance(rows, list) or not all(isinstance(row, Mapping) for row in rows):
        raise InputError("expected a list of mappings", "flows")

    lanes = {lane.name: lane for lane in model.lanes}
    links: dict[str, list[list[float]]] = {name: [] for name in lanes}
    for number, row in enumerate(rows, 1):
        place = f"flow {number}"
        if str(row.get("lane")) not in lanes:
            raise unknown("lane", row.get("lane"), lanes, place)
        lane = lanes[row["lane"]]
        ends = zip(lane.dims, ("from", "to", "product"), strict=False)
        index = [position(dim, row.get(key), place) for dim, key in ends]
        links[lane.name].append([as_number(row.get("quantity"), place), *index])

    flows = {}
    for name, lane in lanes.items():
        quantity, *columns = np.array(links[name]).reshape(-1, 1 + len(lane.dims)).T
        source, target, *product = (column.astype(np.int64) for column in columns)
        flows[name] = Flows(source, target, quantity, *product)
    open_positions = {
        dim: np.unique([position(dim, name, "open") for name in opened.get(dim, [])]).astype(int)
        for dim in model.facilities
    }
    return Plan(open_positions, flows)
