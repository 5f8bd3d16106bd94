"""A Lagrangian bound. Each partner pays a multiplier in place of having exactly one site.

The sites then fall apart: each takes the balanced load that earns it most, and opens if that covers
its fixed cost. Loads stay whole, which makes this much stronger than the linear relaxation.
"""

from typing import NamedTuple

import numpy as np

from sscga.core.arrays import Floats, Ints
from sscga.models.remanufacturing.balancing.knapsack import (
    Knapsack,
    load_floor,
    split_load,
    whole_load,
)
from sscga.search.branching import CLOSED, FREE, OPEN
from sscga.search.jit import kernel, lean_kernel
from sscga.search.volume import BLEND, BOUND, Dual, ascend, stalled


class Relaxation(NamedTuple):
    """``worth`` is at most what opening each site adds to the bound, and ``price`` its last price.

    ``unserved`` is one less each partner's number of sites, and ``openness`` how often each site
    has been open of late.
    """

    cost: Floats
    fixed_cost: Floats
    status: Ints
    price: Floats
    worth: Floats
    openness: Floats
    unserved: Floats
    net_cost: Floats


@kernel
def climb(
    relaxation: Relaxation, knapsack: Knapsack, dual: Dual, best_cost: float, gap: float, steps: int
) -> bool:
    """Take steps of the volume algorithm, and tell if more could pay."""
    openness, partners = relaxation.openness, len(dual.best)
    for _ in range(steps):
        value = relax(relaxation, knapsack, dual.trial, gap, np.float64(0))
        bound = max(dual.state[BOUND], value)
        # Steps aim a few partners' cost higher, since the gap may be tiny or the best plan poor.
        total = min(best_cost, 2 * max(bound, relaxation.fixed_cost.min())) or best_cost
        ascend(dual, value, relaxation.unserved, bound + 3 * total / partners)
        for site in range(len(openness)):
            openness[site] += dual.state[BLEND] * ((relaxation.worth[site] < 0) - openness[site])
        if bound >= best_cost or stalled(dual):
            return False
    return True


@lean_kernel
def relax(
    relaxation: Relaxation, knapsack: Knapsack, multipliers: Floats, gap: float, margin: float
) -> float:
    """The bound at these multipliers.

    Effort is spared on what cannot matter: making a load whole for more than ``gap``, and the exact
    worth of a free site that is above ``margin``. With a gap of 0, this is the linear relaxation.
    """
    cost, fixed_cost, status, price, worth, _, unserved, net_cost = relaxation
    weight, taken = knapsack.weight, knapsack.taken
    bound = 0.0
    for partner in range(len(weight)):
        bound += multipliers[partner]
        unserved[partner] = 1.0
    for site in range(len(status)):
        if status[site] == CLOSED:
            continue
        for partner in range(len(weight)):
            net_cost[partner] = cost[site, partner] - multipliers[partner]
        enough = margin if status[site] == FREE else np.inf
        worth[site] = fixed_cost[site] + load_floor(weight, net_cost, price[site])
        if worth[site] < enough:
            floor, price[site] = split_load(
                weight, net_cost, price[site], taken, knapsack.items.cost
            )
            worth[site] = fixed_cost[site] + floor
        if worth[site] < enough:
            limit = min(gap, enough - worth[site]) * (1 + 1e-9)
            worth[site] += whole_load(knapsack, net_cost, price[site], limit)[1]
        if worth[site] < 0 or status[site] == OPEN:
            bound += worth[site]
            for partner in range(len(weight)):
                unserved[partner] -= taken[partner]
    return bound
