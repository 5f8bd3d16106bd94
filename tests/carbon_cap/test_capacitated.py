import itertools

import numpy as np
import pytest
from scipy.optimize import linprog
from support import public_file

import sscga
from sscga.core.run import Run
from sscga.models.carbon_cap.capacitated.knapsack import (
    fill_divisible,
    new_knapsack,
    round_to_whole,
)
from sscga.models.carbon_cap.capacitated.problem import Incumbent, as_problem
from sscga.models.carbon_cap.capacitated.search import solve_capacitated
from sscga.models.carbon_cap.capacitated.tree import Tree
from sscga.models.carbon_cap.network import Network

REQUIREMENTS = ("split", "cap", "fixed_emission", "count", "forced", "barred", "idle", "unlimited")
COMBINATIONS = [
    set(itertools.compress(REQUIREMENTS, wanted))
    for wanted in itertools.product((0, 1), repeat=len(REQUIREMENTS))
]


def random_instance(seed, wanted, sites=4, customers=6):
    """Small whole numbers, for ties and exact fits, or thirds of them."""
    rng = np.random.default_rng(seed)
    unit, shape = rng.choice([1.0, 1 / 3]), (customers, sites)
    demand = unit * rng.integers(1, 7, customers)
    if "idle" in wanted:
        demand[1:][rng.random(customers - 1) < 0.3] = 0
    fields = {
        "demand": demand,
        "capacity": unit * np.floor(rng.uniform(0.8, 3.6, sites) * demand.sum() / unit / sites),
        "fixed_cost": rng.integers(0, 30, sites),
        "unit_cost": rng.integers(0, 8, shape).astype(float),
        "service_cost": rng.integers(0, 4, shape),
        "lane_emission": rng.integers(0, 6, shape),
        "site_emission": rng.integers(0, 3, sites),
        "sourcing": "split" if "split" in wanted else "single",
    }
    if "cap" in wanted:
        fields["ghg_cap"] = unit * round(rng.uniform(2, 4) * demand.sum() / unit)
    if "fixed_emission" in wanted:
        fields |= {"fixed_emission": rng.integers(0, 3, sites), "carbon_price": rng.integers(2)}
    if "count" in wanted:
        fields["min_open"], fields["max_open"] = np.sort(rng.integers(sites // 2, sites + 1, 2))
    if "forced" in wanted:
        role = rng.permutation(sites + 2)[:sites]
        fields |= {"forced_open": role == 0, "forced_closed": role == 1}
    if "barred" in wanted:
        fields["unit_cost"][rng.random(shape) < 0.25] = np.nan
    if "unlimited" in wanted:
        fields["capacity"][0] = np.inf
    return sscga.build("carbon-cap", **fields)


def brute_force(instance):
    """Every set of sites, each with every assignment or with a linear programme."""
    network, best = Network(instance), np.inf
    for is_open in map(np.array, itertools.product((False, True), repeat=network.sites)):
        allowed = (is_open >= network.forced_open).all() and not is_open @ network.forced_closed
        fixed = network.fixed_cost @ is_open
        if allowed and network.min_open <= is_open.sum() <= network.max_open and fixed < best:
            cost, emission = (lanes[:, is_open] for lanes in network.matrices)
            room = min(network.cap - network.fixed_emission @ is_open, 1e6) + 1e-10
            capacity = np.minimum(network.capacity[is_open], 1e6) + 1e-10
            serve = best_split if network.split else best_single
            best = min(best, fixed + serve(cost, emission, network.demand, capacity, room))
    return best


def best_single(cost, emission, demand, capacity, room):
    customers, sites = cost.shape
    plans = np.indices([sites] * customers).reshape(customers, -1).T
    load = np.einsum("pcs,c->ps", np.eye(sites)[plans], demand)
    fits = (load <= capacity).all(axis=1) & (emission[range(customers), plans].sum(axis=1) <= room)
    return cost[range(customers), plans].sum(axis=1).min(where=fits, initial=np.inf)


def best_split(cost, emission, demand, capacity, room):
    (customers, sites), usable = cost.shape, cost.ravel() < np.inf
    if not usable.any() or capacity.sum() < demand.sum():
        return np.inf
    answer = linprog(
        cost.ravel()[usable],
        np.vstack([np.kron(demand, np.eye(sites)), emission.ravel()])[:, usable],
        np.append(capacity, room),
        np.repeat(np.eye(customers), sites, axis=1)[:, usable],
        np.ones(customers),
    )
    return answer.fun if answer.success else np.inf


def proved_value(result):
    assert result.status in ("optimal", "infeasible")
    return result.objective if result.status == "optimal" else np.inf


def bounds_of_the_tree_alone(instance):
    problem = as_problem(Network(instance))
    tree = Tree(problem, Incumbent(0.0))
    return [*(tree.bound for _ in tree.steps()), tree.bound]


def test_every_combination_of_requirements():
    """Brute force, the MIP and the hybrid agree, and the tree never bounds above the optimum."""
    feasible = 0
    for seed, wanted in enumerate(COMBINATIONS):
        instance = random_instance(seed, wanted)
        optimum = brute_force(instance)
        feasible += optimum < np.inf
        for solver in ("hybrid", "mip"):
            value = proved_value(sscga.solve(instance, solver))
            assert value == pytest.approx(optimum, abs=1e-6), (seed, solver)
        bounds = bounds_of_the_tree_alone(instance)
        assert [max(bounds), bounds[-1]] == pytest.approx([optimum] * 2, abs=1e-6), seed
    assert 150 < feasible < 240


@pytest.mark.parametrize("seed", range(3, len(COMBINATIONS), 23))
def test_larger_instances_match_the_mip(seed):
    """At this size sites and lanes are ruled out by their prices, which must lose no optimum."""
    instance = random_instance(seed, COMBINATIONS[seed], sites=8, customers=20)
    optimum = proved_value(sscga.solve(instance, "mip"))
    assert proved_value(sscga.solve(instance)) == pytest.approx(optimum, abs=1e-6)
    assert bounds_of_the_tree_alone(instance)[-1] == pytest.approx(optimum, abs=1e-6)


def test_knapsack_against_enumeration():
    """The bound rests on these two values, with ties, weightless items and exact fits."""
    rng, sack = np.random.default_rng(1), new_knapsack(10)
    for count in rng.integers(1, 11, 300):
        gain, weight = rng.integers(1, 9, count) / 3, rng.integers(0, 7, count)
        sack.gain[:count], sack.weight[:count] = gain, weight
        room = rng.integers(0, 2 * weight.sum() + 2) / 2
        divisible, rate = fill_divisible(sack, count, room)
        assert sack.taken[:count] @ gain == pytest.approx(divisible)
        assert sack.taken[:count] @ weight <= room + 1e-12
        assert rate * room + np.maximum(gain - rate * weight, 0).sum() == pytest.approx(divisible)
        whole = divisible - round_to_whole(sack, count, room, rate)
        subsets = np.array(list(itertools.product((0, 1), repeat=count)))
        assert whole == pytest.approx((subsets @ gain)[subsets @ weight <= room].max())
        assert sack.taken[:count] @ gain == pytest.approx(whole)
        assert sack.taken[:count] @ weight <= room
