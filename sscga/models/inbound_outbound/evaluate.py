"""The judge of inbound-outbound plans."""

from collections.abc import Iterator

import numpy as np

from sscga.core.arrays import Flags, Floats
from sscga.core.fields import Lane
from sscga.core.instance import Instance
from sscga.core.plan import Evaluation, Flows, Load, Plan, differs, exceeds, figure
from sscga.models.inbound_outbound.instance import LANES


def evaluate(instance: Instance, plan: Plan) -> Evaluation:
    is_open = {
        dim: np.isin(np.arange(instance.size(dim)), plan.open[dim]) for dim in ("warehouse", "dc")
    }
    costs = {
        f"{dim}_fixed": instance[f"{dim}_fixed_cost"][opened].sum()
        for dim, opened in is_open.items()
    }
    violations = [f"no {dim} is open" for dim, opened in is_open.items() if not opened.any()]
    shipped = {}
    for lane in LANES:
        flows, unit_cost = plan.flows[lane.name], instance[f"{lane.name}_cost"]
        links = (flows.source, flows.target, np.asarray(flows.product))
        shipped[lane.name] = np.zeros(unit_cost.shape)
        np.add.at(shipped[lane.name], links, flows.quantity)
        costs[lane.name] = np.nansum(flows.quantity * unit_cost[links])
        violations += _bad_flows(instance, lane, flows, np.isnan(unit_cost[links]), is_open)
    loads = list(_loads(instance, shipped, is_open))
    violations += [
        *_imbalances(instance, shipped),
        *_splits(instance, shipped),
        *_overloads(instance, shipped, loads),
    ]
    return Evaluation(costs, violations=violations, loads=loads)


def _bad_flows(
    instance: Instance, lane: Lane, flows: Flows, barred: Flags, is_open: dict[str, Flags]
) -> Iterator[str]:
    ends = ((lane.source, flows.source), (lane.target, flows.target))
    faults = [(flows.quantity < 0, "is negative"), (barred, "uses a lane that is not allowed")]
    faults += [(~is_open[dim][at], f"uses a closed {dim}") for dim, at in ends if dim in is_open]
    for wrong, cause in faults:
        for link in np.flatnonzero(wrong & (flows.quantity != 0)):
            source, target = (f"{dim} {instance.names[dim][at[link]]}" for dim, at in ends)
            yield f"the flow from {source} to {target} {cause}"


def _imbalances(instance: Instance, shipped: dict[str, Floats]) -> Iterator[str]:
    into = {lane: quantity.sum(axis=0) for lane, quantity in shipped.items()}
    out = {lane: quantity.sum(axis=1) for lane, quantity in shipped.items()}
    for dim, product, received, verb, passed in (
        ("dc", "inbound", into["plant_dc"], "sends", out["dc_warehouse"]),
        ("warehouse", "inbound", into["dc_warehouse"], "sends", out["warehouse_region"]),
        ("region", "inbound", into["warehouse_region"], "needs", instance["region_demand"]),
        ("region", "outbound", instance["region_supply"], "sends", out["region_warehouse"]),
        ("warehouse", "outbound", into["region_warehouse"], "sends", out["warehouse_market"]),
    ):
        for node, item in np.argwhere(differs(received, passed)):
            yield (
                f"{dim} {instance.names[dim][node]} has {figure(received[node, item])} of "
                f"{product} product {instance.names[product][item]} "
                f"but {verb} {figure(passed[node, item])}"
            )


def _splits(instance: Instance, shipped: dict[str, Floats]) -> Iterator[str]:
    used = {lane: quantity.any(axis=2) for lane, quantity in shipped.items()}
    for dim, partner, counts in (
        ("region", "warehouses", (used["warehouse_region"].T | used["region_warehouse"]).sum(1)),
        ("warehouse", "dcs", used["dc_warehouse"].sum(axis=0)),
    ):
        for node in np.flatnonzero(counts > 1):
            yield f"{dim} {instance.names[dim][node]} uses {counts[node]} {partner}, not one"


def _loads(
    instance: Instance, shipped: dict[str, Floats], is_open: dict[str, Flags]
) -> Iterator[Load]:
    for dim, of, lane, field in (
        ("warehouse", "inbound", "warehouse_region", "warehouse_in_capacity"),
        ("warehouse", "outbound", "warehouse_market", "warehouse_out_capacity"),
        ("dc", None, "dc_warehouse", "dc_capacity"),
    ):
        for node in np.flatnonzero(is_open[dim]):
            capacity = float(instance[field][node])
            limit = capacity if capacity < np.inf else None
            yield Load(dim, instance.names[dim][node], float(shipped[lane][node].sum()), limit, of)


def _overloads(instance: Instance, shipped: dict[str, Floats], loads: list[Load]) -> Iterator[str]:
    for kind, name, quantity, limit, of in loads:
        if limit is not None and exceeds(quantity, limit):
            handled = f"{figure(quantity)} {of or 'inbound'} units"
            yield f"{kind} {name} handles {handled}, over its capacity of {figure(limit)}"
    for dim, product, traded in (
        ("plant", "inbound", shipped["plant_dc"].sum(axis=1)),
        ("market", "outbound", shipped["warehouse_market"].sum(axis=0)),
    ):
        capacity = instance[f"{dim}_capacity"]
        for node, item in np.argwhere(exceeds(traded, capacity)):
            yield (
                f"{dim} {instance.names[dim][node]} handles {figure(traded[node, item])} of "
                f"{product} product {instance.names[product][item]}, "
                f"over its capacity of {figure(capacity[node, item])}"
            )
