"""A chain as a mixed-integer program: one unit of flow through the open facilities."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from sscga.core.arrays import Floats, Ints
from sscga.core.plan import Plan
from sscga.mip.program import Program, Term
from sscga.models.chain.network import Network

# Each score of one block of variables. A score that is left out is zero.
_Rates = Mapping[str, Floats]


def chain_program(
    network: Network,
    objective: str,
    ceilings: Mapping[str, float | None],
    first_stage_rates: _Rates | None = None,
) -> tuple[Program, Callable[[Floats], Plan]]:
    """Minimise one score with ceilings on any: cost, emissions, or one of the first stage's own."""
    program = Program()
    terms: dict[str, list[Term]] = {score: [] for score in ceilings}

    def variables(name: str, cost: Floats, emissions: Floats, **more: Any) -> Ints:
        rates = {"cost": cost, "emissions": emissions, **more}
        price = np.where(np.isnan(cost), np.nan, rates.get(objective, 0.0))
        columns = program.variables(name, price, integer=True)
        for score in terms.keys() & rates.keys():
            terms[score].append((rates[score], columns))
        return columns

    is_open = {}
    for stage in network.stages:
        more = first_stage_rates if first_stage_rates and stage == network.stages[0] else {}
        is_open[stage] = variables(f"open_{stage}", *network.facility_scores(stage), **more)
        program.constrain(f"one_{stage}", (), (1, is_open[stage]), low=1, high=1)
    for lane in network.trunk:
        used = variables(lane.name, *network.link_scores(lane))
        for end, links in ((lane.source, used), (lane.target, used.T)):
            balance = (1, links), (-1, is_open[end])
            program.constrain(f"{lane.name}_at_{end}", len(links), *balance, low=0, high=0)
    for score, ceiling in ceilings.items():
        if ceiling is not None:
            program.constrain(f"{score}_limit", (), *terms[score], high=ceiling)

    def decode(values: Floats) -> Plan:
        return network.plan(np.array([values[columns].argmax() for columns in is_open.values()]))

    return program, decode
