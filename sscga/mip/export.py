"""Write a program as text that any MIP solver reads: free MPS, or CPLEX's LP format."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import product

from sscga.core.errors import unknown
from sscga.mip.program import Program

# Some readers of the LP format refuse long lines.
_TERMS_PER_LINE = 4


def export_text(program: Program, kind: str) -> str:
    """The program unscaled and at full precision. ``share_2_5`` is ``share[1, 4]``."""
    writers = {"mps": _mps, "lp": _lp}
    if kind not in writers:
        raise unknown("export format", kind, writers)
    lines = writers[kind](program, _names(program.column_blocks), _names(program.row_blocks))
    return "\n".join(lines) + "\n"


def _names(blocks: Sequence[tuple[str, tuple[int, ...]]]) -> list[str]:
    names: list[str] = []
    uses: Counter[str] = Counter()
    for title, shape in blocks:
        stem = re.sub(r"\W", "_", title, flags=re.ASCII)
        uses[stem] += 1
        if uses[stem] > 1:
            stem += f".{uses[stem]}"
        axes = ([f"_{position + 1}" for position in range(size)] for size in shape)
        names += [stem + "".join(index) for index in product(*axes)]
    return names


def _number(value: float) -> str:
    """The shortest text that reads back as the same float."""
    return repr(float(value) + 0.0).removesuffix(".0")


def _limits(program: Program, rows: list[str]) -> Iterator[tuple[int, str, str, float]]:
    """Each limit as (row, name, sense, value). Readers disagree on ranges, so those give two."""
    for row, (name, low, high) in enumerate(
        zip(rows, program.row_low, program.row_high, strict=True)
    ):
        if low == high:
            yield row, name, "=", low
            continue
        ranged = math.isfinite(low) and math.isfinite(high)
        if math.isfinite(low):
            yield row, f"{name}_low" if ranged else name, ">=", low
        if math.isfinite(high):
            yield row, f"{name}_high" if ranged else name, "<=", high


def _mps(program: Program, columns: list[str], rows: list[str]) -> Iterator[str]:
    limits = list(_limits(program, rows))
    names = [name for _, name, _, _ in limits]
    matrix = program.matrix()[[row for row, *_ in limits]].tocsc()
    letters = {"=": "E", ">=": "G", "<=": "L"}
    yield from ("NAME sscga FREE", "ROWS", " N objective")
    yield from (f" {letters[sense]} {name}" for _, name, sense, _ in limits)
    yield "COLUMNS"
    marked = False
    for column, name in enumerate(columns):
        if program.integer[column] != marked:
            marked = not marked
            yield f" MARKER 'MARKER' '{'INTORG' if marked else 'INTEND'}'"
        yield f" {name} objective {_number(program.cost[column])}"
        for entry in range(matrix.indptr[column], matrix.indptr[column + 1]):
            yield f" {name} {names[matrix.indices[entry]]} {_number(matrix.data[entry])}"
    if marked:
        yield " MARKER 'MARKER' 'INTEND'"
    yield "RHS"
    yield from (f" RHS {name} {_number(value)}" for _, name, _, value in limits if value)
    yield "BOUNDS"
    for name, upper in zip(columns, program.upper, strict=True):
        yield f" UP BOUND {name} {_number(upper)}" if upper < math.inf else f" PL BOUND {name}"
    yield "ENDATA"


def _lp(program: Program, columns: list[str], rows: list[str]) -> Iterator[str]:
    matrix = program.matrix()
    yield from ("Minimize", f" objective: {_sum(program.cost.tolist(), columns)}", "Subject To")
    for row, name, sense, value in _limits(program, rows):
        entries = slice(matrix.indptr[row], matrix.indptr[row + 1])
        terms = _sum(matrix.data[entries].tolist(), [columns[i] for i in matrix.indices[entries]])
        yield f" {name}: {terms or f'0 {columns[0]}'} {sense} {_number(value)}"
    yield "Bounds"
    for name, upper in zip(columns, program.upper, strict=True):
        if upper < math.inf:
            yield f" 0 <= {name} <= {_number(upper)}"
    yield "General"
    yield from (f" {name}" for name, whole in zip(columns, program.integer, strict=True) if whole)
    yield "End"


def _sum(coefficients: list[float], names: list[str]) -> str:
    terms = [
        f"{'-' if value < 0 else '+'} {_number(abs(value))} {name}"
        for value, name in zip(coefficients, names, strict=True)
    ]
    starts = range(0, len(terms), _TERMS_PER_LINE)
    return "\n   ".join(" ".join(terms[start : start + _TERMS_PER_LINE]) for start in starts)
