"""A green-chain instance as a chain that carries the total demand."""

import numpy as np

from sscga.core.instance import Instance
from sscga.models.chain.network import Network
from sscga.models.green_chain.instance import LANES, STAGES


def network_of(instance: Instance) -> Network:
    volume = instance["demand"].sum()
    past_dc = 1 - instance["direct_shipment"]
    shares = 1.0, 1.0, past_dc, past_dc * (1 - instance["direct_delivery"])
    return Network(
        instance,
        output={
            stage: np.full(instance.size(stage), volume * share)
            for stage, share in zip(STAGES, shares, strict=True)
        },
        customer_shares=instance["demand"] / (volume or 1.0),
        lane_emission={lane.name: instance[f"{lane.name}_emission"] for lane in LANES},
        carbon_price=instance["carbon_price"],
    )
