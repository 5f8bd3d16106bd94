"""Make a model's ``mip`` solver from its formulation."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from sscga.core.arrays import Floats
from sscga.core.instance import Instance
from sscga.core.model import Outcome, Solver
from sscga.core.parameters import Parameters, setting
from sscga.core.plan import Plan
from sscga.core.run import Run
from sscga.mip.backend import BACKENDS, optimise
from sscga.mip.program import Program

# A program, and the way from the values of its variables to a plan.
Formulation = tuple[Program, Callable[[Floats], Plan]]


@dataclass(frozen=True)
class MipParameters(Parameters):
    backend: str = setting("highs", "the solver inside OR-Tools", choices=BACKENDS)


def mip_solver(
    formulate: Callable[[Instance, Any], Formulation],
    parameters: type[MipParameters] = MipParameters,
    explain: Callable[[Instance, Run], str] | None = None,
) -> Solver:
    """``explain`` says in the user's terms why an instance proved infeasible is so."""

    def solve(instance: Instance, chosen: MipParameters, run: Run) -> Outcome:
        program, decode = formulate(instance, chosen)
        solution = optimise(program, chosen.backend, run)
        if solution.values is not None:
            run.improve(float(program.cost @ solution.values))
            return Outcome(decode(solution.values), solution.bound, solution.proved)
        notes = [explain(instance, run)] if explain and solution.proved else []
        return Outcome(None, solution.bound, solution.proved, notes=notes)

    return Solver(solve, parameters, lambda instance, chosen: formulate(instance, chosen)[0])
