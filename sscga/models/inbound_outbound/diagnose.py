"""Quick proofs that an instance has no plan, each naming the capacity or lane to blame."""

from collections.abc import Iterator

import numpy as np

from sscga.core.arrays import Flags
from sscga.core.instance import Instance
from sscga.core.plan import exceeds, figure

# For a solver that proves infeasible what passed ``diagnose``.
NO_PACKING = (
    "Every capacity is enough in total, but the regions cannot all be fitted in with one "
    "warehouse each, one DC for each warehouse, and only the allowed lanes."
)


def diagnose(instance: Instance) -> str | None:
    return " ".join(_shortfalls(instance)) or _too_large(instance) or _out_of_reach(instance)


def _shortfalls(instance: Instance) -> Iterator[str]:
    demand, supply = instance["region_demand"].sum(axis=0), instance["region_supply"].sum(axis=0)
    made, taken = instance["plant_capacity"].sum(axis=0), instance["market_capacity"].sum(axis=0)
    inbound, outbound = instance.names["inbound"], instance.names["outbound"]
    totals = [
        *(
            (f"plant_capacity for inbound product {name}", "need", demand[item], made[item])
            for item, name in enumerate(inbound)
        ),
        *(
            (f"market_capacity for outbound product {name}", "send", supply[item], taken[item])
            for item, name in enumerate(outbound)
        ),
        *(
            (field, verb, amounts.sum(), instance[field].sum())
            for field, verb, amounts in (
                ("warehouse_in_capacity", "need", demand),
                ("warehouse_out_capacity", "send", supply),
                ("dc_capacity", "need", demand),
            )
        ),
    ]
    for what, verb, wanted, capacity in totals:
        if exceeds(wanted, capacity):
            yield (
                f"The total {what} falls short by {figure(wanted - capacity)}: "
                f"the regions {verb} {figure(wanted)}, and it is {figure(capacity)}."
            )


def _too_large(instance: Instance) -> str | None:
    for field, verb, amounts in (
        ("warehouse_in_capacity", "needs", instance["region_demand"].sum(axis=1)),
        ("warehouse_out_capacity", "sends", instance["region_supply"].sum(axis=1)),
        ("dc_capacity", "needs", instance["region_demand"].sum(axis=1)),
    ):
        size, largest = amounts.max(), instance[field].max()
        if exceeds(size, largest):
            return (
                f"The largest {field}, {figure(largest)}, falls short by {figure(size - largest)}: "
                f"region {instance.names['region'][amounts.argmax()]} {verb} {figure(size)}, "
                "and a region cannot be split."
            )
    return None


def _out_of_reach(instance: Instance) -> str | None:
    """Regions that no warehouse could serve, even with the network to themselves."""
    demand, supply = instance["region_demand"], instance["region_supply"]
    inflow, outflow = demand.sum(axis=1)[:, None], supply.sum(axis=1)[:, None]
    buyers = _allowed(instance, "warehouse_market") & (instance["market_capacity"] > 0)
    delivers = _allowed(instance, "warehouse_region").transpose(1, 0, 2) | (demand == 0)[:, None]
    collects = _allowed(instance, "region_warehouse") | (supply == 0)[:, None]
    conditions = {
        "lanes for its products": delivers.all(axis=2) & collects.all(axis=2),
        "the inbound capacity": ~exceeds(inflow, instance["warehouse_in_capacity"]),
        "the outbound capacity": ~exceeds(outflow, instance["warehouse_out_capacity"]),
        "lanes to markets": ~((supply > 0) @ ~buyers.any(axis=1).T),
        "a DC that can supply it": _supplied(instance),
    }
    usable = np.ones((len(demand), instance.size("warehouse")), bool)
    for count, holds in enumerate(conditions.values(), 1):
        usable &= holds
        for region in np.flatnonzero(~usable.any(axis=1)):
            needs = [
                text for text in list(conditions)[:count] if not conditions[text][region].all()
            ]
            name = instance.names["region"][region]
            return f"Region {name} cannot be served: no warehouse has {' and '.join(needs)}."
    return None


def _supplied(instance: Instance) -> Flags:
    """Whether some DC could bring all that a ``[region, warehouse]`` needs from the plants."""
    demand = instance["region_demand"]
    makers = _allowed(instance, "plant_dc") & (instance["plant_capacity"] > 0)[:, None]
    carries = _allowed(instance, "dc_warehouse") & makers.any(axis=0)[:, None]
    baskets, basket_of = np.unique(demand > 0, axis=0, return_inverse=True)
    largest = [
        np.where(carries[:, :, basket].all(axis=2), instance["dc_capacity"][:, None], -1).max(0)
        for basket in baskets
    ]
    return ~exceeds(demand.sum(axis=1)[:, None], np.array(largest)[basket_of.ravel()])


def _allowed(instance: Instance, lane: str) -> Flags:
    return ~np.isnan(instance[f"{lane}_cost"])
