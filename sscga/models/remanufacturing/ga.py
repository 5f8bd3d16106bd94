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
from sscga.models.remanufacturing.network import Network, as_plan
from sscga.models.remanufacturing.repair import repair
from sscga.search.genetic import copy_genes, one_point_crossover, tournament
from sscga.search.jit import kernel
from sscga.search.rng import Rng, below, new_rng, uniform

_LANES_PER_CALL = 5_000_000
_UNASSIGNED = -1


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
        return Individuals(*(array[chosen] for array in self))


def solve(instance: Instance, parameters: GaParameters, run: Run) -> Outcome:
    network, rng, size = Network.of(instance), new_rng(run.seed), parameters.population
    sources, elite = instance.size("source"), round(parameters.elitism * size)
    rates = parameters.tournament, parameters.crossover_rate, parameters.mutation_rate
    population = Individuals(
        np.random.default_rng(run.seed).random((size, network.sites)) < 0.5,
        np.full((size, network.partners), _UNASSIGNED),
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
        if run.improve(population.fitness.min(), generation):
            best = population.site_of[population.fitness.argmin()]
        if run.halted:
            break
    if best is None:
        return Outcome(notes=["The paper's GA met no feasible individual; try the hybrid solver."])
    return Outcome(as_plan(instance, best))


def _validate(network: Network, sources: int, rng: Rng, brood: Individuals, run: Run) -> None:
    """Reassign, repair and appraise each individual. Those that time leaves undone are unfit."""
    brood.fitness[:] = np.inf
    steps = max(1, _LANES_PER_CALL // (network.partners * (network.sites + network.partners // 8)))
    for row, (is_open, site_of) in enumerate(zip(brood.is_open, brood.site_of, strict=True)):
        _reassign(rng, network.cost, sources, is_open, site_of)
        changes = np.zeros(1, np.int64)
        while not repair(network.cost, network.weight, network.slack, site_of, changes, steps):
            if run.halted:
                return
        is_open[:], brood.fitness[row] = network.used(site_of), network.cost_of(site_of)
        if run.halted:
            return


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
        _inherit(cost, hers, his, cut, children.site_of[first])
        _inherit(cost, his, hers, cut, children.site_of[second])
    for is_open in children.is_open:
        for site in range(sites):
            if uniform(rng) < mutation_rate:
                is_open[site] = not is_open[site]


@kernel
def _inherit(cost: Floats, head: Ints, tail: Ints, cut: int, site_of: Ints) -> None:
    """Each site keeps the partners that it had in its parent. Of two claims, the cheaper wins."""
    for partner in range(len(site_of)):
        site = head[partner] if head[partner] < cut else _UNASSIGNED
        rival = tail[partner]
        if rival >= cut and (site == _UNASSIGNED or cost[rival, partner] < cost[site, partner]):
            site = rival
        site_of[partner] = site


@kernel
def _reassign(rng: Rng, cost: Floats, sources: int, is_open: Flags, site_of: Ints) -> None:
    """Give each partner an open site, and each open site a source and an outlet, at least cost."""
    sites, partners = cost.shape
    count = 0
    for site in range(sites):
        count += is_open[site]
    if not count:
        is_open[below(rng, sites)] = True
    for partner in range(partners):
        if site_of[partner] == _UNASSIGNED or not is_open[site_of[partner]]:
            site_of[partner] = _cheapest_site(cost, is_open, partner)
            is_open[site_of[partner]] = True
    for first, end in ((0, sources), (sources, partners)):
        _fill_empty_sites(cost, is_open, site_of, first, end)


@kernel
def _cheapest_site(cost: Floats, is_open: Flags, partner: int) -> int:
    """The cheapest open site, or the cheapest of all if none that is open has a lane."""
    best_open, least, best = -1, np.inf, 0
    for site in range(len(is_open)):
        if is_open[site] and cost[site, partner] < least:
            best_open, least = site, cost[site, partner]
        if cost[site, partner] < cost[best, partner]:
            best = site
    return best_open if best_open >= 0 else best


@kernel
def _fill_empty_sites(cost: Floats, is_open: Flags, site_of: Ints, first: int, end: int) -> None:
    """An open site with no partner in this range takes one from a site that has several."""
    count = np.empty(len(is_open), np.int64)
    for site in range(len(is_open)):
        count[site] = 0
    for partner in range(first, end):
        count[site_of[partner]] += 1
    for site in range(len(is_open)):
        if count[site] or not is_open[site]:
            continue
        chosen, least = -1, np.inf
        for partner in range(first, end):
            extra = cost[site, partner] - cost[site_of[partner], partner]
            if count[site_of[partner]] > 1 and extra < least:
                chosen, least = partner, extra
        if chosen >= 0:
            count[site_of[chosen]] -= 1
            site_of[chosen], count[site] = site, 1


SOLVER = Solver(solve, GaParameters)
