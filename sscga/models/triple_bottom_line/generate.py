"""Random triple-bottom-line instances at the paper's two scales, or at any size."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from sscga.core.model import Generator
from sscga.core.parameters import Parameters, setting
from sscga.models.chain.fields import CUSTOMER
from sscga.models.chain.generate import MOST_FACILITIES, draw_costs
from sscga.models.triple_bottom_line.instance import LANES, STAGES

_SCALES = {1: 40, 2: 60}
_DIRECT_SHARE = 0.2
_COST_PER_JOB = 400
# Each range overlaps what the stage before sends on, so that some links do not fit.
_CAPACITIES = {"manufacturer": (1900, 2100), "dc": (1550, 1750), "retailer": (1250, 1450)}


@dataclass(frozen=True)
class Sizes(Parameters):
    scale: int = setting(1, "one of the paper's scales", low=1, high=len(_SCALES))
    facilities: int = setting(0, "facilities a stage; 0 keeps the scale's", high=MOST_FACILITIES)
    customers: int = setting(1, "customers", low=1, high=2000)


def draw(sizes: Sizes, rng: np.random.Generator) -> dict[str, Any]:
    count = sizes.facilities or _SCALES[sizes.scale]
    counts = dict.fromkeys(STAGES, count) | {CUSTOMER: sizes.customers}
    jobs = rng.integers(10, 100, count)
    fields = draw_costs(rng, counts, LANES)
    fields |= {
        "direct_shipment": _DIRECT_SHARE,
        "direct_delivery": _DIRECT_SHARE,
        "vehicle_capacity": 40,
        "vehicle_emission": 0.9,
        "job_weight": 0.6,
        "unemployment_weight": 0.4,
        "jobs": jobs,
        "unemployment": rng.integers(10, 80, count),
    }
    # A manufacturer that employs more also costs and emits more, so that the objectives conflict.
    fields["manufacturer_fixed_cost"] += _COST_PER_JOB * jobs
    fields["manufacturer_emission"] = (rng.uniform(0.5, 1.5, count) + jobs / 50).round(2)
    witness, arriving = rng.integers(count), 0.0
    for stage, (low, high) in _CAPACITIES.items():
        fields[f"{stage}_capacity"] = capacity = rng.integers(low, high, count)
        # One chain is sure to fit.
        capacity[witness] = max(capacity[witness], np.ceil(arriving))
        arriving = (1 - _DIRECT_SHARE) * capacity[witness]
    for lane in LANES:
        fields[f"{lane.name}_distance"] = rng.integers(20, 300, [counts[dim] for dim in lane.dims])
    return fields


GENERATOR = Generator(draw, Sizes, example={"facilities": 4})
