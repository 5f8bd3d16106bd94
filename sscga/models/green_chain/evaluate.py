"""The judge of green-chain plans."""

from sscga.core.instance import Instance
from sscga.core.plan import Evaluation, Plan
from sscga.models.chain.evaluate import (
    burden_by_lane,
    chain_violations,
    cost_parts,
    loads_of,
    over_limit,
    shipments_of,
)


def evaluate(instance: Instance, plan: Plan) -> Evaluation:
    shipments = shipments_of(instance, plan, "emission")
    costs, emissions = cost_parts(instance, plan, shipments), burden_by_lane(instance, shipments)
    emitted = sum(emissions.values())
    if instance["carbon_price"]:
        costs["carbon"] = instance["carbon_price"] * emitted

    volume = float(instance["demand"].sum())
    output = {"supplier": volume, "manufacturer": volume}
    output["dc"] = volume * (1 - instance["direct_shipment"])
    output["retailer"] = output["dc"] * (1 - instance["direct_delivery"])
    shares = (instance["demand"] / (volume or 1.0)).tolist()
    loads = loads_of(instance, plan, shipments)
    violations = [
        *chain_violations(instance, plan, shipments, loads, output, shares),
        *over_limit(instance, "ghg_cap", "of emissions", emitted),
    ]
    return Evaluation(costs, emissions, violations, loads)
