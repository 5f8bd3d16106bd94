"""Generalised assignment: put each item in one bin, at least cost, within the bins' capacities.

An iterated local search. Each round kicks a few items into other bins, and then descends under
penalties on overloads that rise until everything fits again.
"""

from typing import NamedTuple

import numpy as np

from sscga.core.arrays import Floats, Ints
from sscga.search.jit import inner_kernel, lean_kernel
from sscga.search.packing import Packing, improve_bin, move
from sscga.search.rng import Rng, below, uniform

_ROUNDING = 1e-11
# Every penalty rises, or an overload would only wander; those of overloaded bins rise faster.
_RISE, _OVERLOADED_RISE, _MOST_RISES = 1.5, 2.5, 12
_TEMPERATURE = 0.1


class Limits(NamedTuple):
    """The capacities, and one more row for a budget that all bins share (in its first column).

    An item spends ``usage[item, bin]`` of the budget. ``price`` estimates the dual of each limit.
    """

    capacity: Floats
    price: Floats
    usage: Floats


def assign(
    rng: Rng, cost: Floats, weight: Floats, capacity: Floats, bin_of: Ints, work: int
) -> float:
    """Improve ``bin_of[item]`` in place and return its cost, which is infinite if it overloads.

    Takes ``cost[item, bin]``, infinite where forbidden, ``weight[item, resource]`` and
    ``capacity[bin, resource]``. The start may overload, and may hold -1 for an item without a
    bin. ``work`` is about the number of moves to price; a million take some milliseconds.
    """
    shape = (len(capacity) + 1, capacity.shape[1])
    limits = Limits(np.zeros(shape), np.zeros(shape), np.zeros(cost.shape))
    limits.capacity[:-1] = capacity
    return assign_within(rng, cost, weight, limits, bin_of, work)


def assign_within(
    rng: Rng, cost: Floats, weight: Floats, limits: Limits, bin_of: Ints, work: int
) -> float:
    """``assign``, with a shared budget, and with prices that guide it through tight problems."""
    items, bins = cost.shape
    packing = Packing(
        cost,
        weight,
        limits.usage,
        np.empty((items, bins), np.int64),
        np.zeros(items, np.int64),
        np.empty(items, np.int64),
        np.empty((bins, items), np.int64),
        np.zeros(bins, np.int64),
        np.empty(bins, np.bool_),
        np.zeros(limits.price.shape),
        limits.price,
        np.zeros(limits.price.shape),
    )
    rate, current = np.empty(limits.price.shape), np.empty(items, np.int64)
    return _search(rng, packing, limits.capacity, bin_of, work, rate, current, np.empty(bins))


@lean_kernel
def _search(
    rng: Rng,
    packing: Packing,
    capacity: Floats,
    bin_of: Ints,
    work: int,
    rate: Floats,
    current: Ints,
    priced: Floats,
) -> float:
    """The last three arrays are room to work in."""
    items, bins = packing.cost.shape
    regret = _list_choices(packing, priced)
    if regret == np.inf:
        return np.inf
    _start(packing, capacity, bin_of, regret, rate)
    value, fine = _appraise(packing)
    value = np.inf if fine else value
    best = accepted = np.inf
    pinned, first = items, True
    while True:
        for item in range(items):
            if value < best or best == np.inf:
                bin_of[item] = packing.bin_of[item]
            if value < np.inf or best == np.inf:
                current[item] = packing.bin_of[item]
            elif current[item] != packing.bin_of[item]:
                move(packing, item, current[item])
        for bin_ in range(bins):
            packing.stale[bin_] = value < best or best == np.inf
        if value < np.inf:
            best, accepted = min(best, value), value
        work -= items + 20
        if work <= 0 or items == 0:
            return best
        # The first descent puts fitting before cost, so that even a little work gives a plan.
        level = 1000.0 if first else 0.5 * (16.0 if best < np.inf else 500.0) ** uniform(rng)
        pinned, first = pinned if first else _kick(rng, packing), False
        ceiling = accepted - _TEMPERATURE * regret * np.log(1 - uniform(rng))
        value, work = _settle(rng, packing, rate, level, pinned, ceiling, work)


@inner_kernel
def _list_choices(packing: Packing, priced: Floats) -> float:
    """Return the scale of costs: the mean step from an item's best bin to its next."""
    cost, weight, choices, options = packing.cost, packing.weight, packing.choices, packing.options
    price, regret, steps = packing.price, 0.0, 0
    for item in range(len(cost)):
        for bin_ in range(len(priced)):
            if cost[item, bin_] == np.inf:
                continue
            priced[bin_] = cost[item, bin_] + price[-1, 0] * packing.usage[item, bin_]
            for resource in range(weight.shape[1]):
                priced[bin_] += price[bin_, resource] * weight[item, resource]
            slot = options[item]
            while slot > 0 and priced[bin_] < priced[choices[item, slot - 1]]:
                choices[item, slot] = choices[item, slot - 1]
                slot -= 1
            choices[item, slot], options[item] = bin_, options[item] + 1
        if options[item] == 0:
            return np.inf
        for slot in range(1, options[item]):
            step = priced[choices[item, slot]] - priced[choices[item, 0]]
            if _ROUNDING * abs(priced[choices[item, 0]]) < step:
                regret, steps = regret + step, steps + 1
                break
    return regret / steps if steps else 1.0


@inner_kernel
def _start(packing: Packing, capacity: Floats, bin_of: Ints, regret: float, rate: Floats) -> None:
    """Place the items, and set each limit's ``rate``: a penalty about as weighty as the costs."""
    (items, resources), over = packing.weight.shape, packing.over
    for item in range(items):
        bin_ = bin_of[item]
        if bin_ < 0 or packing.cost[item, bin_] == np.inf:
            bin_ = packing.choices[item, 0]
        packing.bin_of[item] = -1
        move(packing, item, bin_)
    for resource in range(resources):
        total = 0.0
        for item in range(items):
            total += packing.weight[item, resource]
        for row in range(len(capacity)):
            mean = (total if row < len(packing.stale) else over[row, resource]) / max(items, 1)
            rate[row, resource] = regret / mean if mean > 0 else 1.0
            packing.penalty[row, resource] = rate[row, resource]
            limit = capacity[row, resource]
            over[row, resource] -= limit + _ROUNDING * (limit if limit > 0 else mean)


@inner_kernel
def _kick(rng: Rng, packing: Packing) -> int:
    """Push a short chain of items on to other bins, and return the first."""
    first = item = below(rng, len(packing.bin_of))
    for _ in range(1 + below(rng, 3)):
        target, seen = packing.bin_of[item], 0
        for rank in range(packing.options[item]):
            if packing.choices[item, rank] != packing.bin_of[item]:
                seen += 1
                if uniform(rng) * seen**2 < 1:
                    target = packing.choices[item, rank]
        move(packing, item, target)
        item = packing.members[target, below(rng, packing.held[target])]
    return first


@inner_kernel
def _settle(
    rng: Rng, packing: Packing, rate: Floats, level: float, pinned: int, ceiling: float, work: int
) -> tuple[float, int]:
    """Descend under rising penalties, with one item ``pinned`` so that the kick is not undone.

    Return the cost, or infinity unless it fits and is under ``ceiling``, and the work left.
    """
    over, price, penalty, stale = packing.over, packing.price, packing.penalty, packing.stale
    for row in range(len(over)):
        for r in range(over.shape[1]):
            penalty[row, r] = price[row, r] + level * rate[row, r] * (0.5 + uniform(rng))
    for _ in range(_MOST_RISES if ceiling < np.inf else 4 * _MOST_RISES):
        bin_, quiet = below(rng, len(stale)), 0
        while quiet < len(stale) and work > 0:
            quiet += 1
            if stale[bin_]:
                stale[bin_], quiet = False, 0
                work -= improve_bin(packing, bin_, pinned)
            bin_ = (bin_ + 1) % len(stale)
        value, fine = _appraise(packing)
        work -= len(packing.bin_of) + len(stale)
        if value + fine > ceiling or work <= 0 < fine:
            break
        if fine == 0:
            return value, work
        for row in range(len(over)):
            for r in range(over.shape[1]):
                rise = _OVERLOADED_RISE if over[row, r] > 0 else _RISE
                penalty[row, r] = price[row, r] + rise * (penalty[row, r] - price[row, r])
                if over[row, r] > 0 and row < len(stale):
                    stale[row] = True
        for bin_ in range(len(stale)):
            stale[bin_] |= over[-1, 0] > 0
    return np.inf, work


@inner_kernel
def _appraise(packing: Packing) -> tuple[float, float]:
    """The cost, and the penalties on overloads."""
    value = fine = 0.0
    for item in range(len(packing.bin_of)):
        value += packing.cost[item, packing.bin_of[item]]
    for row in range(len(packing.over)):
        for r in range(packing.over.shape[1]):
            fine += packing.penalty[row, r] * max(packing.over[row, r], 0.0)
    return value, fine
