"""Whether one solver beats another: Wilcoxon's signed-rank test, with Holm's correction."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from statistics import fmean

import numpy as np

from sscga.experiments.records import Experiment

LEVEL = 0.05

# With fewer pairs than this, no outcome at all is significant at that level.
_FEWEST_PAIRS = 6
# A run without a plan loses to any run with one.
_NO_PLAN = 1e30
_DECIMALS = 9

Gaps = dict[str, dict[int, float]]


@dataclass(frozen=True)
class Contest:
    """``wins`` are the pairs in which ``first`` has the lower objective."""

    first: str
    second: str
    paired_by: str
    pairs: int
    wins: int
    ties: int
    losses: int
    p_value: float
    p_holm: float
    better: str | None


def contests(experiment: Experiment) -> list[Contest]:
    """Every two solvers with runs to pair. ``better`` names one only if that is significant."""
    gaps = _gaps(experiment)
    tests = [_contest(first, second, gaps) for first, second in combinations(gaps, 2)]
    held = [test for test in tests if test.pairs]
    return [
        replace(test, p_holm=p, better=test.better if p < LEVEL else None)
        for test, p in zip(held, holm([test.p_value for test in held]), strict=True)
    ]


def holm(p_values: Sequence[float]) -> list[float]:
    order = np.argsort(p_values)
    adjusted = np.empty(len(order))
    scaled = np.asarray(p_values)[order] * np.arange(len(order), 0, -1)
    adjusted[order] = np.minimum(1.0, np.maximum.accumulate(scaled))
    return adjusted.tolist()


def _gaps(experiment: Experiment) -> dict[str, Gaps]:
    """Each run's objective, [solver][instance][seed], on a scale that all instances share."""
    scored = {
        row.instance: row.reference for row in experiment.summary if row.reference is not None
    }
    gaps: dict[str, Gaps] = defaultdict(lambda: defaultdict(dict))
    for run in experiment.runs:
        if run.instance in scored:
            scale = abs(scored[run.instance]) or 1.0
            gap = _NO_PLAN if run.objective is None else run.objective / scale
            gaps[run.solver][run.instance][run.seed] = gap
    return gaps


def _contest(first: str, second: str, gaps: dict[str, Gaps]) -> Contest:
    """Instances are the independent units; seeds stand in only when there are too few of them."""
    shared = [
        (runs, gaps[second][name]) for name, runs in gaps[first].items() if name in gaps[second]
    ]
    by_instance = len(shared) >= _FEWEST_PAIRS
    if by_instance:
        pairs = [(fmean(own.values()), fmean(other.values())) for own, other in shared]
    else:
        pairs = [(own[seed], other[seed]) for own, other in shared for seed in own if seed in other]
    leads = np.round([other - own for own, other in pairs], _DECIMALS)
    wins, losses = int((leads > 0).sum()), int((leads < 0).sum())
    p_value, first_ahead = signed_rank(leads[leads != 0])
    counts = (len(pairs), wins, len(pairs) - wins - losses, losses)
    unit = "instance" if by_instance else "instance and seed"
    return Contest(first, second, unit, *counts, p_value, p_value, first if first_ahead else second)


def signed_rank(leads: np.ndarray) -> tuple[float, bool]:
    """The two-sided p-value, and whether the positive leads outrank the negative ones."""
    if len(leads) < 2:
        return 1.0, False
    from scipy.stats import rankdata, wilcoxon

    return float(wilcoxon(leads).pvalue), bool(np.sign(leads) @ rankdata(np.abs(leads)) > 0)
