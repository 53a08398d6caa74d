"""From the best mixture to a stationary policy that earns the same, and draws lots in few states.

A mixture chooses a policy once, at the start. If each state instead follows each policy in
proportion to the time that the policy spends there, the shares of time stay as they were. That can
fail only in the long run, if the policies settle in separate sets of states, so we play the result
to check it. Before that, we make the policies differ in as few states as we can.
"""

import numpy as np

from wpcn.cmdp import mixing
from wpcn.cmdp.columns import Optimum
from wpcn.cmdp.iteration import chosen
from wpcn.cmdp.pricing import Policy, Pricing
from wpcn.cmdp.problem import TabularProblem
from wpcn.cmdp.sweeping import shares_of_time
from wpcn.cmdp.tolerances import AGREEMENT, MEAN_ERROR, STEP_ERROR
from wpcn.inputs.arrays import Array


def simplified(pricing: Pricing, found: Optimum, tolerance: float) -> Optimum:
    """An equally good mixture whose policies act well everywhere.

    Under one limit, its two policies also differ in only one state.
    """
    tie = MEAN_ERROR * np.append(1, found.prices) @ found.sizes
    found = found._replace(policies=[_tidied(pricing, policy, tie) for policy in found.policies])
    if len(found.prices) != 1 or len(found.policies) != 2:
        return found
    reward, budget = found.means
    within, over = sorted(found.policies, key=lambda policy: policy.means[1])
    over, within = _neighbours(pricing, over, within, budget)
    # Each weight is worked out by itself, since it may be too small to be told from 1 - the other.
    weights = np.array([budget - within.means[1], over.means[1] - budget])
    if weights[0] <= STEP_ERROR * within.sizes[1]:
        mixed = found._replace(policies=[within], weights=np.ones(1))
    else:
        mixed = found._replace(policies=[over, within], weights=weights / weights.sum())
    enough = min(reward - tie, found.bound - tolerance * abs(reward))
    return mixed if mixed.means[0] >= enough else found


def _tidied(pricing: Pricing, policy: Policy, tie: float) -> Policy:
    """The policy, with the best option at the final prices where it spends no time.

    If the way through such states decides where it settles, we change only those it never reaches.
    """
    worse = (chosen(pricing.regret, policy.choice) > tie) & (policy.shares < STEP_ERROR)
    best = pricing.regret.argmin(axis=1)
    tidy = pricing.evaluate(np.where(worse, best, policy.choice), policy)
    if (abs(tidy.means - policy.means) <= MEAN_ERROR * policy.sizes).all():
        return tidy
    choice = np.where(worse & ~pricing.reached(policy), best, policy.choice)
    return policy._replace(choice=choice, rows=pricing.problem.played(choice))


def _neighbours(
    pricing: Pricing, over: Policy, within: Policy, budget: float
) -> tuple[Policy, Policy]:
    """Two policies on either side of the budget, which differ in only one state.

    At the final price both policies act well, and so does any that follows one of them in some
    states and the other in the rest. If we switch from one to the other state by state, the cost
    crosses the budget at some state, which bisection finds. We switch the busiest states first, and
    halve their time instead of their number, because they move the cost most. In case that is
    slow, each round doubles the ``least`` number of states that we switch, up to half of them.
    """
    least = 1 / 16  # so that it has no effect in the first four rounds, which are often enough
    while len(differing := np.flatnonzero(over.choice != within.choice)) > 1:
        time = over.shares[differing] + STEP_ERROR
        order = np.argsort(-time, kind="stable")
        least = min(2 * least, len(differing) // 2)
        count = max(time[order].cumsum().searchsorted(time.sum() / 2), int(least), 1)
        choice, half = over.choice.copy(), differing[order[:count]]
        choice[half] = within.choice[half]
        middle = pricing.evaluate(choice, over)
        over, within = (over, middle) if middle.means[1] <= budget else (middle, within)
    return over, within


def stationary(problem: TabularProblem, found: Optimum) -> Array | None:
    """The probability of following each policy, by (policy, state), if that earns the same."""
    table, rows, time = problem.table, found.rows, found.time

    def earns_the_same(chance: Array) -> bool:
        played = chance * shares_of_time(table, rows, chance, problem.start, None, time.sum(axis=0))
        measures = np.array([values[rows] for values in table.measures.values()])
        error = (measures * (played - time)).sum(axis=(1, 2))
        return (abs(error) <= AGREEMENT * (abs(measures) * time).sum(axis=(1, 2))).all()

    # A state with no time follows the first policy, unless a draw there decides where it settles.
    first = np.arange(len(rows))[:, None] == np.zeros(rows.shape[1])
    chance = mixing.shares(time, first)
    if len(rows) == 1 or not problem.is_long_run or earns_the_same(chance):
        return chance
    choices = [policy.choice for policy in found.policies]
    chance = mixing.shares(time, mixing.passage(problem, choices, found.weights.tolist()), first)
    return chance if earns_the_same(chance) else None
