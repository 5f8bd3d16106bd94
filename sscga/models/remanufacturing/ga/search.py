"""The genetic algorithm of Rodrigues and Mateus, section 4.

An individual is the paper's (w, x, y): a row of ``is_open``, and a row of ``site_of`` that holds x
and then y. The operators act on w, and the assignments follow.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sscga.core.arrays import Flags, Floats, Ints
from sscga.core.instance import Instance
from sscga.core.model import Outcome, Solver
from sscga.core.parameters import Parameters, setting
from sscga.core.run import Run
from sscga.models.remanufacturing.ga.assign import UNASSIGNED, inherit, reassign
from sscga.models.remanufacturing.ga.repair import repair
from sscga.models.remanufacturing.network import Network, as_plan
from sscga.search.genetic import copy_genes, one_point_crossover, tournament
from sscga.search.jit import kernel
from sscga.search.rng import Rng, new_rng, uniform

_LANES_PER_CALL = 5_000_000


@dataclass(frozen=True)
class GaParameters(Parameters):
    population: int = setting(100, "individuals", low=2, high=100_000)
    generations: int = setting(10, "generations", low=1)
    crossover_rate: float = setting(0.7, "chance that a pair is crossed", high=1)
    mutation_rate: float = setting(0.3, "chance that each site's gene is flipped", high=1)
    elitism: float = setting(0.05, "share of the population that survives unchanged", high=1)
    tournament: int = setting(5, "individuals that compete to be a parent", low=1, high=100_000)


class Individuals(NamedTuple):
    is_open: Flags
    site_of: Ints
    fitness: Floats

    def rows(self, chosen: Ints | slice) -> "Individuals":
        return Individuals(self.is_open[chosen], self.site_of[chosen], self.fitness[chosen])


class _Problem(NamedTuple):
    cost: Floats
    fixed_cost: Floats
    weight: Ints
    slack: int
    sources: int


def solve(instance: Instance, parameters: GaParameters, run: Run) -> Outcome:
    network, rng, size = Network.of(instance), new_rng(run.seed), parameters.population
    sources, elite = instance.size("source"), round(parameters.elitism * size)
    rates = parameters.tournament, parameters.crossover_rate, parameters.mutation_rate
    population = Individuals(
        np.random.default_rng(run.seed).random((size, network.sites)) < 0.5,
        np.full((size, network.partners), UNASSIGNED),
        np.full(size, np.inf),
    )
    _validate(network, sources, rng, population, run)
    best = None
    for generation in range(1 + (run.iterations or parameters.generations)):
        if generation:
            # The fittest come first and stay; children overwrite the rest.
            parents = population
            population = parents.rows(parents.fitness.argsort(kind="stable"))
            children = population.rows(slice(elite, None))
            _breed(rng, network.cost, parents, children, *rates)
            _validate(network, sources, rng, children, run)
        fittest = population.site_of[population.fitness.argmin()]
        if population.fitness.min() < np.inf and run.improve(network.cost_of(fittest), generation):
            best = fittest
        if run.halted:
            break
    if best is None:
        return Outcome(notes=["The paper's GA met no balanced individual; try the hybrid solver."])
    return Outcome(as_plan(instance, best))


def _validate(network: Network, sources: int, rng: Rng, brood: Individuals, run: Run) -> None:
    """Reassign, repair and appraise each individual. Those that time leaves undone are unfit."""
    problem = _Problem(network.cost, network.fixed_cost, network.weight, network.slack, sources)
    steps = max(1, _LANES_PER_CALL // (network.partners * (network.sites + network.partners // 8)))
    brood.fitness[:] = np.inf
    row, changes = 0, np.zeros(1, np.int64)
    while row < len(brood.fitness) and not run.halted:
        row = _validate_some(rng, problem, brood, row, changes, steps)


@kernel
def _validate_some(
    rng: Rng, problem: _Problem, brood: Individuals, row: int, changes: Ints, steps: int
) -> int:
    """Go on from a row, and the changes made to it so far. Returns the first row not done."""
    cost, _, weight, slack, sources = problem
    while row < len(brood.fitness) and steps > 0:
        is_open, site_of = brood.is_open[row], brood.site_of[row]
        if not changes[0]:
            reassign(rng, cost, sources, is_open, site_of)
        if not repair(cost, weight, slack, site_of, changes, steps):
            break
        brood.fitness[row] = _appraise(problem, is_open, site_of)
        row, steps, changes[0] = row + 1, steps - changes[0] - 1, 0
    return row


@kernel
def _appraise(problem: _Problem, is_open: Flags, site_of: Ints) -> float:
    """Objective (1), or infinity where the repair failed. Sites left empty are closed first."""
    surplus = np.empty(len(is_open), np.int64)
    for site in range(len(is_open)):
        is_open[site], surplus[site] = False, 0
    fitness = 0.0
    for partner, site in enumerate(site_of):
        is_open[site] = True
        surplus[site] += problem.weight[partner]
        fitness += problem.cost[site, partner]
    for site in range(len(is_open)):
        if abs(surplus[site]) > problem.slack:
            return np.inf
        fitness += is_open[site] * problem.fixed_cost[site]
    return fitness


@kernel
def _breed(
    rng: Rng,
    cost: Floats,
    parents: Individuals,
    children: Individuals,
    rivals: int,
    crossover_rate: float,
    mutation_rate: float,
) -> None:
    count, sites = children.is_open.shape
    for first in range(0, count, 2):
        # With an odd number of children, the last pair's second takes the place of its first.
        second = min(first + 1, count - 1)
        mother = tournament(rng, parents.fitness, rivals)
        father = tournament(rng, parents.fitness, rivals)
        copy_genes(parents.is_open[mother], children.is_open[first])
        copy_genes(parents.is_open[father], children.is_open[second])
        cut = sites
        if first < second and uniform(rng) < crossover_rate:
            cut = one_point_crossover(rng, children.is_open[first], children.is_open[second])
        hers, his = parents.site_of[mother], parents.site_of[father]
        inherit(cost, hers, his, cut, children.site_of[first])
        inherit(cost, his, hers, cut, children.site_of[second])
    for is_open in children.is_open:
        for site in range(sites):
            if uniform(rng) < mutation_rate:
                is_open[site] = not is_open[site]


SOLVER = Solver(solve, GaParameters)
