"""From a split allocation to single sourcing: the assignment search, on the lanes that matter."""

import numpy as np

from sscga.core.arrays import Ints
from sscga.models.carbon_cap.capacitated.allocation import Allocation
from sscga.models.carbon_cap.capacitated.problem import Problem, Solution, Steps, single_sourced
from sscga.search.assignment import Limits, assign_within
from sscga.search.rng import Rng

_MOVES_PER_CALL = 4_000_000
_WORK_PER_MOVE = 2.0


def pack(
    problem: Problem,
    allocation: Allocation,
    start: Ints | None,
    breadth: float,
    effort: float,
    rng: Rng,
) -> Steps[Solution | None]:
    """Give each customer one of the allocation's sites, beginning with its ``start`` if open.

    Nearly every customer has a clear best site at the allocation's prices. Only the lanes that
    come closest to it are searched: ``breadth`` of them a site, with ``effort`` moves a lane.
    """
    sites, prices = np.flatnonzero(allocation.is_open), allocation.prices
    demand, customers = problem.demand, np.arange(len(problem.demand))
    cost, emission = problem.cost[sites].T, problem.emission[sites].T
    column = allocation.share.argmax(axis=1)
    if start is not None:
        kept = allocation.is_open[start] & (problem.cost[start, customers] < np.inf)
        column[kept] = np.searchsorted(sites, start[kept])

    reduced = cost + prices.emission * emission + demand[:, None] * prices.capacity[sites]
    reduced -= reduced.min(axis=1, keepdims=True)
    lanes = min(len(demand) + int(breadth * len(sites)), reduced.size - 1)
    searched = (reduced <= np.partition(reduced, lanes, axis=None)[lanes]) & (cost < np.inf)
    searched[customers, column] = True
    movable = searched.sum(axis=1) > 1
    yield 100_000.0 + 20 * reduced.size

    limit, price = np.empty((2, len(sites) + 1, 1))
    limit[:-1, 0] = problem.capacity[sites] - np.bincount(column, demand * ~movable, len(sites))
    spent = problem.fixed_emission[sites].sum() + emission[customers, column] @ ~movable
    limit[-1] = problem.allowance - spent
    price[:-1, 0], price[-1] = prices.capacity[sites], prices.emission
    limits = Limits(limit, price, np.ascontiguousarray(emission[movable]))
    core = np.ascontiguousarray(np.where(searched[movable], cost[movable], np.inf))
    chosen, weight = column[movable], demand[movable, None]
    moves = int(effort * (lanes - len(demand) + 1 + len(chosen)))
    for done in range(0, moves, _MOVES_PER_CALL):
        work = min(moves - done, _MOVES_PER_CALL)
        assign_within(rng, core, weight, limits, chosen, work)
        yield _WORK_PER_MOVE * work
    column[movable] = chosen
    return single_sourced(problem, allocation.is_open, sites[column])
