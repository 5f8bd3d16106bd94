"""A genetic search with tabu-improved offspring, taking turns with a branch-and-bound proof.

Effort is shared out by counts of lanes visited, never by the clock, so a seed gives one answer.
"""

from collections.abc import Sequence

import numpy as np

from sscga.core.arrays import Flags
from sscga.core.model import Outcome
from sscga.core.run import Run
from sscga.models.carbon_cap.network import Network
from sscga.models.carbon_cap.uncapacitated.incumbent import Incumbent
from sscga.models.carbon_cap.uncapacitated.population import Population
from sscga.models.carbon_cap.uncapacitated.pricing import Pricing
from sscga.models.carbon_cap.uncapacitated.shortlist import Shortlist, build_shortlist
from sscga.models.carbon_cap.uncapacitated.tabu import Member, Walker
from sscga.models.carbon_cap.uncapacitated.tree import Tree
from sscga.search.team import Team, team_of

PATIENCE = 100
_SORT_WORK_PER_LANE = 30
STALL, STALL_WORK, PROOF_WORK = 200, 3e9, 5e8


def solve_uncapacitated(network: Network, run: Run) -> Outcome:
    search = Search(network, run)
    with team_of(run.threads) as team:
        while not search.over() and (lanes := search.shortlist()) is not None:
            if search.proof_is_due():
                search.prove(lanes, team)
            else:
                search.evolve(lanes, team)
            del lanes  # A new shortlist may need its memory.
    tree = search.tree
    bound = tree.bound if tree else None
    statistics = {"offspring": search.offspring, "nodes": tree.solved if tree else 0}
    if bound == np.inf:
        return Outcome(proved=True, statistics=statistics)
    return Outcome(search.incumbent.plan(), bound, statistics=statistics)


class Search:
    def __init__(self, network: Network, run: Run) -> None:
        self.network, self.run = network, run
        rng = np.random.default_rng(run.seed)
        self.incumbent = Incumbent(network, run)
        self.population = Population(rng)
        self.pricing = Pricing(network.allowance, rng)
        self.walkers = [Walker(network, run.seed, stream) for stream in range(run.threads)]
        self.tree: Tree | None = None
        self.offspring = 0
        self._lanes: Shortlist | None = None
        self._priced_at = self._improved_at = 0.0
        for plan in run.starts:
            is_open = np.isin(np.arange(network.sites), plan.open["site"])
            self.population.immigrants.append(is_open)
            self._offer([(is_open | network.forced_open) & ~network.forced_closed])

    @property
    def work(self) -> float:
        return sum(walker.work for walker in self.walkers) + self.incumbent.work

    def over(self) -> bool:
        tree = self.tree
        if tree and tree.bound == np.inf:
            return True
        stalled = (
            self.offspring - self.incumbent.found_at > STALL
            or self.work - self._improved_at > STALL_WORK
        )
        tried = tree is not None and (
            not tree.active
            or (tree.solved > 0 and tree.work > PROOF_WORK * min(1, self._promise()))
        )
        return self.run.over(self.offspring, stalled and tried)

    def shortlist(self) -> Shortlist | None:
        """The lanes at the price that is due. Sorting them anew takes a tenth of the effort."""
        lanes, price = self._lanes, self.pricing.tie
        if lanes is not None:
            long_enough = self.work - self._priced_at > 10 * _SORT_WORK_PER_LANE * lanes.site.size
            if not self.pricing.is_off(lanes.price) and not (long_enough and price):
                return lanes
            price = self.pricing.draw(lanes.price)
        self._lanes = lanes = None
        self._lanes, self._priced_at = build_shortlist(self.network, price, self.run), self.work
        return self._lanes

    def evolve(self, lanes: Shortlist, team: Team) -> None:
        """Breed, improve and judge one offspring a thread."""
        starts = [self.population.breed(lanes) for _ in self.walkers]
        to_beat = self.incumbent.to_beat

        def improve(walker: Walker, start: Flags) -> tuple[Member, list[Flags]]:
            return walker.improve(lanes, start, PATIENCE, to_beat, self.run)

        for child, leads in team(improve, self.walkers, starts):
            self.offspring += 1
            self.population.admit(child, lanes.price)
            self.pricing.observe(child)
            floor = child.value(lanes.price) - (lanes.price and lanes.price * self.network.cap)
            self._offer([child.is_open] * bool(floor < to_beat or to_beat == np.inf) + leads)

    def proof_is_due(self) -> bool:
        if self.tree is None:
            return self.offspring >= 3
        return self.tree.active and self.tree.work < self._promise() * self.work

    def prove(self, lanes: Shortlist, team: Team) -> None:
        self.tree = self.tree or Tree(self.incumbent, lanes, self.run)
        self.tree.grow(lanes, team, self.offspring)
        self.population.immigrants += self.tree.hints
        self.tree.hints.clear()

    def _promise(self) -> float:
        """The proof's effort over the search's: high where the root left few sites undecided."""
        if self.tree is None or not self.tree.solved:
            return 0.5
        return float(np.clip((60 / max(1, self.tree.undecided)) ** 2, 0.05, 3.0))

    def _offer(self, site_sets: Sequence[Flags]) -> None:
        incumbent, before = self.incumbent, self.incumbent.cost
        for is_open in site_sets:
            if incumbent.allocation is None or not self.run.halted:
                incumbent.offer(is_open, self.offspring)
        if incumbent.allocation is not None and incumbent.cost < before:
            self._improved_at = self.work
            emitted = incumbent.allocation.share @ incumbent.allocation.emission
            emitted += self.network.fixed_emission[incumbent.is_open].sum()
            if self.pricing.within is None:
                self.pricing.observe(
                    Member(incumbent.is_open, incumbent.cost, min(emitted, self.network.cap))
                )
