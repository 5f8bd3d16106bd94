"""The judge of remanufacturing plans."""

from collections.abc import Iterator

import numpy as np

from sscga.core.arrays import Flags, Floats
from sscga.core.fields import Lane
from sscga.core.instance import Instance
from sscga.core.plan import Evaluation, Flows, Load, Plan, differs, figure
from sscga.models.remanufacturing.instance import COLLECT, DELIVER


def evaluate(instance: Instance, plan: Plan) -> Evaluation:
    sites = instance.names["site"]
    collected, delivered = plan.flows[COLLECT.name], plan.flows[DELIVER.name]
    is_open = np.isin(np.arange(len(sites)), plan.open["site"])
    collect_rate = instance["collect_cost"][collected.source, collected.target]
    deliver_rate = instance["deliver_cost"][delivered.source, delivered.target]
    intake = np.bincount(collected.target, collected.quantity, len(sites))
    output = np.bincount(delivered.source, delivered.quantity, len(sites))

    costs = {
        "fixed": instance["fixed_cost"][is_open].sum(),
        "management": instance["management_cost"][collected.target].sum(),
        "collection": np.nansum(collected.quantity * collect_rate),
        "delivery": np.nansum(delivered.quantity * deliver_rate),
    }
    violations = [
        *_link_violations(instance, COLLECT, collected, collect_rate, is_open[collected.target]),
        *_link_violations(instance, DELIVER, delivered, deliver_rate, is_open[delivered.source]),
        *_service_violations(instance, "source", "supply", collected, collected.source),
        *_service_violations(instance, "outlet", "demand", delivered, delivered.target),
    ]
    for site in np.flatnonzero(differs(intake, output)):
        amounts = f"takes in {figure(intake[site])} but sends out {figure(output[site])}"
        violations.append(f"site {sites[site]} {amounts}")
    loads = [Load("site", sites[site], float(intake[site])) for site in np.flatnonzero(is_open)]
    return Evaluation(costs, violations=violations, loads=loads)


def _link_violations(
    instance: Instance, lane: Lane, flows: Flows, rate: Floats, site_is_open: Flags
) -> Iterator[str]:
    for wrong, cause in (
        (np.isnan(rate), "uses a lane that is not allowed"),
        (~site_is_open, "uses a closed site"),
    ):
        for link in np.flatnonzero(wrong):
            start = instance.names[lane.source][flows.source[link]]
            end = instance.names[lane.target][flows.target[link]]
            yield f"the flow from {lane.source} {start} to {lane.target} {end} {cause}"


def _service_violations(
    instance: Instance, dim: str, field: str, flows: Flows, served: np.ndarray
) -> Iterator[str]:
    """Every source and outlet has one site, even if its quantity is zero, and ships all of it."""
    names, due = instance.names[dim], instance[field]
    site_count = np.bincount(served, minlength=len(names))
    shipped = np.bincount(served, flows.quantity, len(names))
    for member in np.flatnonzero(site_count != 1):
        yield f"{dim} {names[member]} has {site_count[member]} sites, and must have one"
    for member in np.flatnonzero(differs(shipped, due)):
        amounts = f"{figure(shipped[member])}, but its {field} is {figure(due[member])}"
        yield f"the flow of {dim} {names[member]} is {amounts}"
