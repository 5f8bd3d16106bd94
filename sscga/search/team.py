"""Threads for one search. Kernels release the GIL, so they run side by side."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any, TypeAlias

from sscga.core.run import Run

# A litter grows by one child for every so many offspring, up to the largest.
_OFFSPRING_PER_GROWTH, _LARGEST_LITTER = 24, 8

# Like the built-in map, but it returns a list once every call has ended.
Team: TypeAlias = Callable[..., list[Any]]


@contextmanager
def team_of(threads: int) -> Iterator[Team]:
    """Results come in the order of their arguments, whichever call ends first.

    A search is therefore repeatable if each call works on its own state and random stream.
    """
    if threads == 1:
        yield lambda function, *arguments: list(map(function, *arguments))
        return
    with ThreadPoolExecutor(threads) as pool:
        yield lambda function, *arguments: list(pool.map(function, *arguments))


def litter_size(run: Run, born: int) -> int:
    """How many children each thread breeds before the team meets again.

    Threads wait for each other at every meeting, which favours large litters. But most searches
    end early, on a proof that a large litter would hold up.
    """
    if run.threads == 1:
        return 1
    size = min(1 + born // _OFFSPRING_PER_GROWTH, _LARGEST_LITTER)
    return min(size, max(1, (run.iterations - born) // run.threads)) if run.iterations else size
