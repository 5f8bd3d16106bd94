"""A genetic search over open sites, taking turns with a branch-and-bound proof.

Effort is shared out by counts of work, never by the clock, so a seed gives one answer.
"""

from dataclasses import dataclass

import numpy as np

from sscga.core.model import Outcome
from sscga.core.plan import Plan
from sscga.core.run import Run
from sscga.models.carbon_cap.capacitated.island import Island
from sscga.models.carbon_cap.capacitated.problem import Incumbent, Steps, as_problem, single_sourced
from sscga.models.carbon_cap.capacitated.tree import Tree
from sscga.models.carbon_cap.instance import LANE
from sscga.models.carbon_cap.network import Network
from sscga.search.team import Team, team_of

_WORK_PER_TURN = 4e6
# Without a limit, the search ends after this much work has gained less than _PROGRESS.
_LEAST_PATIENCE, _PATIENCE_PER_LANE, _MOST_PATIENCE = 6e8, 5e4, 5e9
_PROGRESS = 1e-4


def solve_capacitated(network: Network, run: Run) -> Outcome:
    search = _Search(network, run)
    with team_of(run.threads) as team:
        while True:
            search.take_turns(team)
            if run.bound == np.inf or run.over(search.offspring, search.settled):
                break
    statistics = {"offspring": search.offspring, "nodes": search.tree.solved}
    statistics["w"] = search.work
    if run.bound == np.inf:
        return Outcome(proved=True, notes=[_why_not(network)], statistics=statistics)
    solution = search.best.solution
    plan = network.plan(*solution[1:]) if solution else None
    return Outcome(plan, max(0.0, run.bound), statistics=statistics)


@dataclass
class _Worker:
    """An island or the tree. It learns of others' plans only between turns, so threads repeat."""

    steps: Steps[None]
    incumbent: Incumbent
    work: float = 0.0

    def take_turn(self, run: Run) -> None:
        until = self.work + _WORK_PER_TURN
        for work in self.steps:
            self.work += work
            if self.work >= until or run.halted:
                return
        self.work = np.inf


class _Search:
    def __init__(self, network: Network, run: Run) -> None:
        self.problem, self.run = as_problem(network), run
        self.best = Incumbent(network.cost_grain())
        self.islands = [
            Island(self.problem, Incumbent(self.best.grain), run.seed, stream)
            for stream in range(run.threads)
        ]
        self.tree = Tree(self.problem, Incumbent(self.best.grain))
        self.work = 0.0
        self._workers = [
            _Worker(each.steps(), each.incumbent) for each in (*self.islands, self.tree)
        ]
        self._milestone, self._milestone_work = np.inf, 0.0
        for plan in run.starts:
            self._start_from(plan)

    @property
    def offspring(self) -> int:
        return sum(island.offspring for island in self.islands)

    @property
    def settled(self) -> bool:
        patience = np.clip(
            _PATIENCE_PER_LANE * self.problem.cost.size, _LEAST_PATIENCE, _MOST_PATIENCE
        )
        return self.tree.solved > 0 and self.work - self._milestone_work > patience

    def take_turns(self, team: Team) -> None:
        """Run those who have worked least, one a thread, and pass on what they found."""
        due = sorted(self._workers, key=lambda worker: worker.work)[: self.run.threads]
        for worker in due:
            worker.incumbent.offer(self.best.solution)
        team(lambda worker: worker.take_turn(self.run), due)
        self.work += _WORK_PER_TURN * len(due)
        for worker in due:
            self.best.offer(worker.incumbent.solution)
        if solution := self.best.solution:
            self.run.improve(solution.cost, self.offspring)
            if solution.cost < self._milestone * (1 - _PROGRESS):
                self._milestone, self._milestone_work = solution.cost, self.work
        self.tree.incumbent.offer(self.best.solution)
        self.run.raise_bound(self.tree.bound)
        self.islands[self.tree.solved % len(self.islands)].hints += self.tree.hints
        self.tree.hints.clear()

    def _start_from(self, plan: Plan) -> None:
        problem, flows = self.problem, plan.flows[LANE.name]
        is_open = (
            problem.forced_open | np.isin(np.arange(len(problem.cost)), plan.open["site"])
        ) & ~problem.forced_closed
        order, site = np.argsort(flows.quantity), np.zeros(len(problem.demand), np.int64)
        site[flows.target[order]] = flows.source[order]
        self.islands[0].hints.append((is_open, site))
        self.best.offer(single_sourced(problem, is_open, site))


def _why_not(network: Network) -> str:
    return "No plan."
