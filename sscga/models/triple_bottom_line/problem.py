"""A triple-bottom-line instance as three scores to minimise over the paths of a chain."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from sscga.core.arrays import Floats, Ints
from sscga.core.instance import Instance
from sscga.core.model import Outcome
from sscga.core.plan import Plan
from sscga.core.run import Run
from sscga.models.chain.network import Network
from sscga.models.chain.paths import TIE, Legs, allowance, total
from sscga.models.triple_bottom_line.instance import LANES, OBJECTIVES, STAGES


@dataclass(frozen=True)
class Problem:
    """Manufacturers under ``min_social`` are barred in the legs; the limits are allowances.

    ``shortfall`` is how far each manufacturer's social influence is below the best one's.
    """

    network: Network
    cost: Legs
    emission: Legs
    shortfall: Floats
    max_cost: float
    ghg_cap: float
    objectives: Sequence[str]

    def scores(self, paths: Ints) -> dict[str, Floats]:
        scores = total(self.cost, paths), total(self.emission, paths), self.shortfall[paths[..., 0]]
        return dict(zip(OBJECTIVES, scores, strict=True))

    def report(self, path: Ints, run: Run, generation: int = 0) -> None:
        """Tell the run of a feasible path, if there is a single objective to record."""
        if len(self.objectives) == 1:
            social = social_influence(self.network.instance)[path[0]]
            values = self.scores(path) | {"social": -social}
            run.improve(float(values[self.objectives[0]]), generation)

    def outcome(self, paths: Ints, **more: Any) -> Outcome:
        """Undominated paths as a front, best first by each objective in turn."""
        scores = self.scores(paths)
        keys = [_snapped(scores[name], TIE * scores[name]) for name in reversed(self.objectives)]
        front = _Plans(self.network, paths[np.lexsort(keys)])
        plan = front[0] if len(self.objectives) == 1 else None
        return Outcome(plan, front=front, **more)


def problem_of(instance: Instance) -> Problem:
    network, social = network_of(instance), social_influence(instance)
    cost, emission = network.legs()
    if instance["min_social"] is not None:
        barred = np.array([allowance(score) for score in social]) < instance["min_social"]
        cost[0][barred] = emission[0][barred] = np.inf
    # A difference is only as exact as its larger term.
    social = _snapped(social, TIE * (social > 0) * instance["job_weight"] * instance["jobs"])
    limits = allowance(instance["max_cost"]), allowance(instance["ghg_cap"])
    return Problem(network, cost, emission, social.max() - social, *limits, instance["objectives"])


def network_of(instance: Instance) -> Network:
    per_distance = instance["vehicle_emission"] / instance["vehicle_capacity"]
    making = instance["manufacturer_emission"] * instance["manufacturer_capacity"]
    customers = instance.size("customer")
    return Network(
        instance,
        output={stage: instance[f"{stage}_capacity"] for stage in STAGES},
        customer_shares=np.full(customers, 1 / customers),
        lane_emission={
            lane.name: per_distance * instance[f"{lane.name}_distance"] for lane in LANES
        },
        own_emission={"manufacturer": making},
    )


def social_influence(instance: Instance) -> Floats:
    gain = instance["job_weight"] * instance["jobs"]
    return np.maximum(0.0, gain - instance["unemployment_weight"] * instance["unemployment"])


def _snapped(values: Floats, error: Floats) -> Floats:
    """The values, with those that differ by no more than their rounding error made equal."""
    order = np.argsort(values, kind="stable")
    rising, error = values[order], error[order]
    is_new = np.append(True, np.diff(rising) > np.maximum(error[:-1], error[1:]))
    snapped = np.empty(len(values))
    snapped[order] = rising[is_new][np.cumsum(is_new) - 1]
    return snapped


@dataclass(frozen=True)
class _Plans(Sequence[Plan]):
    """Plans made as they are read, since each takes a hundred times the memory of its path."""

    network: Network
    paths: Ints

    def __len__(self) -> int:
        return len(self.paths)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return _Plans(self.network, self.paths[index])
        return self.network.plan(self.paths[index])
