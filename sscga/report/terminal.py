"""A result as a few lines of plain text."""

import re
from collections.abc import Iterator, Mapping, Sequence

from rich.cells import cell_len

from sscga.core.instance import Instance
from sscga.core.plan import Load, differs
from sscga.core.result import Result
from sscga.core.wording import amount, amounts, percent
from sscga.report import phrases
from sscga.report.phrases import Column

_MOST_LOADS = 20
_MOST_PLANS = 40
_MOST_PROBLEMS = 20
_WIDEST_NAMES = 32
_PARTS_A_LINE = 3
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")
_STATUS = {
    "optimal": "optimal (proved)",
    "feasible": "feasible",
    "infeasible": "infeasible (proved: no plan meets every requirement)",
    "unknown": "unknown (no plan was found, but one may exist)",
}


def describe(instance: Instance, result: Result) -> str:
    blocks = [
        [f"{phrases.title(instance)}: {instance.describe()} ({result.model})"],
        [f"{label:<11}{text}" for label, text in _facts(instance, result)],
        _front(instance, result) if phrases.is_front(result) else _loads(instance, result),
        result.notes,
    ]
    return "\n\n".join("\n".join(map(_printable, block)) for block in blocks if block)


def describe_check(result: Result, problems: Sequence[str]) -> str:
    if problems:
        lines = [f"Not valid: {len(problems):,} problem{'s' * (len(problems) > 1)}."]
        lines += [f"  {problem}" for problem in problems[:_MOST_PROBLEMS]]
        if len(problems) > _MOST_PROBLEMS:
            lines.append("  ... --json lists them all")
    else:
        plans = f"each of the {len(result.front or ()):,} plans" if result.front else "the plan"
        lines = [f"Valid: {plans} meets every constraint, and its figures are as stated."]
    if result.has_plan and result.options:
        # An option can lift a requirement, so whoever trusts the verdict must see them.
        lines.append(f"Checked with the result's options: {'; '.join(phrases.settings(result))}.")
    return "\n".join(map(_printable, lines))


def _printable(text: str) -> str:
    """Text whose control characters are spelt out, so that no name can drive the terminal."""
    return _CONTROL.sub(lambda match: repr(match[0])[1:-1], text)


def _facts(instance: Instance, result: Result) -> Iterator[tuple[str, str]]:
    status = _STATUS[result.status]
    several = phrases.is_front(result)
    if several:
        status = f"{result.status}: {phrases.front_verdict(result)}"
    yield "Status", status + (", stopped by Ctrl-C" if result.interrupted else "")
    if result.cost_parts and not several:
        yield from _scores(instance, result)
        yield "Gap", _gap(result)
        yield "Open", ", ".join(phrases.counted(instance, result.open))
    elif result.bound is not None and not several:
        yield "Bound", amount(result.bound)
    found = result.seconds_to_best
    best = "" if found is None or not result.has_plan else f", best plan at {found:.2f} s"
    yield "Time", f"{result.seconds:.2f} s ({result.solver}, seed {result.seed}{best})"


def _scores(instance: Instance, result: Result) -> Iterator[tuple[str, str]]:
    cost, cap = sum(result.cost_parts.values()), phrases.cap(instance, result)
    yield from _by_part("Cost", phrases.worded_parts(instance, result.cost_parts))
    if result.emissions or (result.emissions is not None and cap is not None):
        yield from _by_part("Emissions", phrases.worded_parts(instance, result.emission_parts))
        if cap is not None:
            used = f", {percent(result.emissions / cap)} used" if cap else ""
            yield "Cap", amount(cap) + used
    if result.objective is not None and differs(result.objective, cost):
        aim = "the emissions" if result.objective == result.emissions else "minus the social score"
        yield "Objective", f"{amount(result.objective)}, {aim}"


def _by_part(label: str, parts: Mapping[str, float]) -> Iterator[tuple[str, str]]:
    total = amount(sum(parts.values()))
    if len(parts) < 2:
        yield label, total + "".join(f", all {part}" for part in parts)
        return
    terms = [f"{amount(value)} {part}" for part, value in parts.items()]
    yield label, f"{total} = {' + '.join(terms[:_PARTS_A_LINE])}"
    for first in range(_PARTS_A_LINE, len(terms), _PARTS_A_LINE):
        yield "", f"{' ' * len(total)} + {' + '.join(terms[first : first + _PARTS_A_LINE])}"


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
    columns = [
        Column("kind", [instance.noun(kind, 1) for kind in kinds], False),
        Column("name", names, False),
        Column("of", [(load and load.of) or "" for load in loads], False),
        Column("load", _sparse([load and load.quantity for load in loads])),
        Column("capacity", _sparse([load and load.capacity for load in loads])),
        Column("used", [_used(load) for load in loads]),
    ]
    if len(result.open) == 1:
        columns[:2] = [Column(columns[0].cells[0], names, False)]
    lines = _table(columns)
    if hidden := len(rows) - len(names):
        lines.append(f"  ... and {hidden:,} more; --out writes them all")
    return lines


def _used(load: Load | None) -> str:
    return percent(load.quantity / load.capacity) if load and load.capacity else ""


def _sparse(numbers: Sequence[float | None]) -> list[str]:
    texts = iter(amounts([number for number in numbers if number is not None]))
    return ["" if number is None else next(texts) for number in numbers]


def _front(instance: Instance, result: Result) -> list[str]:
    front = result.front or []
    rows = phrases.thinned(len(front), _MOST_PLANS)
    columns = phrases.front_columns(result, rows, 2)
    opened = phrases.open_columns(instance, [front[row] for row in rows], 8)
    if len(rows) < len(front):
        shown = f"  These are {len(rows)} of the {len(front):,} plans; --out writes them all."
        return [*_table(columns + opened), shown]
    if not phrases.is_frontier(result):
        return _table(columns + opened)
    steps = [phrases.change(instance, point, 3) for point in front]
    if max(len(cell) for column in opened for cell in column.cells) > _WIDEST_NAMES:
        # The first plan and the changes say the same in less room.
        steps[0] = f"open {phrases.named(instance, front[0]['open'], 8)}"
        opened = [Column("open", [str(sum(map(len, point["open"].values()))) for point in front])]
    return _table([*columns, *opened, Column("change", steps, False)])


def _table(columns: Sequence[Column]) -> list[str]:
    """Aligned lines, without the columns that hold nothing."""
    padded = []
    for column in columns:
        if any(column.cells):
            cells = [column.title, *map(_printable, column.cells)]
            width = max(map(cell_len, cells))
            gaps = [(cell, " " * (width - cell_len(cell))) for cell in cells]
            padded.append([gap + cell if column.numeric else cell + gap for cell, gap in gaps])
    return [("  " + "  ".join(row)).rstrip() for row in zip(*padded, strict=True)]
