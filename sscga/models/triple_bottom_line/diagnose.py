"""Why a triple-bottom-line instance has no plan. An instance that passes here has one."""

import numpy as np

from sscga.core.instance import Instance
from sscga.core.plan import figure
from sscga.models.chain.diagnose import blocked_stage
from sscga.models.chain.paths import total
from sscga.models.triple_bottom_line.extremes import cheapest_paths, cleanest_paths
from sscga.models.triple_bottom_line.problem import network_of, problem_of, social_influence

_LIMITS = ("min_social", "max_cost", "ghg_cap")


def diagnose(instance: Instance) -> str | None:
    return blocked_stage(network_of(instance)) or _limit_too_tight(instance)


def _limit_too_tight(instance: Instance) -> str | None:
    """Drop limits until a plan exists, and say how near it can come to the last one dropped."""
    kept = [name for name in _LIMITS if instance[name] is not None]
    if not kept or _has_plan(instance):
        return None
    loose = instance
    while True:
        dropped = kept.pop()
        loose = loose.with_options(**{dropped: None})
        if _has_plan(loose):
            break
    others = f" together with {' and '.join(kept)}" if kept else ""
    limit = f"{dropped} of {figure(instance[dropped])}"
    return f"The {limit} cannot be met{others}: {_nearest(loose, dropped)}."


def _has_plan(instance: Instance) -> bool:
    return len(cheapest_paths(problem_of(instance))) > 0


def _nearest(instance: Instance, limit: str) -> str:
    problem = problem_of(instance)
    if limit == "ghg_cap":
        least = total(problem.emission, cleanest_paths(problem)).min()
        return f"the least possible emissions are {figure(least)}"
    paths = cheapest_paths(problem)
    if limit == "max_cost":
        return f"the least possible cost is {figure(total(problem.cost, paths).min())}"
    most = np.max(social_influence(instance)[paths[:, 0]])
    return f"the most possible social influence is {figure(most)}"
