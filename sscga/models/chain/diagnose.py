"""Find the first stage that no chain can get through, and say why."""

import numpy as np

from sscga.core.plan import figure
from sscga.models.chain.network import Network


def blocked_stage(network: Network) -> str | None:
    reached = np.empty(0, bool)
    for stage, lane in zip(network.stages, [None, *network.trunk], strict=True):
        # The least that each facility would have to hold, whichever source it is given.
        needed = network.output[stage]
        if lane:
            needed = np.maximum(needed, network.sent[lane.name][reached].min())
        roomy = network.holds(stage, needed)
        if not roomy.any():
            return _too_small(network, stage, needed.min())
        usable = roomy & ~np.isnan(network.facility_scores(stage).cost)
        if not usable.any():
            return f"No {stage} with enough capacity has a lane to every customer."
        if lane:
            usable &= ~np.isnan(network.link_scores(lane).cost[reached]).all(axis=0)
            if not usable.any():
                return (
                    f"No allowed {lane.name} lane leads from a usable {lane.source} to a {stage} "
                    "that has enough capacity and can make its deliveries."
                )
        reached = usable
    return None


def _too_small(network: Network, stage: str, needed: float) -> str:
    capacity = network.instance[f"{stage}_capacity"]
    name = network.instance.names[stage][capacity.argmax()]
    return (
        f"Capacity falls short by {figure(needed - capacity.max())} at the {stage} stage: "
        f"at least {figure(needed)} must pass through one {stage}, and the largest, "
        f"{stage} {name}, holds {figure(capacity.max())}."
    )
