"""Random numbers for kernels (SplitMix64).

The state is explicit, so threads do not share it and a seed means the same on every machine.
"""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from sscga.core.arrays import Ints
from sscga.search.jit import lean_kernel

Rng: TypeAlias = NDArray[np.uint64]


def new_rng(seed: int, stream: int = 0) -> Rng:
    """The state of one of a seed's independent streams."""
    return np.random.SeedSequence([seed, stream]).generate_state(1, np.uint64).view(np.uint64)


@lean_kernel
def uniform(rng: Rng) -> float:
    """A number in [0, 1)."""
    rng[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = rng[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return ((bits ^ (bits >> np.uint64(31))) >> np.uint64(11)) * 2.0**-53


@lean_kernel
def below(rng: Rng, count: int) -> int:
    """One of 0, 1, ..., count - 1."""
    return int(uniform(rng) * count)


@lean_kernel
def shuffle(rng: Rng, items: Ints) -> None:
    for last in range(len(items) - 1, 0, -1):
        other = below(rng, last + 1)
        items[last], items[other] = items[other], items[last]
