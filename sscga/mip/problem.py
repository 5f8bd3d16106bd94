"""A program as one matrix, with the strict test that any values must pass."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy import sparse

from sscga.core.arrays import Flags, Floats
from sscga.core.plan import TOLERANCE
from sscga.mip.program import Program

# A little stricter than an evaluator, which adds up the same terms in another order.
_ALLOWED = 0.9 * TOLERANCE


@dataclass(frozen=True)
class Problem:
    """Minimise ``cost @ x`` where ``low <= matrix @ x <= high`` and ``0 <= x <= upper``."""

    cost: Floats
    upper: Floats
    integer: Flags
    matrix: sparse.csr_array
    low: Floats
    high: Floats

    @classmethod
    def of(cls, program: Program) -> Self:
        upper = np.where(program.integer, np.floor(program.upper * (1 + 1e-12)), program.upper)
        rows = program.matrix(), program.row_low, program.row_high
        return cls(program.cost, upper, program.integer, *rows)

    @property
    def least_cost(self) -> float:
        """The bound that the ranges of the variables give by themselves."""
        gains = self.cost < 0
        return float(self.cost[gains] @ self.upper[gains])

    @property
    def contradictory(self) -> bool:
        """Whether some row can be seen to fail whatever the values."""
        empty = np.diff(self.matrix.indptr) == 0
        return bool(((self.low > self.high) | (empty & ((self.low > 0) | (self.high < 0)))).any())

    def only(self, kept: Flags) -> Self:
        """The problem in which all other variables are zero."""
        columns = {name: getattr(self, name)[kept] for name in ("cost", "upper", "integer")}
        return replace(self, matrix=self.matrix[:, kept], **columns)

    def given_integers(self, values: Floats) -> Self:
        """The linear program that is left for the continuous variables."""
        rest = self.only(~self.integer)
        used = self.matrix @ np.where(self.integer, values, 0.0)
        live = np.diff(rest.matrix.indptr) > 0
        low, high = (self.low - used)[live], (self.high - used)[live]
        return replace(rest, matrix=rest.matrix[live], low=low, high=high)

    def row_sizes(self, values: Floats) -> Floats:
        """What a row's error is measured against: its limit, or one side of a balance."""
        activity = self.matrix @ values
        limit = np.abs(np.clip(activity, self.low, self.high))
        return np.maximum(limit, abs(self.matrix) @ values / 2)

    def broken_rows(self, values: Floats) -> Flags:
        activity = self.matrix @ values
        error = np.maximum(self.low - activity, activity - self.high)
        return error > _ALLOWED * self.row_sizes(values)

    def without_huge_costs(self, objective: float) -> Self:
        """Costs far above a known solution's drown out the rest. Lowering them only relaxes."""
        ceiling = 100 * abs(objective) / np.minimum(self.upper, 1)
        if not objective or (self.cost <= 2 * ceiling).all():
            return self
        return replace(self, cost=np.minimum(self.cost, ceiling))

    def excluding(self, values: Floats) -> Self:
        """With a cover inequality for each row of binaries that the values break.

        The values miss the row by too little for a solver to see, but the inequality by 1.
        """
        binary = self.integer & (self.upper <= 1)
        rows = np.flatnonzero(self.broken_rows(values) & (abs(self.matrix) @ ~binary == 0))
        if not len(rows):
            return self
        over = (self.matrix @ values > self.high)[rows]
        pushes = np.sign(self.matrix[rows].toarray()) * np.where(over, 1, -1)[:, None]
        covers = pushes * np.where(pushes > 0, values, 1 - values)
        return replace(
            self,
            matrix=sparse.vstack([self.matrix, sparse.csr_array(covers)], "csr"),
            low=np.append(self.low, np.full(len(rows), -np.inf)),
            high=np.append(self.high, covers @ values - 1),
        )
