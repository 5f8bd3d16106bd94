"""Call POPSTAR, the heuristic of Resende and Werneck, as a black box."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.bench import call
from sscga.core.instance import Instance

_DEFAULT_ITERATIONS, _DEFAULT_ELITE = 32, 10


class Answer(NamedTuple):
    objective: float
    seconds: float


def write_ufl(instance: Instance, path: Path) -> None:
    cost = instance["unit_cost"] * instance["demand"][:, None]
    lines = ["p {} {}".format(*cost.shape)]
    lines += [f"a {j + 1} {i + 1} {value:.12g}" for (j, i), value in np.ndenumerate(cost)]
    lines += [f"f {i + 1} {value:.12g}" for i, value in enumerate(instance["fixed_cost"])]
    path.write_text("\n".join(lines) + "\n")


def run_popstar(binary: Path, ufl: Path, seed: int, effort: float = 1.0) -> Answer:
    """``effort`` multiplies its iterations, and its elite pool by the square root."""
    command = [binary, ufl, "-seed", seed]
    if effort != 1:
        command += ["-graspit", max(1, round(_DEFAULT_ITERATIONS * effort))]
        command += ["-elite", max(2, round(_DEFAULT_ELITE * effort**0.5))]
    output = call(*command).output
    figures = (
        re.search(rf"^{key}\s+(\S+)", output, re.MULTILINE) for key in ("bestsol", "cputime")
    )
    return Answer(*(float(match[1]) for match in figures))
