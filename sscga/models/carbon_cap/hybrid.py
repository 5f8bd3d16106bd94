"""Our solver: first make sure that the cap can be met, then search for the cheapest plan."""

from dataclasses import replace

from sscga.core.instance import Instance
from sscga.core.model import Outcome, Solver
from sscga.core.parameters import Parameters
from sscga.core.plan import TOLERANCE, exceeds, figure
from sscga.core.run import Run
from sscga.models.carbon_cap.diagnose import cap_too_low
from sscga.models.carbon_cap.evaluate import evaluate
from sscga.models.carbon_cap.network import Network, emissions_as_cost


def solve(instance: Instance, _: Parameters, run: Run) -> Outcome:
    network = Network(instance)
    if network.capped and all(evaluate(instance, plan).violations for plan in run.starts):
        side = run.aside(target=network.allowance / (1 + TOLERANCE))
        cleanest = _search(Network(emissions_as_cost(instance)), side)
        if cleanest.plan is None:
            return replace(cleanest, bound=None)
        if side.objective > network.allowance:
            return _cap_out_of_reach(network, side.objective, cleanest)
        run.starts = [*run.starts, cleanest.plan]
    return _search(network, run)


def _search(network: Network, run: Run) -> Outcome:
    # Imported here, so that a run loads only the kernels that it uses.
    if network.capacitated:
        from sscga.models.carbon_cap.capacitated.search import solve_capacitated

        return solve_capacitated(network, run)
    from sscga.models.carbon_cap.uncapacitated.search import solve_uncapacitated

    return solve_uncapacitated(network, run)


def _cap_out_of_reach(network: Network, least_found: float, cleanest: Outcome) -> Outcome:
    floor = least_found if cleanest.proved else cleanest.bound or 0.0
    if not exceeds(least_found, floor):
        return Outcome(proved=True, notes=[cap_too_low(network.cap, least_found)])
    proved = floor > network.allowance
    note = (
        f"The cap of {figure(network.cap)} {'cannot' if proved else 'may be too low to'} be met: "
        f"the least possible emissions lie between {figure(floor)} and {figure(least_found)}."
    )
    return Outcome(proved=proved, notes=[note])


SOLVER = Solver(solve)
