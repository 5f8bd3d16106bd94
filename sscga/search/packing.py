"""Items in bins, with overloads allowed at a penalty, and the moves that improve them.

A move shifts an item, and may eject another from its new bin, to the old one (a swap) or a third.
"""

from typing import NamedTuple

from sscga.core.arrays import Flags, Floats, Ints
from sscga.search.jit import inner_kernel

# An ejected item goes to one of its few best bins, or else swaps.
_ONWARD = 5


class Packing(NamedTuple):
    """The bins of an item are ``choices[item, :options[item]]``, best first, and the items of a
    bin are ``members[bin, :held[bin]]``. Those of a ``stale`` bin may have a move that gains.

    ``over`` (load less limit), ``price`` and ``penalty`` are by [bin, resource], with a last row
    for the shared budget.
    """

    cost: Floats
    weight: Floats
    usage: Floats
    choices: Ints
    options: Ints
    bin_of: Ints
    members: Ints
    held: Ints
    stale: Flags
    over: Floats
    price: Floats
    penalty: Floats


@inner_kernel
def move(packing: Packing, item: int, target: int) -> None:
    _, weight, usage, _, _, bin_of, members, held, stale, over, _, _ = packing
    home = bin_of[item]
    if home >= 0:
        held[home] -= 1
        for slot in range(held[home]):
            if members[home, slot] == item:
                members[home, slot] = members[home, held[home]]
        for resource in range(weight.shape[1]):
            over[home, resource] -= weight[item, resource]
        over[-1, 0] -= usage[item, home]
        stale[home] = True
    bin_of[item], members[target, held[target]], stale[target] = target, item, True
    held[target] += 1
    for resource in range(weight.shape[1]):
        over[target, resource] += weight[item, resource]
    over[-1, 0] += usage[item, target]


@inner_kernel
def improve_bin(packing: Packing, home: int, pinned: int) -> int:
    """Make the best move of each item in a bin but ``pinned``, if it gains. Return the work done.

    Gains are added up one step of a move at a time, and the move is dropped once they fall short.
    """
    cost, weight, usage, choices, options, _, members, held, _, over, price, penalty = packing
    resources, toll, work = weight.shape[1], penalty[-1, 0], 0
    for slot in range(held[home] - 1, -1, -1):
        item = members[home, slot]
        freed = cost[item, home] + toll * max(over[-1, 0], 0.0)
        for r in range(resources):
            freed += penalty[home, r] * min(max(over[home, r], 0.0), weight[item, r])
        at_stake = cost[item, home] + _waste(packing, home) + _waste(packing, len(held))
        best, best_target, best_other, best_onward = 1e-11 * abs(freed), -1, -1, -1
        work += 2 * options[item] + 4
        for rank in range(options[item] * (item != pinned)):
            target = choices[item, rank]
            gain, used = freed - cost[item, target], usage[item, target] - usage[item, home]
            if gain <= best or target == home:
                continue
            hope = at_stake + _waste(packing, target) - cost[item, target] - price[-1, 0] * used
            shifted = gain - toll * max(over[-1, 0] + used, 0.0)
            for r in range(resources):
                hope += (price[home, r] - price[target, r]) * weight[item, r]
                shifted -= penalty[target, r] * max(
                    weight[item, r] + min(over[target, r], 0.0), 0.0
                )
            if shifted > best:
                best, best_target, best_other = shifted, target, -1
            if shifted < gain and hope > best:
                work += 4 * held[target]
                best, other, onward = _best_ejection(packing, item, target, pinned, gain, best)
                if other >= 0:
                    best_target, best_other, best_onward = target, other, onward
        if best_target >= 0:
            move(packing, item, best_target)
            if best_other >= 0:
                move(packing, best_other, best_onward)
    return work


@inner_kernel
def _waste(packing: Packing, row: int) -> float:
    """What a limit costs beyond the price of its load: no move can save more than that there."""
    over, price, total = packing.over, packing.price, 0.0
    for r in range(price.shape[1]):
        if over[row, r] > 0:
            total += (packing.penalty[row, r] - price[row, r]) * over[row, r]
        elif price[row, r] > 0:
            total -= price[row, r] * over[row, r]
    return total


@inner_kernel
def _best_ejection(
    packing: Packing, item: int, target: int, pinned: int, gain: float, best: float
) -> tuple[float, int, int]:
    """Make way for ``item``: the gain, the item to eject and its new bin, if it beats ``best``."""
    cost, weight, usage, choices, options, bin_of, members, held, _, over, _, penalty = packing
    home, best_other, best_onward = bin_of[item], -1, -1
    overspent = over[-1, 0] + usage[item, target] - usage[item, home]
    for slot in range(held[target]):
        other = members[target, slot]
        ejected = gain + cost[other, target]
        for r in range(weight.shape[1]):
            after = over[target, r] + weight[item, r] - weight[other, r]
            ejected -= penalty[target, r] * (max(after, 0.0) - max(over[target, r], 0.0))
        for rank in range(min(options[other], _ONWARD + 1) * (other != pinned)):
            onward = choices[other, rank] if rank < _ONWARD else home
            chained = ejected - cost[other, onward]
            if chained <= best or onward == target:
                continue
            used = usage[other, onward] - usage[other, target]
            chained -= penalty[-1, 0] * max(overspent + used, 0.0)
            for r in range(weight.shape[1]):
                room = max((onward == home) * weight[item, r] - over[onward, r], 0.0)
                chained -= penalty[onward, r] * max(weight[other, r] - room, 0.0)
            if chained > best:
                best, best_other, best_onward = chained, other, onward
    return best, best_other, best_onward
