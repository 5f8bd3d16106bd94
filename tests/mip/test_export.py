import numpy as np
import pytest
from ortools.math_opt.io.python import mps_converter
from ortools.math_opt.python import mathopt
from support import EXPECTED, case

from sscga import InputError
from sscga.mip.export import export_text
from sscga.mip.program import Program

READERS = {"mps": mps_converter.mps_to_model_proto, "lp": mps_converter.lp_to_model_proto}


def read_back(program, kind):
    return mathopt.Model.from_model_proto(READERS[kind](export_text(program, kind)))


def optimum(model):
    exact = mathopt.SolveParameters(relative_gap_tolerance=0)
    return mathopt.solve(model, mathopt.SolverType.GSCIP, params=exact).objective_value()


@pytest.mark.parametrize("kind", READERS)
@pytest.mark.parametrize("name", ["carbon-cap-16x50-split", "carbon-cap-16x50-max-open"])
def test_another_reader_finds_the_known_optimum(kind, name):
    """An exported file is the whole model, under names that a person can follow."""
    instance = case(name)
    solver = instance.model.solver("mip")
    model = read_back(solver.formulate(instance, solver.parameters()), kind)
    assert {"open_1", "share_50_16"} <= {variable.name for variable in model.variables()}
    assert optimum(model) == pytest.approx(EXPECTED[name]["objective"], rel=1e-8)


@pytest.mark.parametrize("kind", READERS)
def test_awkward_programs_survive(kind):
    """Ranges, free and empty rows, repeated names, open bounds and every digit come through."""
    program = Program()
    trucks = program.variables("trucks", [-1 / 3, np.nan], upper=np.inf, integer=True)
    load = program.variables("load kept", [0.1 + 0.2], upper=np.inf)
    program.constrain("limit", (), (2, trucks), low=1, high=7)
    program.constrain("limit", (), (1, load), low=1.5, high=9)
    program.constrain("loose", (), (1, load))
    program.constrain("blank", (), (0, load), high=1)
    model = read_back(program, kind)
    costs = {term.variable.name: term.coefficient for term in model.objective.linear_terms()}
    assert costs == {"trucks_1": -1 / 3, "load_kept_1": 0.1 + 0.2}
    assert optimum(model) == pytest.approx(-1 + 0.45)


def test_an_unknown_format_is_refused():
    """A misspelt format is the user's error, and the message offers the right one."""
    with pytest.raises(InputError, match="mps"):
        export_text(Program(), "mpss")
