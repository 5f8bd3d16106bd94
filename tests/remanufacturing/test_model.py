"""The remanufacturing evaluator, its explanations of infeasible data, and the generator."""

from dataclasses import replace

import numpy as np
import pytest

import sscga

FIELDS = {
    "supply": [30, 10, 0],
    "demand": [10, 30],
    "fixed_cost": [100, 50],
    "management_cost": [1, 2],
    "collect_cost": [[1, 20], [30, 2], [1, None]],
    "deliver_cost": [[40, 3], [4, 50]],
}


def network(**changes):
    return sscga.build("remanufacturing", **FIELDS | changes)


def test_costs_follow_the_papers_objective():
    """Management is paid for each source, even an empty one, and transport for each unit."""
    result = sscga.solve(network(), "mip")
    assert result.cost_parts == {"fixed": 150, "management": 4, "collection": 50, "delivery": 130}
    assert [load["quantity"] for load in result.loads] == [30, 10]
    assert sscga.check(network(), result) == []


@pytest.mark.parametrize(
    ("link", "change", "complaint"),
    [
        (1, {"to": "1"}, "site 1 takes in 40 but sends out 30"),
        (2, {"to": "2"}, "source 3 to site 2 uses a lane that is not allowed"),
        (2, {"from": "1"}, "source 3 has 0 sites"),
        (2, {"from": "1"}, "source 1 has 2 sites"),
        (3, {"quantity": 9}, "the flow of outlet 1 is 9, but its demand is 10"),
    ],
)
def test_check_rejects_a_tampered_flow(link, change, complaint):
    """Each kind of constraint is judged, and named in the user's terms."""
    result = sscga.solve(network(), "mip")
    result.flows[link] |= change
    assert any(complaint in problem for problem in sscga.check(network(), result))


def test_check_rejects_a_site_that_is_not_paid_for():
    """A plan cannot save a fixed cost by leaving a used site off its list."""
    result = replace(sscga.solve(network(), "mip"), open={"site": ["1"]})
    assert any("uses a closed site" in problem for problem in sscga.check(network(), result))


@pytest.mark.parametrize(
    ("changes", "explanation"),
    [
        ({"demand": [10, 35]}, "supply is 40 and total demand is 45"),
        ({"demand": [10, 35]}, "supply falls short by 5"),
        ({"deliver_cost": [[None, 3], [None, 5]]}, "No site has an allowed lane for outlet 1."),
        (
            {"collect_cost": [[1, None], [1, 1], [1, 1]], "deliver_cost": [[1, None], [1, 1]]},
            "supply of source 1 is 30, but no site that it may use has lanes for more than 10",
        ),
    ],
)
def test_infeasible_data_is_explained(changes, explanation):
    """The user learns which figures contradict each other, whatever the solver."""
    result = sscga.solve(network(**changes), "ga")
    assert result.status == "infeasible"
    assert explanation in result.notes[0]


@pytest.mark.parametrize(
    ("solver", "status"), [("hybrid", "infeasible"), ("mip", "infeasible"), ("ga", "unknown")]
)
def test_only_a_proof_says_infeasible(solver, status):
    """Split quantities would balance here and whole ones cannot, which the GA cannot know."""
    instance = network(
        supply=[20, 20], collect_cost=[[1, None], [None, 1]], demand=[15, 15, 10], deliver_cost=1
    )
    result = sscga.solve(instance, solver)
    assert result.status == status
    assert result.notes


@pytest.mark.parametrize("lot", [10, 1, 0.25])
@pytest.mark.parametrize(("sources", "outlets"), [(14, 14), (5, 30)])
def test_generated_instances_are_feasible_and_not_trivial(sources, outlets, lot):
    """Quantities are multiples of the lot, and the optimum opens some sites but not all."""
    sizes = {"sources": sources, "sites": 8, "outlets": outlets, "lot": lot, "forbidden": 0.3}
    instance = sscga.generate("remanufacturing", **sizes)
    assert not np.any(instance["supply"] % lot) and not np.any(instance["demand"] % lot)
    assert np.isnan(instance["collect_cost"]).any()
    assert 1 < len(sscga.solve(instance).open["site"]) < 8
