"""Quick proofs that an instance has no plan, each naming the data to blame."""

import numpy as np

from sscga.core.arrays import Flags
from sscga.core.instance import Instance
from sscga.core.plan import differs, exceeds, figure

NO_BALANCE = (
    "Supply and demand agree in total, but the allowed lanes leave no way to give each source "
    "and outlet one site so that every site sends out exactly what it takes in."
)

_QUANTITY = {"source": "supply", "outlet": "demand"}


def diagnose(instance: Instance) -> str | None:
    allowed = {
        "source": ~np.isnan(instance["collect_cost"]),
        "outlet": ~np.isnan(instance["deliver_cost"]).T,
    }
    return (
        _totals(instance)
        or _unconnected(instance, "source", allowed["source"])
        or _unconnected(instance, "outlet", allowed["outlet"])
        or _unmatched(instance, "source", "outlet", allowed)
        or _unmatched(instance, "outlet", "source", allowed)
    )


def _totals(instance: Instance) -> str | None:
    supply, demand = instance["supply"].sum(), instance["demand"].sum()
    if not differs(supply, demand):
        return None
    lesser = "supply" if supply < demand else "demand"
    return (
        f"Total supply is {figure(supply)} and total demand is {figure(demand)}. They must be "
        f"equal, since every site sends out what it takes in: "
        f"{lesser} falls short by {figure(abs(supply - demand))}."
    )


def _unconnected(instance: Instance, dim: str, allowed: Flags) -> str | None:
    stranded = [instance.names[dim][member] for member in np.flatnonzero(~allowed.any(axis=1))]
    if not stranded:
        return None
    more = f" and {len(stranded) - 10} more" if len(stranded) > 10 else ""
    kind = instance.model.dims[dim] if len(stranded) > 1 else dim
    return f"No site has an allowed lane for {kind} {', '.join(stranded[:10])}{more}."


def _unmatched(instance: Instance, dim: str, other: str, allowed: dict[str, Flags]) -> str | None:
    """A quantity that is more than any one of its sites could match on the other side."""
    quantity = instance[_QUANTITY[dim]]
    matched = (instance[_QUANTITY[other]][:, None] * allowed[other]).sum(axis=0)
    most = (matched * allowed[dim]).max(axis=1)
    too_large = exceeds(quantity, most)
    if not too_large.any():
        return None
    member = int(too_large.argmax())
    return (
        f"The {_QUANTITY[dim]} of {dim} {instance.names[dim][member]} is "
        f"{figure(quantity[member])}, but no site that it may use has lanes for more than "
        f"{figure(most[member])} of {_QUANTITY[other]}."
    )
