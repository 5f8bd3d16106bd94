"""A result as a few lines of plain text."""

import unicodedata
from collections.abc import Iterator, Mapping, Sequence

from sscga.core.instance import Instance
from sscga.core.plan import Load
from sscga.core.result import Result
from sscga.core.wording import amount, amounts, percent
from sscga.report import phrases
from sscga.report.phrases import Column

_MOST_LOADS = 20
_MOST_PLANS = 40
_STATUS = {
    "optimal": "optimal (proved)",
    "feasible": "feasible",
    "infeasible": "infeasible (proved: no plan meets every requirement)",
    "unknown": "unknown (no plan was found, but one may exist)",
}


def describe(instance: Instance, result: Result) -> str:
    blocks = [
        [f"{phrases.title(instance)}: {result.model}, {instance.describe()}"],
        [f"{label:<11}{text}" for label, text in _facts(instance, result)],
        _front(instance, result) if result.front else _loads(instance, result),
        result.notes,
    ]
    return "\n\n".join("\n".join(map(printable, block)) for block in blocks if block)


def printable(text: str) -> str:
    """Text whose control characters are spelt out, so that no name can drive the terminal."""
    return "".join(
        repr(letter)[1:-1] if unicodedata.category(letter) == "Cc" else letter for letter in text
    )


def _facts(instance: Instance, result: Result) -> Iterator[tuple[str, str]]:
    status = _STATUS[result.status]
    if result.front:
        status = f"{result.status}: {phrases.front_verdict(result)}"
    yield "Status", status + (", stopped by Ctrl-C" if result.interrupted else "")
    if result.cost_parts and not result.front:
        yield from _scores(instance, result)
        yield "Gap", _gap(result)
        yield "Open", ", ".join(phrases.counted(instance, result.open))
    elif result.bound is not None and not result.front:
        yield "Bound", amount(result.bound)
    found = result.seconds_to_best
    best = "" if found is None or not result.has_plan else f", best plan at {found:.2f} s"
    yield "Time", f"{result.seconds:.2f} s ({result.solver}, seed {result.seed}{best})"


def _scores(instance: Instance, result: Result) -> Iterator[tuple[str, str]]:
    cost, cap = sum(result.cost_parts.values()), instance.values.get("ghg_cap")
    yield "Cost", amount(cost) + _by_part(result.cost_parts)
    if result.emissions or (result.emissions is not None and cap is not None):
        yield "Emissions", amount(result.emissions) + _by_part(result.emission_parts)
        if cap is not None:
            used = f", {percent(result.emissions / cap)} used" if cap else ""
            yield "Cap", amount(cap) + used
    if result.objective is not None and result.objective != cost:
        yield "Objective", amount(result.objective)


def _by_part(parts: Mapping[str, float]) -> str:
    terms = [f"{amount(value)} {part.replace('_', ' ')}" for part, value in parts.items() if value]
    if len(terms) > 1:
        return " = " + " + ".join(terms)
    return "".join(f", all {part.replace('_', ' ')}" for part in parts if parts[part])


def _gap(result: Result) -> str:
    if result.status == "optimal":
        return "0%"
    if result.gap is None or result.bound is None:
        return "not known: the solver gave no bound"
    return f"at most {percent(result.gap)}: no plan is below {amount(result.bound)}"


def _loads(instance: Instance, result: Result) -> list[str]:
    rows = phrases.all_loads(result.open, [Load(**load) for load in result.loads])
    if not rows:
        return []
    kinds, names, loads = zip(*rows[:_MOST_LOADS], strict=True)
    limits = [load and load.capacity for load in loads]
    columns = [
        Column("kind", [phrases.noun(instance, kind, 1) for kind in kinds], False),
        Column("name", names, False),
        Column("of", [(load and load.of) or "" for load in loads], False),
        Column("load", _sparse([load and load.quantity for load in loads])),
        Column("capacity", _sparse(limits)),
        Column(
            "used",
            [
                percent(load.quantity / limit) if limit else ""
                for load, limit in zip(loads, limits, strict=True)
            ],
        ),
    ]
    if len(result.open) == 1:
        columns[:2] = [Column(columns[0].cells[0], names, False)]
    hidden = len(rows) - len(names)
    return _table(columns) + [f"  ... and {hidden:,} more; --out writes them all"] * (hidden > 0)


def _sparse(numbers: Sequence[float | None]) -> list[str]:
    texts = iter(amounts([number for number in numbers if number is not None]))
    return ["" if number is None else next(texts) for number in numbers]


def _front(instance: Instance, result: Result) -> list[str]:
    front = result.front or []
    rows = phrases.thinned(len(front), _MOST_PLANS)
    opened = [phrases.named(instance, front[row]["open"], 4) for row in rows]
    if phrases.is_frontier(result) and len(rows) == len(front):
        counts = [str(sum(map(len, point["open"].values()))) for point in front]
        steps = [phrases.change(instance, point, 3) for point in front[1:]]
        words = [Column("open", counts), Column("change", [f"open {opened[0]}", *steps], False)]
    else:
        words = [Column("open", opened, False)]
    shown = f"  These are {len(rows)} of the {len(front):,} plans; --out writes them all."
    return _table(phrases.front_columns(result, rows, 2) + words) + [shown] * (
        len(rows) < len(front)
    )


def _table(columns: Sequence[Column]) -> list[str]:
    """Aligned lines, without the columns that hold nothing."""
    padded = []
    for column in columns:
        if any(column.cells):
            cells = [column.title, *map(printable, column.cells)]
            width = max(map(len, cells))
            padded.append([c.rjust(width) if column.numeric else c.ljust(width) for c in cells])
    return [("  " + "  ".join(row)).rstrip() for row in zip(*padded, strict=True)]
