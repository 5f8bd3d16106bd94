"""How assignments follow the open sites through crossover and mutation (section 4.3).

The paper takes the fittest of all combinations. Fitness is a sum over partners, so here each
partner takes its own cheapest choice, and nothing is enumerated.
"""

import numpy as np

from sscga.core.arrays import Flags, Floats, Ints
from sscga.search.jit import inner_kernel, kernel
from sscga.search.rng import Rng, below

UNASSIGNED = -1


@inner_kernel
def inherit(cost: Floats, head: Ints, tail: Ints, cut: int, site_of: Ints) -> None:
    """Each site keeps the partners that it had in its parent. Of two claims, the cheaper wins."""
    for partner in range(len(site_of)):
        site = head[partner] if head[partner] < cut else UNASSIGNED
        rival = tail[partner]
        if rival >= cut and (site == UNASSIGNED or cost[rival, partner] < cost[site, partner]):
            site = rival
        site_of[partner] = site


@kernel
def reassign(rng: Rng, cost: Floats, sources: int, is_open: Flags, site_of: Ints) -> None:
    """Give each partner an open site, and each open site a source and an outlet, at least cost."""
    sites, partners = cost.shape
    count = 0
    for site in range(sites):
        count += is_open[site]
    if not count:
        is_open[below(rng, sites)] = True
    for partner in range(partners):
        if site_of[partner] == UNASSIGNED or not is_open[site_of[partner]]:
            site_of[partner] = _cheapest_site(cost, is_open, partner)
            is_open[site_of[partner]] = True
    for first, end in ((0, sources), (sources, partners)):
        _fill_empty_sites(cost, is_open, site_of, first, end)


@inner_kernel
def _cheapest_site(cost: Floats, is_open: Flags, partner: int) -> int:
    """The cheapest open site, or the cheapest of all if none that is open has a lane."""
    best_open, least, best = -1, np.inf, 0
    for site in range(len(is_open)):
        if is_open[site] and cost[site, partner] < least:
            best_open, least = site, cost[site, partner]
        if cost[site, partner] < cost[best, partner]:
            best = site
    return best_open if best_open >= 0 else best


@kernel
def _fill_empty_sites(cost: Floats, is_open: Flags, site_of: Ints, first: int, end: int) -> None:
    """An open site with no partner in this range takes one from a site that has several."""
    count = np.empty(len(is_open), np.int64)
    for site in range(len(is_open)):
        count[site] = 0
    for partner in range(first, end):
        count[site_of[partner]] += 1
    for site in range(len(is_open)):
        if count[site] or not is_open[site]:
            continue
        chosen, least = -1, np.inf
        for partner in range(first, end):
            extra = cost[site, partner] - cost[site_of[partner], partner]
            if count[site_of[partner]] > 1 and extra < least:
                chosen, least = partner, extra
        if chosen >= 0:
            count[site_of[chosen]] -= 1
            site_of[chosen], count[site] = site, 1
