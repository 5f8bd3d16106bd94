"""The plans that the hybrid breeds from: good ones, and unlike each other."""

from typing import NamedTuple

import numpy as np

from sscga.core.arrays import Ints
from sscga.core.plan import differs, exceeds

# Two plans are near twins if fewer than this share of the partners have different sites.
_NEAR = 0.1
_BIRTHS_TO_RESTART = 300


class Member(NamedTuple):
    cost: float
    site_of: Ints


class Population:
    """Members from cheapest to dearest. It starts afresh when its best has long stood still."""

    def __init__(self, size: int, rng: np.random.Generator) -> None:
        self.size, self.rng = size, rng
        self.members: list[Member] = []
        self._births = self._stale = 0

    @property
    def cutoff(self) -> float:
        """What a child must cost less than to get in."""
        return self.members[-1].cost if len(self.members) == self.size else np.inf

    def parents(self) -> list[Member]:
        """The winners of two binary tournaments, or none while new plans are wanted."""
        if self._stale > _BIRTHS_TO_RESTART:
            self.members, self._births, self._stale = [], 0, 0
        self._births += 1
        self._stale += 1
        if self._births <= self.size // 2 or not self.members:
            return []
        ranks = self.rng.integers(len(self.members), size=(2, 2)).min(axis=1)
        return [self.members[rank] for rank in ranks]

    def admit(self, child: Member) -> None:
        """The child displaces the dearer of the two closest twins, or else the dearest member."""
        members = self.members
        if child.cost >= self.cutoff or not all(differs(child.cost, m.cost) for m in members):
            return
        if not members or exceeds(members[0].cost, child.cost):
            self._stale = 0
        members.append(child)
        members.sort(key=lambda member: member.cost)
        if len(members) > self.size:
            plans = np.array([member.site_of for member in members])
            to_cheaper = [
                (plans[:rank] != plans[rank]).mean(axis=1).min(initial=1.0)
                for rank in range(len(plans))
            ]
            del members[int(np.argmin(to_cheaper)) if min(to_cheaper) < _NEAR else -1]
