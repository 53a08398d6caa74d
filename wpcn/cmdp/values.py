"""The values of the priced problem, in the sense and the units of the user's objective."""

from typing import NamedTuple

import numpy as np

from wpcn.cmdp.table import Table
from wpcn.inputs.arrays import Array


class Priced(NamedTuple):
    """The solver's ``values`` for a profit that gives these ``weights`` to the table's measures.

    The values are by (step, state) with a horizon, and otherwise they hold up to a constant.
    """

    weights: list[tuple[str, float]]
    values: Array
    discount: float | None

    def q_values(self, table: Table, busiest: int) -> Array:
        """The Q-values by state and action, after the step if there is one, or NaN if forbidden."""
        profit = np.sum([w * table.measures[name] for name, w in self.weights], axis=0)

        def spread(now: Array, ahead: Array) -> Array:
            return table.by_pair(now + table.expect(ahead)[table.outcome], np.nan)

        if self.values.ndim == 2:
            later = [*self.values[1:], 0 * self.values[0]]
            q_values = np.array([spread(profit / len(later), ahead) for ahead in later])
        else:
            future = 1.0 if self.discount is None else self.discount
            q_values = spread(profit, future * self.values)
            best = np.nanmax(q_values, axis=1)
            # T h - λ h is the paper's J whatever constant h lacks, since T h - h makes up for it.
            values = (
                best - future * self.values if future < 1 else self.values - self.values[busiest]
            )
            q_values = values[:, None] + (1 - future or 1) * (q_values - best[:, None])
        return self.weights[0][1] * q_values + 0.0  # the objective's weight is 1 or -1
