"""Generalised assignment: put each item in one bin, at least cost, within the bins' capacities.

An iterated local search. Overloads are allowed at a penalty for each bin and resource, which
rises for as long as the overload lasts. A move shifts an item, and may eject another from its
new bin, to the old one (a swap) or to a third.
"""

from typing import NamedTuple

import numpy as np

from sscga.core.arrays import Flags, Floats, Ints
from sscga.search.jit import kernel, lean_kernel
from sscga.search.rng import Rng, below, uniform

# An ejected item goes to one of its few best bins, or else swaps.
_ONWARD = 5
_ROUNDING = 1e-11
_RISE, _MOST_RISES = 2.0, 12
_TEMPERATURE = 0.1


class Limits(NamedTuple):
    """The capacities, and one more row for a budget that all bins share (in its first column).

    An item spends ``usage[item, bin]`` of the budget. ``price`` estimates the dual of each limit.
    """

    capacity: Floats
    price: Floats
    usage: Floats


class _Packing(NamedTuple):
    """``choices[item, :options[item]]`` are its bins, best first; ``members`` and ``count`` the reverse.

    ``over`` is load less limit. The items of a ``stale`` bin may have a move that gains.
    """

    cost: Floats
    weight: Floats
    usage: Floats
    choices: Ints
    options: Ints
    bin_of: Ints
    members: Ints
    count: Ints
    over: Floats
    penalty: Floats
    stale: Flags


@kernel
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
    for bin_ in range(len(capacity)):
        for resource in range(capacity.shape[1]):
            limits.capacity[bin_, resource] = capacity[bin_, resource]
    return assign_within(rng, cost, weight, limits, bin_of, work)


@kernel
def assign_within(
    rng: Rng, cost: Floats, weight: Floats, limits: Limits, bin_of: Ints, work: int
) -> float:
    """``assign``, with a shared budget, and with prices that guide it through tight problems."""
    items, bins = cost.shape
    packing = _Packing(
        cost,
        weight,
        limits.usage,
        np.empty((items, bins), np.int64),
        np.zeros(items, np.int64),
        np.empty(items, np.int64),
        np.empty((bins, items), np.int64),
        np.zeros(bins, np.int64),
        np.zeros(limits.price.shape),
        np.zeros(limits.price.shape),
        np.zeros(bins, np.bool_),
    )
    regret = _list_choices(packing, limits.price)
    if regret == np.inf:
        return np.inf
    rate = _start(packing, limits.capacity, bin_of, regret)
    current = np.empty(items, np.int64)
    best = accepted = np.inf
    pinned = items
    while True:
        ceiling = accepted - _TEMPERATURE * regret * np.log(1 - uniform(rng))
        value, work = _settle(rng, packing, limits.price, rate, pinned, ceiling, work)
        for item in range(items):
            if value < best or best == np.inf:
                bin_of[item] = packing.bin_of[item]
            if value < np.inf or best == np.inf:
                current[item] = packing.bin_of[item]
            elif current[item] != packing.bin_of[item]:
                _move(packing, item, current[item])
        for bin_ in range(bins):
            packing.stale[bin_] = value < best or best == np.inf
        if value < np.inf:
            best, accepted = min(best, value), value
        work -= items + 20
        if work <= 0 or items == 0:
            return best
        pinned = _kick(rng, packing)


@kernel
def _list_choices(packing: _Packing, price: Floats) -> float:
    """Return the scale of costs: the mean step from an item's best bin to its next."""
    cost, weight, choices, options = packing.cost, packing.weight, packing.choices, packing.options
    priced = np.empty(cost.shape[1])
    regret, steps = 0.0, 0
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


@kernel
def _start(packing: _Packing, capacity: Floats, bin_of: Ints, regret: float) -> Floats:
    """Place the items. Return, for each limit, a penalty that weighs about as much as costs."""
    items, resources = packing.weight.shape
    rate, over = np.zeros(capacity.shape), packing.over
    for item in range(items):
        bin_ = bin_of[item]
        if bin_ < 0 or packing.cost[item, bin_] == np.inf:
            bin_ = packing.choices[item, 0]
        packing.bin_of[item] = -1
        _move(packing, item, bin_)
    for resource in range(resources):
        total = 0.0
        for item in range(items):
            total += packing.weight[item, resource]
        for row in range(len(capacity)):
            mean = (total if row < len(packing.stale) else over[row, resource]) / max(items, 1)
            rate[row, resource] = regret / mean if mean > 0 else 1.0
            limit = capacity[row, resource]
            over[row, resource] -= limit + _ROUNDING * (limit if limit > 0 else mean)
    return rate


@lean_kernel
def _move(packing: _Packing, item: int, target: int) -> None:
    _, weight, usage, _, _, bin_of, members, count, over, _, stale = packing
    home = bin_of[item]
    if home >= 0:
        count[home] -= 1
        for slot in range(count[home]):
            if members[home, slot] == item:
                members[home, slot] = members[home, count[home]]
        for resource in range(weight.shape[1]):
            over[home, resource] -= weight[item, resource]
        over[-1, 0] -= usage[item, home]
        stale[home] = True
    bin_of[item], members[target, count[target]], stale[target] = target, item, True
    count[target] += 1
    for resource in range(weight.shape[1]):
        over[target, resource] += weight[item, resource]
    over[-1, 0] += usage[item, target]


@lean_kernel
def _kick(rng: Rng, packing: _Packing) -> int:
    """Push a short chain of items on to other bins, and return the first."""
    first = item = below(rng, len(packing.bin_of))
    for _ in range(1 + below(rng, 3)):
        target, seen = packing.bin_of[item], 0
        for rank in range(packing.options[item]):
            if packing.choices[item, rank] != packing.bin_of[item]:
                seen += 1
                if uniform(rng) * seen**2 < 1:
                    target = packing.choices[item, rank]
        _move(packing, item, target)
        item = packing.members[target, below(rng, packing.count[target])]
    return first


@lean_kernel
def _settle(
    rng: Rng, packing: _Packing, price: Floats, rate: Floats, pinned: int, ceiling: float, work: int
) -> tuple[float, int]:
    """Descend under rising penalties, with one item ``pinned`` so that the kick is not undone.

    Return the cost, or infinity unless it fits and is under ``ceiling``, and the work left.
    """
    over, penalty, stale = packing.over, packing.penalty, packing.stale
    level = 0.5 * 16.0 ** uniform(rng)
    for row in range(len(over)):
        for resource in range(over.shape[1]):
            surcharge = level * rate[row, resource] * (0.5 + uniform(rng))
            penalty[row, resource] = price[row, resource] + surcharge
    for _ in range(_MOST_RISES if pinned < len(packing.bin_of) else 4 * _MOST_RISES):
        bin_, quiet = below(rng, len(stale)), 0
        while quiet < len(stale) and work > 0:
            quiet += 1
            if stale[bin_]:
                stale[bin_], quiet = False, 0
                work -= _improve_bin(packing, bin_, pinned)
            bin_ = (bin_ + 1) % len(stale)
        value = fine = 0.0
        for item in range(len(packing.bin_of)):
            value += packing.cost[item, packing.bin_of[item]]
        for row in range(len(over)):
            for resource in range(over.shape[1]):
                if over[row, resource] > 0:
                    fine += penalty[row, resource] * over[row, resource]
                    surcharge = penalty[row, resource] - price[row, resource]
                    penalty[row, resource] = price[row, resource] + _RISE * surcharge
                    for bin_ in range(len(stale)):
                        stale[bin_] |= row in (bin_, len(stale))
        work -= len(packing.bin_of) + len(stale)
        if value + fine > ceiling or work <= 0 < fine:
            break
        if fine == 0:
            return value, work
    return np.inf, work


@lean_kernel
def _improve_bin(packing: _Packing, home: int, pinned: int) -> int:
    """Make the best move of each item in a bin, if it gains. Return the work done.

    Gains are added up one step of the move at a time, and a move is dropped once they fall short.
    """
    cost, weight, usage, choices, options, _, members, count, over, penalty, _ = packing
    resources, toll, work = weight.shape[1], penalty[-1, 0], 0
    for slot in range(count[home] - 1, -1, -1):
        item = members[home, slot]
        freed = cost[item, home] + toll * max(over[-1, 0], 0.0)
        for r in range(resources):
            freed += penalty[home, r] * min(max(over[home, r], 0.0), weight[item, r])
        best, best_target, best_other, best_onward = _ROUNDING * abs(freed), -1, -1, -1
        work += options[item] + 4
        for target in choices[item, : options[item]]:
            gain = freed - cost[item, target]
            if gain <= best or target == home or item == pinned:
                continue
            overspent = over[-1, 0] + usage[item, target] - usage[item, home]
            shifted = gain - toll * max(overspent, 0.0)
            for r in range(resources):
                room = max(-over[target, r], 0.0)
                shifted -= penalty[target, r] * max(weight[item, r] - room, 0.0)
            if shifted > best:
                best, best_target, best_other = shifted, target, -1
            if shifted == gain:
                continue
            work += 4 * count[target]
            for place in range(count[target]):
                other = members[target, place]
                ejected = gain + cost[other, target]
                for r in range(resources):
                    after = over[target, r] + weight[item, r] - weight[other, r]
                    ejected -= penalty[target, r] * (max(after, 0.0) - max(over[target, r], 0.0))
                for rank in range(min(options[other], _ONWARD + 1) * (other != pinned)):
                    onward = choices[other, rank] if rank < _ONWARD else home
                    chained = ejected - cost[other, onward]
                    if chained <= best or onward == target:
                        continue
                    chained -= toll * max(
                        overspent + usage[other, onward] - usage[other, target], 0
                    )
                    for r in range(resources):
                        room = max((onward == home) * weight[item, r] - over[onward, r], 0.0)
                        chained -= penalty[onward, r] * max(weight[other, r] - room, 0.0)
                    if chained > best:
                        best, best_target, best_other, best_onward = chained, target, other, onward
        if best_target >= 0:
            _move(packing, item, best_target)
            if best_other >= 0:
                _move(packing, best_other, best_onward)
    return work
