"""A node of the tree: what it has decided, its relaxation, and what that rules out."""

from typing import NamedTuple

import numpy as np

from sscga.core.arrays import Flags, Floats, Ints
from sscga.models.carbon_cap.capacitated.problem import LEEWAY, Problem
from sscga.models.carbon_cap.capacitated.relaxation import (
    CLOSED,
    FREE,
    OPEN,
    Lanes,
    Relaxation,
    Relaxed,
    Sites,
)

# With more customers to a site than this, whole ones bound no better than divisible ones.
_MOST_WHOLE = 80


class Remainder(NamedTuple):
    """What is left to decide. A customer with one lane left is ``tied`` to that site, others to -1."""

    relaxation: Relaxation
    site: Ints  # [lane]
    tied: Ints


def remainder(problem: Problem, status: Ints, usable: Flags, usual: Floats) -> Remainder | None:
    """The problem with only the ``usable[site, customer]`` lanes; None if plainly infeasible.

    Emissions are measured from each customer's ``usual`` ones. Otherwise every customer's worth
    would have to follow each change in their price, and the ascent would crawl.
    """
    sites, customers = usable.shape
    site, customer = np.divmod(np.flatnonzero(usable & (status != CLOSED)[:, None]), customers)
    options = np.bincount(customer, minlength=customers)
    cost, emission = (
        problem.cost[site, customer],
        problem.emission[site, customer] - usual[customer],
    )
    demand, only = problem.demand[customer], options[customer] == 1
    tied = np.full(customers, -1)
    tied[customer[only]] = held = site[only]
    room = problem.capacity * LEEWAY - np.bincount(held, demand[only], sites)
    if not options.all() or (room < 0).any():
        return None
    status, free = status.copy(), ~only
    status[held] = OPEN
    choice = Sites(
        status,
        problem.fixed_cost + np.bincount(held, cost[only], sites),
        problem.fixed_emission + np.bincount(held, emission[only], sites),
        room,
        np.minimum(problem.capacity, np.bincount(site, demand, sites)),
        problem.demand.sum() / LEEWAY,
        problem.min_open,
        problem.max_open,
    )
    start = np.searchsorted(site[free], np.arange(sites + 1))
    lanes = Lanes(start, customer[free].astype(np.uint32), cost[free], emission[free], demand[free])
    crowded = np.median(room) > _MOST_WHOLE * problem.demand.mean()
    cap = problem.allowance - usual.sum()
    relaxation = Relaxation(lanes, choice, 1.0 * (tied < 0), cap, not (problem.split or crowded))
    return Remainder(relaxation, site[free], tied)


def new_relaxed(left: Remainder) -> Relaxed:
    sites, lanes, customers = len(left.relaxation.sites.status), len(left.site), len(left.tied)
    value, rate, loss, mean_chosen = np.zeros((4, sites))
    share, mean_share = np.zeros((2, lanes))
    chosen, listed = np.zeros(sites, bool), np.zeros(max(sites, customers) + 1, np.int64)
    return Relaxed(
        value, rate, loss, chosen, share, mean_chosen, mean_share, np.zeros(customers + 1), listed
    )


def lane_rise(left: Remainder, relaxed: Relaxed, multipliers: Floats) -> Floats:
    """What the knapsacks add to the bound if a lane must carry its whole customer.

    The customer is forced into that site's knapsack, and out of those of the other open sites.
    """
    (_, customer, cost, emission, demand), sites, *_ = left.relaxation
    surplus = (
        multipliers[customer] - cost - multipliers[-1] * emission - relaxed.rate[left.site] * demand
    )
    loss = relaxed.loss[left.site]
    leaving = np.maximum(surplus - loss, 0.0) * (sites.status == OPEN)[left.site]
    rise = np.maximum(-surplus - loss, 0.0) + np.bincount(customer, leaving)[customer] - leaving
    return np.where(demand > sites.room[left.site], np.inf, rise)


def rounded(left: Remainder, relaxed: Relaxed) -> tuple[Flags, Ints]:
    """The relaxation's sites, and for each customer the site that it leans to most."""
    order = np.argsort(relaxed.mean_share + relaxed.chosen[left.site])
    site = left.tied.copy()
    site[left.relaxation.lanes.customer[order]] = left.site[order]
    return relaxed.chosen.copy(), site
