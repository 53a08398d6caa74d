"""A decision process as a sparse table, with one row for each allowed pair of state and action.

With S states and A actions, the pair of state s and action a has the number s A + a. Its *outcome*
is the distribution of the next state. Many actions of a state often have the same outcome, which is
then stored once. The parts of the state that move by themselves are left out of the outcomes, and
take their step afterwards, which we call the *drift*.

A policy that draws lots is two arrays by (option, state), which hold the ``rows`` that each state
may play and the ``chance`` of each. With a horizon, their second axis runs through the states of
each step in turn.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy

from wpcn.cmdp.graph import Moves
from wpcn.cmdp.variables import Space
from wpcn.inputs.arrays import Array
from wpcn.inputs.errors import unknown

_WORTHWHILE = 0.05  # the share of the rows that a round of `undominated` must settle to go on


class Distributions:
    """Row i gives the next ``counts[i]`` of the ``states`` the next as many of the ``chances``."""

    def __init__(self, counts: Array, states: Array, chances: Array, size: int) -> None:
        self.counts, self._first = counts, np.append(0, counts.cumsum()).astype(states.dtype)
        self.matrix = scipy.sparse.csr_array((chances, states, self._first), (len(counts), size))

    def take(self, rows: Array) -> Moves:
        """The entries of these rows. The ``source`` of an entry is its row's place in ``rows``."""
        some = self.matrix[rows]
        return Moves(np.arange(len(rows)).repeat(self.counts[rows]), some.indices, some.data)

    def draw(self, rows: Array, rng: np.random.Generator) -> Array:
        """A random state from each of these rows."""
        first, last = self._first[rows], self._first[rows + 1] - 1
        entry = self._before.searchsorted(self._before[first] + rng.random(len(rows)), "right") - 1
        return self.matrix.indices[np.minimum(entry, last)]

    @cached_property
    def _before(self) -> Array:
        """The sum of all the chances before each entry."""
        return np.append(0, self.matrix.data.cumsum())


class Drift:
    """The step of a variable that moves by itself. Its place in a state's number is ``stride``."""

    def __init__(self, transition: Array, stride: int) -> None:
        self.transition, self.stride, self.size = transition, stride, len(transition)
        _, target, chance = Moves.of_matrix(transition)
        self.rows = Distributions(np.count_nonzero(transition, axis=1), target, chance, self.size)

    def expect(self, values: Array) -> Array:
        """From each state, the mean of ``values`` after this step."""
        if self.stride == 1:
            return (values.reshape(-1, self.size) @ self.transition.T).ravel()
        return (self.transition @ values.reshape(-1, self.size, self.stride)).ravel()

    def after(self, moves: Moves) -> Moves:
        """These moves, each followed by this step."""
        now = moves.target // self.stride % self.size
        entry, then, chance = self.rows.take(now)
        target = (moves.target - self.stride * now)[entry] + self.stride * then
        return Moves(moves.source[entry], target, moves.chance[entry] * chance)


class Table(NamedTuple):
    """``pair``, ``outcome`` and each of the ``measures`` have one entry for each row."""

    states: Space
    actions: Space
    pair: Array
    outcome: Array  # a row of `outcomes`, which no pair of another state has
    measures: dict[str, Array]
    outcomes: Distributions
    drifts: list[Drift]

    def state(self, rows: Array | slice = slice(None)) -> Array:
        """The state that each of these rows belongs to."""
        return self.pair[rows] // self.actions.size

    def measure(self, name: object) -> Array:
        """The measure that a user has named."""
        if not isinstance(name, str) or name not in self.measures:
            raise unknown("measure", name, map(str, self.measures))
        return self.measures[name]

    def drifted(self, values: Array) -> Array:
        """From each state, the mean of ``values`` after the drift."""
        for drift in self.drifts:
            values = drift.expect(values)
        return values

    def expect(self, values: Array) -> Array:
        """The mean of ``values`` in the next state, after each outcome."""
        return self.outcomes.matrix @ self.drifted(values)

    def with_drift(self, moves: Moves) -> Moves:
        """These moves, each followed by the drift."""
        for drift in self.drifts:
            moves = drift.after(moves)
        return moves

    def moves(self, rows: Array) -> Moves:
        """Where these rows lead. The ``source`` of a move is its row's place in ``rows``."""
        return self.with_drift(self.outcomes.take(self.outcome[rows]))

    def mixed_moves(self, rows: Array, chance: Array) -> Moves:
        """The chain of a policy that draws lots."""
        if (chance == 1).all():  # it has only one option
            return self.moves(rows[0])
        rows, chance = rows[chance > 0], chance[chance > 0]
        _, first, alike = np.unique(self.outcome[rows], return_index=True, return_inverse=True)
        rows, chance = rows[first], np.bincount(alike, chance)
        place, target, probability = self.moves(rows)
        return Moves(self.state(rows)[place], target, chance[place] * probability)

    def by_state(self, rows: Array) -> Array:
        """These rows by (state, option). A state that has fewer than others repeats its last."""
        rows = rows[self.pair[rows].argsort()]
        first = self.state(rows).searchsorted(np.arange(self.states.size + 1))[:, None]
        return rows[np.minimum(first[:-1] + np.arange(np.diff(first, axis=0).max()), first[1:] - 1)]

    def by_action(self, rows: Array, chance: Array) -> Array:
        """A policy that draws lots, as probabilities by (state, action)."""
        states, actions = rows.shape[1], self.actions.size
        pairs = actions * np.arange(states) + self.pair[rows] % actions
        policy = np.bincount(pairs.ravel(), chance.ravel(), states * actions).reshape(states, -1)
        return policy / policy.sum(axis=1, keepdims=True)  # which gives a certain action exactly 1

    def by_option(self, policy: Array) -> tuple[Array, Array]:
        """The reverse of ``by_action``. An option with a chance of 0 may have any row."""
        states, options = np.arange(len(policy)), np.count_nonzero(policy, axis=1).max()
        actions = np.argsort(policy == 0, axis=1, kind="stable")[:, :options].T
        rows = self.by_pair(np.arange(len(self.pair)))[states % self.states.size, actions]
        return rows.astype(int), policy[states, actions]

    def by_pair(self, values: Array, forbidden: float = 0.0) -> Array:
        """The rows' values by (state, action), with ``forbidden`` where there is no row."""
        spread = np.full((self.states.size, self.actions.size), forbidden, float)
        spread.ravel()[self.pair] = values
        return spread

    def undominated(self, costs: list[Array]) -> Array:
        """The rows, without most of those that another with the same outcome beats on every cost.

        Such a row is never needed, at any prices. In each round, every outcome keeps its row with
        the least sum of scaled costs, and drops the rows that this one beats or equals.
        """
        score = sum(cost / (np.ptp(cost) or 1) for cost in costs) + np.zeros(len(self.pair))
        waiting, kept = np.arange(len(self.pair)), []
        while True:
            outcome = self.outcome[waiting]
            least = np.full(self.outcomes.matrix.shape[0], np.inf)
            np.minimum.at(least, outcome, score[waiting])
            leaders = waiting[score[waiting] == least[outcome]]
            leader_of = np.full(len(least), len(self.pair))
            np.minimum.at(leader_of, self.outcome[leaders], leaders)
            leader = leader_of[outcome]
            kept.append(waiting[waiting == leader])
            survives = np.any([cost[waiting] < cost[leader] for cost in costs], axis=0)
            waiting = waiting[survives]
            if not len(waiting) or survives.mean() > 1 - _WORTHWHILE:
                return np.concatenate([*kept, waiting])
