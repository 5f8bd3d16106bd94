"""Solve a program with one of the solvers that OR-Tools bundles."""

from dataclasses import dataclass
from datetime import timedelta

import numpy as np
from ortools.math_opt import model_pb2
from ortools.math_opt.python import mathopt

from sscga.core.arrays import Floats
from sscga.core.run import Run
from sscga.mip.program import Program

_SOLVERS = {
    "highs": mathopt.SolverType.HIGHS,
    "scip": mathopt.SolverType.GSCIP,
    "cp-sat": mathopt.SolverType.CP_SAT,
}
BACKENDS = tuple(_SOLVERS)


@dataclass(frozen=True)
class Solution:
    """The best values found, a valid bound, and whether they are optimal or none can exist."""

    values: Floats | None
    bound: float | None
    proved: bool


def optimise(program: Program, backend: str, run: Run, node_limit: int | None = None) -> Solution:
    """Minimise within the time that ``run`` has left. A node limit keeps the answer repeatable."""
    model = mathopt.Model.from_model_proto(_proto(program))
    parameters = mathopt.SolveParameters(
        relative_gap_tolerance=0.0,
        absolute_gap_tolerance=0.0,
        random_seed=run.seed,
        node_limit=node_limit,
        threads=None if backend == "highs" else run.threads,
        time_limit=None if run.time_limit is None else timedelta(seconds=run.seconds_left),
    )
    result = mathopt.solve(model, _SOLVERS[backend], params=parameters)
    reasons = mathopt.TerminationReason
    proved = result.termination.reason in (
        reasons.OPTIMAL,
        reasons.INFEASIBLE,
        reasons.INFEASIBLE_OR_UNBOUNDED,
    )
    values = None
    if result.has_primal_feasible_solution():
        values = np.array(result.variable_values(list(model.variables())))
        values = np.clip(np.where(program.integer, values.round(), values), 0, program.upper)
    bound = result.termination.objective_bounds.dual_bound
    if backend == "cp-sat" and not program.integer.all():
        return Solution(values, None, False)
    return Solution(values, bound if np.isfinite(bound) else None, proved)


def _proto(program: Program) -> model_pb2.ModelProto:
    proto = model_pb2.ModelProto()
    columns, rows = len(program.cost), len(program.row_low)
    proto.variables.ids.extend(range(columns))
    proto.variables.lower_bounds.extend([0.0] * columns)
    proto.variables.upper_bounds.extend(program.upper.tolist())
    proto.variables.integers.extend(program.integer.tolist())
    priced = np.flatnonzero(program.cost)
    proto.objective.linear_coefficients.ids.extend(priced.tolist())
    proto.objective.linear_coefficients.values.extend(program.cost[priced].tolist())
    proto.linear_constraints.ids.extend(range(rows))
    proto.linear_constraints.lower_bounds.extend(program.row_low.tolist())
    proto.linear_constraints.upper_bounds.extend(program.row_high.tolist())
    matrix = program.matrix().tocoo()
    proto.linear_constraint_matrix.row_ids.extend(matrix.row.tolist())
    proto.linear_constraint_matrix.column_ids.extend(matrix.col.tolist())
    proto.linear_constraint_matrix.coefficients.extend(matrix.data.tolist())
    return proto
