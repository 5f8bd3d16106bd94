"""The proof: best-first branching on sites, with ever wider beams once all sites are decided."""

from collections.abc import Generator, Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from sscga.core.arrays import Floats, Ints
from sscga.core.plan import TOLERANCE
from sscga.core.run import Run
from sscga.models.remanufacturing.balancing.knapsack import new_knapsack
from sscga.models.remanufacturing.balancing.together import FINEST, Effort, balance
from sscga.models.remanufacturing.hybrid.population import Member
from sscga.models.remanufacturing.hybrid.relaxation import (
    Relaxation,
    climb,
    relax,
)
from sscga.models.remanufacturing.hybrid.siting import in_settling_order, price_sites
from sscga.models.remanufacturing.network import Network
from sscga.search.branching import CLOSED, FREE, OPEN, Agenda
from sscga.search.volume import BOUND, new_dual

_ROOT_STEPS, _NODE_STEPS = 250, 30
_WORK_PER_CALL = 100_000
_LIST_LENGTH = 128
# Whole loads make a node several times slower, so they must close this share of the root's gap.
_WORTHWHILE = 0.35
# A site that is open in one relaxation out of ten, or in nine, is hardly in doubt.
_DOUBTFUL = 0.1
_LEAF_EFFORTS = (
    Effort(width=2**8, options=600, entries=2**20, sweeps=4),
    Effort(width=2**11, options=1500, entries=2**22, sweeps=8),
    Effort(width=2**13, options=3000, entries=2**23, sweeps=12),
    Effort(width=2**15, options=3000, entries=2**23, sweeps=12),
    Effort(width=2**17, options=3000, entries=2**23, sweeps=12),
)


@dataclass(order=True)
class Node:
    """``beams`` counts the searches made so far at a leaf, where no site is free."""

    bound: float
    status: Ints = field(compare=False)
    multipliers: Floats = field(compare=False)
    beams: int = field(compare=False, default=0)


class Ascent(NamedTuple):
    """The best multipliers, their bound, each site's worth there, and how often it was open."""

    multipliers: Floats
    value: float
    worth: Floats
    openness: Floats


class Tree:
    """The nodes still to be searched. ``solved`` counts those that have been."""

    def __init__(self, network: Network, run: Run, rng: np.random.Generator) -> None:
        self.network, self.run, self.rng = network, run, rng
        self._found: list[Member] = []
        self.solved = 0
        self._best_cost = network.ceiling
        self._knapsack = new_knapsack(network.weight, network.slack, _LIST_LENGTH)
        self._price = np.zeros(network.sites)
        cheapest = network.cost.min(axis=0)
        self._agenda = Agenda(Node(cheapest.sum(), np.full(network.sites, FREE, np.int8), cheapest))
        self._steps = self._explore()
        self._credit = 0.0

    @property
    def bound(self) -> float:
        """No plan costs less. It is the network's ceiling if there is none."""
        least = self._agenda.bound
        return least if least < self._to_beat else self._best_cost

    @property
    def _to_beat(self) -> float:
        return self._best_cost * (1 - TOLERANCE / 2)

    def grow(self, best_cost: float, work: float) -> list[Member]:
        """Go on for as long as ``work`` states of a beam take, and return any better plans met."""
        self._best_cost = min(self._best_cost, best_cost)
        self._credit += work
        while self._credit > 0 and not self.run.halted:
            self._credit -= next(self._steps, np.inf)
        found, self._found = self._found, []
        return found

    def _explore(self) -> Iterator[float]:
        """Yields the work done, often. A node stays on the heap until its children replace it."""
        agenda, root = self._agenda, self._agenda.weakest
        linear = yield from self._ascend(root, _ROOT_STEPS, gap=0.0)
        root.multipliers = linear.multipliers
        ascent = yield from self._ascend(
            root, _ROOT_STEPS // 2, gap=max(0.0, self._best_cost - linear.value)
        )
        root.multipliers, gain = ascent.multipliers, ascent.value - linear.value
        while agenda.may_beat(min(self._to_beat, agenda.unresolved)) and not agenda.full:
            if (agenda.weakest.status == FREE).any():
                gap = self._best_cost - linear.value
                whole = gain > _WORTHWHILE * gap
                ascent = yield from self._ascend(agenda.weakest, _NODE_STEPS, gap if whole else 0.0)
                children = self._branch(agenda.pop(), ascent)
            else:
                # A beam cannot pause, so some of its work is saved up for beforehand.
                yield (saved := 30 * _LEAF_EFFORTS[agenda.weakest.beams].width)
                children, work = self._search_leaf(agenda.pop())
                self._credit += saved - work
            agenda.extend(child for child in children if child.bound < self._to_beat)
            self.solved += 1
            yield 2000

    def _ascend(self, node: Node, steps: int, gap: float) -> Generator[float, None, Ascent]:
        """Raise the node's bound. Loads are kept whole as far as that costs less than ``gap``."""
        network, knapsack = self.network, self._knapsack
        worth, openness = np.zeros((2, network.sites))
        room = np.empty((2, network.partners))
        relaxation = Relaxation(
            network.cost, network.fixed_cost, node.status, self._price, worth, openness, *room
        )
        size = np.abs(network.weight)
        dual = new_dual(node.multipliers, scale=0.05 + size / (size.mean() or 1.0))
        work = 50 + (node.status != CLOSED).sum() * (network.partners / 25 + (gap > 0) * 70)
        batch = int(np.clip(_WORK_PER_CALL / work, 1, _NODE_STEPS))
        for _ in range(0, steps, batch):
            promising = climb(relaxation, knapsack, dual, self._to_beat, gap, batch)
            if not self.solved:
                node.bound = max(node.bound, dual.state[BOUND])
            yield batch * work
            if not promising:
                break
        margin = max(0.0, self._best_cost - dual.state[BOUND])
        value = relax(relaxation, knapsack, dual.best, gap, margin)
        return Ascent(dual.best, value, worth, openness)

    def _branch(self, node: Node, ascent: Ascent) -> list[Node]:
        """Decide the sites that the bound can, and split on the most doubtful of the others.

        If none is in doubt, go straight to the likely leaf and leave a node for each way off it.
        """
        multipliers, value, worth, openness = ascent
        bound = max(node.bound, value)
        if bound >= self._to_beat:
            return []
        decided = (node.status == FREE) & (value + np.abs(worth) >= self._to_beat)
        status = np.where(decided, np.where(worth < 0, OPEN, CLOSED), node.status).astype(np.int8)
        doubt = openness * (1.01 - openness) - 1e-3 * np.abs(worth) / (self._best_cost - value)
        free = np.flatnonzero(status == FREE)
        free = free[np.argsort(-doubt[free], kind="stable")]
        children = []
        for site in free[:1] if len(free) and doubt[free[0]] > _DOUBTFUL else free:
            likely, unlikely = (OPEN, CLOSED) if openness[site] > 0.5 else (CLOSED, OPEN)
            rise = worth[site] if unlikely == OPEN else -worth[site]
            status[site] = unlikely
            children.append(Node(max(bound, value + rise), status.copy(), multipliers))
            status[site] = likely
        return [*children, Node(bound, status, multipliers)]

    def _search_leaf(self, node: Node) -> tuple[list[Node], int]:
        """Search the open sites with a beam. The leaf comes back while wider beams seem to pay."""
        network = self.network
        siting = price_sites(network, node.status == OPEN, self._price, self._to_beat)
        if siting.bound >= self._to_beat:
            return [], 1000
        sites = in_settling_order(network, siting, self.rng)
        effort = _LEAF_EFFORTS[node.beams]
        site_of, bound, work = balance(
            network.part(sites), siting.price[sites], self._best_cost, effort, self.run
        )
        if site_of is not None and (cost := network.cost_of(sites[site_of])) < self._best_cost:
            self._found.append(Member(cost, sites[site_of]))
            self._best_cost = cost
        gain = (bound - node.bound) / max(self._best_cost - node.bound, 1e-300)
        stuck = network.fineness > FINEST and node.beams >= 2 and gain < 0.02
        node = replace(node, bound=max(bound, node.bound), beams=node.beams + 1)
        if stuck or node.beams == len(_LEAF_EFFORTS):
            self._agenda.give_up(node.bound)
            return [], work
        return [node], work + 10_000
