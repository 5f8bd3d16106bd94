import numpy as np
import pytest
from scipy.optimize._highspy._core import HighsStatus, _Highs
from support import EXPECTED, case

from sscga import InputError
from sscga.mip.export import export_text
from sscga.mip.program import Program

KINDS = ["mps", "lp"]


def read_back(program, path):
    """The costs by name and the optimum, as SciPy's own copy of HiGHS reads them in the file."""
    path.write_text(export_text(program, path.suffix[1:]))
    highs = _Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0.0)
    assert highs.readModel(str(path)) == HighsStatus.kOk
    highs.run()
    model = highs.getLp()
    return dict(zip(model.col_names_, model.col_cost_, strict=True)), highs.getObjectiveValue()


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("name", ["carbon-cap-16x50-split", "carbon-cap-16x50-max-open"])
def test_another_reader_finds_the_known_optimum(kind, name, tmp_path):
    """An exported file is the whole model, under names that a person can follow."""
    instance = case(name)
    solver = instance.model.solver("mip")
    program = solver.formulate(instance, solver.parameters())
    costs, optimum = read_back(program, tmp_path / f"model.{kind}")
    assert {"open_1", "share_50_16"} <= set(costs)
    assert optimum == pytest.approx(EXPECTED[name]["objective"], rel=1e-8)


@pytest.mark.parametrize("kind", KINDS)
def test_awkward_programs_survive(kind, tmp_path):
    """Ranges, free and empty rows, repeated names, open bounds and every digit come through."""
    program = Program()
    trucks = program.variables("trucks", [-1 / 3, np.nan], upper=np.inf, integer=True)
    load = program.variables("load kept", [0.1 + 0.2], upper=np.inf)
    program.constrain("limit", (), (2, trucks), low=1, high=7)
    program.constrain("limit", (), (1, load), low=1.5, high=9)
    program.constrain("loose", (), (1, load))
    program.constrain("blank", (), (0, load), high=1)
    costs, optimum = read_back(program, tmp_path / f"model.{kind}")
    assert costs == {"trucks_1": -1 / 3, "trucks_2": 0, "load_kept_1": 0.1 + 0.2}
    assert optimum == pytest.approx(-1 + 0.45)


def test_an_unknown_format_is_refused():
    """A misspelt format is the user's error, and the message offers the right one."""
    with pytest.raises(InputError, match="mps"):
        export_text(Program(), "mpss")
