"""Random green-chain instances at the paper's four scales, or at any size."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from sscga.core.model import Generator
from sscga.core.parameters import Parameters, setting
from sscga.models.chain.fields import CUSTOMER
from sscga.models.chain.generate import MOST_FACILITIES, draw_costs
from sscga.models.green_chain.instance import LANES, STAGES

# Table 1 of the paper: suppliers, manufacturers, DCs, retailers and customers.
_SCALES = {1: (4, 3, 4, 2, 5), 2: (8, 6, 8, 4, 10), 3: (12, 10, 12, 8, 15), 4: (20, 15, 20, 12, 20)}
_VOLUME = 2000


@dataclass(frozen=True)
class Sizes(Parameters):
    scale: int = setting(4, "one of the paper's scales", low=1, high=len(_SCALES))
    facilities: int = setting(0, "facilities a stage; 0 keeps the scale's", high=MOST_FACILITIES)
    customers: int = setting(0, "customers; 0 keeps the scale's", high=_VOLUME)


def draw(sizes: Sizes, rng: np.random.Generator) -> dict[str, Any]:
    *facilities, customers = _SCALES[sizes.scale]
    counts = {stage: sizes.facilities or n for stage, n in zip(STAGES, facilities, strict=True)}
    counts[CUSTOMER] = customers = sizes.customers or customers
    fields = draw_costs(rng, counts, LANES)
    fields |= {"direct_shipment": 0.2, "direct_delivery": 0.2, "carbon_price": 0.5}
    fields["demand"] = 1 + rng.multinomial(_VOLUME - customers, np.full(customers, 1 / customers))
    for stage in STAGES:
        # Some facilities are too small. One at least holds everything, with no direct lanes too.
        capacity = 100 * rng.integers(18, 26, counts[stage])
        capacity[capacity.argmax()] = max(capacity.max(), _VOLUME)
        fields[f"{stage}_capacity"] = capacity
    for lane in LANES:
        shape = [counts[dim] for dim in lane.dims]
        fields[f"{lane.name}_emission"] = rng.uniform(1, 6, shape).round(1)
    return fields


GENERATOR = Generator(draw, Sizes, example={"scale": 1})
