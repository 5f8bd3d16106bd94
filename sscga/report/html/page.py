"""Put the page together. It has no scripts and fetches nothing, and names are always escaped."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import cycle
from typing import Any, NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined

from sscga import __version__
from sscga.core.instance import Instance
from sscga.core.plan import Evaluation, Load, Plan
from sscga.core.result import Result, read_plan
from sscga.core.wording import amount, amounts, percent
from sscga.report import phrases
from sscga.report.html import story
from sscga.report.html.chart import SHADES, draw_chart
from sscga.report.html.diagram import NODE_WIDTH, draw_diagram
from sscga.report.html.drawing import NEUTRAL, PALETTE, Colours
from sscga.report.html.map import draw_map, mappable, neighbourly_colours
from sscga.report.phrases import Column

_WIDTH = 880
_MOST_LOADS = 300
_MOST_PLANS = 100


class Row(NamedTuple):
    """A line of a bar table. ``fill`` and ``room`` are shares of the longest bar."""

    name: str
    figure: str
    remark: str
    fill: float
    room: float = 0.0
    colour: str = NEUTRAL


def render(instance: Instance, result: Result) -> str:
    """The page for a result of this instance."""
    if phrases.is_front(result):
        content = _front(instance, result)
    elif result.has_plan:
        stored = {"open": result.open, "flows": result.flows}
        plan = _plan(instance, stored, _colours(instance, [stored]))
        content = {"story": story.tell_plan(instance, result, plan["evaluation"]), "plan": plan}
    else:
        content = {"story": story.tell_no_plan(result)}
    templates = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: round(float(value), 1) if isinstance(value, float) else value,
    )
    templates.globals |= {"node_width": NODE_WIDTH, "shades": SHADES}
    return templates.get_template("page.html").render(
        title=phrases.title(instance),
        instance=instance,
        result=result,
        settings=phrases.settings(result),
        version=__version__,
        **content,
    )


def _front(instance: Instance, result: Result) -> dict[str, Any]:
    front = result.front or []
    scores = instance.model.evaluate(instance, _read(instance, front[0])).front_scores
    chosen = story.balanced(front, scores)
    colours = _colours(instance, [front[chosen], front[0], front[-1]])
    rows = sorted({*phrases.thinned(len(front), _MOST_PLANS), chosen})
    columns = phrases.front_columns(result, rows, 0)
    columns += phrases.open_columns(instance, [front[row] for row in rows], 8)
    if phrases.is_frontier(result) and len(rows) == len(front):
        columns.append(Column("change", [phrases.change(instance, p, 4) for p in front], False))
    ends = {"The cheapest plan": front[0], "The cleanest plan": front[-1]}
    comparable = phrases.is_frontier(result) and len(front) > 1 and mappable(instance)
    return {
        "story": story.tell_front(result, scores, chosen),
        "plan": _plan(instance, front[chosen], colours),
        "front": {
            "verdict": phrases.front_verdict(result),
            "chart": draw_chart(front, scores, chosen, _WIDTH) if len(front) > 1 else None,
            "columns": columns,
            "rows": rows,
            "chosen": chosen,
            "ends": {
                name: draw_map(instance, _read(instance, end), colours, _WIDTH / 2)
                for name, end in (ends.items() if comparable else ())
            },
        },
    }


def _read(instance: Instance, stored: Mapping[str, Any]) -> Plan:
    return read_plan(instance, stored["open"], stored["flows"])


def _plan(instance: Instance, stored: Mapping[str, Any], colours: Colours) -> dict[str, Any]:
    plan = _read(instance, stored)
    evaluation = instance.model.evaluate(instance, plan)
    on_map = mappable(instance)
    parts = {"Cost": evaluation.cost_parts, "Emissions": evaluation.emission_parts}
    return {
        "evaluation": evaluation,
        "map": draw_map(instance, plan, colours, _WIDTH) if on_map else None,
        "diagram": None if on_map else draw_diagram(instance, plan, colours, _WIDTH),
        "parts": {
            name: _parts(phrases.worded_parts(instance, values))
            for name, values in parts.items()
            if any(values.values())
        },
        "loads": _loads(instance, stored["open"], evaluation, colours),
        "most_loads": _MOST_LOADS,
    }


def _colours(instance: Instance, plans: Sequence[Mapping[str, Any]]) -> Colours:
    """One colour for each facility, the same wherever it appears on the page."""
    opened = [(dim, name) for plan in plans for dim in plan["open"] for name in plan["open"][dim]]
    facilities = list(dict.fromkeys(opened))
    if mappable(instance):
        return neighbourly_colours(instance, facilities)
    return dict(zip(facilities, cycle(PALETTE), strict=False))


def _parts(parts: Mapping[str, float]) -> list[Row]:
    total, largest = sum(parts.values()), max(parts.values())
    *figures, whole = amounts([*parts.values(), total], 0)
    rows = [
        Row(name, figure, percent(value / total), value / largest)
        for (name, value), figure in zip(parts.items(), figures, strict=True)
    ]
    return [*rows, Row("total", whole, "", 0.0)]


def _loads(
    instance: Instance, opened: phrases.Names, evaluation: Evaluation, colours: Colours
) -> dict[str, list[Row]]:
    """A bar table for each kind of load, the busiest facility first."""
    tables = {}
    for kind, of in dict.fromkeys((load.kind, load.of) for load in evaluation.loads):
        loads = [load for load in evaluation.loads if (load.kind, load.of) == (kind, of)]
        loads.sort(key=lambda load: -load.quantity)
        kinds = instance.noun(kind, len(opened.get(kind, ())))
        tables[f"{kinds}, {of}" if of else kinds] = list(_load_rows(loads, colours))
    return tables


def _load_rows(loads: Sequence[Load], colours: Colours) -> Iterator[Row]:
    longest = max(max(load.quantity, load.capacity or 0.0) for load in loads) or 1.0
    for load, figure in zip(loads, amounts([load.quantity for load in loads], 0), strict=True):
        limit, colour = load.capacity or 0.0, colours.get((load.kind, load.name), NEUTRAL)
        remark = f"{percent(load.quantity / limit)} of {amount(limit, 0)}" if limit else ""
        yield Row(load.name, figure, remark, load.quantity / longest, limit / longest, colour)
