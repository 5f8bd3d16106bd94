"""Finding a value among rising ones, for loops that do so a hundred million times.

Equal bins over the range of the values tell where to start looking. However unevenly the values
fill the bins, a search from there takes logarithmic time.
"""

import numpy as np

from sscga.core.arrays import Floats, Ints
from sscga.search.jit import kernel, lean_kernel

# The least value, the bins per unit, and the last bin.
Bins = tuple[float, float, float]


@kernel
def binned(rising: Floats, bins_per_value: int) -> tuple[Bins, Ints]:
    """Bins over some values, and for each bin and one more the count of values in earlier bins."""
    last = 2 + bins_per_value * len(rising)
    low, high = (rising[0], rising[-1]) if len(rising) else (0.0, 0.0)
    bins = low, min((last - 1) / (high - low), 1e300), float(last)
    earlier = np.zeros(last + 2, np.int32)
    for value in rising:
        earlier[bin_of(bins, value) + 1] += 1
    for number in range(1, len(earlier)):
        earlier[number] += earlier[number - 1]
    return bins, earlier


@lean_kernel
def bin_of(bins: Bins, value: float) -> np.uint32:
    """Unsigned, so that Numba does not test the index for a negative value."""
    low, density, last = bins
    return np.uint32(min(max((value - low) * density + 1.0, 0.0), last))


@lean_kernel
def count_within(rising: Floats, limit: float, fewest: int, most: int) -> int:
    """How many values are at most ``limit``, given that the answer lies in a range."""
    while fewest < most:
        middle = (fewest + most) >> 1
        if rising[np.uint32(middle)] <= limit:
            fewest = middle + 1
        else:
            most = middle
    return fewest
