"""The revised simplex method for the best mixture of the policies that have been found so far.

A policy j has a reward R_j, and passes limit i by the excess X_ij, which may be negative:

    maximise z = Σ_j q_j R_j    subject to    Σ_j q_j = 1,   Σ_j q_j X_ij + s_i = 0,   q, s ≥ 0.

The rows are these equations, in this order. The first basis holds z, the slacks s, and an imaginary
policy that meets every limit exactly. Until that policy has been driven out, the aim is to lower
its weight, and the rewards count for nothing.

The arithmetic is exact, so the numbers may differ in size freely. We keep the inverse of the basis
as whole numbers over one common denominator, which is far quicker than reducing fractions.
"""

from fractions import Fraction

import numpy as np

from wpcn.cmdp.pricing import Policy
from wpcn.cmdp.tolerances import MEAN_ERROR, STEP_ERROR
from wpcn.inputs.arrays import Array


class Simplex:
    """``basis`` has the policy of each row, or ``None`` where its column is not a policy."""

    def __init__(self, limits: Array) -> None:
        self._limits = limits
        self._units = np.eye(len(limits) + 2, dtype=int).astype(object)
        self._inverse, self._denominator = self._units.copy(), 1
        self._scales = self._units.diagonal().copy()  # which made each column's entries whole
        self.basis: list[Policy | None] = [None] * (len(limits) + 2)
        self.feasible = False

    def duals(self) -> tuple[float, Array]:
        """The value of the present mixture, and the price of each limit."""
        row = self._inverse[0] if self.feasible else -self._inverse[1]
        return row[1] / self._denominator, (row[2:] / self._denominator).astype(float)

    def improves(self, policy: Policy) -> bool:
        """Whether this policy would raise the value by more than rounding error."""
        entries, scale = self._column(policy)
        row = self._inverse[0] if self.feasible else -self._inverse[1]
        return -(row @ entries) * round(1 / STEP_ERROR) > abs(row[1]) * scale

    def enter(self, policy: Policy) -> None:
        """Bring a policy into the basis, and then the slack of any limit with a negative price."""
        self._pivot(policy, *self._column(policy))
        while (prices := self.duals()[1]).min(initial=0) < 0:
            self._pivot(None, self._units[2 + prices.argmin()], 1)

    def weights(self, excess: Array) -> Array:
        """Each row's q or s, if the limits' equations had this right side in place of 0."""
        right, scale = _whole(0.0, excess)
        return (self._scales * (self._inverse @ right) / (scale * self._denominator)).astype(float)

    def _column(self, policy: Policy) -> tuple[Array, int]:
        """The policy's column, in which a cost may pass its limit by its own rounding error."""
        excess = policy.means[1:] - self._limits - MEAN_ERROR * policy.sizes[1:]
        return _whole(policy.means[0], excess)

    def _pivot(self, policy: Policy | None, entries: Array, scale: int) -> None:
        """The new column takes the place of the first one whose weight falls to 0."""
        inverse, rates = self._inverse, self._inverse @ entries
        # Further columns break ties as if each limit were relaxed a little. This prevents
        # cycling, and at a kink it leads to the price of relaxing a limit, not of tightening it.
        rows, j = [i for i in range(1, len(rates)) if rates[i] > 0], 1
        while len(rows) > 1:
            ratios = [Fraction(inverse[i, j], rates[i]) for i in rows]
            least = min(ratios)
            rows, j = [i for i, ratio in zip(rows, ratios, strict=True) if ratio == least], j + 1
        (row,) = rows
        # This division leaves no remainder, because every entry is a determinant of whole numbers.
        self._inverse = (inverse * rates[row] - np.outer(rates, inverse[row])) // self._denominator
        self._inverse[row], self._denominator = inverse[row], rates[row]
        self.basis[row], self._scales[row] = policy, scale
        self.feasible |= row == 1


def _whole(reward: float, excess: Array) -> tuple[Array, int]:
    """A column's entries as whole numbers, and the power of two by which they were multiplied."""
    ratios = [float(entry).as_integer_ratio() for entry in (-reward, 1, *excess)]
    scale = max(below for _, below in ratios)
    return np.array([above * (scale // below) for above, below in ratios], object), scale
