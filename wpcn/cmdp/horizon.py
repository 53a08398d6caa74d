"""The mean over the first n steps, where the best action may depend on the step.

With h_n = 0, backward induction gives the values of the remaining steps, each with the weight 1/n:

    h_t = the largest p / n + P h_(t+1) over the state's options.

These values are exact, so start·h_0 is its own proof. A forward pass gives the policy's shares of
time, and column generation then goes on as it does for an endless process. Policies and shares have
one entry for each step and state, with the state changing fastest.
"""

import numpy as np

from wpcn.cmdp.pricing import Accuracy, Policy, Pricing
from wpcn.cmdp.table import Drift, Table
from wpcn.inputs.arrays import Array


def visits(table: Table, start: Array, rows: Array, chance: Array) -> Array:
    """The share of time in each step and state, under a policy that draws lots."""
    arrivals = table.outcomes.matrix.transpose()
    backwards = [Drift(drift.transition.T, drift.stride) for drift in table.drifts]
    outcomes, found = table.outcome[rows], [start]
    for first in range(0, rows.shape[1] - len(start), len(start)):
        step = np.s_[:, first : first + len(start)]
        leaving = (found[-1] * chance[step]).ravel()
        shares = arrivals @ np.bincount(outcomes[step].ravel(), leaving, arrivals.shape[1])
        for drift in backwards:
            shares = drift.expect(shares)
        found.append(shares)
    return np.concatenate(found) / len(found)


class Induction(Pricing):
    """The pricing for a problem with a horizon."""

    def evaluate(self, choice: Array, near: Policy | None = None) -> Policy:
        rows = self.problem.played(choice)[None]
        shares = visits(self.problem.table, self.problem.start, rows, np.ones(rows.shape))
        return self._policy(choice, shares)

    def reached(self, policy: Policy) -> Array:
        return policy.shares > 0

    def best(
        self, weights: Array, accuracy: Accuracy, start: Policy | None = None
    ) -> tuple[Policy, float]:
        steps = self.problem.steps
        profit = self._profit(weights) / steps
        q_values = np.empty((steps, *profit.shape))
        values = np.zeros((steps + 1, len(profit)))
        for t in reversed(range(steps)):
            q_values[t] = now = profit + self.problem.expect(values[t + 1])
            values[t] = now.max(axis=1)
        self.values, q_values = values[:-1], q_values.reshape(-1, profit.shape[1])
        self.regret = steps * (self.values.reshape(-1, 1) - q_values)
        return self.evaluate(q_values.argmax(axis=1)), float(self.problem.start @ values[0])

    def prove(self, policy: Policy, weights: Array, accuracy: Accuracy) -> tuple[Policy, float]:
        return policy, float(self.problem.start @ self.values[0])
