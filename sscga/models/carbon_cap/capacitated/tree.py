"""Best-first branching, on sites and then on lanes, to lift the bound until it meets the best plan."""

import heapq
from dataclasses import dataclass, field

import numpy as np

from sscga.core.arrays import Flags, Floats, Ints
from sscga.models.carbon_cap.capacitated.allocation import (
    Prices,
    allocate,
    split_sourced,
)
from sscga.models.carbon_cap.capacitated.breeding import completed
from sscga.models.carbon_cap.capacitated.knapsack import new_knapsack
from sscga.models.carbon_cap.capacitated.node import (
    Remainder,
    lane_rise,
    new_relaxed,
    remainder,
    rounded,
)
from sscga.models.carbon_cap.capacitated.problem import (
    Hint,
    Incumbent,
    Problem,
    Steps,
    admissible,
    per_capacity,
    single_sourced,
)
from sscga.models.carbon_cap.capacitated.relaxation import (
    CLOSED,
    FREE,
    OPEN,
    Relaxed,
    probe,
    relax,
    tighten,
)
from sscga.search.volume import BOUND, STEP, Dual, new_dual

ROOT_STEPS, NODE_STEPS = 1000, 60
NSTEP, AIM, DOUBT, LSCALE = 0.1, 1e-4, 0.05, 1.0
_FIRST_HINT = 60
RSTEP = 0.1
_LANES_PER_CALL = 1_500_000
_MOST_BYTES = 200e6


@dataclass(order=True)
class Node:
    """Of equal bounds the deepest goes first. ``usable`` is a packed [site, customer] table."""

    bound: float
    height: int
    status: Ints = field(compare=False)
    usable: Ints = field(compare=False)
    multipliers: Floats = field(compare=False)


class Tree:
    """``hints`` collects open sites, each with a site for every customer, that look promising."""

    def __init__(self, problem: Problem, incumbent: Incumbent) -> None:
        self.problem, self.incumbent = problem, incumbent
        self.solved = 0
        self.hints: list[Hint] = []
        usable = problem.cost < np.inf
        dearest = problem.fixed_cost.sum() + problem.cost.max(0, where=usable, initial=0.0).sum()
        self._impossible = 2 * dearest or 1.0
        self._sack = new_knapsack(max(usable.shape))
        multipliers, self._usual, self._scale = _starting_point(problem)
        self._low = np.append(np.full(len(self._usual), -np.inf), 0.0)
        status = np.select([problem.forced_open, problem.forced_closed], [OPEN, CLOSED], FREE)
        self._nodes = [Node(0.0, 0, status.astype(np.int8), np.packbits(usable), multipliers)]
        self._current: Node | None = None
        self._most_nodes = _MOST_BYTES / (usable.size / 8 + multipliers.nbytes + 1000)

    @property
    def bound(self) -> float:
        """No plan costs less. Once nothing is left to search it is the best plan's cost, if any."""
        least = min((n.bound for n in (*self._nodes[:1], self._current) if n), default=np.inf)
        if least < self._to_beat:
            return least
        return self.incumbent.solution.cost if self.incumbent.solution else np.inf

    @property
    def _to_beat(self) -> float:
        return min(self.incumbent.to_beat, self._impossible)

    def steps(self) -> Steps[None]:
        while 0 < len(self._nodes) < self._most_nodes and self._nodes[0].bound < self._to_beat:
            self._current = heapq.heappop(self._nodes)
            yield from self._solve(self._current)
            self._current = None
            self.solved += 1

    def _solve(self, node: Node) -> Steps[None]:
        problem = self.problem
        usable = np.unpackbits(node.usable, count=problem.cost.size).view(bool)
        usable = usable.reshape(problem.cost.shape)
        left = remainder(problem, node.status, usable, self._usual)
        yield 150_000.0 + usable.size + (50 * len(left.site) if left else 0)
        if left is None:
            return
        status = left.relaxation.sites.status
        if FREE not in status and (problem.split or not len(left.site)):
            yield from self._settle(status == OPEN, left.tied, node.multipliers[-1])
            return
        relaxed = new_relaxed(left)
        dual = yield from self._ascend(node, left, relaxed)
        if node.bound >= self._to_beat:
            return
        value, _ = relax(left.relaxation, relaxed, self._sack, dual.best)
        rise = np.zeros((2, len(status)))
        probe(left.relaxation.sites, relaxed, self._sack, rise)
        yield 250_000.0 + 40 * len(status) * np.count_nonzero(status == FREE) + 100 * len(left.site)
        is_open, site = rounded(left, relaxed)
        self.hints.append((is_open, site))
        live = np.ones(len(left.site), bool)
        if not problem.split:
            self.incumbent.offer(single_sourced(problem, is_open, site))
            rises = lane_rise(left, relaxed, dual.best) + rise[OPEN, left.site]
            live = value + rises < self._to_beat
            usable[left.site, left.relaxation.lanes.customer] = live
        ruled_out = (value + rise >= self._to_beat) & (status == FREE)
        if ruled_out.all(axis=0).any():
            return
        status[ruled_out[OPEN]], status[ruled_out[CLOSED]] = CLOSED, OPEN
        for child_status, child_usable in _branches(problem, left, relaxed, usable, live):
            child = Node(
                node.bound, node.height - 1, child_status, np.packbits(child_usable), dual.best
            )
            heapq.heappush(self._nodes, child)

    def _ascend(self, node: Node, left: Remainder, relaxed: Relaxed) -> Steps[Dual]:
        dual = new_dual(node.multipliers, self._low, scale=self._scale)
        dual.state[STEP] = NSTEP if node.height else RSTEP
        stride = min(NODE_STEPS, 1 + _LANES_PER_CALL // (1 + len(left.site)))
        hint_at = _FIRST_HINT
        for done in range(0, NODE_STEPS if node.height else ROOT_STEPS, stride):
            rising, work = tighten(
                left.relaxation, relaxed, self._sack, dual, self._to_beat, stride
            )
            node.bound = max(node.bound, dual.state[BOUND])
            if done >= hint_at:
                self.hints.append((_likeliest(self.problem, relaxed.mean_chosen), None))
                hint_at *= 1.5
            yield work
            if not rising:
                break
        return dual

    def _settle(self, is_open: Flags, site: Ints, price: float) -> Steps[None]:
        """Solve a node with nothing left to branch on."""
        problem = self.problem
        if not problem.split:
            self.incumbent.offer(single_sourced(problem, is_open, site))
        elif admissible(problem, is_open):
            guess = Prices(np.zeros(len(is_open)), float(price))
            if allocation := (yield from allocate(problem, is_open, guess, self.incumbent.to_beat)):
                self.incumbent.offer(split_sourced(problem, allocation))


def _likeliest(problem: Problem, openness: Floats) -> Flags:
    order, is_open = np.argsort(-openness, kind="stable"), np.zeros(len(openness), bool)
    is_open[order[: round(openness.sum())]] = True
    return completed(problem, is_open, order)


def _branches(
    problem: Problem, left: Remainder, relaxed: Relaxed, usable: Flags, live: Flags
) -> list[tuple[Ints, Flags]]:
    """Split on the site that is most in doubt or, when none is, on such a lane."""
    (_, customer, _, _, demand), sites, *_ = left.relaxation
    status, free = sites.status, np.flatnonzero(sites.status == FREE)
    lanes = np.flatnonzero(live & (status != CLOSED)[left.site] & (not problem.split))
    doubt = relaxed.mean_chosen[free] * (1 - relaxed.mean_chosen[free])
    unsure = relaxed.mean_share[lanes] * (1 - relaxed.mean_share[lanes])
    if len(free) and doubt.max() >= DOUBT * unsure.max(initial=0.0):
        site = free[((doubt + 1e-4 * relaxed.mean_chosen[free]) * sites.capacity[free]).argmax()]
        is_site = np.arange(len(status)) == site
        return [(np.where(is_site, np.int8(choice), status), usable) for choice in (OPEN, CLOSED)]
    if not len(lanes):
        return [(status, usable)]
    lane = lanes[((unsure + 1e-4 * relaxed.mean_share[lanes]) * demand[lanes]).argmax()]
    using, avoiding = usable.copy(), usable
    using[:, customer[lane]] = np.arange(len(status)) == left.site[lane]
    avoiding[left.site[lane], customer[lane]] = False
    return [(status, using), (status, avoiding)]


def _starting_point(problem: Problem) -> tuple[Floats, Floats, Floats]:
    """Multipliers, each customer's usual emissions, and the scale of each multiplier's steps.

    A customer is first worth its cheapest lane, with a share of the site's fixed cost at full load.
    """
    demand, customers = problem.demand, np.arange(len(problem.demand))
    priced = problem.cost + np.outer(per_capacity(problem, problem.fixed_cost), demand)
    site = priced.argmin(axis=0)
    worth, usual = (
        np.nan_to_num(priced[site, customers], posinf=0.0),
        problem.emission[site, customers],
    )
    # The price of emissions should move the knapsacks about as much as the customers' worth does.
    served = min(problem.capacity.mean() / demand.mean(), len(demand) / np.sqrt(len(priced))) + 1
    sample = slice(None, None, 1 + len(demand) // 200)
    near = priced[:, sample].argsort(axis=0)[: 2 + int(len(priced) * served / len(demand))]
    apart = np.abs(problem.emission[:, sample] - usual[sample]) * (priced[:, sample] < np.inf)
    pull = served * np.take_along_axis(apart, near, 0).mean() + problem.fixed_emission.mean()
    scale = np.append(demand / demand.mean() + 0.05, LSCALE * served / pull**2 if pull else 0.0)
    return np.append(worth, 0.0), usual, scale
