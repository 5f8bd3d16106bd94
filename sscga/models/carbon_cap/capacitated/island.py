"""One thread's genetic search: a small population of site sets, and ways to add to it."""

import heapq
from collections import deque
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from sscga.core.arrays import Flags, Ints
from sscga.models.carbon_cap.capacitated.allocation import Allocation, Prices
from sscga.models.carbon_cap.capacitated.breeding import completed, cross, founder, mutate
from sscga.models.carbon_cap.capacitated.descent import Descent
from sscga.models.carbon_cap.capacitated.moves import neighbours
from sscga.models.carbon_cap.capacitated.packing import pack
from sscga.models.carbon_cap.capacitated.problem import Incumbent, Problem, Solution, Steps
from sscga.search.rng import new_rng

SIZE = 12
QUICK, LONG = 1000, 10000
BREADTH = 6.0
_WORK_PER_CHILD = 150_000.0


class Member(NamedTuple):
    """``site`` is each customer's one site, and None under split sourcing."""

    cost: float
    is_open: Flags
    prices: Prices
    site: Ints | None


class Island:
    """``hints`` take sites from outside, each with a site for every customer if one is known."""

    def __init__(self, problem: Problem, incumbent: Incumbent, seed: int, stream: int) -> None:
        self.problem, self.incumbent = problem, incumbent
        self.hints: deque[tuple[Flags, Ints | None]] = deque(maxlen=50)
        self.offspring = 0
        self.guide: Allocation | None = None
        self._members: list[Member] = []
        self._descent = Descent(problem, incumbent)
        self._rng, self._kernel_rng = np.random.default_rng([seed, stream]), new_rng(seed, stream)

    def steps(self) -> Steps[None]:
        """Each way of making an offspring gets the same share of the work, if it can use it."""
        ways: dict[Callable[[], Steps[None]], Callable[[], object]] = {
            self._follow_hint: lambda: self.hints,
            self._breed: lambda: True,
            self._follow_lead: lambda: self._descent.leads and self._members,
            self._vary: lambda: self._members and not self.problem.split,
            self._repack: lambda: self._members and not self.problem.split,
        }
        spent = dict.fromkeys(ways, 0.0)
        while True:
            way = min((way for way, is_ready in ways.items() if is_ready()), key=spent.__getitem__)
            spent = {other: max(work, spent[way]) for other, work in spent.items()}
            for work in way():
                spent[way] += work
                yield work
            spent[way] += _WORK_PER_CHILD
            self.offspring += 1
            yield _WORK_PER_CHILD

    def _follow_hint(self) -> Steps[None]:
        is_open, site = self.hints.pop()
        is_open = completed(self.problem, is_open, self._rng.permutation(len(is_open)))
        if site is not None:
            found = yield from self._descent.judge(is_open, self._prices(), self.incumbent.to_beat)
            if found:
                yield from self._raise(found, site, QUICK)
        yield from self._educate(is_open, self._prices())

    def _breed(self) -> Steps[None]:
        problem, rng = self.problem, self._rng
        if not self._members or rng.random() < (0.3 if len(self._members) < SIZE else 0.05):
            yield from self._educate(founder(problem, rng), self._prices())
            return
        mother, father = self._select(), self._members[rng.integers(len(self._members))]
        child = cross(problem, mother.is_open, father.is_open, rng)
        if (
            rng.random() < 0.5
            or min(np.count_nonzero(child ^ m.is_open) for m in (mother, father)) < 3
        ):
            child = mutate(problem, child if rng.random() < 0.3 else mother.is_open, rng)
        yield from self._educate(child, mother.prices)

    def _follow_lead(self) -> Steps[None]:
        lead = heapq.heappop(self._descent.leads)
        if lead.floor >= self.incumbent.to_beat:
            self._descent.leads.clear()
        elif found := (yield from self._descent.judge(lead.is_open, lead.prices, np.inf)):
            yield from self._raise(found, None, QUICK)

    def _vary(self) -> Steps[None]:
        """A move on sites, judged by whole customers: the split allocation can mislead."""
        member = self._select()
        if here := (yield from self._descent.judge(member.is_open, member.prices, np.inf)):
            moves = yield from neighbours(self.problem, here, member.cost, 50)
            for move in self._rng.permutation(len(moves))[:10]:
                _, is_open, guess = moves[move]
                if found := (yield from self._descent.judge(is_open, guess, member.cost)):
                    yield from self._raise(found, member.site, QUICK)

    def _repack(self) -> Steps[None]:
        member = self._select()
        found = yield from self._descent.judge(
            member.is_open, member.prices, self.incumbent.to_beat
        )
        if found:
            yield from self._raise(found, member.site if self._rng.random() < 0.7 else None, LONG)

    def _educate(self, start: Flags, guess: Prices) -> Steps[None]:
        if not self.problem.split and self.incumbent.solution is None:
            # A first plan should not wait for a long descent.
            if found := (yield from self._descent.judge(start, guess, np.inf)):
                yield from self._raise(found, None, QUICK / 10)
        found = yield from self._descent.improve(start, guess)
        if found is None:
            return
        if self.guide is None or found.cost < self.guide.cost:
            self.guide = found
        if len(self._members) == SIZE and found.cost >= self._members[-1].cost:
            return
        extra = 1
        while found and not (yield from self._raise(found, None, QUICK)):
            # Whole customers may need spare capacity.
            if len(self._members) == SIZE:
                break
            roomier = found.is_open.copy()
            closed = np.flatnonzero(~roomier & ~self.problem.forced_closed)
            roomier[self._rng.permutation(closed)[:extra]] = True
            roomier = completed(self.problem, roomier, np.argsort(-self.problem.capacity))
            if self.problem.capacity @ roomier <= self.problem.capacity @ found.is_open:
                break
            found, extra = (
                (yield from self._descent.judge(roomier, found.prices, np.inf)),
                2 * extra,
            )

    def _raise(self, found: Allocation, start: Ints | None, effort: float) -> Steps[bool]:
        """Turn an allocation into a member, and tell whether that could be done."""
        if self.problem.split:
            self._admit(Member(found.cost, found.is_open, found.prices, None))
            return True
        breadth = BREADTH / (1 - 0.99 * self._rng.random()) ** 0.7
        solution: Solution | None = yield from pack(
            self.problem, found, start, breadth, effort, self._kernel_rng
        )
        if solution is not None:
            self.incumbent.offer(solution)
            self._admit(Member(solution.cost, solution.is_open, found.prices, solution.site))
        return solution is not None

    def _admit(self, child: Member) -> None:
        """Members are kept best first, and no two open the same sites."""
        members = sorted([child, *self._members], key=lambda member: member.cost)
        twins = [rank for rank, m in enumerate(members) if np.array_equal(m.is_open, child.is_open)]
        self._members = [m for rank, m in enumerate(members) if rank not in twins[1:]][:SIZE]

    def _select(self) -> Member:
        return self._members[int(len(self._members) * self._rng.random() ** 2)]

    def _prices(self) -> Prices:
        return self.guide.prices if self.guide else Prices(np.zeros(len(self.problem.cost)), 0.0)
