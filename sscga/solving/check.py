"""``check``: judge a stored result afresh, trusting nothing in it but the plan."""

from collections.abc import Mapping
from os import PathLike
from typing import Any

from sscga.core.errors import InputError
from sscga.core.instance import Instance
from sscga.core.plan import Evaluation
from sscga.core.result import Result, read_plan
from sscga.core.values import as_number
from sscga.solving.solve import as_instance

# Stated figures may have been rounded on their way through another program.
_STATED_TOLERANCE = 1e-7


def check(instance: Instance | str | PathLike[str], result: Result) -> list[str]:
    """What is wrong with a result: broken constraints and misstated figures. Empty if nothing."""
    instance = as_instance(instance)
    if result.model != instance.model.name:
        raise InputError(f"the result is for {result.model}, not {instance.model.name}", "model")
    if not isinstance(result.options, Mapping):
        raise InputError("expected a mapping", "options")
    if not result.has_plan:
        return [f"the result holds no plan: its status is {result.status}"]
    instance = instance.with_options(**result.options)
    problems = []
    if result.flows or not result.front:
        evaluation = _evaluate(instance, result.open, result.flows)
        stated = {"objective": result.objective, "emissions": result.emissions}
        problems += [*_faults(evaluation, stated), *_false_claims(result, evaluation)]
    for number, point in enumerate(result.front or (), 1):
        if not isinstance(point, Mapping):
            raise InputError("expected a mapping", f"front point {number}")
        evaluation = _evaluate(instance, point.get("open"), point.get("flows"))
        stated = {score: point.get(score) for score in ("cost", "emissions", "social")}
        problems += [f"point {number}: {fault}" for fault in _faults(evaluation, stated)]
    return problems


def _evaluate(instance: Instance, opened: Any, flows: Any) -> Evaluation:
    return instance.model.evaluate(instance, read_plan(instance, opened, flows))


def _faults(evaluation: Evaluation, stated: Mapping[str, Any]) -> list[str]:
    faults = list(evaluation.violations)
    for score, claim in stated.items():
        actual = getattr(evaluation, score)
        if claim is not None and actual is not None and _apart(as_number(claim, score), actual):
            faults.append(f"the result states {score} {claim}, but the plan gives {actual:.12g}")
    return faults


def _false_claims(result: Result, evaluation: Evaluation) -> list[str]:
    """A bound cannot be proved again here, but it must agree with the plan, gap and status."""
    objective = evaluation.objective
    if objective is None or result.bound is None:
        return []
    bound = as_number(result.bound, "bound")
    if not _apart(bound, objective):
        return []
    if bound > objective:
        return [f"the stated bound {bound} is above the plan's objective {objective:.12g}"]
    if result.status == "optimal":
        return [f"the status is optimal, but the bound {bound} is below the objective"]
    if objective and result.gap is not None:
        gap = (objective - bound) / abs(objective)
        if abs(as_number(result.gap, "gap") - gap) > 1e-6:
            return [f"the result states gap {result.gap}, but its bound gives {gap:.6g}"]
    return []


def _apart(stated: float, actual: float) -> bool:
    return not abs(stated - actual) <= _STATED_TOLERANCE * abs(actual)
