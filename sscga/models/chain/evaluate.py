"""What the judges of both chain models check and add up. No solver uses any of it.

A plan has few flows and a front has many plans, so plain loops beat array calls here.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from sscga.core.fields import Lane
from sscga.core.instance import Instance
from sscga.core.plan import Load, Plan, differs, exceeds, figure
from sscga.models.chain.fields import CUSTOMER

_Link = tuple[Lane, int, int]


class Shipment(NamedTuple):
    """One flow, with the lane's cost and its emission or distance. Both are NaN if it is barred."""

    lane: Lane
    source: int
    target: int
    quantity: float
    cost: float
    burden: float

    @property
    def link(self) -> _Link:
        return self.lane, self.source, self.target


def shipments_of(instance: Instance, plan: Plan, burden: str) -> list[Shipment]:
    shipments = []
    for lane in instance.model.lanes:
        costs, burdens = instance[f"{lane.name}_cost"], instance[f"{lane.name}_{burden}"]
        flows = plan.flows[lane.name]
        pairs = zip(flows.source.tolist(), flows.target.tolist(), strict=True)
        for pair, quantity in zip(pairs, flows.quantity.tolist(), strict=True):
            unit_cost = math.nan if costs is None else costs.item(pair)
            unit_burden = burdens.item(pair)
            if math.isnan(unit_cost) or math.isnan(unit_burden):
                unit_cost = unit_burden = math.nan
            if quantity:
                shipments.append(Shipment(lane, *pair, quantity, unit_cost, unit_burden))
    return shipments


def over_open(instance: Instance, plan: Plan, stage: str, field: str, per: str = "") -> float:
    """A field of a stage, times the field that it is ``per``, summed over the open facilities."""
    amount = 0.0
    for facility in plan.open[stage].tolist():
        amount += instance[field].item(facility) * (instance[per].item(facility) if per else 1.0)
    return amount


def cost_parts(instance: Instance, plan: Plan, shipments: Sequence[Shipment]) -> dict[str, float]:
    parts = {"fixed": 0.0, "handling": 0.0}
    for stage in instance.model.facilities:
        parts["fixed"] += over_open(instance, plan, stage, f"{stage}_fixed_cost")
        handling = f"{stage}_handling_cost", f"{stage}_capacity"
        parts["handling"] += over_open(instance, plan, stage, *handling)
    transport = sum(item.quantity * item.cost for item in shipments if not math.isnan(item.cost))
    return parts | {"transport": transport}


def burden_by_lane(instance: Instance, shipments: Sequence[Shipment]) -> dict[str, float]:
    """Quantity times emission or distance, summed over each lane."""
    totals = {lane.name: 0.0 for lane in instance.model.lanes}
    for item in shipments:
        if not math.isnan(item.burden):
            totals[item.lane.name] += item.quantity * item.burden
    return totals


def loads_of(instance: Instance, plan: Plan, shipments: Sequence[Shipment]) -> list[Load]:
    """What each open facility takes in or sends out, whichever is more."""
    intake: dict[tuple[str, int], float] = defaultdict(float)
    output: dict[tuple[str, int], float] = defaultdict(float)
    for item in shipments:
        intake[item.lane.target, item.target] += item.quantity
        output[item.lane.source, item.source] += item.quantity
    return [
        Load(
            stage,
            instance.names[stage][facility],
            max(intake[stage, facility], output[stage, facility]),
            instance[f"{stage}_capacity"].item(facility),
        )
        for stage in instance.model.facilities
        for facility in plan.open[stage].tolist()
    ]


def chain_violations(
    instance: Instance,
    plan: Plan,
    shipments: Sequence[Shipment],
    loads: Sequence[Load],
    output: Mapping[str, float],
    customer_shares: Sequence[float],
) -> Iterator[str]:
    """The broken rules of a chain in which each stage must send out ``output[stage]``."""
    miscounted = [stage for stage in instance.model.facilities if len(plan.open[stage]) != 1]
    for stage in miscounted:
        yield f"{len(plan.open[stage])} {instance.model.dims[stage]} are open, not exactly one"
    for item in shipments:
        if math.isnan(item.cost):
            yield f"{_flow(instance, *item.link)} uses a lane that is not allowed"
    for load in loads:
        if exceeds(load.quantity, load.capacity):
            amounts = f"{figure(load.quantity)}, over its capacity of {figure(load.capacity or 0)}"
            yield f"{load.kind} {load.name} handles {amounts}"
    if not miscounted:
        yield from _wrong_flows(instance, shipments, _due(instance, plan, output, customer_shares))


def over_limit(instance: Instance, field: str, what: str, amount: float) -> list[str]:
    limit = instance[field]
    if limit is None or not exceeds(amount, limit):
        return []
    return [f"the total {what}, {figure(amount)}, is over the {field} of {figure(limit)}"]


def _due(
    instance: Instance, plan: Plan, output: Mapping[str, float], customer_shares: Sequence[float]
) -> dict[_Link, float]:
    """The flows that follow from the choice of facilities."""
    direct = {"manufacturer": instance["direct_shipment"], "dc": instance["direct_delivery"]}
    due = {}
    for lane in instance.model.lanes:
        source = plan.open[lane.source].item()
        if lane.target == CUSTOMER:
            amount = output[lane.source] * direct.get(lane.source, 1.0)
            for customer, share in enumerate(customer_shares):
                due[lane, source, customer] = amount * share
        else:
            amount = output[lane.source] * (1 - direct.get(lane.source, 0.0))
            due[lane, source, plan.open[lane.target].item()] = amount
    return due


def _wrong_flows(
    instance: Instance, shipments: Sequence[Shipment], due: Mapping[_Link, float]
) -> Iterator[str]:
    sent = dict.fromkeys(due, 0.0)
    for item in shipments:
        sent[item.link] = sent.get(item.link, 0.0) + item.quantity
    for link, quantity in sent.items():
        owed = due.get(link, 0.0)
        if differs(quantity, owed):
            yield f"{_flow(instance, *link)} is {figure(quantity)}, but must be {figure(owed)}"


def _flow(instance: Instance, lane: Lane, source: int, target: int) -> str:
    names = instance.names
    start, end = names[lane.source][source], names[lane.target][target]
    return f"the flow from {lane.source} {start} to {lane.target} {end}"
