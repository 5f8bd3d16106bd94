"""What the terminal and the HTML page both say about a result."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from sscga.core.instance import Instance
from sscga.core.plan import Load
from sscga.core.result import Result
from sscga.core.wording import amounts, listed, percent

Names = Mapping[str, Sequence[str]]
SCORES = ("cost", "emissions", "social")


@dataclass(frozen=True)
class Column:
    title: str
    cells: Sequence[str]
    numeric: bool = True


def title(instance: Instance) -> str:
    return Path(instance.source).resolve().name if instance.source else instance.model.name


def noun(instance: Instance, dim: str, count: int) -> str:
    word = (dim if count == 1 else instance.model.dims[dim]).replace("_", " ")
    # A word without a vowel is an abbreviation, such as DC.
    return word if set(dim) & set("aeiouy") else word.replace(dim, dim.upper())


def counted(instance: Instance, opened: Names) -> list[str]:
    """``5 of 16 sites``, for each kind of facility."""
    return [
        f"{len(names):,} of {instance.size(dim):,} {noun(instance, dim, instance.size(dim))}"
        for dim, names in opened.items()
    ]


def named(instance: Instance, chosen: Names, most: int) -> str:
    """Facilities by name, with their kind where the model has several."""
    if len(instance.model.facilities) == 1:
        return "".join(listed(names, most) for names in chosen.values())
    return "; ".join(
        f"{noun(instance, dim, len(names))} {listed(names, most)}" for dim, names in chosen.items()
    )


def all_loads(opened: Names, loads: Sequence[Load]) -> list[tuple[str, str, Load | None]]:
    """Each load with its facility's kind and name, and then any open facility that has none."""
    loaded = {(load.kind, load.name) for load in loads}
    bare = [(dim, name) for dim in opened for name in opened[dim] if (dim, name) not in loaded]
    return [(load.kind, load.name, load) for load in loads] + [(*key, None) for key in bare]


def change(instance: Instance, point: Mapping[str, Any], most: int) -> str:
    """How a plan on a frontier differs from the one before it."""
    steps = [
        f"{verb} {named(instance, point[key], most)}"
        for verb, key in (("open", "opened"), ("close", "closed"))
        if point[key]
    ]
    moved = point["rerouted"]
    rerouting = f"reroute {moved:,} {'delivery' if moved == 1 else 'deliveries'}" if moved else ""
    return "; ".join(steps) or rerouting


def proof(point: Mapping[str, Any]) -> str:
    if point["status"] == "optimal":
        return "proved"
    return "not known" if point["gap"] is None else percent(point["gap"])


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


def thinned(count: int, most: int) -> list[int]:
    """At most ``most`` evenly spread positions, with the first and the last."""
    if count <= most:
        return list(range(count))
    return [round(step * (count - 1) / (most - 1)) for step in range(most)]
