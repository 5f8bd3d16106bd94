"""A chain as its solvers see it: what each facility and link would cost and emit if used."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sscga.core.arrays import Flags, Floats, Ints
from sscga.core.fields import Lane
from sscga.core.instance import Instance
from sscga.core.plan import TOLERANCE, Flows, Plan
from sscga.models.chain.fields import CUSTOMER, DIRECT_LANES
from sscga.models.chain.paths import Legs


class Scores(NamedTuple):
    """Cost and emissions of the same things. Both are NaN where one may not be used."""

    cost: Floats
    emission: Floats


@dataclass(frozen=True)
class Network:
    """``output[stage]`` is what each facility of the stage sends out when it is open.

    ``lane_emission`` is per unit shipped, and ``own_emission`` per open facility.
    """

    instance: Instance
    output: Mapping[str, Floats]
    customer_shares: Floats
    lane_emission: Mapping[str, Floats]
    own_emission: Mapping[str, Floats] = field(default_factory=dict)
    carbon_price: float = 0.0

    @property
    def stages(self) -> Sequence[str]:
        return self.instance.model.facilities

    @cached_property
    def trunk(self) -> list[Lane]:
        """The lanes from each stage to the next."""
        return [lane for lane in self.instance.model.lanes if lane.target != CUSTOMER]

    @cached_property
    def sent(self) -> dict[str, Floats]:
        """For each lane, what each of its sources would send along it."""
        shares = {lane: self.instance[share] for lane, share in DIRECT_LANES.items()}
        shares["manufacturer_dc"] = 1 - shares["manufacturer_customer"]
        shares["dc_retailer"] = 1 - shares["dc_customer"]
        lanes = self.instance.model.lanes
        return {lane.name: self.output[lane.source] * shares.get(lane.name, 1.0) for lane in lanes}

    def holds(self, stage: str, quantity: Floats) -> Flags:
        """Whether the facilities of a stage, along the last axis, have room for a quantity."""
        return quantity <= self.instance[f"{stage}_capacity"] * (1 + TOLERANCE / 2)

    def facility_scores(self, stage: str) -> Scores:
        """The scores of opening each facility of a stage, with its deliveries to customers."""
        instance = self.instance
        handling = instance[f"{stage}_handling_cost"] * instance[f"{stage}_capacity"]
        cost = instance[f"{stage}_fixed_cost"] + handling
        emission = self.own_emission.get(stage, np.zeros(len(cost)))
        lane = f"{stage}_{CUSTOMER}"
        if lane in self.sent:
            delivered = self._shipping(lane, np.outer(self.sent[lane], self.customer_shares))
            cost, emission = cost + delivered.cost.sum(1), emission + delivered.emission.sum(1)
        return self._priced(cost, emission, self.holds(stage, self.output[stage]))

    def link_scores(self, lane: Lane) -> Scores:
        """The scores of each link of a trunk lane."""
        quantity = self.sent[lane.name][:, None]
        return self._priced(*self._shipping(lane.name, quantity), self.holds(lane.target, quantity))

    def legs(self) -> tuple[Legs, Legs]:
        """Cost and emissions as legs, which take in the scores of the facilities."""
        legs = []
        for lane in self.trunk:
            leg = np.array(self.link_scores(lane))
            leg += np.array(self.facility_scores(lane.target))[:, None, :]
            if lane.source == self.stages[0]:
                leg += np.array(self.facility_scores(lane.source))[:, :, None]
            leg[np.isnan(leg)] = np.inf
            legs.append(leg)
        return [leg[0] for leg in legs], [leg[1] for leg in legs]

    def plan(self, path: Ints) -> Plan:
        opened = {stage: path[number : number + 1] for number, stage in enumerate(self.stages)}
        flows = {}
        for lane in self.instance.model.lanes:
            source = opened[lane.source]
            quantity = self.sent[lane.name][source]
            if lane.target == CUSTOMER:
                quantity = quantity * self.customer_shares
            (used,) = quantity.nonzero()
            target = used if lane.target == CUSTOMER else opened[lane.target][used]
            flows[lane.name] = Flows(source.repeat(len(used)), target, quantity[used])
        return Plan(opened, flows)

    def _shipping(self, lane: str, quantity: Floats) -> Scores:
        """A link that carries nothing is free, even if it is barred or has no rates."""
        unit_cost, unit_emission = self.instance[f"{lane}_cost"], self.lane_emission[lane]
        if unit_cost is None:
            unit_cost = np.full_like(unit_emission, np.nan)
        rates = unit_cost, unit_emission
        return Scores(*(np.where(quantity > 0, quantity * rate, 0.0) for rate in rates))

    def _priced(self, cost: Floats, emission: Floats, allowed: Flags) -> Scores:
        cost = np.where(allowed, cost + self.carbon_price * emission, np.nan)
        return Scores(cost, np.where(np.isnan(cost), np.nan, emission))
