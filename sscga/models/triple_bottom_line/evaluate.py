"""The judge of triple-bottom-line plans."""

from sscga.core.instance import Instance
from sscga.core.plan import Evaluation, Plan, exceeds, figure
from sscga.models.chain.evaluate import (
    burden_by_lane,
    chain_violations,
    cost_parts,
    loads_of,
    over_limit,
    over_open,
    shipments_of,
)
from sscga.models.triple_bottom_line.instance import STAGES


def evaluate(instance: Instance, plan: Plan) -> Evaluation:
    shipments = shipments_of(instance, plan, "distance")
    costs = cost_parts(instance, plan, shipments)
    carried = sum(burden_by_lane(instance, shipments).values())
    making = "manufacturer_emission", "manufacturer_capacity"
    emissions = {
        "manufacturing": over_open(instance, plan, "manufacturer", *making),
        "transport": carried / instance["vehicle_capacity"] * instance["vehicle_emission"],
    }
    gain = instance["job_weight"] * over_open(instance, plan, "manufacturer", "jobs")
    jobs_lost = over_open(instance, plan, "manufacturer", "unemployment")
    harm = instance["unemployment_weight"] * jobs_lost
    # The new technology is a choice, and is adopted only where it does more good than harm.
    social = max(0.0, gain - harm)

    output = {stage: over_open(instance, plan, stage, f"{stage}_capacity") for stage in STAGES}
    customers = instance.size("customer")
    loads = loads_of(instance, plan, shipments)
    violations = [
        *chain_violations(instance, plan, shipments, loads, output, [1 / customers] * customers),
        *over_limit(instance, "max_cost", "cost", sum(costs.values())),
        *over_limit(instance, "ghg_cap", "of emissions", sum(emissions.values())),
    ]
    least = instance["min_social"]
    if least is not None and exceeds(least, social):
        violations.append(
            f"the social influence, {figure(social)}, is under the min_social of {figure(least)}"
        )
    return Evaluation(
        costs, emissions, violations, loads, social=social, objectives=instance["objectives"]
    )
