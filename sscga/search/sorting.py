"""Sorting inside kernels. Numba's own argsort adds seconds to the first run; this does not."""

import numpy as np

from sscga.core.arrays import Floats, Ints
from sscga.search.jit import kernel


@kernel
def ranking(keys: Floats) -> Ints:
    """The positions of ``keys`` from least to greatest, ties in their given order (merge sort)."""
    count = len(keys)
    order, merged = np.empty(count, np.int64), np.empty(count, np.int64)
    for position in range(count):
        order[position] = position
    width = 1
    while width < count:
        for start in range(0, count, 2 * width):
            middle, end = min(start + width, count), min(start + 2 * width, count)
            left, right = start, middle
            for slot in range(start, end):
                if right == end or (left < middle and keys[order[left]] <= keys[order[right]]):
                    merged[slot] = order[left]
                    left += 1
                else:
                    merged[slot] = order[right]
                    right += 1
        order, merged = merged, order
        width *= 2
    return order
