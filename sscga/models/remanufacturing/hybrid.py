"""Our solver: a genetic search over balanced plans, taking turns with a branch-and-bound proof.

Effort is shared out by counts of work, never by the clock, so a seed gives one answer.
"""

import operator
from dataclasses import dataclass
from functools import partial

import numpy as np

from sscga.core.instance import Instance
from sscga.core.model import Outcome, Solver
from sscga.core.parameters import Parameters, setting
from sscga.core.plan import differs
from sscga.core.run import Run
from sscga.models.remanufacturing.breeding import Breeder, Member
from sscga.models.remanufacturing.diagnose import NO_BALANCE
from sscga.models.remanufacturing.network import Network, as_plan
from sscga.models.remanufacturing.tree import Tree
from sscga.search.team import team_of

SHARE = 1.0
RESTART = 300


@dataclass(frozen=True)
class HybridParameters(Parameters):
    population: int = setting(12, "plans kept for breeding", low=2, high=10_000)
    patience: int = setting(300, "offspring without a gain that end a run with no limit", low=1)


def solve(instance: Instance, parameters: HybridParameters, run: Run) -> Outcome:
    network = Network.of(instance)
    rng, tree_rng, *streams = np.random.default_rng(run.seed).spawn(2 + run.threads)
    breeders = [Breeder(network, run, stream) for stream in streams]
    tree = Tree(network, run, tree_rng)
    population = Population(parameters.population, rng)
    best = _one_site(network)
    run.improve(best.cost)
    offspring = improved_at = work = 0
    with team_of(run.threads) as team:
        while not run.over(offspring, offspring - improved_at >= parameters.patience):
            turn, work = sum(b.work for b in breeders) - work, sum(b.work for b in breeders)
            jobs = [partial(b.offspring, population.parents(), population.cutoff) for b in breeders]
            _, *children = team(operator.call, [partial(tree.grow, best.cost, SHARE * turn), *jobs])
            offspring += len(breeders)
            children += [Member(network.cost_of(site_of), site_of) for site_of in tree.found]
            tree.found.clear()
            for child in children:
                population.admit(child)
                if child and run.improve(child.cost, offspring):
                    best, improved_at = child, offspring
            if tree.bound >= network.ceiling * 0.75:
                return Outcome(proved=True, notes=[NO_BALANCE])
            run.raise_bound(min(tree.bound, best.cost))
    statistics = {"offspring": offspring, "nodes": tree.solved}
    plan = as_plan(instance, best.site_of) if best.cost < np.inf else None
    return Outcome(plan, max(run.bound, 0.0), statistics=statistics)


def _one_site(network: Network) -> Member:
    """A single site balances whatever the quantities, if its lanes allow."""
    site_of = np.full(network.partners, (network.cost.sum(axis=1) + network.fixed_cost).argmin())
    return Member(network.cost_of(site_of), site_of)


class Population:
    def __init__(self, size: int, rng: np.random.Generator) -> None:
        self.size, self.rng = size, rng
        self.members: list[Member] = []
        self._births = self._stale = 0

    @property
    def cutoff(self) -> float:
        return self.members[-1].cost if len(self.members) == self.size else np.inf

    def parents(self) -> list[Member]:
        self._births += 1
        self._stale += 1
        if self._stale > RESTART:
            self.members, self._births, self._stale = [], 0, 0
        if self._births <= self.size // 2 or not self.members:
            return []
        ranks = self.rng.integers(len(self.members), size=(2, 2)).min(axis=1)
        return [self.members[rank] for rank in ranks]

    def admit(self, child: Member | None) -> None:
        if child is None or child.cost >= self.cutoff:
            return
        if not self.members or child.cost < self.members[0].cost * (1 - 1e-9):
            self._stale = 0
        if not all(differs(child.cost, member.cost) for member in self.members):
            return
        self.members.append(child)
        self.members.sort(key=lambda member: member.cost)
        if len(self.members) > self.size:
            plans = np.array([member.site_of for member in self.members])
            apart = (plans[:, None] != plans).mean(axis=2)
            apart[np.triu_indices(len(plans))] = 1
            closest = apart.min(axis=1)
            del self.members[closest.argmin() if closest.min() < NEAR else -1]


NEAR = 0.1
SOLVER = Solver(solve, HybridParameters)
