"""A capacitated network as arrays for kernels, and the best solution known for it."""

from collections.abc import Generator
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias, TypeVar

import numpy as np

from sscga.core.arrays import Flags, Floats, Ints
from sscga.core.plan import TOLERANCE
from sscga.models.carbon_cap.network import Network

# Loads may pass a capacity by this factor: rounding error, and less than the evaluator grants.
LEEWAY = 1 + TOLERANCE / 10

Result = TypeVar("Result")
# A computation that pauses often to yield its work: nanoseconds, as estimated from counts.
Steps: TypeAlias = Generator[float, None, Result]
# Open sites worth a look, with a site for each customer if that is known.
Hint: TypeAlias = tuple[Flags, Ints | None]


class Problem(NamedTuple):
    """``cost[site, customer]`` and ``emission`` are for the whole customer.

    A barred lane has infinite cost and no emissions. Without a cap nothing emits and the cap is
    zero, so there is no second case to handle.
    """

    cost: Floats
    emission: Floats
    fixed_cost: Floats
    fixed_emission: Floats
    demand: Floats
    capacity: Floats
    forced_open: Flags
    forced_closed: Flags
    cap: float
    allowance: float
    min_open: int
    max_open: int
    split: bool


def as_problem(network: Network) -> Problem:
    shape = network.sites, network.customers
    cost, emission = np.empty(shape), np.zeros(shape)
    capacity = np.minimum(network.capacity, network.demand.sum())
    for rows, costs, emissions in network.blocks():
        if not network.split:
            costs = np.where(network.demand[rows, None] > capacity * LEEWAY, np.inf, costs)
        cost[:, rows] = costs.T
        if network.capped:
            emission[:, rows] = np.where(costs < np.inf, emissions, 0.0).T
    return Problem(
        cost,
        emission,
        network.fixed_cost.copy(),
        network.fixed_emission * network.capped,
        network.demand.copy(),
        capacity,
        network.forced_open.copy(),
        network.forced_closed.copy(),
        float(network.cap) if network.capped else 0.0,
        float(network.allowance) if network.capped else 0.0,
        int(network.min_open),
        int(network.max_open),
        bool(network.split),
    )


def per_capacity(problem: Problem, amount: Floats) -> Floats:
    return amount / np.maximum(problem.capacity, 1e-9 * problem.demand.sum())


def admissible(problem: Problem, is_open: Flags) -> bool:
    """Whether these sites are neither too few nor too many, and could hold all demand."""
    enough = problem.capacity @ is_open * LEEWAY >= problem.demand.sum()
    return bool(enough and problem.min_open <= np.count_nonzero(is_open) <= problem.max_open)


class Solution(NamedTuple):
    """A feasible plan, in which each ``site`` serves that ``share`` of its ``customer``."""

    cost: float
    is_open: Flags
    site: Ints
    customer: Ints
    share: Floats


def as_solution(
    problem: Problem, is_open: Flags, site: Ints, customer: Ints, share: Floats
) -> Solution:
    """Price feasible flows, after closing as many idle sites as may be closed."""
    idle = is_open & ~problem.forced_open
    idle[site] = False
    is_open = is_open.copy()
    is_open[np.flatnonzero(idle)[: np.count_nonzero(is_open) - problem.min_open]] = False
    cost = problem.fixed_cost @ is_open + problem.cost[site, customer] @ share
    return Solution(float(cost), is_open, site, customer, share)


def single_sourced(problem: Problem, is_open: Flags, site: Ints) -> Solution | None:
    """The solution in which each customer has its ``site``, if that is feasible."""
    customer = np.arange(len(site))
    load = np.bincount(site, problem.demand, len(is_open))
    emitted = problem.fixed_emission @ is_open + problem.emission[site, customer].sum()
    fits = (load <= problem.capacity * LEEWAY).all() and emitted <= problem.cap * LEEWAY
    if not (fits and is_open[site].all() and admissible(problem, is_open)):
        return None
    solution = as_solution(problem, is_open, site, customer, np.ones(len(site)))
    return solution if solution.cost < np.inf else None


@dataclass
class Incumbent:
    """Every plan's cost is a multiple of ``grain``. Only one below ``to_beat`` is better."""

    grain: float
    solution: Solution | None = None
    to_beat: float = np.inf

    def offer(self, solution: Solution | None) -> None:
        if solution is not None and solution.cost < self.to_beat:
            self.solution = solution
            self.to_beat = solution.cost - max(0.999 * self.grain, solution.cost * TOLERANCE / 2)
