"""What the terminal and the HTML page both say about a result."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from sscga.core.instance import Instance
from sscga.core.plan import Load
from sscga.core.result import Result
from sscga.core.wording import amount, amounts, listed, percent

Names = Mapping[str, Sequence[str]]
SCORES = ("cost", "emissions", "social")


@dataclass(frozen=True)
class Column:
    title: str
    cells: Sequence[str]
    numeric: bool = True


def title(instance: Instance) -> str:
    return Path(instance.source).resolve().name if instance.source else instance.model.name


def cap(instance: Instance, result: Result) -> float | None:
    """The cap that the result had to meet, which ``reduce`` sets only while solving."""
    return result.options.get("ghg_cap", instance.values.get("ghg_cap"))


def settings(result: Result) -> list[str]:
    """The options that changed the instance, each as ``max_open = 3``."""
    return [f"{name} = {_setting(value)}" for name, value in result.options.items()]


def _setting(value: Any) -> str:
    if isinstance(value, list):
        return listed([_setting(entry) for entry in value], 5)
    if isinstance(value, float):
        return amount(value)
    return "none" if value is None else str(value)


def worded_parts(instance: Instance, parts: Mapping[str, float]) -> dict[str, float]:
    """The parts of cost or emissions that are not zero, named in words: ``plant to DC``."""
    lanes = {lane.name: f"{lane.source}_to_{lane.target}" for lane in instance.model.lanes}

    def worded(part: str) -> str:
        words = lanes.get(part, part).split("_")
        return " ".join(instance.noun(w, 1) if w in instance.names else w for w in words)

    return {worded(part): value for part, value in parts.items() if value}


def joined(words: Sequence[str]) -> str:
    """``a, b and c``."""
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def counted(instance: Instance, opened: Names) -> list[str]:
    """``5 of 16 sites``, for each kind of facility."""
    return [
        f"{len(names):,} of {instance.size(dim):,} {instance.noun(dim, instance.size(dim))}"
        for dim, names in opened.items()
    ]


def named(instance: Instance, chosen: Names, most: int) -> str:
    """Facilities by name, with their kind where the model has several."""
    if len(instance.model.facilities) == 1:
        return "".join(listed(names, most) for names in chosen.values())
    return joined(
        [f"{instance.noun(dim, len(names))} {listed(names, most)}" for dim, names in chosen.items()]
    )


def all_loads(opened: Names, loads: Sequence[Load]) -> list[tuple[str, str, Load | None]]:
    """Each load with its facility's kind and name, and then any open facility that has none."""
    loaded = {(load.kind, load.name) for load in loads}
    bare = [(dim, name) for dim in opened for name in opened[dim] if (dim, name) not in loaded]
    return [(load.kind, load.name, load) for load in loads] + [(*key, None) for key in bare]


def change(instance: Instance, point: Mapping[str, Any], most: int) -> str:
    """How a plan on a frontier differs from the one before it."""
    opened, closed, moved = point["opened"], point["closed"], point["rerouted"]
    if not opened and not closed:
        return f"reroute {moved:,} {'delivery' if moved == 1 else 'deliveries'}" if moved else ""
    if len(instance.model.facilities) > 1:
        return "other " + ", ".join(instance.noun(dim, 1) for dim in opened | closed)
    steps = (("open", opened), ("close", closed))
    return "; ".join(f"{verb} {named(instance, names, most)}" for verb, names in steps if names)


def proof(point: Mapping[str, Any]) -> str:
    if point["status"] == "optimal":
        return "proved"
    return "not known" if point["gap"] is None else percent(point["gap"])


def is_front(result: Result) -> bool:
    """Whether the answer is a choice of plans. With one objective, a front is just the plan."""
    return bool(result.front) and result.objective is None


def is_frontier(result: Result) -> bool:
    """Whether a front comes from ``frontier``, whose plans each follow from the one before."""
    return bool(result.front and "rerouted" in result.front[0])


def front_verdict(result: Result) -> str:
    front = result.front or []
    plans = f"{len(front):,} plan{'s' * (len(front) != 1)}"
    if result.status == "optimal":
        return f"{plans}, proved to be the whole front"
    if not is_frontier(result):
        return f"{plans}, not proved to be the whole front"
    if all(point["status"] == "optimal" for point in front):
        return f"{plans}, each proved the cheapest for its emissions"
    gaps = [point["gap"] for point in front]
    if None in gaps:
        return f"{plans}, not all proved the cheapest for their emissions"
    return f"{plans}, each within {percent(max(gaps))} of the cheapest for its emissions"


def front_columns(result: Result, rows: Sequence[int], decimals: int) -> list[Column]:
    """The figures of the chosen plans of a front."""
    points = [(result.front or [])[row] for row in rows]
    columns = [Column("plan", [str(row + 1) for row in rows])] + [
        Column(score, amounts([point[score] for point in points], decimals))
        for score in SCORES
        if points[0].get(score) is not None
    ]
    if is_frontier(result):
        prices = amounts([point["cost_per_unit_avoided"] for point in points[1:]], decimals)
        columns.append(Column("per unit avoided", ["", *prices]))
        if any(point["status"] != "optimal" for point in points):
            columns.append(Column("gap", [proof(point) for point in points]))
    return columns


def open_columns(
    instance: Instance, points: Sequence[Mapping[str, Any]], most: int
) -> list[Column]:
    """The open facilities of some plans, in a column for each kind."""
    kinds = instance.model.facilities
    return [
        Column(
            instance.noun(dim, 1) if len(kinds) > 1 else "open",
            [listed(point["open"][dim], most) for point in points],
            numeric=False,
        )
        for dim in kinds
    ]


def thinned(count: int, most: int) -> list[int]:
    """At most ``most`` evenly spread positions, with the first and the last."""
    if count <= most:
        return list(range(count))
    return [round(step * (count - 1) / (most - 1)) for step in range(most)]
