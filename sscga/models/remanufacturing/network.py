"""An instance as the solvers see it.

Sources and outlets are alike but for a sign, so both are *partners* of a site, sources first. A
partner's *weight* is its supply, or minus its demand, as a whole number of lots. A plan is each
partner's site, and is feasible when the weights at every site add up to zero.
"""

import math
from fractions import Fraction

import numpy as np

from sscga.core.arrays import Floats, Ints
from sscga.core.instance import Instance
from sscga.core.plan import Flows, Plan, differs
from sscga.models.remanufacturing.instance import COLLECT, DELIVER

# Beyond this many lots in one quantity, double precision cannot tell a common lot from chance.
_MOST_LOTS = 10**7


class Network:
    """``cost[site, partner]`` is the whole cost of that link, infinite where it is forbidden.

    ``slack`` is the sum of weights that still counts as zero. It is 0 unless the quantities have
    no common lot, and then covers rounding error alone.
    """

    def __init__(self, instance: Instance) -> None:
        supply, demand = instance["supply"], instance["demand"]
        self.sources = len(supply)
        self.quantity: Floats = np.concatenate([supply, demand])
        self.fixed_cost: Floats = instance["fixed_cost"]
        collect = supply * instance["collect_cost"].T + instance["management_cost"][:, None]
        cost = np.hstack([collect, demand * instance["deliver_cost"]])
        self.cost: Floats = np.ascontiguousarray(np.where(np.isnan(cost), np.inf, cost))
        self.sites, self.partners = self.cost.shape
        self.weight, self.slack = _weights(np.concatenate([supply, -demand]))

    def cost_of(self, site_of: Ints) -> float:
        """What a plan costs; infinite if it is not feasible."""
        intake, output = (
            np.bincount(site_of[side], self.quantity[side], self.sites)
            for side in (slice(self.sources), slice(self.sources, None))
        )
        if differs(intake, output).any():
            return math.inf
        links = self.cost[site_of, np.arange(self.partners)].sum()
        return float(links + self.fixed_cost[np.unique(site_of)].sum())

    def plan(self, site_of: Ints) -> Plan:
        source_site, outlet_site = np.split(site_of, [self.sources])
        supply, demand = np.split(self.quantity, [self.sources])
        flows = {
            COLLECT.name: Flows(np.arange(len(supply)), source_site, supply),
            DELIVER.name: Flows(outlet_site, np.arange(len(demand)), demand),
        }
        return Plan({"site": np.unique(site_of)}, flows)


def _weights(signed: Floats) -> tuple[Ints, int]:
    """Whole numbers in proportion to the quantities, as small as can be, and their slack."""
    if not signed.any():
        return np.zeros(len(signed), np.int64), 0
    ratio = signed / np.abs(signed).max()
    lots = 1
    while (uneven := np.abs(ratio * lots - (ratio * lots).round()) > 1e-15 * lots).any():
        fraction = Fraction(ratio[uneven.argmax()]).limit_denominator(_MOST_LOTS)
        lots, before = math.lcm(lots, fraction.denominator), lots
        if lots == before or lots > _MOST_LOTS:
            weight = (ratio / np.abs(ratio).sum() * 2.0**52).round().astype(np.int64)
            return weight, len(weight) + abs(int(weight.sum()))
    weight = (ratio * lots).round().astype(np.int64)
    return weight, abs(int(weight.sum()))
