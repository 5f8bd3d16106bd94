import json

import pytest

import sscga

FIELDS = {
    "names": {"site": ["Mill", "Quay", "Yard"], "customer": ["Town"]},
    "demand": [10],
    "fixed_cost": [10, 30, 40],
    "unit_cost": [[1, 1, 1]],
    "site_emission": [3, 1, 2],
}
INSTANCE = sscga.build("carbon-cap", **FIELDS)


def served_from(site, **stated):
    return {"open": [site], "flows": [{"from": site, "to": "Town", "quantity": 10}], **stated}


def test_a_plan_written_by_hand_can_be_checked(tmp_path):
    """Only what is open and what flows are needed, as a mapping or in a file."""
    stored = tmp_path / "plan.json"
    stored.write_text(json.dumps(served_from("Quay", objective=40)))
    assert sscga.check(INSTANCE, stored) == []
    assert sscga.check({"model": "carbon-cap", **FIELDS}, served_from("Quay")) == []
    assert "closed site" in sscga.check(INSTANCE, served_from("Quay", open=["Mill"]))[0]


@pytest.mark.parametrize(
    ("stated", "complaint"),
    [
        ({"cost_parts": {"fixed": 5}}, "cost_parts.fixed 5, but the plan gives 10"),
        ({"emission_parts": {"sites": 5}}, "emission_parts.sites 5, but the plan gives 30"),
        ({"loads": [{"kind": "site", "name": "Mill", "quantity": 5}]}, "load at site Mill of 5"),
        ({"status": "optimal", "bound": 20, "gap": 0.5}, "states gap 0.5"),
    ],
)
def test_every_stated_figure_is_worked_out_again(stated, complaint):
    """A report is made from these, so a valid plan must not vouch for false ones."""
    (problem,) = sscga.check(INSTANCE, served_from("Mill", **stated))
    assert complaint in problem


@pytest.mark.parametrize(
    ("last", "complaint"),
    [
        (served_from("Yard"), "point 3 is beaten by point 2"),
        (served_from("Mill"), "point 3 has the same scores as point 1"),
    ],
)
def test_a_front_holds_no_needless_point(last, complaint):
    """Each plan is feasible, but together they are not a front."""
    front = [served_from("Mill"), served_from("Quay", cost_per_unit_avoided=1)]
    assert sscga.check(INSTANCE, {"front": front}) == []
    assert sscga.check(INSTANCE, {"front": [*front, last]}) == [complaint]


@pytest.mark.parametrize("stated", [{"cost_per_unit_avoided": 2}, {"bound": 41}])
def test_the_claims_of_a_frontier_are_checked(stated):
    """The price of a cut and the proof of each plan are what a decision rests on."""
    front = [served_from("Mill"), served_from("Quay", **stated)]
    (problem,) = sscga.check(INSTANCE, {"front": front})
    assert problem.startswith("point 2: ")


@pytest.mark.parametrize("broken", [{"loads": 3}, {"cost_parts": [1]}, {"front": [{"open": []}]}])
def test_a_malformed_result_is_bad_input(broken):
    """Rather than a crash."""
    with pytest.raises(sscga.InputError):
        sscga.check(INSTANCE, served_from("Mill", **broken))
