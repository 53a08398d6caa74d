"""Turn a mixture, which chooses a policy once, into a policy that chooses at random in each step.

The two forms spend the same share of time on each state and action, and so they have the same
reward and cost. The book's chapter on the Lagrangian shows why.
"""

import warnings
from collections.abc import Sequence

import numpy as np

from wpcn.cmdp.iteration import Problem
from wpcn.cmdp.tolerances import AGREEMENT, STEP_ERROR
from wpcn.inputs.arrays import Array


def shares(*preferences: Array) -> Array:
    """Scale each column to sum to 1, taking it from the first array in which it is not all zero."""
    result = np.zeros(preferences[0].shape)
    for weights in preferences:
        result = np.where(result.any(axis=0), result, weights)
    return result / result.sum(axis=0)


def same_totals(achieved: Array, promised: Array, tables: Sequence[Array]) -> bool:
    """Whether two occupation measures give the same total of each array in ``tables``."""
    allowed = AGREEMENT * promised + STEP_ERROR / 10
    return all(
        abs(((achieved - promised) * table).sum()) <= (allowed * abs(table)).sum()
        for table in tables
    )


def passage(problem: Problem, choices: Sequence[Array], weights: Sequence[float]) -> Array:
    """The mixture's visits, by (policy, state), before it is decided where the process settles."""
    visits = [problem.chain(choice).passage(problem.start) for choice in choices]
    return np.array(weights)[:, None] * visits


def cheaper_alone(rewards: Sequence[float], costs: Sequence[float], states: int) -> Array:
    """With a warning, the chances of following only the cheaper policy, by (policy, state)."""
    cheaper = int(np.argmin(costs))
    warnings.warn(
        "The mixed policies settle in separate sets of states, and no stationary policy was found "
        "that earns the reported reward. Choosing between them once, at the start, does. This is "
        f"the cheaper policy alone, which keeps the budget and earns {rewards[cheaper]:g}.",
        RuntimeWarning,
        stacklevel=3,
    )
    return np.eye(len(costs))[:, [cheaper]].repeat(states, axis=1)
