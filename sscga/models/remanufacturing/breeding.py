"""Offspring for the hybrid. A plan's genes are its sites' loads, each balanced on its own.

Whatever loads a child inherits, the partners left over balance too, and so form a smaller problem
of the same kind. Crossover, mutation and local improvement all come down to solving one.
"""

from typing import NamedTuple

import numpy as np

from sscga.core.arrays import Flags, Floats, Ints
from sscga.core.plan import TOLERANCE
from sscga.core.run import Run
from sscga.models.remanufacturing.balancing.order import ties
from sscga.models.remanufacturing.balancing.peel import peel
from sscga.models.remanufacturing.balancing.together import Effort, balance
from sscga.models.remanufacturing.network import Network
from sscga.models.remanufacturing.siting import Siting, descend, in_settling_order, price_sites

FINEST = 2000
WIDTH, OPTS, SWEEPS = 256, 30, 2
REGION = 5
PEELS = 3
_WORK_PER_SITE = 2500


class Member(NamedTuple):
    cost: float
    site_of: Ints


class Breeder:
    """One thread's random numbers and memory. ``work`` counts its effort in states of a beam."""

    def __init__(self, network: Network, run: Run, rng: np.random.Generator) -> None:
        self.network, self.run, self.rng = network, run, rng
        self.work = 0
        self._price = np.zeros(network.sites)
        self._premium = 0.0
        self._tried: set[int] = set()

    def offspring(self, parents: list[Member], cutoff: float) -> Member | None:
        """An improved child of two parents, or a new plan if there are none."""
        network, rng = self.network, self.rng
        if parents:
            site_of, is_open = self._cross(*(parent.site_of for parent in parents))
        else:
            site_of = np.full(network.partners, -1)
            is_open = rng.random(network.sites) < rng.uniform(0.5, 2) / np.sqrt(network.sites)
        inherited = network.used(site_of[site_of >= 0])
        child = self._complete(site_of, is_open & ~inherited, ~inherited, not parents, cutoff)
        if child is None:
            return None
        return self._improve(child, network.used(child.site_of) & ~inherited)

    def _cross(self, mother: Ints, father: Ints) -> tuple[Ints, Flags]:
        """The father's loads around one site, and the mother's elsewhere, less a few neighbours.

        Returns the child, with -1 for partners left over, and sites to start from for those.
        """
        network, rng = self.network, self.rng
        hers, his = network.used(mother), network.used(father)
        nearest = self._nearest(rng.choice(np.flatnonzero(his)), father)
        near = np.zeros(network.sites, bool)
        near[nearest[: rng.integers(network.sites // 2 + 1)]] = True
        clashing = near | network.used(mother[near[father]])
        site_of = np.where(near[father], father, np.where(clashing[mother], -1, mother))
        is_open = np.where(near, his, hers)

        nearest = self._nearest(rng.choice(np.flatnonzero(is_open | hers)), mother)
        freed = nearest[is_open[nearest]][: rng.integers(2, REGION + 1)]
        site_of[np.isin(site_of, freed)] = -1
        around = nearest[: 1 + len(freed) * network.sites // hers.sum()]
        closed = around[~is_open[around]]
        kind = rng.random()
        if kind < 0.6 and len(freed):
            is_open[freed[0]] = False
        if 0.2 < kind < 0.8 and len(closed):
            is_open[closed[int(len(closed) * rng.random() ** 2)]] = True
        return site_of, is_open

    def _nearest(self, site: int, site_of: Ints) -> Ints:
        """All sites, from the most alike in their costs to the least."""
        cost = np.minimum(self.network.cost, self.network.ceiling)
        load = site_of == site
        load |= not load.any()
        apart = np.minimum(np.abs(cost[:, load] - cost[site, load]), cost[site, load].mean() * 4)
        return apart.sum(axis=1).argsort(kind="stable")

    def _complete(
        self, site_of: Ints, is_open: Flags, available: Flags, fresh: bool, cutoff: float
    ) -> Member | None:
        """Choose sites for the partners left over, and balance them."""
        network, rng = self.network, self.rng
        sites, partners = np.flatnonzero(available), np.flatnonzero(site_of < 0)
        if not len(partners):
            return Member(network.cost_of(site_of), site_of)
        part, kept = network.part(sites, partners), np.flatnonzero(site_of >= 0)
        cutoff -= network.cost[site_of[kept], kept].sum() + network.fixed_cost @ ~available
        siting = price_sites(part, is_open[sites], self._price[sites])
        if siting.bound == np.inf:
            siting, fresh = price_sites(part, np.ones(part.sites, bool), siting.price), True
        if siting.bound < np.inf and (fresh or rng.random() < 0.4):
            siting = descend(part, siting, self._premium * rng.uniform(0, 3), self.run)
        self._price[sites] = siting.price
        self.work += _WORK_PER_SITE * 4
        if siting.bound >= cutoff:
            return None
        found = self._balance(part, siting, part.ceiling)
        if found is None:
            return None
        if fresh:
            self._premium = max(0.0, found.cost - siting.bound) / siting.is_open.sum()
        site_of[partners] = sites[found.site_of]
        return Member(network.cost_of(site_of), site_of)

    def _improve(self, child: Member, unsettled: Flags) -> Member:
        """Balance small regions anew, each around a site whose load changed, until none gains."""
        network, rng = self.network, self.rng
        while unsettled.any() and not self.run.halted:
            centre = rng.choice(np.flatnonzero(unsettled))
            unsettled[centre] = False
            sites = self._region(child.site_of, centre)
            partners = np.flatnonzero(np.isin(child.site_of, sites))
            before = child.site_of[partners]
            key = hash((partners.tobytes(), before.tobytes()))
            if len(sites) < 2 or key in self._tried:
                continue
            part = network.part(sites, partners)
            cutoff = part.cost_of(np.searchsorted(sites, before)) * (1 - TOLERANCE)
            siting = price_sites(part, np.ones(part.sites, bool), self._price[sites])
            found = self._balance(part, siting, cutoff)
            if found is None:
                self._tried.add(key)
                continue
            site_of = child.site_of.copy()
            site_of[partners] = sites[found.site_of]
            child = Member(network.cost_of(site_of), site_of)
            unsettled[sites] = True
            unsettled &= network.used(site_of)
        return child

    def _region(self, site_of: Ints, centre: int) -> Ints:
        network, rng = self.network, self.rng
        sites, home = np.unique(site_of, return_inverse=True)
        priced = network.cost[sites] + self._price[sites, None] * network.weight
        tie = ties(priced - priced[home, np.arange(network.partners)], home)
        inside = sites == centre
        for _ in range(min(len(sites), rng.integers(2, REGION + 1)) - 1):
            pull = tie[inside].sum(axis=0) * rng.lognormal(0, 0.7, len(sites))
            inside[np.where(inside, -1, pull).argmax()] = True
        return sites[inside]

    def _balance(self, network: Network, siting: Siting, cutoff: float) -> Member | None:
        """The best plan found for the open sites, if it costs less than ``cutoff``."""
        best, coarse = None, network.fineness <= FINEST
        for _ in range(1 if coarse else min(PEELS, siting.is_open.sum() - 1) or 1):
            sites = in_settling_order(network, siting, self.rng)
            part, price = network.part(sites), siting.price[sites]
            self.work += _WORK_PER_SITE * len(sites)
            site_of = peel(part, price, cutoff, self.run)
            if site_of is not None and (cost := part.cost_of(site_of)) < cutoff:
                best, cutoff = Member(cost, sites[site_of]), cost * (1 - TOLERANCE)
        if coarse and (len(sites) > 2 or best is None and cutoff == network.ceiling):
            effort = Effort(WIDTH, OPTS * len(sites), 2**20, SWEEPS)
            site_of, _, work = balance(part, price, cutoff, effort, self.run)
            self.work += work + 4 * _WORK_PER_SITE
            if site_of is not None and (cost := part.cost_of(site_of)) < cutoff:
                best = Member(cost, sites[site_of])
        return best
