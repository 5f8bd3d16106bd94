"""A whole model from outside the package: open one depot that serves every shop."""

import numpy as np

from sscga.core.fields import Field, Lane
from sscga.core.model import Model, Outcome, Solver
from sscga.core.plan import Evaluation, Flows, Plan, differs

FIELDS = [
    Field("rent", ("depot",), "cost of opening the depot", required=True),
    Field("orders", ("shop",), "units that the shop needs", required=True),
    Field("haulage", ("depot", "shop"), "cost per unit", required=True, lane="depot_shop"),
]


def evaluate(instance, plan):
    depot, shop, quantity, _ = plan.flows["depot_shop"]
    haulage = instance["haulage"][depot, shop] @ quantity
    broken = {
        "exactly one depot must open": len(plan.open["depot"]) != 1,
        "a closed depot ships": not np.isin(depot, plan.open["depot"]).all(),
        "a lane is not allowed": np.isnan(haulage),
        "an order is not met": differs(
            np.bincount(shop, quantity, instance.size("shop")), instance["orders"]
        ).any(),
    }
    costs = {"rent": instance["rent"][plan.open["depot"]].sum(), "haulage": haulage}
    return Evaluation(costs, violations=[cause for cause in broken if broken[cause]])


def try_each(instance, parameters, run):
    costs = instance["rent"] + instance["haulage"] @ instance["orders"]
    if np.isnan(costs).all():
        return Outcome(proved=True, notes=["No depot reaches every shop."])
    best, shops = np.nanargmin(costs), np.arange(instance.size("shop"))
    run.improve(costs[best])
    flows = Flows(np.full(len(shops), best), shops, instance["orders"])
    return Outcome(Plan({"depot": np.array([best])}, {"depot_shop": flows}), proved=True)


MODEL = Model(
    name="depot",
    summary="Open one depot that serves every shop",
    dims={"depot": "depots", "shop": "shops"},
    facilities=["depot"],
    lanes=[Lane("depot_shop", "depot", "shop")],
    fields=FIELDS,
    evaluate=evaluate,
    solvers={"exact": Solver(try_each)},
)
