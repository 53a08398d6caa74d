"""The best deterministic policy at given prices, and the proof that it is the best.

A policy has a mean reward R and a mean cost E_i for each limit. Its *priced* mean is
w_0 R + Σ w_i E_i, where the weights are 1 and the negatives of the prices. Maximising it is a
problem without limits, which ``sweeping`` solves, or ``iteration`` if the sweeps are too slow.

Values near 1e18 cannot show a difference of 1, so either method may overlook a better option in
states that lie behind a huge penalty. The ``proof`` does not, since it works with differences. We
then solve again with its advantages in place of the profits. Every policy has the same mean
of both, but the values that we know already have been taken out. This is iterative refinement.
"""

from collections import deque
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from wpcn.cmdp import sweeping
from wpcn.cmdp.graph import reached
from wpcn.cmdp.iteration import chosen, policy_iteration
from wpcn.cmdp.problem import TabularProblem
from wpcn.cmdp.proof import proof
from wpcn.cmdp.tolerances import MEAN_ERROR
from wpcn.inputs.arrays import Array

#: Given an upper bound on the priced mean, how far below it a policy may stay.
Accuracy = Callable[[float], float]

_REFINEMENTS = 24  # each wins 13 digits, and a double has no more than 308 before its point
_FACTORISING = 1000  # a factorisation takes about as long as sweeping so many moves for each state


class Policy(NamedTuple):
    """A deterministic policy, its share of time in each state, and its R and E_i from the start."""

    choice: Array
    rows: Array  # of the table, which those options stand for
    shares: Array
    means: Array
    sizes: Array  # the means of the absolute values, by which rounding errors are judged


class Pricing:
    """Solves one problem at one set of prices after another, each time from the last solution.

    ``totals`` has the reward and then each cost, for each row of the table. After ``prove``,
    ``values`` holds the states' values, and ``regret`` what each option loses against the best.
    """

    def __init__(
        self, problem: TabularProblem, totals: list[Array], allowed: Array | bool = True
    ) -> None:
        self.problem, self.totals, self.allowed = problem, totals, allowed
        self._by_option, states = [total[problem.rows] for total in totals], len(problem.start)
        self.is_small = states <= sweeping.SMALL
        self.sweeps_first = not self.is_small
        work = problem.rows.size + problem.table.outcomes.counts.sum()
        self._sweeps = 1 + min(_FACTORISING * states // work, 50)
        self.values, self._gains = np.zeros(states), np.zeros((2, states))
        self.regret = np.zeros(problem.rows.shape)
        self._reachable = np.ones(states, bool)  # until the others are found to be in the way
        self._latest: Policy | None = None
        self._solved: deque[tuple[Array, Array]] = deque(maxlen=len(totals))  # weights and values

    def reached(self, policy: Policy) -> Array:
        """Whether the policy can reach each state."""
        source, target, _ = self.problem.moves(policy.choice)
        return reached(source, target, self.problem.start)

    def evaluate(self, choice: Array, near: Policy | None = None) -> Policy:
        """What a policy earns. Sweeps begin with the shares of one that is ``near`` it."""
        if near and (near.choice == choice).all():
            return near
        problem, start = self.problem, self.problem.start
        if not self.sweeps_first:
            return self._policy(choice, problem.chain(choice).occupancy(start))
        rows, guess = problem.played(choice)[None], near.shares if near else None
        shares = sweeping.shares_of_time(
            problem.table, rows, np.ones(rows.shape), start, problem.discount, guess
        )
        return self._policy(choice, shares)

    def best(
        self, weights: Array, accuracy: Accuracy, start: Policy | None = None
    ) -> tuple[Policy, float]:
        """The policy with the highest priced mean, and an upper bound that is not yet proven."""
        guess = self.values
        if not self.sweeps_first:
            self._latest = start
        elif self._solved:
            # One policy's values are linear in the weights, so the latest solutions predict these.
            earlier, values = map(np.array, zip(*self._solved, strict=True))
            guess = np.linalg.lstsq(earlier.T, weights)[0] @ values
        policy, upper = self._solve(self._profit(weights), guess, accuracy, weights)
        self._solved.append((weights, self.values))
        return policy, upper

    def prove(self, policy: Policy, weights: Array, accuracy: Accuracy) -> tuple[Policy, float]:
        """After ``best``, a proven upper bound, and a better policy if the proof reveals one."""
        profit, known = self._profit(weights), 0 * self.values
        earlier, earlier_slack = policy, np.inf
        for remaining in reversed(range(_REFINEMENTS)):
            found = proof(self.problem, self._reachable, profit, self.values, *self._gains)
            known = known + (self.values - self.values[policy.shares.argmax()])
            # A bound below what the policy earns has been forgiven too much, and is refined too.
            slack = abs(found.bound - weights @ policy.means)
            is_close = slack <= max(accuracy(found.bound), MEAN_ERROR * abs(weights) @ policy.sizes)
            is_stuck = slack > earlier_slack / 2 and (policy.choice == earlier.choice).all()
            if is_close or is_stuck or not remaining:
                break
            profit, earlier, earlier_slack = found.advantage, policy, slack
            policy, _ = self._solve(profit, 0 * known, accuracy)

        kept = np.where(found.lowers, -np.inf, found.advantage)
        top = kept.max(axis=1, keepdims=True)
        self.regret, self.values = top - kept, known
        if found.lowers.any():
            # Adding a multiple of the gain leaves the values valid, and a large enough multiple
            # gives the options that lower the gain a lower Q-value too.
            gain = self._gains[0]
            fall = gain[:, None] - self.problem.expect(gain)
            multiple = ((found.advantage - top)[found.lowers] / fall[found.lowers]).max()
            self.values = known + max(multiple, 0) * (gain - policy.shares @ gain)
        return policy, found.bound

    def _solve(
        self, profit: Array, values: Array, accuracy: Accuracy, weights: Array | None = None
    ) -> tuple[Policy, float]:
        problem = self.problem
        choice = self._latest.choice if self._latest else profit.argmax(axis=1)
        if self.sweeps_first:
            # The sweeps come back whenever they stall, until the model's patience is used up.
            patience = sweeping.patience(problem.table.states.shape)
            for _ in range(round(patience / sweeping.patience((len(values),)))):
                values, choice, lower, upper = sweeping.sweep_values(
                    problem, profit, values, choice, accuracy
                )
                if upper.max() - lower.min() > accuracy(upper.max()):
                    self._reachable = problem.reachable
                highest = upper[self._reachable].max()
                self.values, self._latest = values, self.evaluate(choice, self._latest)
                # The bounds need to meet only in the states that matter from the start.
                if highest - (lower * self._latest.shares).sum() <= accuracy(highest):
                    return self._latest, highest
            self.sweeps_first = False

        self._reachable = problem.reachable
        settled = policy_iteration(problem, profit, choice, self._sweeps)
        self.values, self._gains = settled.bias, np.array([settled.gain, settled.gain_tie])
        if weights is not None and len(weights) > 1 and not weights[1:].any():
            # Without prices, we take the cheapest of the policies that are equally good.
            saving = np.where(settled.tied(), -sum(self._by_option[1:]), -np.inf)
            settled = policy_iteration(problem, saving, settled.choice, self._sweeps)
        shares = settled.chain.occupancy(problem.start)
        self._latest = self._policy(settled.choice, shares)
        return self._latest, float(shares @ chosen(profit, settled.choice))

    def _profit(self, weights: Array) -> Array:
        priced = sum(w * total for w, total in zip(weights, self._by_option, strict=True))
        return np.where(self.allowed, priced, -np.inf)

    def _policy(self, choice: Array, shares: Array) -> Policy:
        rows = self.problem.played(choice)
        met = shares * [total[rows] for total in self.totals]
        return Policy(choice, rows, shares, met.sum(axis=1), abs(met).sum(axis=1))
