"""An upper bound on the profit of every policy, from values that may have been found in any way.

Take any values h, shifted so that their mean in the first state is 0. Call p + λ P h - h the
*advantage* of an option whose profit is p. Along a path the terms in h cancel, so for every policy

    mean profit = mean advantage ≤ the largest advantage = the largest entry of T h - h.

In the long run, states may differ in the best gain g that they can reach. If no option raises the
mean of g, then no policy settles where g is higher than start·g on average, and none can keep
taking options that lower it. The bound is then start·g, plus the most by which the advantage of any
other option exceeds the g of its state.

We compute P h - h from the differences h(next) - h(now). Its rounding error is then a share of the
numbers in that one step, however large the values are elsewhere, and we forgive only that error.
"""

from typing import NamedTuple

import numpy as np

from wpcn.cmdp.iteration import weight_of_the_future
from wpcn.cmdp.problem import TabularProblem
from wpcn.cmdp.tolerances import STEP_ERROR
from wpcn.inputs.arrays import Array


class Proof(NamedTuple):
    """No policy's mean profit is above ``bound``. The tables are by (state, option)."""

    bound: float
    advantage: Array
    lowers: Array  # whether the option lowers the gain


def proof(
    problem: TabularProblem,
    reachable: Array,
    profit: Array,
    values: Array,
    gain: Array,
    gain_tie: Array,
) -> Proof:
    """The bound that these values and gains prove, if no path leaves the ``reachable`` states.

    Gains within ``gain_tie`` count as equal.
    """
    future, start = weight_of_the_future(problem), problem.start
    change, spread = problem.changes(values, np.positive, np.abs)
    shifted = values - values[start.argmax()]
    lost = (1 - future) * (shifted - start @ shifted)[:, None]
    advantage = profit + future * change - lost
    certain = advantage - STEP_ERROR * (abs(profit) + future * spread + abs(lost))

    bound, lowers = certain[reachable].max(), np.zeros(profit.shape, bool)
    if gain.min() < gain.max():
        rise, moving = problem.changes(gain, np.positive, lambda difference: difference != 0)
        noise = moving * (gain_tie[:, None] + problem.expect(gain_tie))
        # Policy iteration rules out an option whose fall exceeds one tie, or about half the noise.
        # Our threshold is lower, so that such an option cannot raise the bound for no reason.
        lowers = rise < -noise / 4
        if not ((rise > noise) & (profit > -np.inf))[reachable].any():
            excess = np.where(lowers, -np.inf, certain - gain[:, None])
            bound = min(bound, start @ gain + excess[reachable].max())
    return Proof(float(bound), advantage, lowers)
