import math
from contextlib import suppress

import numpy as np
import pytest
from support import EXPECTED, case, public_file

import sscga
from sscga.core.errors import SolverError
from sscga.core.run import Run
from sscga.mip.backend import BACKENDS, optimise
from sscga.mip.program import Program, Solution
from sscga.mip.solver import mip_solver
from sscga.models.carbon_cap.mip import CarbonCapMip, formulate

every_backend = pytest.mark.parametrize("backend", BACKENDS)


def minimise(program, backend):
    return optimise(program, backend, Run(), lambda values: None)


def solve(instance, backend, **more):
    return sscga.solve(instance, "mip", parameters={"backend": backend}, **more)


@every_backend
@pytest.mark.parametrize("name", ["16x50", "16x50-split", "16x50-max-open"])
def test_known_optima(backend, name, capfd):
    """Each backend finds the optimum in silence, and proves it unless it works on a grid."""
    result = solve(case(f"carbon-cap-{name}"), backend)
    on_a_grid = backend == "cp-sat" and name.endswith("split")
    optimum = EXPECTED[f"carbon-cap-{name}"]["objective"]
    assert result.objective == pytest.approx(optimum, rel=1e-4 if on_a_grid else 1e-8)
    assert result.status == ("feasible" if on_a_grid else "optimal")
    assert bool(result.notes) == (result.bound is None) == on_a_grid
    assert capfd.readouterr() == ("", "")


@every_backend
def test_cap71_is_proved(backend):
    """Costs that were divided by demand and multiplied again still count as decimal data."""
    result = solve(public_file("orlib/cap71.txt"), backend)
    assert (result.status, result.objective) == ("optimal", pytest.approx(932615.75, rel=1e-12))


def test_the_weak_formulation_agrees():
    """The paper's constraints (3) describe the same plans as its (3a)."""
    name = "carbon-cap-16x50-split"
    result = sscga.solve(case(name), "mip", parameters={"formulation": "weak"})
    assert result.objective == pytest.approx(EXPECTED[name]["objective"], rel=1e-8)


@every_backend
def test_progress_is_heard_before_the_end(backend):
    """Plans and valid bounds arrive while the solver is still at work."""
    seen = []
    instance = case("carbon-cap-16x50")
    result = solve(instance, backend, progress=lambda run: seen.append((run.bound, run.objective)))
    assert len(result.trace) > 1
    assert any(-math.inf < bound < 0.9999 * result.objective for bound, _ in seen)
    assert all(bound <= result.objective * (1 + 1e-9) for bound, _ in seen)


@every_backend
def test_a_target_ends_the_search(backend):
    """The first plan that is good enough is the answer, and is not called optimal."""
    result = solve(case("carbon-cap-16x50"), backend, target=1e6)
    assert (result.status, len(result.trace)) == ("feasible", 1)


@every_backend
def test_degenerate_programs(backend):
    """No rows, no free variables and impossible rows are answered."""
    program = Program()
    barred = program.variables("barred", [np.nan, np.inf], integer=True)
    assert minimise(program, backend).values.tolist() == [0, 0]
    program.variables("gain", [-2.5], upper=3.7, integer=True)
    solution = minimise(program, backend)
    assert (solution.values.tolist(), solution.bound, solution.proved) == ([0, 0, 3], -7.5, True)
    program.constrain("needed", (), (1, barred), low=1)
    assert minimise(program, backend) == Solution(None, None, True)


@every_backend
@pytest.mark.parametrize("unit", [1e-7, 1 / 3, 1e11])
def test_flows_without_upper_limits(backend, unit):
    """Continuous flows balance to rounding error, in any unit and off CP-SAT's grid."""
    demand, program = unit * np.array([1 / 7, 2 / 7, 3.1]), Program()
    is_open = program.variables("open", [5, 4], integer=True)
    flow = program.variables("flow", np.array([[1, 2], [3, 1], [2, 3]]) / unit, upper=np.inf)
    program.constrain("served", 3, (1, flow), low=demand, high=demand)
    program.constrain("room", 2, (1, flow.T), (-3 * unit, is_open), high=0)
    values = minimise(program, backend).values
    assert values[flow].sum(axis=1) == pytest.approx(demand, rel=1e-9, abs=0)
    assert program.cost @ values == pytest.approx(9 + 4 / 7 + 6.3, rel=1e-9)


@every_backend
def test_an_unbounded_program_proves_nothing(backend):
    """It is a formulation's fault, and is called neither optimal nor infeasible."""
    program = Program()
    gain = program.variables("gain", [-1.0], upper=np.inf)
    program.constrain("some", (), (1, gain), low=1)
    with suppress(SolverError):
        assert not minimise(program, backend).proved


@every_backend
def test_a_native_error_is_a_solver_error(backend):
    """Whatever OR-Tools raises reaches the caller as one kind of error, with its cause."""
    program = Program()
    chosen = program.variables("chosen", [1.0], integer=True)
    program.constrain("nonsense", (), (1, chosen), low=np.nan)
    with pytest.raises(SolverError, match=f"{backend} solver failed.*NaN"):
        minimise(program, backend)


def test_a_plan_that_fails_the_evaluator_is_unknown():
    """Here the formulation forgets the cap: the user gets a note, no plan and no crash."""
    instance = case("carbon-cap-16x50").with_options(ghg_cap=1)
    forgetful = mip_solver(lambda _, chosen: formulate(instance.with_options(ghg_cap=None), chosen))
    outcome = forgetful.solve(instance, CarbonCapMip(), Run())
    assert (outcome.plan, outcome.proved) == (None, False)
    assert "exceed the cap" in outcome.notes[0]


def test_a_huge_instance_is_refused():
    """Too many lanes for any MIP solver is said at once, before memory runs out."""
    instance = sscga.generate("carbon-cap", sites=1000, customers=6000, coordinates=True)
    with pytest.raises(sscga.InputError, match="use hybrid"):
        formulate(instance, CarbonCapMip())
