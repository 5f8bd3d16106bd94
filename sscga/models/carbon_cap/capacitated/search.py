"""A genetic search over open sites, taking turns with a branch-and-bound proof.

Effort is shared out by counts of work, never by the clock, so a seed gives one answer.
"""

from dataclasses import dataclass

import numpy as np

from sscga.core.arrays import Flags, Ints
from sscga.core.model import Outcome
from sscga.core.plan import Plan
from sscga.core.run import Run
from sscga.models.carbon_cap.capacitated.island import Island
from sscga.models.carbon_cap.capacitated.problem import Incumbent, Steps, as_problem, single_sourced
from sscga.models.carbon_cap.capacitated.tree import Tree
from sscga.models.carbon_cap.instance import LANE
from sscga.models.carbon_cap.network import Network
from sscga.search.team import team_of

_WORK_PER_TURN = 4e6
_LEAST_PATIENCE, _PATIENCE_PER_LANE, _MOST_PATIENCE = 7e8, 5e4, 4e9


@dataclass
class _Worker:
    """A search and its own view of the best plan, which it shares only between turns."""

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


def solve_capacitated(network: Network, run: Run) -> Outcome:
    problem, grain = as_problem(network), network.cost_grain()
    best = Incumbent(grain)
    islands = [Island(problem, Incumbent(grain), run.seed, stream) for stream in range(run.threads)]
    workers = [_Worker(island.steps(), island.incumbent) for island in islands]
    for plan in run.starts:
        is_open, site = _as_hint(network, plan)
        islands[0].hints.append((is_open, site))
        best.offer(
            single_sourced(problem, (is_open | network.forced_open) & ~network.forced_closed, site)
        )
    tree, work, improved_at, offspring = None, 0.0, 0.0, 0
    patience = np.clip(_PATIENCE_PER_LANE * problem.cost.size, _LEAST_PATIENCE, _MOST_PATIENCE)
    with team_of(run.threads) as team:
        while True:
            due = sorted(workers, key=lambda worker: worker.work)[: run.threads]
            for worker in due:
                worker.incumbent.offer(best.solution)
            work -= due[0].work
            team(lambda worker: worker.take_turn(run), due)
            work = islands[0] and workers[0].work
            offspring = sum(island.offspring for island in islands)
            before = best.to_beat
            for worker in due:
                best.offer(worker.incumbent.solution)
            if best.solution and run.improve(best.solution.cost, offspring):
                improved_at = work if best.to_beat < before * (1 - 1e-5) else improved_at
            if tree is None and islands[0].offspring:
                tree = Tree(problem, Incumbent(grain), islands[0].guide)
                workers.append(_Worker(tree.steps(), tree.incumbent))
            if tree:
                tree.incumbent.offer(best.solution)
                if tree.bound == np.inf:
                    return Outcome(proved=True, notes=["No plan."])
                run.raise_bound(tree.bound)
                islands[tree.solved % len(islands)].hints += tree.hints
                tree.hints.clear()
            settled = tree is not None and tree.solved > 0 and 2 * (work - improved_at) > patience
            if run.over(offspring, settled):
                break
    statistics = {
        "offspring": offspring,
        "nodes": tree.solved if tree else 0,
        "w": workers[0].work,
        "t": workers[-1].work,
    }
    plan = network.plan(*best.solution[1:]) if best.solution else None
    return Outcome(plan, tree.bound if tree else None, statistics=statistics)


def _as_hint(network: Network, plan: Plan) -> tuple[Flags, Ints]:
    """A plan's open sites, and the main site of each customer."""
    flows = plan.flows[LANE.name]
    order, site = np.argsort(flows.quantity), np.zeros(network.customers, np.int64)
    site[flows.target[order]] = flows.source[order]
    return np.isin(np.arange(network.sites), plan.open["site"]), site
