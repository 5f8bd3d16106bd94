"""The genetic operators of both papers. A chromosome is a path: one facility for each stage.

A pool is an array with a chromosome in each row: the population first, then its offspring.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sscga.core.arrays import Floats, Ints
from sscga.core.model import Outcome
from sscga.core.parameters import Parameters, setting
from sscga.core.run import Run
from sscga.models.chain.paths import Legs, total
from sscga.search.genetic import copy_genes, exchange
from sscga.search.jit import lean_kernel
from sscga.search.rng import Rng, below, uniform

LARGEST_POPULATION = 10_000


@dataclass(frozen=True)
class Budget(Parameters):
    generations: int = setting(1000, "generations to run", low=1)
    evaluations: float | None = setting(None, "stop sooner, after scoring this many plans", low=1)
    draws: int = setting(1_000_000, "most random plans to try for the first population", low=1)

    @property
    def most_evaluations(self) -> int:
        return 2**62 if self.evaluations is None else int(self.evaluations)


class Space(NamedTuple):
    """The facilities a stage, the legs of cost and emissions laid end to end, and their limits."""

    sizes: Ints
    cost: Floats
    emission: Floats
    max_cost: float
    ghg_cap: float


def space_of(cost: Legs, emission: Legs, max_cost: float, ghg_cap: float) -> Space:
    sizes = np.array([len(cost[0]), *(leg.shape[1] for leg in cost)])
    flat_cost, flat_emission = (np.concatenate(legs, axis=None) for legs in (cost, emission))
    return Space(sizes, flat_cost, flat_emission, max_cost, ghg_cap)


def first_population(
    space: Space, cost: Legs, emission: Legs, size: int, budget: Budget, run: Run
) -> tuple[Ints, int]:
    """Random feasible paths, and how many were drawn. Too few are repeated; there may be none."""
    rng = np.random.default_rng(run.seed)
    most_draws = min(budget.draws, budget.most_evaluations)
    found, drawn = np.empty((0, len(space.sizes)), np.int64), 0
    while len(found) < size and drawn < most_draws and not (drawn and run.halted):
        batch = min(max(drawn, 8 * size), 50_000, most_draws - drawn)
        paths = rng.integers(space.sizes, size=(batch, len(space.sizes)))
        fits = (total(cost, paths) <= space.max_cost) & (total(emission, paths) <= space.ghg_cap)
        kept = np.flatnonzero(fits)[: size - len(found)]
        found = np.concatenate([found, paths[kept]])
        drawn += int(kept[-1]) + 1 if len(found) == size else batch
    return (np.resize(found, (size, found.shape[1])) if len(found) else found), drawn


def no_first_population(drawn: int) -> Outcome:
    note = f"None of {drawn:,} random plans was feasible. The exact solver will find one."
    return Outcome(notes=[note], statistics={"generations": 0, "evaluations": drawn})


@lean_kernel
def score(space: Space, genes: Ints) -> tuple[float, float]:
    """The cost and emissions of a chromosome. The cost is infinite if it is not feasible."""
    cost = emission = 0.0
    leg_start = 0
    for stage in range(len(genes) - 1):
        link = leg_start + genes[stage] * space.sizes[stage + 1] + genes[stage + 1]
        cost += space.cost[link]
        emission += space.emission[link]
        leg_start += space.sizes[stage] * space.sizes[stage + 1]
    feasible = cost <= space.max_cost and emission <= space.ghg_cap
    return cost if feasible else math.inf, emission


@lean_kernel
def two_point_crossover(rng: Rng, first: Ints, second: Ints) -> None:
    """Exchange the genes between two different cuts, in place."""
    cut = below(rng, len(first))
    other_cut = (cut + 1 + below(rng, len(first) - 1)) % len(first)
    exchange(first, second, min(cut, other_cut), max(cut, other_cut))


@lean_kernel
def random_mutation(rng: Rng, sizes: Ints, genes: Ints) -> None:
    """Give one stage a random facility."""
    stage = below(rng, len(genes))
    genes[stage] = below(rng, sizes[stage])


@lean_kernel
def breed(
    rng: Rng, sizes: Ints, pool: Ints, parents: int, crossover_rate: float, mutation_rate: float
) -> int:
    """Add up to two offspring a parent to the pool, and return the number of rows now in use."""
    end = parents
    for _ in range(parents // 2):
        if uniform(rng) < crossover_rate:
            mother = below(rng, parents)
            father = (mother + 1 + below(rng, parents - 1)) % parents
            copy_genes(pool[mother], pool[end])
            copy_genes(pool[father], pool[end + 1])
            two_point_crossover(rng, pool[end], pool[end + 1])
            end += 2
    for parent in range(parents):
        if uniform(rng) < mutation_rate:
            copy_genes(pool[parent], pool[end])
            random_mutation(rng, sizes, pool[end])
            end += 1
    return end
