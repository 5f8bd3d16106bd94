"""The paper's validation of individuals (section 4.4): change assignments until all sites balance.

The paper's loop need not end. Here every change lowers the total imbalance, their number is
limited, and where none helps two unbalanced sites are merged.
"""

import numpy as np

from sscga.core.arrays import Floats, Ints
from sscga.search.jit import inner_kernel, kernel

_CHANGES_PER_PARTNER = 3


@kernel
def repair(
    cost: Floats, weight: Ints, slack: int, site_of: Ints, changes: Ints, steps: int
) -> bool:
    """Make up to ``steps`` more changes, counted in ``changes[0]``, and tell if that is the end.

    The plan is then balanced, unless forbidden lanes stand in the way.
    """
    sites, partners = cost.shape
    surplus, room = np.empty(sites, np.int64), np.empty(partners, np.int64)
    for _ in range(steps):
        movable = room[: _survey(weight, slack, site_of, surplus, room)]
        changed = changes[0] < _CHANGES_PER_PARTNER * partners and (
            _shift(cost, weight, site_of, surplus, movable)
            or _swap(cost, weight, site_of, surplus, movable)
        )
        if not changed and not _merge(cost, site_of, surplus, movable):
            return True
        changes[0] += 1
    return False


@inner_kernel
def _survey(weight: Ints, slack: int, site_of: Ints, surplus: Ints, movable: Ints) -> int:
    """Fill in the paper's ``dif``, list the partners of unbalanced sites, and count them."""
    for site in range(len(surplus)):
        surplus[site] = 0
    for partner in range(len(weight)):
        surplus[site_of[partner]] += weight[partner]
    count = 0
    for partner in range(len(weight)):
        if abs(surplus[site_of[partner]]) > slack:
            movable[count] = partner
            count += 1
    return count


@inner_kernel
def _relief(here: int, there: int, moved: int) -> int:
    """How much the imbalance of two sites falls when weight moves from one to the other."""
    return abs(here) + abs(there) - abs(here - moved) - abs(there + moved)


@inner_kernel
def _shift(cost: Floats, weight: Ints, site_of: Ints, surplus: Ints, movable: Ints) -> bool:
    """Move the partner that lowers the imbalance at the least cost per unit."""
    chosen, target, least = -1, -1, np.inf
    for there in range(len(surplus)):
        if not surplus[there]:
            continue
        for partner in movable:
            here = site_of[partner]
            relief = _relief(surplus[here], surplus[there], weight[partner])
            if relief > 0 and (cost[there, partner] - cost[here, partner]) / relief < least:
                least = (cost[there, partner] - cost[here, partner]) / relief
                chosen, target = partner, there
    if chosen >= 0:
        site_of[chosen] = target
    return chosen >= 0


@inner_kernel
def _swap(cost: Floats, weight: Ints, site_of: Ints, surplus: Ints, movable: Ints) -> bool:
    """Likewise for two partners that trade sites."""
    first, second, least = -1, -1, np.inf
    for one in movable:
        here = site_of[one]
        if surplus[here] < 0:
            continue
        for other in movable:
            there = site_of[other]
            relief = _relief(surplus[here], surplus[there], weight[one] - weight[other])
            if relief > 0:
                extra = cost[there, one] - cost[here, one] + cost[here, other] - cost[there, other]
                if extra / relief < least:
                    first, second, least = one, other, extra / relief
    if first >= 0:
        site_of[first], site_of[second] = site_of[second], site_of[first]
    return first >= 0


@kernel
def _merge(cost: Floats, site_of: Ints, surplus: Ints, movable: Ints) -> bool:
    """Hand all partners of a site to one that is out of balance the other way, at least cost."""
    extra = np.empty(len(surplus))
    closed, target, least = -1, -1, np.inf
    for there in range(len(surplus)):
        if not surplus[there]:
            continue
        for here in range(len(surplus)):
            extra[here] = 0.0
        for partner in movable:
            extra[site_of[partner]] += cost[there, partner] - cost[site_of[partner], partner]
        for partner in movable:
            here = site_of[partner]
            if (surplus[here] > 0) != (surplus[there] > 0) and extra[here] < least:
                closed, target, least = here, there, extra[here]
    for partner in movable:
        if site_of[partner] == closed:
            site_of[partner] = target
    return closed >= 0
