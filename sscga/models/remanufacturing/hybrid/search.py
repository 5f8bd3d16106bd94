"""A genetic search over balanced plans, taking turns with a branch-and-bound proof.

Effort is shared out by counts of work, never by the clock, so a seed gives one answer.
"""

import operator
from dataclasses import dataclass
from functools import partial

import numpy as np

from sscga.core.instance import Instance
from sscga.core.model import Outcome, Solver
from sscga.core.parameters import Parameters, setting
from sscga.core.run import Run
from sscga.models.remanufacturing.diagnose import NO_BALANCE
from sscga.models.remanufacturing.hybrid.breeding import Breeder
from sscga.models.remanufacturing.hybrid.population import Member, Population
from sscga.models.remanufacturing.hybrid.tree import Tree
from sscga.models.remanufacturing.network import Network, as_plan
from sscga.search.team import Team, litter_size, team_of

# Offspring of a large or fine network are slow, so patience also runs out with the work done.
_WORK_PER_OFFSPRING = 150_000

_NO_PLAN = "The search met no balanced plan, and did not prove that there is none."
_NO_LOT = (
    "The quantities have so many digits that few groups of them balance exactly. Rounding them to "
    "a common lot, with the totals kept equal, may allow a much cheaper plan."
)


@dataclass(frozen=True)
class HybridParameters(Parameters):
    population: int = setting(12, "plans kept for breeding", low=2, high=1000)
    patience: int = setting(300, "offspring without a gain that end a run with no limit", low=1)


def solve(instance: Instance, parameters: HybridParameters, run: Run) -> Outcome:
    search = Search(Network.of(instance), parameters, run)
    with team_of(run.threads) as team:
        while not search.impossible and not run.over(search.offspring, search.settled):
            search.step(team)
    statistics = {"offspring": search.offspring, "nodes": search.tree.solved}
    if search.impossible:
        return Outcome(proved=True, notes=[NO_BALANCE], statistics=statistics)
    bound = min(search.tree.bound, search.best.cost)
    if search.best.cost == np.inf:
        return Outcome(None, bound, notes=[_NO_PLAN], statistics=statistics)
    notes = [_NO_LOT] if search.network.slack else []
    return Outcome(
        as_plan(instance, search.best.site_of), bound, notes=notes, statistics=statistics
    )


class Search:
    def __init__(self, network: Network, parameters: HybridParameters, run: Run) -> None:
        self.network, self.run, self.patience = network, run, parameters.patience
        rng, tree_rng, *streams = np.random.default_rng(run.seed).spawn(2 + run.threads)
        self.breeders = [Breeder(network, run, stream) for stream in streams]
        self.population = Population(parameters.population, rng)
        self.tree = Tree(network, run, tree_rng)
        self.best = _one_site(network)
        run.improve(self.best.cost)
        self.offspring = self._improved_at = self._work_when_improved = self._work_matched = 0
        self._record(self.breeders[0].sketch())

    @property
    def work(self) -> int:
        return sum(breeder.work for breeder in self.breeders)

    @property
    def impossible(self) -> bool:
        return self.best.cost == np.inf and self.tree.bound >= self.network.ceiling

    @property
    def settled(self) -> bool:
        slow_offspring = (self.work - self._work_when_improved) / _WORK_PER_OFFSPRING
        return max(self.offspring - self._improved_at, slow_offspring) >= self.patience

    def step(self, team: Team) -> None:
        """Breed some children, while the proof matches the work of the last ones."""
        population, tree, run = self.population, self.tree, self.run
        litter = litter_size(run, self.offspring)
        turn = self._share() * (self.work - self._work_matched) / max(1, run.threads - 1)
        self._work_matched = self.work
        jobs = [partial(tree.grow, self.best.cost, turn)]
        for breeder in self.breeders:
            if run.iterations:
                litter = min(litter, run.iterations - self.offspring)
            couples = [population.parents() for _ in range(litter)]
            jobs.append(partial(breeder.litter, couples, population.cutoff))
            self.offspring += litter
        children = [child for brood in team(operator.call, jobs) for child in brood]
        for child in children:
            population.admit(child)
        self._record(children)
        if not self.impossible:
            self.run.raise_bound(min(tree.bound, self.best.cost))

    def _record(self, plans: list[Member]) -> None:
        for plan in plans:
            if self.run.improve(plan.cost, self.offspring):
                self.best = plan
                self._improved_at, self._work_when_improved = self.offspring, self.work

    def _share(self) -> float:
        """The proof's effort over the search's: the smaller the gap, the likelier it closes."""
        if not self.tree.solved or self.best.cost == np.inf:
            return 2.0
        gap = 1 - self.tree.bound / self.best.cost
        least = 0.3 if self.run.threads == 1 else 1.0
        return float(np.clip(0.01 / max(gap, 1e-9), least, 2.0))


def _one_site(network: Network) -> Member:
    """A single site balances whatever the quantities, if its lanes allow."""
    site_of = np.full(network.partners, (network.cost.sum(axis=1) + network.fixed_cost).argmin())
    return Member(network.cost_of(site_of), site_of)


SOLVER = Solver(solve, HybridParameters)
