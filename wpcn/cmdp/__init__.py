"""Constrained Markov decision processes. Nothing here knows about radio.

    maximise R(μ)   subject to   E(μ) ≤ budget

R and E are the reward and the cost per step under policy μ: either the long-run average, or the
discounted sum with weights (1 - λ) λ^(t-1), which add up to 1. ``solve`` takes this problem as
arrays. ``Model`` takes what happens in one step, and any number of limits.
"""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from wpcn.cmdp import mixing
from wpcn.cmdp.arrays import checked_discount, checked_start, table_of
from wpcn.cmdp.lp import linear_programme
from wpcn.cmdp.model import Model
from wpcn.cmdp.optimum import Limit, optimum
from wpcn.cmdp.performance import Performance
from wpcn.cmdp.steps import Step
from wpcn.cmdp.studies import sweep
from wpcn.cmdp.variables import Markov
from wpcn.inputs.arrays import Array, read_only
from wpcn.inputs.errors import InputError, is_number, require_choice, shown, unwrapped

__all__ = ["Markov", "Model", "Performance", "Result", "Step", "solve", "sweep"]


@dataclass(frozen=True, eq=False)
class Result:
    """The optimum of a constrained MDP.

    Attributes:
        reward: The best reward per step.
        cost: Its cost per step.
        multiplier: The Lagrange multiplier, which is the reward that one more unit of budget
            would buy.
        policy: The probability of each action in each state, shape (S, A). If the long-run optimum
            divides its time between sets of states that never lead to each other, such a policy
            may not exist, and ``solve`` warns.
        mixture: The same optimum as a random choice that is made once, at the start. Each entry
            pairs a probability with a deterministic policy, which is an action for each state.
            It is empty for ``method="lp"``.
    """

    reward: float
    cost: float
    multiplier: float
    policy: Array
    mixture: tuple[tuple[float, Array], ...] = field(repr=False)


def solve(
    reward: Any,
    cost: Any,
    transition: Any,
    budget: float,
    discount: float | None = None,
    start: Any = None,
    *,
    method: str = "dual",
) -> Result:
    """Solve a constrained MDP from arrays. A budget that cannot be kept raises ``ValueError``.

    Args:
        reward: Shape (S, A), with ``-inf`` for an infeasible pair.
        cost: Shape (S, A).
        transition: Shape (S, A, S): by state, action and next state. Rows may miss 1 by up to
            1e-4. Mind the order: pymdptoolbox has (A, S, S), which needs ``swapaxes(0, 1)``, and
            when S = A no check can tell the two apart. It may be a sparse array of that shape, or
            a list of a sparse (A, S) matrix for each state, and then it stays sparse.
        budget: The most that the cost per step may be.
        discount: λ in [0, 1), or ``None`` for the long-run average.
        start: The first state or its distribution. Uniform by default.
        method: ``"dual"`` for the solver of ``Model``, which mixes the best policies at a series
            of multipliers, or ``"lp"`` for the linear programme that checks it.

    One state, where working earns 3 and costs 2, and resting is free:

    >>> solve([[0, 3]], [[0, 2]], [[[1], [1]]], budget=0.5).policy
    array([[0.75, 0.25]])
    """
    require_choice("method", method, "dual", "lp")
    table = table_of(reward, cost, transition)
    discount, start = checked_discount(discount), checked_start(start, table.states.size)
    budget = unwrapped(budget)
    if not (is_number(budget) or (isinstance(budget, float) and budget == np.inf)):
        raise InputError(f"budget={shown(budget)} must be a number.")
    if method == "lp":
        return Result(*linear_programme(table, budget, start, discount), mixture=())

    rewards, costs = table.measures.values()
    limit = Limit("cost", 1, float(min(budget, costs.max())))
    found, chance, _, _ = optimum(table, rewards, [limit], start, discount)
    if chance is None:
        earned, spent = zip(*(policy.means for policy in found.policies), strict=True)
        chance = mixing.cheaper_alone(earned, spent, len(start))
    choices = read_only(table.pair[found.rows] % table.actions.size)
    return Result(
        reward=float(found.means[0]),
        cost=float(found.means[1]),
        multiplier=float(found.prices[0]),
        policy=read_only(table.by_action(found.rows, chance)),
        mixture=tuple(zip(found.weights.tolist(), choices, strict=True)),
    )
