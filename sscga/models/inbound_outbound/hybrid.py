"""Our method: a genetic search whose every child is annealed, beside a Lagrangian bound."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from sscga.core.instance import Instance
from sscga.core.model import Outcome, Solver
from sscga.core.parameters import Parameters, setting
from sscga.core.plan import exceeds
from sscga.core.run import Run
from sscga.models.inbound_outbound.annealing import Member, anneal
from sscga.models.inbound_outbound.bound import Ascent
from sscga.models.inbound_outbound.breeding import founder, graft, rerouted
from sscga.models.inbound_outbound.costing import plan_of
from sscga.models.inbound_outbound.diagnose import NO_PACKING
from sscga.models.inbound_outbound.enumeration import Enumeration, is_small
from sscga.models.inbound_outbound.guide import Guide, new_guide
from sscga.models.inbound_outbound.network import Network, build_network
from sscga.search.rng import new_rng
from sscga.search.team import team_of

# The bound's work for each kick of the search. It comes to about a third of the time.
_BOUND_WORK = 600
# Two designs are alike if they route no more than this share of the regions differently.
_ALIKE = 0.2
# Regions around a random warehouse that a child also reworks, however alike its parents are.
_MUTATED = 10
# Designs to make before a small network is searched whole, so that it has a good one to beat.
_BEFORE_ENUMERATION = 4


@dataclass(frozen=True)
class HybridParameters(Parameters):
    population: int = setting(8, "designs kept", low=2, high=1000)
    kicks: int = setting(50, "kicks of annealing for each region that a child changes", low=1)
    patience: int = setting(60, "children without a better plan before a stop or restart", low=1)


def solve(instance: Instance, parameters: HybridParameters, run: Run) -> Outcome:
    network = build_network(instance)
    guide, ascent = new_guide(network), Ascent(network, run)
    best = _offspring(network, guide, [], 1, run, 0)
    population, born, improved, kicks = [best], 1, 1, 1
    enumeration = None
    with team_of(run.threads) as team:
        while True:
            if is_small(network) and born >= _BEFORE_ENUMERATION:
                enumeration = enumeration or Enumeration(network, best)
                best = enumeration.improve(best)
                if enumeration.finished:
                    run.raise_bound(min(best.cost, network.ceiling))
            found = best.cost < network.ceiling and run.improve(best.cost, born)
            if found and len(run.trace) == 1 and born > 1:
                # Until now the multipliers were out to prove that there is no plan.
                ascent = Ascent(network, run)
            work = _BOUND_WORK * kicks * len(network.supply)
            ascent.climb(work, min(best.cost, network.ceiling))
            # No plan costs more than half the ceiling.
            if run.bound > 0.75 * network.ceiling:
                return Outcome(proved=True, notes=[NO_PACKING])
            if run.over(born, settled=born - improved >= parameters.patience):
                break
            if born - improved >= parameters.patience:
                population, improved = [best], born
            guide = guide.following(ascent.opened, ascent.dc_opened)
            # The first founders get little work, so that a short run has a fair plan too.
            kicks = min(parameters.kicks, 4 * kicks)
            parents = population if len(population) == parameters.population else []
            breed = partial(_offspring, network, guide, parents, kicks, run)
            for child in team(breed, range(born, born + run.threads)):
                born += 1
                _admit(population, child, parameters.population)
                if exceeds(best.cost, child.cost):
                    best, improved = child, born
    plan = plan_of(network, best.design) if best.cost < network.ceiling else None
    return Outcome(plan, run.bound, statistics={"offspring": born})


def _offspring(
    network: Network, guide: Guide, parents: list[Member], kicks: int, run: Run, number: int
) -> Member:
    """The child of two parents, annealed where it is new; or a founder if there are none."""
    rng, dice = new_rng(run.seed, number), np.random.default_rng([run.seed, number, 1])
    # While there is no plan, every other design starts from all the room that there is.
    ample = number % 2 == 1 and not run.trace
    if parents and not ample:
        stock, donor = (parents[i].design for i in dice.choice(len(parents), 2, replace=False))
        start = graft(dice, guide, stock, donor)
        changed = rerouted(start, stock)
        changed[guide.near.regions[dice.choice(stock.warehouse_of), :_MUTATED]] = True
    else:
        start = founder(rng, dice, network, guide, ample)
        changed = np.ones(len(network.supply), bool)
    focus = np.flatnonzero(changed)
    return anneal(rng, network, guide, start, focus, kicks * len(focus), run)


def _admit(population: list[Member], child: Member, size: int) -> None:
    """A child competes with the member most like it, or with the worst if none is alike."""
    if len(population) < size:
        population.append(child)
        return
    distance = [rerouted(child.design, member.design).mean() for member in population]
    rival = np.argmin(distance)
    if distance[rival] > _ALIKE:
        rival = np.argmax([member.cost for member in population])
    if child.cost < population[rival].cost:
        population[rival] = child


SOLVER = Solver(solve, HybridParameters)
