"""Make a model's ``mip`` solver from its formulation."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from sscga.core.arrays import Floats
from sscga.core.instance import Instance
from sscga.core.model import Outcome, Solver
from sscga.core.parameters import Parameters, setting
from sscga.core.plan import Plan, exceeds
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
        outcome = _solve(instance, formulate(instance, chosen), chosen.backend, run)
        if explain and outcome.proved and outcome.plan is None:
            return replace(outcome, notes=[explain(instance, run)])
        return outcome

    return Solver(solve, parameters, lambda instance, chosen: formulate(instance, chosen)[0])


def _solve(instance: Instance, formulation: Formulation, backend: str, run: Run) -> Outcome:
    """Each solution goes before the evaluator as it comes, and the best that passes is kept."""
    program, decode = formulation
    best: Plan | None = None
    least = math.inf
    rejection: list[str] = []

    def judge(values: Floats) -> None:
        nonlocal best, least, rejection
        plan = decode(values)
        evaluation = instance.model.evaluate(instance, plan)
        faults = evaluation.violations[:1]
        rejection = [f"The solver's last plan failed the check: {fault}." for fault in faults]
        objective = program.cost @ values if evaluation.objective is None else evaluation.objective
        if not faults and objective <= least:
            best, least = plan, float(objective)
            run.improve(least)

    solution = optimise(program, backend, run, judge)
    notes = [*rejection, *([solution.note] if solution.note else [])]
    if solution.values is None:
        return Outcome(None, solution.bound, solution.proved, notes=notes)
    proved = solution.proved and not exceeds(least, program.cost @ solution.values)
    return Outcome(best, solution.bound, proved, notes=notes)
