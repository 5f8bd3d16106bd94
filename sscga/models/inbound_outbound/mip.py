"""The inbound-outbound model as a mixed-integer program."""

import numpy as np

from sscga.core.arrays import Floats, Ints
from sscga.core.instance import Instance
from sscga.core.plan import Plan, exceeds
from sscga.core.run import Run
from sscga.mip.program import Program
from sscga.mip.solver import Formulation, MipParameters, mip_solver
from sscga.models.inbound_outbound.costing import plan_of
from sscga.models.inbound_outbound.diagnose import NO_PACKING
from sscga.models.inbound_outbound.network import (
    IN,
    OUT,
    Design,
    build_network,
    fewest,
    serving_cost,
)


def formulate(instance: Instance, parameters: MipParameters) -> Formulation:
    """A region's flows follow from its warehouse, so they are no variables of their own."""
    network = build_network(instance)
    size, program = network.sites.size, Program()
    inflow, outflow = size.sum(axis=0)
    dc_room = np.minimum(instance["dc_capacity"], inflow)
    in_room = np.minimum(instance["warehouse_in_capacity"], dc_room.max())
    out_room = np.minimum(instance["warehouse_out_capacity"], outflow)
    fits = ~exceeds(size[:, [IN]], in_room) & ~exceeds(size[:, [OUT]], out_room)

    opened = program.variables("open", instance["warehouse_fixed_cost"], integer=True)
    dc_opened = program.variables("dc_open", instance["dc_fixed_cost"], integer=True)
    serves = program.variables("serves", serving_cost(instance), upper=fits, integer=True)
    feeds = program.variables("feeds", np.zeros((len(dc_room), len(in_room))), integer=True)
    program.constrain("one_warehouse", len(size), (1, serves), low=1, high=1)
    program.constrain("one_dc", len(opened), (1, feeds.T), (-1, opened), low=0, high=0)
    program.constrain("serves_if_open", serves.shape, (1, serves), (-1, opened[None]), high=0)
    program.constrain("feeds_if_open", feeds.shape, (1, feeds), (-1, dc_opened[:, None]), high=0)

    link_room = np.minimum(dc_room[:, None], in_room)
    fed = _add_flows(program, instance, serves, link_room)
    program.constrain("link_capacity", feeds.shape, (1, fed), (-link_room, feeds), high=0)
    for name, load, room, is_open, total in (
        ("in", (size[None, :, IN], serves.T), in_room, opened, inflow),
        ("out", (size[None, :, OUT], serves.T), out_room, opened, outflow),
        ("dc", (1, fed), dc_room, dc_opened, inflow),
    ):
        program.constrain(f"{name}_capacity", len(room), load, (-room, is_open), high=0)
        # Implied by the rest, but a solver draws its cover cuts from these two.
        program.constrain(f"{name}_cover", (), (room, is_open), low=total)
        program.constrain(f"{name}_count", (), (1, is_open), low=fewest(room, total))

    def decode(values: Floats) -> Plan:
        return plan_of(network, Design(values[serves].argmax(axis=1), values[feeds].argmax(axis=0)))

    return program, decode


def _add_flows(program: Program, instance: Instance, serves: Ints, link_room: Floats) -> Ints:
    """Add the three lanes that carry variables, and return ``[dc, warehouse, product]``'s."""
    demand, supply = instance["region_demand"], instance["region_supply"]
    can_make = np.minimum(instance["plant_capacity"], demand.sum(axis=0))
    can_take = np.minimum(instance["market_capacity"], supply.sum(axis=0))
    can_feed = np.minimum(link_room[:, :, None], demand.sum(axis=0))
    made = program.variables("plant_dc", instance["plant_dc_cost"], upper=can_make[:, None])
    fed = program.variables("dc_warehouse", instance["dc_warehouse_cost"], upper=can_feed)
    sold = program.variables("warehouse_market", instance["warehouse_market_cost"], upper=can_take)

    by_warehouse = serves.T[:, None]
    for name, flow, onward in (
        ("dc_balance", made.transpose(1, 2, 0), (-1, fed.transpose(0, 2, 1))),
        ("in_balance", fed.transpose(1, 2, 0), (-demand.T[None], by_warehouse)),
        ("out_balance", sold.transpose(0, 2, 1), (-supply.T[None], by_warehouse)),
    ):
        program.constrain(name, flow.shape[:2], (1, flow), onward, low=0, high=0)
    program.constrain("plant", can_make.shape, (1, made.transpose(0, 2, 1)), high=can_make)
    program.constrain("market", can_take.shape, (1, sold.transpose(1, 2, 0)), high=can_take)
    return fed


def _explain(instance: Instance, run: Run) -> str:
    return NO_PACKING


SOLVER = mip_solver(formulate, explain=_explain)
