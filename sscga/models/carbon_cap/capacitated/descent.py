"""Local search over sets of open sites, each judged by its best split allocation."""

import heapq
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from sscga.core.arrays import Flags
from sscga.models.carbon_cap.capacitated.allocation import (
    Allocation,
    Prices,
    allocate,
    split_sourced,
)
from sscga.models.carbon_cap.capacitated.moves import neighbours
from sscga.models.carbon_cap.capacitated.problem import Incumbent, Problem, Steps, admissible

TRIES = 20
_MOST_REMEMBERED = 200_000


@dataclass(order=True)
class Lead:
    """Sites whose split allocation, at ``floor``, beat the best single-sourced plan."""

    floor: float
    is_open: Flags = field(compare=False)
    prices: Prices = field(compare=False)


class Descent:
    """It remembers a floor under each set that it has judged, and keeps a heap of ``leads``."""

    def __init__(self, problem: Problem, incumbent: Incumbent) -> None:
        self.problem, self.incumbent = problem, incumbent
        self.leads: list[Lead] = []
        self._floors: dict[bytes, float] = {}
        self._explored: set[bytes] = set()

    def judge(self, is_open: Flags, guess: Prices, cutoff: float) -> Steps[Allocation | None]:
        """The allocation to these sites, if it costs less than ``cutoff``."""
        key, to_beat = name_of(is_open), self.incumbent.to_beat
        if self._floors.get(key, -np.inf) >= cutoff or not admissible(self.problem, is_open):
            return None
        if len(self._floors) > _MOST_REMEMBERED:
            self._floors, self._explored = {}, set()
            self.leads = sorted(self.leads)[:1000]
        is_new = key not in self._floors
        reach = max(cutoff, to_beat) if is_new and to_beat < np.inf else cutoff
        found = yield from allocate(self.problem, is_open, guess, reach)
        self._floors[key] = found.cost if found else reach
        if found and found.cost < to_beat:
            if self.problem.split:
                self.incumbent.offer(split_sourced(self.problem, found))
            elif is_new:
                heapq.heappush(self.leads, Lead(found.cost, is_open, found.prices))
        return found if found and found.cost < cutoff else None

    def improve(self, start: Flags, guess: Prices) -> Steps[Allocation | None]:
        """Make a start feasible and descend from it; None if that fails or is a known path."""
        here = yield from self.judge(start, guess, np.inf)
        here = here or (yield from self._repair(start, guess))
        while here and (key := name_of(here.is_open)) not in self._explored:
            self._explored.add(key)
            better = yield from self._step(here)
            if better is None:
                return here
            here = better
        return None

    def _step(self, here: Allocation) -> Steps[Allocation | None]:
        cutoff = here.cost * (1 - 1e-10)
        for _, is_open, guess in (yield from neighbours(self.problem, here, cutoff, TRIES)):
            if better := (yield from self.judge(is_open, guess, cutoff)):
                return better
        return None

    def _repair(self, start: Flags, guess: Prices) -> Steps[Allocation | None]:
        """Descend on emissions and barred lanes until the sites can serve everyone within the cap."""
        no_prices = Prices(np.zeros(len(start)), 0.0)
        here = yield from self._mender.judge(start, no_prices, np.inf)
        while here and (here := (yield from self._mender._step(here))):
            if feasible := (yield from self.judge(here.is_open, guess, np.inf)):
                return feasible
        return None

    @cached_property
    def _mender(self) -> "Descent":
        problem = self.problem
        barred = 10 * (problem.emission.max() + problem.fixed_emission.max()) or 1.0
        twin = problem._replace(
            cost=np.where(problem.cost < np.inf, problem.emission, barred),
            emission=np.zeros(problem.cost.shape),
            fixed_cost=problem.fixed_emission,
            fixed_emission=np.zeros(len(problem.cost)),
        )
        return Descent(twin, Incumbent(0.0, to_beat=-np.inf))


def name_of(is_open: Flags) -> bytes:
    return np.packbits(is_open).tobytes()
