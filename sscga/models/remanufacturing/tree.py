"""The proof: best-first branching on sites, with ever wider beams once all sites are decided."""

import heapq
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from sscga.core.arrays import Floats, Ints
from sscga.core.plan import TOLERANCE
from sscga.core.run import Run
from sscga.models.remanufacturing.balancing.knapsack import new_knapsack
from sscga.models.remanufacturing.balancing.together import Effort, balance
from sscga.models.remanufacturing.network import Network
from sscga.models.remanufacturing.relaxation import CLOSED, FREE, OPEN, Relaxation, relax
from sscga.models.remanufacturing.siting import in_settling_order, price_sites
from sscga.search.volume import BLEND, BOUND, STEP, ascend, new_dual, stalled

ROOT_STEPS, NODE_STEPS, NSTEP = 600, 60, 0.1
LIST = 128
_LEAF_EFFORTS = (
    Effort(2**8, 600, 2**20, 4),
    Effort(2**11, 1500, 2**22, 8),
    Effort(2**14, 3000, 2**23, 12),
    Effort(2**17, 3000, 2**23, 24),
)
_MOST_BYTES = 200e6


@dataclass(order=True)
class Node:
    bound: float
    status: Ints = field(compare=False)
    multipliers: Floats = field(compare=False)
    beams: int = field(compare=False, default=0)


class Tree:
    """``bound`` is what no plan costs less than, and ``found`` collects the plans met on the way."""

    def __init__(self, network: Network, run: Run, rng: np.random.Generator) -> None:
        self.network, self.run, self.rng = network, run, rng
        self.found: list[Ints] = []
        self.solved = 0
        self.active = True
        self._best_cost = network.ceiling
        self._knapsack = new_knapsack(network.weight, network.slack, LIST)
        self._price = np.zeros(network.sites)
        root = Node(0.0, np.full(network.sites, FREE, np.int8), network.cost.min(axis=0))
        self._nodes = [root]
        self._unresolved = np.inf
        self._steps = self._explore()
        self._credit = 0

    @property
    def bound(self) -> float:
        return min(self._nodes[0].bound if self._nodes else np.inf, self._unresolved, self._best_cost)

    @property
    def _to_beat(self) -> float:
        return self._best_cost * (1 - TOLERANCE / 2)

    def grow(self, best_cost: float, work: int) -> None:
        """Go on for about as much work as ``work`` states of a beam take."""
        self._best_cost = min(self._best_cost, best_cost)
        self._credit += work
        while self.active and self._credit > 0 and not self.run.halted:
            self._credit -= next(self._steps, 0)

    def _explore(self) -> Iterator[int]:
        """Yields the work done, often. A node stays on the heap until its children replace it."""
        nodes = self._nodes
        most_nodes = _MOST_BYTES / (8 * self.network.partners + self.network.sites + 500)
        while 0 < len(nodes) < most_nodes and nodes[0].bound < self._to_beat:
            children: list[Node] = []
            if (nodes[0].status == FREE).any():
                yield from self._branch(nodes[0], children)
            else:
                yield self._search_leaf(nodes[0], children)
            heapq.heappop(nodes)
            for child in children:
                heapq.heappush(nodes, child)
            self.solved += 1
        self.active = False

    def _branch(self, node: Node, children: list[Node]) -> Iterator[int]:
        """Raise the node's bound, decide the sites that it can, and split on the most doubtful."""
        network, status, bound = self.network, node.status, node.bound
        worth, (unserved, net_cost) = np.zeros(network.sites), np.empty((2, network.partners))
        relaxation = Relaxation(
            network.cost, network.fixed_cost, status, self._price, worth, unserved, net_cost
        )
        dual, openness = new_dual(node.multipliers), np.zeros(network.sites)
        dual.state[STEP] = NSTEP
        work = 200 + network.partners * int((status != CLOSED).sum()) // 10
        for _ in range(NODE_STEPS if self.solved else ROOT_STEPS):
            gap = self._best_cost - max(dual.state[BOUND], 0.0)
            value = relax(relaxation, self._knapsack, dual.trial, gap, 0.0)
            ascend(dual, value, unserved, min(self._best_cost, 1.2 * max(bound, value) or np.inf))
            openness += dual.state[BLEND] * ((worth < 0) - openness)
            bound = max(bound, value)
            if not self.solved:
                node.bound = bound
            yield work
            if bound >= self._to_beat:
                return
            if stalled(dual):
                break
        gap = self._best_cost - dual.state[BOUND]
        value = relax(relaxation, self._knapsack, dual.best, gap, gap)
        decided = (status == FREE) & (value + np.abs(worth) >= self._to_beat)
        status = np.where(decided, np.where(worth < 0, OPEN, CLOSED), status).astype(np.int8)
        free = np.flatnonzero(status == FREE)
        if not len(free):
            children.append(Node(bound, status, dual.best))
            return
        doubt = openness * (1 - openness) + 0.01 * openness - 1e-3 * np.abs(worth) / gap
        site = free[doubt[free].argmax()]
        for choice, rise in ((OPEN, worth[site]), (CLOSED, -worth[site])):
            status[site] = choice
            children.append(Node(max(bound, value + max(0.0, rise)), status.copy(), dual.best))

    def _search_leaf(self, node: Node, children: list[Node]) -> int:
        siting = price_sites(self.network, node.status == OPEN, self._price, self._to_beat)
        if siting.bound >= self._to_beat:
            return 1000
        sites = in_settling_order(self.network, siting, self.rng)
        effort = _LEAF_EFFORTS[node.beams]
        site_of, bound, work = balance(
            self.network.part(sites), siting.price[sites], self._best_cost, effort, self.run
        )
        if site_of is not None and (cost := self.network.cost_of(sites[site_of])) < self._best_cost:
            self.found.append(sites[site_of])
            self._best_cost = cost
        bound = max(bound, node.bound)
        if node.beams + 1 < len(_LEAF_EFFORTS):
            children.append(Node(bound, node.status, node.multipliers, node.beams + 1))
        else:
            self._unresolved = min(self._unresolved, bound)
        return work + 10_000
