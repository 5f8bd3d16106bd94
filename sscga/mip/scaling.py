"""Restate a problem in the numbers that a solver is good at."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from sscga.core.arrays import Flags, Floats
from sscga.core.plan import TOLERANCE
from sscga.mip.problem import Problem

# Whole numbers up to here, and their sums, are exact as floats.
_LARGEST_SUM = 1e15
# The relative error that a few float operations leave on decimal data.
_NOISE = 1e-14
# CP-SAT needs a limit on every variable.
_WIDEST_RANGE = 1e7


@dataclass(frozen=True)
class Scaled:
    """A true value is ``unit`` times one of ``problem``; a true cost is one over ``cost_scale``.

    ``relaxes`` says that no true solution is lost or made dearer, so that a bound on ``problem``,
    or its infeasibility, holds for the true problem too.
    """

    problem: Problem
    unit: Floats
    cost_scale: float
    relaxes: bool = True


def well_scaled(problem: Problem) -> Scaled:
    """Solvers' tolerances are absolute, so bring columns, rows and costs to a moderate size."""
    unit = np.where(problem.integer, 1.0, 1 / _into_range(_reach(problem), 1, 1e4))
    problem = _in_units(problem, unit)
    largest = _row_maxima(problem.matrix)
    limit = np.minimum(np.abs(problem.low), np.abs(problem.high))
    # One huge coefficient must not make its row's limit look like zero.
    size = np.where(limit > 0, np.clip(limit, 1e-9 * largest, largest), largest)
    # HiGHS searches on rows of about this size and checks on ours. Were ours larger, it would
    # throw away as infeasible what its search had accepted, and with it the true optimum.
    problem = _times_rows(problem, _into_range(size, 0.1, 1))
    cost_scale = float(_into_range(np.abs(problem.cost).max(keepdims=True), 1e5, 1e8)[0])
    return Scaled(replace(problem, cost=problem.cost * cost_scale), unit, cost_scale)


def integral(problem: Problem) -> Scaled:
    """Whole numbers only, for CP-SAT.

    Decimal data scale exactly. Other data are rounded in the direction that relaxes the problem.
    Continuous variables are put on a grid, which restricts it: then nothing can be proved.
    """
    reach = _reach(problem)
    relaxes = bool((problem.integer & np.isfinite(reach)).all())
    reach = np.where(np.isfinite(reach), reach, _WIDEST_RANGE)
    unit = np.where(problem.integer, 1.0, 1 / _into_range(reach, 1e3, 1e4))
    problem = _in_units(replace(problem, upper=reach), unit)
    upper = np.floor(problem.upper * (1 + _NOISE))
    # A balance need not fall on the grid.
    leeway = (problem.low == problem.high) * _row_maxima(problem.matrix * ~problem.integer) / 2
    problem = replace(problem, low=problem.low - leeway, high=problem.high + leeway)

    cost = sparse.csr_array(problem.cost[None, :])
    cost_scale = float(_decimal_scales(cost, upper)[0])
    problem = _times_rows(problem, _decimal_scales(problem.matrix, upper))
    matrix = problem.matrix.copy()
    matrix.data = _rounded_down(matrix.data)
    lost = problem.matrix.copy()
    lost.data = np.where(_is_whole(lost.data), 0.0, lost.data - matrix.data)
    noise = _NOISE * _row_maxima(matrix)
    low = np.ceil(problem.low - TOLERANCE / 100 * np.abs(problem.low) - noise - lost @ upper)
    high = np.floor(problem.high + TOLERANCE / 100 * np.abs(problem.high) + noise)
    matrix.eliminate_zeros()
    whole_cost = _rounded_down(problem.cost * cost_scale)
    whole = Problem(whole_cost, upper, np.ones(len(upper), bool), matrix, low, high)
    return Scaled(whole, unit, cost_scale, relaxes)


def _reach(problem: Problem) -> Floats:
    """Upper limits, where the missing ones are filled in from the rows if these imply any."""
    upper = problem.upper
    if np.isfinite(upper).all():
        return upper
    rows = sparse.vstack([problem.matrix, -problem.matrix], "coo")
    limit = np.concatenate([problem.high, -problem.low])
    uses, gives = rows.data > 0, rows.data < 0
    while True:
        given = -rows.data[gives] * upper[rows.col[gives]]
        room = limit + np.bincount(rows.row[gives], given, len(limit))
        implied = np.full(len(upper), np.inf)
        np.minimum.at(implied, rows.col[uses], room[rows.row[uses]] / rows.data[uses])
        found = np.isinf(upper) & np.isfinite(implied)
        if not found.any():
            return upper
        upper = np.where(found, np.maximum(implied, 0.0), upper)


def _into_range(sizes: Floats, least: float, most: float) -> Floats:
    """The power of ten, which keeps decimal data decimal, that brings each size into a range."""
    sizes = np.where((sizes > 0) & np.isfinite(sizes), sizes, least)
    up, down = np.ceil(np.log10(least / sizes)), np.floor(np.log10(most / sizes))
    return 10.0 ** (np.maximum(up, 0) + np.minimum(down, 0))


def _decimal_scales(matrix: sparse.csr_array, upper: Floats) -> Floats:
    """For each row, the least power of ten that makes it whole, or else the most that is safe."""
    scale = _into_range(_row_maxima(matrix), 1, 10)
    widest = abs(matrix) @ np.maximum(upper, 1)
    row = np.repeat(np.arange(len(scale)), np.diff(matrix.indptr))
    data = matrix.data
    while len(row):
        growing = np.zeros(len(scale), bool)
        growing[row[~_is_whole(data * scale[row])]] = True
        growing &= 10 * scale * widest <= _LARGEST_SUM
        scale[growing] *= 10
        row, data = row[growing[row]], data[growing[row]]
    return scale


def _is_whole(numbers: Floats) -> Flags:
    return np.abs(numbers - numbers.round()) <= _NOISE * np.abs(numbers)


def _rounded_down(numbers: Floats) -> Floats:
    return np.where(_is_whole(numbers), numbers.round(), np.floor(numbers))


def _row_maxima(matrix: sparse.csr_array) -> Floats:
    return abs(matrix).max(axis=1).toarray().ravel()


def _in_units(problem: Problem, unit: Floats) -> Problem:
    matrix = problem.matrix.copy()
    matrix.data *= unit[matrix.indices]
    return replace(problem, cost=problem.cost * unit, upper=problem.upper / unit, matrix=matrix)


def _times_rows(problem: Problem, scale: Floats) -> Problem:
    matrix = problem.matrix.copy()
    matrix.data *= np.repeat(scale, np.diff(matrix.indptr))
    return replace(problem, matrix=matrix, low=problem.low * scale, high=problem.high * scale)
