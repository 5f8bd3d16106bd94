"""Threads for one search. Kernels release the GIL, so they run side by side."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any, TypeAlias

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
