"""One thread's genetic search: a small population of site sets, and five ways to add to it."""

import heapq
from collections import deque
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from sscga.core.arrays import Flags, Ints
from sscga.models.carbon_cap.capacitated.allocation import Allocation, Prices
from sscga.models.carbon_cap.capacitated.breeding import completed, cross, founder, mutate, widened
from sscga.models.carbon_cap.capacitated.descent import Descent
from sscga.models.carbon_cap.capacitated.moves import promising_moves
from sscga.models.carbon_cap.capacitated.problem import Hint, Incumbent, Problem, Steps
from sscga.models.carbon_cap.capacitated.sourcing import pack

SIZE = 12
QUICK, LONG = 500, 4000
_WORK_PER_OFFSPRING = 150_000.0


class Member(NamedTuple):
    """``site`` is each customer's one site, and None under split sourcing."""

    cost: float
    is_open: Flags
    prices: Prices
    site: Ints | None


class Island:
    """``hints`` come from outside."""

    def __init__(self, problem: Problem, incumbent: Incumbent, seed: int, stream: int) -> None:
        self.problem, self.incumbent = problem, incumbent
        self.hints: deque[Hint] = deque(maxlen=50)
        self.offspring = 0
        self._members: list[Member] = []
        self._descent = Descent(problem, incumbent)
        self._rng = np.random.default_rng([seed, stream])

    def steps(self) -> Steps[None]:
        """The ways of making an offspring run side by side, with equal shares of the work."""
        ready: dict[Callable[[], Steps[None]], Callable[[], object]] = {
            self._follow_hint: lambda: self.hints,
            self._breed: lambda: self._descent.best or self._follow_hint not in running,
            self._follow_lead: lambda: self._descent.leads,
            self._vary: lambda: self._members and not self.problem.split,
            self._repack: lambda: self._members and not self.problem.split,
        }
        spent = dict.fromkeys(ready, 0.0)
        running: dict[Callable[[], Steps[None]], Steps[None]] = {}
        while True:
            way = min(
                (way for way in ready if way in running or ready[way]()), key=spent.__getitem__
            )
            work = next(running.setdefault(way, way()), None)
            if work is None:
                del running[way]
                work, self.offspring = _WORK_PER_OFFSPRING, self.offspring + 1
            # A way that had nothing to do saves up no credit.
            spent = {other: max(done, spent[way]) for other, done in spent.items()}
            spent[way] += work
            yield work

    def _follow_hint(self) -> Steps[None]:
        is_open, site = self.hints.pop()
        is_open = completed(self.problem, is_open, self._rng.permutation(len(is_open)))
        if site is not None and (
            found := (yield from self._judge(is_open, self.incumbent.to_beat))
        ):
            yield from self._add(found, site, QUICK)
        yield from self._educate(is_open)

    def _breed(self) -> Steps[None]:
        problem, rng, members = self.problem, self._rng, self._members
        if (best := self._descent.best) and not self._descent.has_explored(best):
            yield from self._educate(best.is_open)
            return
        if not members or rng.random() < (0.3 if len(members) < SIZE else 0.05):
            yield from self._educate(founder(problem, rng))
            return
        mother, father = self._select().is_open, members[rng.integers(len(members))].is_open
        child = cross(problem, mother, father, rng)
        if rng.random() < 0.5 or min((child ^ mother).sum(), (child ^ father).sum()) < 3:
            child = mutate(problem, child if rng.random() < 0.3 else mother, rng)
        yield from self._educate(child)

    def _follow_lead(self) -> Steps[None]:
        """Pack the sites with the best split allocation of those that have not been tried."""
        lead = heapq.heappop(self._descent.leads)
        if lead.floor >= self.incumbent.to_beat:
            self._descent.leads.clear()
        elif found := (yield from self._judge(lead.is_open, np.inf, lead.prices)):
            yield from self._add_or_widen(found)

    def _vary(self) -> Steps[None]:
        """Moves on sites, judged by whole customers, since the split allocation can mislead."""
        member = self._select()
        if here := (yield from self._judge(member.is_open, np.inf, member.prices)):
            moves = yield from promising_moves(self.problem, here, member.cost, 50)
            for move in self._rng.permutation(len(moves))[:10]:
                is_open, guess = moves[move].made_from(here)
                if found := (yield from self._judge(is_open, member.cost, guess)):
                    yield from self._add(found, member.site, QUICK)

    def _repack(self) -> Steps[None]:
        member = self._select()
        if found := (yield from self._judge(member.is_open, self.incumbent.to_beat, member.prices)):
            yield from self._add(found, member.site if self._rng.random() < 0.7 else None, LONG)

    def _educate(self, start: Flags) -> Steps[None]:
        found = yield from self._descent.feasible(start, self._prices())
        found = found and (yield from self._descent.improve(found))
        if found and (len(self._members) < SIZE or found.cost < self._members[-1].cost):
            yield from self._add_or_widen(found)

    def _add_or_widen(self, found: Allocation | None) -> Steps[None]:
        """While members are few, sites that whole customers do not fit get more and more company."""
        extra = 1
        while found and not (yield from self._add(found, None, QUICK)) and len(self._members) < 2:
            wider = widened(self.problem, found.is_open, extra, self._rng)
            if self.problem.capacity @ wider <= self.problem.capacity @ found.is_open:
                return
            found, extra = (yield from self._judge(wider, np.inf, found.prices)), 2 * extra

    def _add(self, found: Allocation, start: Ints | None, effort: float) -> Steps[bool]:
        """Turn an allocation into a member, and tell whether that could be done."""
        if self.problem.split:
            child = Member(found.cost, found.is_open, found.prices, None)
        elif solution := (yield from pack(self.problem, found, start, effort, self._rng)):
            self.incumbent.offer(solution)
            child = Member(solution.cost, solution.is_open, found.prices, solution.site)
        else:
            return False
        # Members are kept best first, and no two open the same sites.
        members = sorted([child, *self._members], key=lambda member: member.cost)
        twins = [rank for rank, m in enumerate(members) if np.array_equal(m.is_open, child.is_open)]
        self._members = [m for rank, m in enumerate(members) if rank not in twins[1:]][:SIZE]
        return True

    def _judge(
        self, is_open: Flags, cutoff: float, guess: Prices | None = None
    ) -> Steps[Allocation | None]:
        return self._descent.judge(is_open, guess or self._prices(), cutoff)

    def _select(self) -> Member:
        return self._members[int(len(self._members) * self._rng.random() ** 2)]

    def _prices(self) -> Prices:
        best = self._descent.best
        return best.prices if best else Prices(np.zeros(len(self.problem.cost)), 0.0)
