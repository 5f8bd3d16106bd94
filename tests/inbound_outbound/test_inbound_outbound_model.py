from dataclasses import replace

import numpy as np
import pytest
from support import case

import sscga

MODEL = "inbound-outbound"


@pytest.fixture(scope="module")
def solved():
    instance = case(f"{MODEL}-30")
    return instance, sscga.solve(instance, iterations=5)


def first_of(lane, result):
    return next(flow for flow in result.flows if flow["lane"] == lane)


def complaints(instance, result, **changes):
    return " | ".join(sscga.check(instance, replace(result, **changes)))


@pytest.mark.parametrize("lane", [lane.name for lane in case(f"{MODEL}-3").model.lanes])
def test_check_misses_no_lane(solved, lane):
    """A flow that is lost, negative or forbidden is noticed, whichever lane it is on."""
    instance, result = solved
    flow = first_of(lane, result)
    others = [other for other in result.flows if other is not flow]
    assert " but " in complaints(instance, result, flows=others)
    assert "is negative" in complaints(instance, result, flows=[*others, flow | {"quantity": -1}])
    barred = instance.with_options(**{f"{lane}_cost": instance[f"{lane}_cost"] * np.nan})
    assert "not allowed" in complaints(barred, result)


@pytest.mark.parametrize("field", ["warehouse_in", "warehouse_out", "dc", "plant", "market"])
def test_check_misses_no_capacity(solved, field):
    """Each of the five capacities counts."""
    instance, result = solved
    smaller = instance.with_options(**{f"{field}_capacity": 1})
    assert "over its capacity of 1" in complaints(smaller, result)


@pytest.mark.parametrize("kind", ["warehouse", "dc"])
def test_check_rejects_a_closed_facility(solved, kind):
    """Its fixed cost cannot be saved by leaving it off the list."""
    instance, result = solved
    opened = result.open | {kind: result.open[kind][1:]}
    assert f"uses a closed {kind}" in complaints(instance, result, open=opened)


@pytest.mark.parametrize(
    ("lane", "end", "kind"),
    [("region_warehouse", "to", "warehouse"), ("dc_warehouse", "from", "dc")],
)
def test_check_rejects_a_second_source(solved, lane, end, kind):
    """A region has one warehouse for both directions, and a warehouse has one DC."""
    instance, result = solved
    flow = first_of(lane, result)
    other = next(name for name in result.open[kind] if name != flow[end])
    flows = [each | {end: other} if each is flow else each for each in result.flows]
    assert f"uses 2 {kind}s, not one" in complaints(instance, result, flows=flows)


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"plant_capacity": 10}, "plant_capacity for inbound product 2 falls short by 6:"),
        ({"market_capacity": 70}, "market_capacity for outbound product 1 falls short by 15:"),
        ({"warehouse_in_capacity": 60}, "warehouse_in_capacity falls short by 25:"),
        ({"warehouse_out_capacity": 70}, "warehouse_out_capacity falls short by 15:"),
        ({"dc_capacity": 50}, "dc_capacity falls short by 55:"),
        ({"warehouse_out_capacity": 90}, "falls short by 10: region 2 sends 100"),
        ({"dc_capacity": 75}, "falls short by 2: region 3 needs 77"),
        ({"region_warehouse_cost": np.full((3, 3, 1), np.nan)}, "has lanes for its products."),
        ({"warehouse_market_cost": np.full((3, 3, 1), np.nan)}, "has lanes to markets."),
        ({"plant_dc_cost": np.full((7, 3, 3), np.nan)}, "has a DC that can supply it."),
        (
            {"warehouse_in_capacity": [200, 9, 9], "warehouse_out_capacity": [9, 200, 200]},
            "no warehouse has the inbound capacity and the outbound capacity.",
        ),
    ],
)
def test_infeasible_data_is_explained(change, reason):
    """The note names what is to blame, and by how much."""
    result = sscga.solve(case(f"{MODEL}-3"), **change)
    assert result.status == "infeasible"
    assert reason in result.notes[0]


def test_a_blank_capacity_is_unlimited():
    """It gives the plan of a capacity that cannot bind, and is reported as none."""
    fields = ("warehouse_in_capacity", "warehouse_out_capacity", "dc_capacity")
    blank, ample = (
        sscga.solve(case(f"{MODEL}-5"), **dict.fromkeys(fields, [room] * 5)) for room in (None, 1e6)
    )
    assert blank.flows == ample.flows
    assert {load["capacity"] for load in blank.loads} == {None}


@pytest.mark.parametrize("seed", range(8))
def test_generated_instances_are_feasible(seed):
    """Also with no spare capacity, few lanes, or one of everything."""
    rng = np.random.default_rng(seed)
    counts = ("regions", "warehouses", "dcs", "inbound", "outbound", "plants", "markets")
    sizes = {name: 1 + int(rng.integers(5)) * bool(seed) for name in counts}
    instance = sscga.generate(
        MODEL, seed=seed, capacity=1, dc_capacity=1, forbidden=0.7, fractional=seed % 2, **sizes
    )
    assert sscga.solve(instance).has_plan


def test_reproduction_sets_our_runs_beside_the_papers(tmp_path):
    """The published statistics come out as printed, and no run beats the proved optimum."""
    (paper,) = sscga.reproduce(MODEL, tmp_path, quick=True)
    published = [row for row in paper.tables[1].rows if row["solver"] == "GA, published"]
    assert (published[1]["mean"], published[1]["std"]) == pytest.approx(
        (2791015.6, 2847.9), abs=0.1
    )
    for row in paper.rows:
        assert row["hybrid_best"] == pytest.approx(row["optimum"])
        assert row["ga_best"] >= row["optimum"] - 1e-6
    assert all(figure.stat().st_size for figure in paper.figures)
