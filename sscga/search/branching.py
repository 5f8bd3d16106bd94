"""What the best-first searches over open sites share."""

import heapq
import math
from collections.abc import Iterable
from typing import Any, Generic, Protocol, TypeVar

import numpy as np

from sscga.core.arrays import Flags, Ints

# What a node has decided about a site.
CLOSED, OPEN, FREE = range(3)

_MOST_BYTES = 200e6
_BYTES_PER_OBJECT = 500


class Bounded(Protocol):
    bound: float

    def __lt__(self, other: Any) -> bool: ...


Node = TypeVar("Node", bound=Bounded)


def first_status(forced_open: Flags, forced_closed: Flags) -> Ints:
    return np.select([forced_open, forced_closed], [OPEN, CLOSED], FREE).astype(np.int8)


class Agenda(Generic[Node]):
    """The nodes still to be searched, least bound first, in a fixed amount of memory."""

    def __init__(self, root: Node) -> None:
        self._heap = [root]
        self.unresolved = math.inf
        arrays = (item for item in vars(root).values() if isinstance(item, np.ndarray))
        self._room = _MOST_BYTES / (_BYTES_PER_OBJECT + sum(array.nbytes for array in arrays))

    def __len__(self) -> int:
        return len(self._heap)

    @property
    def weakest(self) -> Node:
        return self._heap[0]

    @property
    def bound(self) -> float:
        """No plan in a waiting node, or in one that was given up, costs less."""
        return float(min(self.weakest.bound if self._heap else math.inf, self.unresolved))

    @property
    def full(self) -> bool:
        return len(self._heap) >= self._room

    def may_beat(self, cost: float) -> bool:
        return bool(self._heap) and self.weakest.bound < cost

    def pop(self) -> Node:
        return heapq.heappop(self._heap)

    def extend(self, nodes: Iterable[Node]) -> None:
        for node in nodes:
            heapq.heappush(self._heap, node)

    def give_up(self, bound: float) -> None:
        """Note a node that can be searched no further; its bound limits any proof."""
        self.unresolved = min(self.unresolved, bound)
