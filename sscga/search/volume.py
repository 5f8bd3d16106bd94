"""The volume algorithm (Barahona and Anbil), which raises a Lagrangian bound.

A model supplies the relaxation and keeps the loop::

    dual = new_dual(multipliers, ...)
    while not stalled(dual):
        value = relax(dual.trial, violation)
        ascend(dual, value, violation, upper_bound)
"""

from typing import NamedTuple

import numpy as np

from sscga.core.arrays import Floats
from sscga.search.jit import lean_kernel

# Entries of Dual.state.
BOUND, STEP, FAILURES, BLEND = range(4)

_FIRST_STEP = 0.1
_PATIENCE = 10


class Dual(NamedTuple):
    """Multipliers: the ``best`` so far, worth ``state[BOUND]``, and the ``trial`` to relax next.

    Each stays within ``low`` and ``high``, and moves in proportion to its ``scale``.
    ``state[BLEND]`` is the weight of the last relaxation in the running mean ``direction``;
    the same mean over relaxed solutions estimates the solution of the linear relaxation.
    """

    best: Floats
    trial: Floats
    direction: Floats
    low: Floats
    high: Floats
    scale: Floats
    state: Floats


def new_dual(
    start: Floats,
    low: Floats | float = -np.inf,
    high: Floats | float = np.inf,
    scale: Floats | float = 1.0,
) -> Dual:
    first = np.clip(start, low, high)
    lows, highs, scales = (np.full(len(start), value, float) for value in (low, high, scale))
    state = np.array([-np.inf, _FIRST_STEP, 0.0, 1.0])
    return Dual(first, first.copy(), np.zeros(len(start)), lows, highs, scales, state)


@lean_kernel
def stalled(dual: Dual) -> bool:
    return dual.state[STEP] < 1e-5


@lean_kernel
def ascend(dual: Dual, value: float, violation: Floats, upper_bound: float) -> bool:
    """Take in the relaxation at ``dual.trial``, set the next trial, and tell if the bound rose."""
    best, trial, direction, low, high, scale, state = dual
    old_old = old_new = new_new = 0.0
    for row in range(len(best)):
        old_old += scale[row] * direction[row] * direction[row]
        old_new += scale[row] * direction[row] * violation[row]
        new_new += scale[row] * violation[row] * violation[row]
    if state[BOUND] > -np.inf:
        shortest = (old_old - old_new) / max(old_old - 2 * old_new + new_new, 1e-300)
        state[BLEND] = min(0.1, max(0.01, shortest))

    rose = value > state[BOUND]
    if rose:
        state[BOUND] = value
        state[FAILURES] = 0
        if old_new >= 0:
            state[STEP] = min(2.0, 1.1 * state[STEP])
    else:
        state[FAILURES] += 1
        if state[FAILURES] >= _PATIENCE:
            state[FAILURES] = 0
            state[STEP] *= 0.66

    length = 0.0
    for row in range(len(best)):
        if rose:
            best[row] = trial[row]
        direction[row] += state[BLEND] * (violation[row] - direction[row])
        free = best[row] < high[row] if direction[row] > 0 else best[row] > low[row]
        length += free * scale[row] * direction[row] * direction[row]
    if length == 0:
        state[STEP] = 0.0
    step = state[STEP] * max(upper_bound - state[BOUND], 0.0) / length if length else 0.0
    for row in range(len(best)):
        trial[row] = min(high[row], max(low[row], best[row] + step * scale[row] * direction[row]))
    return rose
