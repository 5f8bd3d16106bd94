"""Each manufacturer's best path within the limits.

Social influence hangs on the manufacturer alone, so these paths settle every set of objectives
that does not hold both cost and emissions.
"""

import numpy as np

from sscga.core.arrays import Floats, Ints
from sscga.models.chain.paths import Legs, least, staircase
from sscga.models.triple_bottom_line.problem import Problem


def cheapest_paths(problem: Problem) -> Ints:
    return _best_paths(problem.cost, problem.emission, problem.max_cost, problem.ghg_cap)


def cleanest_paths(problem: Problem) -> Ints:
    return _best_paths(problem.emission, problem.cost, problem.ghg_cap, problem.max_cost)


def _best_paths(first: Legs, second: Legs, first_limit: float, second_limit: float) -> Ints:
    """For each manufacturer that has a feasible path, the one with the least ``first`` score."""
    manufacturers, dcs = first[0].shape
    retailers = np.zeros((dcs, manufacturers), np.int64)
    firsts: Floats = np.full(retailers.shape, np.inf)
    seconds = firsts.copy()
    for dc in range(dcs):
        steps = staircase(first[1][dc], second[1][dc])
        # The second score falls along the steps, so the first one that fits is the best.
        step = np.searchsorted(-second[1][dc, steps], second[0][:, dc] - second_limit)
        fits = step < len(steps)
        chosen = steps[step[fits]]
        retailers[dc, fits] = chosen
        firsts[dc, fits] = first[0][fits, dc] + first[1][dc, chosen]
        seconds[dc, fits] = second[0][fits, dc] + second[1][dc, chosen]
    (served,) = np.nonzero(firsts.min(axis=0) <= first_limit)
    best_dcs = least(firsts, seconds)[served]
    return np.column_stack([served, best_dcs, retailers[best_dcs, served]])
