"""The random data that both chain models draw alike."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from sscga.core.fields import Lane

MOST_FACILITIES = 5_000


def draw_costs(
    rng: np.random.Generator, counts: Mapping[str, int], lanes: Sequence[Lane]
) -> dict[str, Any]:
    """Fixed, handling and lane costs, sized so that a chain costs about what the papers report."""
    fields = {}
    for stage in dict.fromkeys(lane.source for lane in lanes):
        fields[f"{stage}_fixed_cost"] = rng.integers(15_000, 25_000, counts[stage])
        fields[f"{stage}_handling_cost"] = rng.integers(15, 25, counts[stage])
    for lane in lanes:
        fields[f"{lane.name}_cost"] = rng.integers(15, 35, [counts[dim] for dim in lane.dims])
    return fields
