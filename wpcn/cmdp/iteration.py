"""The best deterministic policy for a given profit, by Howard's policy iteration.

In each state a policy takes one *option*, which fixes where the state moves. The *profit* p of an
option is its reward less its priced costs, and its *Q-value* p + λ P h adds the value of the state
that it leads to. The iteration factorises the policy's chain to find the values h, switches to the
options with the highest Q-values, and repeats. For the method, see Puterman, *Markov Decision
Processes* (1994), section 6.4, and section 9.2 for the long-run average, where λ = 1.

Tables have shape (states, options), with a profit of -inf where an option is infeasible. A policy's
``choice`` holds one option for each state.
"""

from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np

from wpcn.cmdp.chain import Chain
from wpcn.cmdp.tolerances import MEAN_ERROR, STEP_ERROR
from wpcn.inputs.arrays import Array


class Problem(Protocol):
    """What the solver needs to know about the movements of a decision process."""

    start: Array
    discount: float | None

    def expect(self, values: Array) -> Array:
        """The mean of ``values`` in the next state, by (state, option)."""

    def follow(self, choice: Array) -> Callable[[Array], Array]:
        """A quicker ``expect`` for these options alone, which gives one mean for each state."""

    def chain(self, choice: Array) -> Chain:
        """The Markov chain of the states when they take these options."""


class Settled(NamedTuple):
    """Where policy iteration ends. An option that would lower the gain has a Q-value of -inf."""

    choice: Array
    chain: Chain
    gain: Array
    bias: Array
    q_values: Array
    tie: Array  # Q-values of a state that are this close count as equal
    gain_tie: Array  # and so do gains that are this close

    def tied(self) -> Array:
        """Whether each option is as good as the chosen one."""
        return self.q_values >= (chosen(self.q_values, self.choice) - self.tie)[:, None]


def chosen(table: Array, choice: Array) -> Array:
    """Each state's entry for the option that it chooses."""
    return table[np.arange(len(choice)), choice]


def weight_of_the_future(problem: Problem) -> float:
    """λ, which is 1 in the long run."""
    return 1.0 if problem.discount is None else problem.discount


def policy_iteration(problem: Problem, profit: Array, choice: Array, sweeps: int = 1) -> Settled:
    """Evaluate the policy and improve it in turn, by so many sweeps, until it no longer changes."""
    seen, future = set(), weight_of_the_future(problem)
    while True:
        seen.add(hash(choice.tobytes()))
        chain, earned = problem.chain(choice), chosen(profit, choice)
        gain, bias = chain.values(earned)
        better, allowed, gain_tie = choice, profit, 0 * gain
        if gain.min() < gain.max():
            # Reaching a closed class with a higher gain outweighs any profit on the way there.
            gain_tie = MEAN_ERROR * chain.values(abs(earned))[0]
            free = np.where(profit > -np.inf, 0, profit)
            better, ahead = _improved(problem.expect, free, gain, 0.0, choice, gain_tie, sweeps)
            lowers = ahead < (chosen(ahead, choice) - gain_tie)[:, None]
            allowed = np.where(lowers, -np.inf, profit)

        tie = STEP_ERROR * (abs(earned) + abs(gain) + abs(bias))
        improved, q_values = _improved(
            lambda values: problem.expect(future * values), allowed, bias, gain, choice, tie, sweeps
        )
        if better is choice:
            better = improved
        # A real improvement cannot lead back to an earlier policy, so that was a matter of ties.
        if better is choice or hash(better.tobytes()) in seen:
            return Settled(choice, chain, gain, bias, q_values, tie, gain_tie)
        choice = better


def _improved(
    expect: Callable[[Array], Array],
    profit: Array,
    values: Array,
    gain: Array | float,
    choice: Array,
    tie: Array,
    sweeps: int,
) -> tuple[Array, Array]:
    """The policy in which each state takes the option that last raised its value, and the first Q.

    One sweep is Howard's step. Each further sweep carries the news one move farther. If no state
    gains, the policy is the very ``choice`` that was given.
    """
    first = q_values = profit + expect(values)
    level = chosen(first, choice)
    for sweep in range(sweeps):
        if sweep:
            q_values = profit + expect(level - gain)
        top = q_values.max(axis=1)
        (raised,) = (top - level > tie + STEP_ERROR * abs(top)).nonzero()
        if not len(raised):
            break
        choice = choice.copy()
        choice[raised], level[raised] = q_values[raised].argmax(axis=1), top[raised]
    return choice, first
