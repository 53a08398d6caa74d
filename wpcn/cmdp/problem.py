"""A table in the form that sweeps and policy iteration take, which is by state and option."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from wpcn.cmdp.chain import Chain, chain_of
from wpcn.cmdp.graph import Moves, reached
from wpcn.cmdp.iteration import chosen
from wpcn.cmdp.table import Table
from wpcn.inputs.arrays import Array

_PORTION = 200_000  # entries of the outcomes whose moves are spelt out at one time


class TabularProblem:
    """A ``Problem`` whose options are some rows of a table. ``rows`` is by (state, option)."""

    def __init__(
        self, table: Table, kept: Array, start: Array, discount: float | None, horizon: int | None
    ) -> None:
        self.table, self.start, self.discount = table, start, discount
        self.steps, self.is_long_run = horizon or 1, discount is None and horizon is None
        # With each option's numbers side by side in memory, a state's largest is found far sooner.
        self.rows = np.asfortranarray(table.by_state(kept))
        self._outcome = table.outcome[self.rows]
        self._owner = np.zeros(len(table.outcomes.counts), int)  # the state of each outcome
        self._owner[table.outcome] = table.state()

    def played(self, choice: Array) -> Array:
        """The rows of these options. With a horizon, both run through the steps in turn."""
        return self.rows[np.arange(len(self.rows)), choice.reshape(self.steps, -1)].ravel()

    def expect(self, values: Array) -> Array:
        return self.table.expect(values)[self._outcome]

    def follow(self, choice: Array) -> Callable[[Array], Array]:
        matrix = self.table.outcomes.matrix[chosen(self._outcome, choice)]
        return lambda values: matrix @ self.table.drifted(values)

    def moves(self, choice: Array) -> Moves:
        return self.table.moves(self.played(choice))

    def chain(self, choice: Array) -> Chain:
        return chain_of(self.moves(choice), self.discount)

    def changes(self, values: Array, *functions: Callable[[Array], Array]) -> list[Array]:
        """For each function f, the mean of f(next value - present value), by (state, option)."""
        outcomes, owner = self.table.outcomes, self._owner
        means = np.empty((len(functions), len(owner)))
        portions = 1 + outcomes.counts.sum() // _PORTION
        for some in np.array_split(np.arange(len(owner)), min(portions, len(owner))):
            place, target, chance = self.table.with_drift(outcomes.take(some))
            difference = values[target] - values[owner[some]][place]
            for mean, function in zip(means, functions, strict=True):
                mean[some] = np.bincount(place, chance * function(difference), len(some))
        return [mean[self._outcome] for mean in means]

    @cached_property
    def reachable(self) -> Array:
        """Whether some policy can reach each state from the start."""
        # To keep the graph small, the moment between an outcome and the drift is a state too.
        size, outcomes = len(self.start), self.table.outcomes
        drifting = self.table.with_drift(Moves(np.arange(size), np.arange(size), np.ones(size)))
        source = np.append(self._owner.repeat(outcomes.counts), size + drifting.source)
        target = np.append(size + outcomes.matrix.indices, drifting.target)
        return reached(source, target, np.append(self.start, np.zeros(size)))[:size]
