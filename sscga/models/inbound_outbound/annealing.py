"""Improve a design by annealing: kick it, descend until it fits again, and keep it or go back."""

from typing import NamedTuple

import numpy as np

from sscga.core.arrays import Ints
from sscga.core.run import Run
from sscga.models.inbound_outbound.costing import exact_cost, new_ledger
from sscga.models.inbound_outbound.descent import descend
from sscga.models.inbound_outbound.guide import Guide
from sscga.models.inbound_outbound.kick import recreate, ruin, scramble
from sscga.models.inbound_outbound.layout import DC, Layout, clear, new_layout, restore
from sscga.models.inbound_outbound.network import IN, OUT, Design, Network
from sscga.models.inbound_outbound.pricing import new_rates, reprice
from sscga.search.jit import inner_kernel, lean_kernel
from sscga.search.rng import Rng, below, uniform

# Kicks between two returns to Python. One that makes the descent try many regions counts as
# several, so that a count of kicks stands for about the same time on any instance.
_SLICE, _REGIONS_PER_KICK = 200, 100
# The fewest kicks between two changes of the plants' and markets' prices.
_PRICE_PERIOD = 100
_PENALTY_SPREAD, _PENALTY_RISE, _PENALTY_ROUNDS = 3.0, 2.0, 12
# The rates are blind to plants and markets filling up, so some kicks are random, with no descent.
_SCRAMBLE_SHARE = 0.2
# A gain below this share of the guide's scale is rounding error.
_NOISE = 1e-7


class Member(NamedTuple):
    cost: float
    design: Design


def anneal(
    rng: Rng,
    network: Network,
    guide: Guide,
    start: Design,
    focus: Ints,
    kicks: int,
    run: Run,
) -> Member:
    """The best design met in ``kicks`` kicks around the regions in ``focus``, while cooling.

    Regions that have no warehouse in ``start`` are given one first.
    """
    ledger, layout = new_ledger(network), new_layout(network.sites, new_rates(network))
    trial = Design(layout.warehouse_of, layout.dc_of)
    current = best = Member(np.inf, start)
    if (start.warehouse_of >= 0).all():
        best = Member(exact_cost(network, start, ledger), start)
    # Tight capacities want more of both than loose ones do, so each call draws its own.
    heat = guide.scale * 0.15 * 6 ** uniform(rng)
    guide = guide._replace(penalty=guide.penalty * 3 ** uniform(rng) ** 2)
    done, next_prices, rebate = 0, 0, 0.0
    while done < kicks and not (done and run.halted):
        temperature, most = heat * (1 - done / kicks), min(kicks - done, _SLICE)
        found, leeway, used = _propose(
            rng, layout, guide, current.design, current.cost + rebate, focus, temperature, most
        )
        done += used
        if not found or (cost := exact_cost(network, trial, ledger)) > current.cost + leeway:
            continue
        current = Member(cost, trial.copy())
        if cost < best.cost - _NOISE * guide.scale:
            best = current
        if done >= next_prices:
            rebate = reprice(network, ledger.plants.price, ledger.markets.price, layout.rates)
            clear(layout)
            next_prices = done + _PRICE_PERIOD
    return best


@lean_kernel
def _propose(
    rng: Rng,
    layout: Layout,
    guide: Guide,
    current: Design,
    cost: float,
    focus: Ints,
    temperature: float,
    kicks: int,
) -> tuple[bool, float, int]:
    """Kick ``current`` until the layout holds a design worth costing exactly.

    Return whether it does, how much dearer it may be, and the kicks used. At an infinite
    ``cost``, ``current`` is a raw start, to be repaired.
    """
    used = 0
    while used < kicks:
        restore(layout, current)
        penalty = guide.penalty * _PENALTY_SPREAD ** uniform(rng)
        for resource in (IN, OUT, DC):
            layout.penalty[resource] = penalty * (0.7 + 0.6 * uniform(rng))
        raw = cost == np.inf
        for warehouse in range(len(layout.stale)):
            layout.stale[warehouse] = raw
        centre, rounds = focus[below(rng, len(focus))], _PENALTY_ROUNDS
        if not raw and uniform(rng) < _SCRAMBLE_SHARE:
            scramble(rng, layout, guide.near, centre)
            rounds = 0
        elif not raw:
            ruin(rng, layout, guide, centre)
        recreate(rng, layout, guide.near)

        leeway, tried = -temperature * np.log(1 - uniform(rng)), 0
        for _ in range(max(rounds, 1)):
            tried += descend(layout, guide.near, _NOISE * guide.scale) if rounds else 0
            value, fine = _appraise(layout)
            if fine == 0 or value + fine > cost + leeway:
                break
            for resource in (IN, OUT, DC):
                layout.penalty[resource] *= _PENALTY_RISE
        used += 1 + tried // _REGIONS_PER_KICK
        if raw or (value + fine <= cost + leeway and _differs(layout, current)):
            return True, leeway, used
    return False, 0.0, used


@inner_kernel
def _appraise(layout: Layout) -> tuple[float, float]:
    """The cost at the present rates, and the penalties. What is overloaded becomes stale."""
    sites, over, penalty = layout.sites, layout.over, layout.penalty
    cost = fine = 0.0
    for region in range(len(layout.paid)):
        cost += layout.paid[region]
    for dc in range(len(layout.dc_count)):
        cost += (layout.dc_count[dc] > 0) * sites.dc_fixed_cost[dc]
        fine += (layout.dc_count[dc] > 0) * penalty[DC] * max(layout.dc_over[dc], 0.0)
    for warehouse in range(len(over)):
        dc = layout.dc_of[warehouse]
        if dc >= 0:
            own = penalty[IN] * max(over[warehouse, IN], 0.0)
            own += penalty[OUT] * max(over[warehouse, OUT], 0.0)
            cost, fine = cost + sites.fixed_cost[warehouse], fine + own
            layout.stale[warehouse] = own > 0 or layout.dc_over[dc] > 0
    return cost, fine


@inner_kernel
def _differs(layout: Layout, design: Design) -> bool:
    differences = 0
    for region in range(len(design.warehouse_of)):
        differences += layout.warehouse_of[region] != design.warehouse_of[region]
    for warehouse in range(len(design.dc_of)):
        differences += layout.dc_of[warehouse] != design.dc_of[warehouse]
    return differences > 0
