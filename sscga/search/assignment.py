"""Generalised assignment: put each item in one bin, at least cost, within the bins' capacities.

An iterated local search. Overloads are allowed at a penalty for each bin and resource, which
rises for as long as the overload lasts. A move shifts an item, and may eject another
from its new bin to the old one (a swap) or to a third.
"""

from typing import NamedTuple

import numpy as np

from sscga.core.arrays import Flags, Floats, Ints
from sscga.search.jit import kernel
from sscga.search.rng import Rng, below, uniform

_CHOICES = 6
_ROUNDING = 1e-11
_RISE = 1.5


class _Packing(NamedTuple):
    """``choices[item]`` are its cheapest bins, and ``members[bin, :count[bin]]`` a bin's items.

    ``over[bin, resource]`` is load less capacity. The items of a ``stale`` bin may have a move.
    """

    cost: Floats
    weight: Floats
    choices: Ints
    bin_of: Ints
    members: Ints
    count: Ints
    over: Floats
    penalty: Floats
    rate: Floats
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
    items, bins = cost.shape
    packing = _Packing(
        cost,
        weight,
        np.empty((items, min(bins, _CHOICES)), np.int64),
        np.empty(items, np.int64),
        np.empty((bins, items), np.int64),
        np.zeros(bins, np.int64),
        np.empty(capacity.shape),
        np.empty(capacity.shape),
        np.empty(weight.shape[1]),
        np.empty(bins, np.bool_),
    )
    regret = _list_choices(packing)
    if regret == np.inf:
        return np.inf
    _start(packing, capacity, bin_of, regret)
    current = packing.bin_of.copy()
    best = accepted = np.inf
    while True:
        ceiling = accepted - 0.05 * regret * np.log(1 - uniform(rng))
        value, work = _settle(packing, ceiling, 1e-9 * regret, work)
        for item in range(items):
            if value < best or best == np.inf:
                bin_of[item] = packing.bin_of[item]
            if value < np.inf or best == np.inf:
                current[item] = packing.bin_of[item]
            elif current[item] != packing.bin_of[item]:
                _move(packing, item, current[item])
        if value < np.inf:
            best, accepted = min(best, value), value
        work -= items // 4 + 10
        if work <= 0 or items == 0:
            return best
        _kick(rng, packing)


@kernel
def _list_choices(packing: _Packing) -> float:
    """Return the scale of costs: the mean step from an item's cheapest bin to its next."""
    cost, choices = packing.cost, packing.choices
    regret, steps = 0.0, 0
    for item in range(len(cost)):
        listed = 0
        for bin_ in range(cost.shape[1]):
            slot = listed
            listed = min(listed + 1, choices.shape[1])
            while slot > 0 and cost[item, bin_] < cost[item, choices[item, slot - 1]]:
                if slot < listed:
                    choices[item, slot] = choices[item, slot - 1]
                slot -= 1
            if slot < listed:
                choices[item, slot] = bin_
        if listed == 0 or cost[item, choices[item, 0]] == np.inf:
            return np.inf
        for slot in range(1, listed):
            step = cost[item, choices[item, slot]] - cost[item, choices[item, 0]]
            if 0 < step < np.inf:
                regret, steps = regret + step, steps + 1
                break
    return regret / steps if steps else 1.0


@kernel
def _start(packing: _Packing, capacity: Floats, bin_of: Ints, regret: float) -> None:
    items, resources = packing.weight.shape
    for resource in range(resources):
        total = 0.0
        for item in range(items):
            total += packing.weight[item, resource]
        packing.rate[resource] = regret * items / total if total else 1.0
        for bin_ in range(len(capacity)):
            room = min(capacity[bin_, resource], 2 * total)
            packing.over[bin_, resource] = -room * (1 + _ROUNDING)
            packing.penalty[bin_, resource] = packing.rate[resource]
            packing.stale[bin_] = True
    for item in range(items):
        bin_ = bin_of[item]
        if bin_ < 0 or packing.cost[item, bin_] == np.inf:
            bin_ = packing.choices[item, 0]
        packing.bin_of[item] = -1
        _move(packing, item, bin_)


@kernel
def _move(packing: _Packing, item: int, target: int) -> None:
    _, weight, _, bin_of, members, count, over, _, _, stale = packing
    home = bin_of[item]
    if home >= 0:
        count[home] -= 1
        for slot in range(count[home]):
            if members[home, slot] == item:
                members[home, slot] = members[home, count[home]]
        for resource in range(weight.shape[1]):
            over[home, resource] -= weight[item, resource]
        stale[home] = True
    bin_of[item], members[target, count[target]], stale[target] = target, item, True
    count[target] += 1
    for resource in range(weight.shape[1]):
        over[target, resource] += weight[item, resource]


@kernel
def _kick(rng: Rng, packing: _Packing) -> None:
    """Push a short chain of items on to other bins, and draw the penalties afresh."""
    for bin_ in range(len(packing.penalty)):
        for resource in range(len(packing.rate)):
            packing.penalty[bin_, resource] = packing.rate[resource] * (0.5 + 2 * uniform(rng))
    item = below(rng, len(packing.bin_of))
    for _ in range(1 + below(rng, 3)):
        target = packing.choices[item, int(uniform(rng) ** 2 * packing.choices.shape[1])]
        if packing.cost[item, target] < np.inf:
            _move(packing, item, target)
            item = packing.members[target, below(rng, packing.count[target])]


@kernel
def _settle(packing: _Packing, ceiling: float, noise: float, work: int) -> tuple[float, int]:
    """Descend under rising penalties. Return the cost, if it fits under ``ceiling``, and work."""
    over, penalty, stale = packing.over, packing.penalty, packing.stale
    for _ in range(30):
        bin_ = quiet = 0
        while quiet < len(stale) and work > 0:
            quiet += 1
            if stale[bin_]:
                stale[bin_], quiet = False, 0
                work -= _improve_bin(packing, bin_, noise)
            bin_ = (bin_ + 1) % len(stale)
        value = fine = 0.0
        for item in range(len(packing.bin_of)):
            value += packing.cost[item, packing.bin_of[item]]
        for bin_ in range(len(stale)):
            for resource in range(over.shape[1]):
                if over[bin_, resource] > 0:
                    fine += penalty[bin_, resource] * over[bin_, resource]
                    penalty[bin_, resource] *= _RISE
                    stale[bin_] = True
        work -= len(packing.bin_of) // 4 + len(stale)
        if value > ceiling or work <= 0 < fine:
            break
        if fine == 0:
            return value, work
    return np.inf, work


@kernel
def _improve_bin(packing: _Packing, home: int, noise: float) -> int:
    """Make the best move of each item in a bin, if it gains. Return the work done."""
    cost, weight, choices, _, members, count, over, penalty, _, _ = packing
    resources, work = weight.shape[1], 0
    for slot in range(count[home] - 1, -1, -1):
        item = members[home, slot]
        freed = cost[item, home]
        for r in range(resources):
            freed += penalty[home, r] * min(max(over[home, r], 0.0), weight[item, r])
        best, best_target, best_other, best_onward = noise + 1e-12 * abs(freed), -1, -1, -1
        work += len(count) // 2 + 1
        for target in range(len(count)):
            gain = freed - cost[item, target]
            if gain <= best or target == home:
                continue
            shifted = gain
            for r in range(resources):
                room = max(-over[target, r], 0.0)
                shifted -= penalty[target, r] * max(weight[item, r] - room, 0.0)
            if shifted > best:
                best, best_target, best_other = shifted, target, -1
            if shifted == gain:
                continue
            work += 3 * count[target]
            for place in range(count[target]):
                other = members[target, place]
                ejected = gain + cost[other, target]
                for r in range(resources):
                    after = over[target, r] + weight[item, r] - weight[other, r]
                    ejected -= penalty[target, r] * (max(after, 0.0) - max(over[target, r], 0.0))
                for rank in range(-1, choices.shape[1]):
                    onward = home if rank < 0 else choices[other, rank]
                    chained = ejected - cost[other, onward]
                    if chained <= best and rank >= 0:
                        break
                    if chained <= best or onward == target:
                        continue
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
