"""The moves of a Markov chain, and what follows from them whatever their probabilities are."""

from typing import NamedTuple

import numpy as np
import scipy

from wpcn.inputs.arrays import Array


class Moves(NamedTuple):
    """The entries of the matrix P. If two moves join the same states, their chances add."""

    source: Array
    target: Array
    chance: Array

    @classmethod
    def of_matrix(cls, matrix: Array) -> "Moves":
        source, target = matrix.nonzero()
        return cls(source, target, matrix[source, target])

    def where(self, kept: Array) -> "Moves":
        """Only these of the moves."""
        return Moves(self.source[kept], self.target[kept], self.chance[kept])

    def among(self, states: Array) -> "Moves":
        """The chain of the states that this mask selects, numbered anew. No move may leave them."""
        if states.all():
            return self
        source, target, chance = self.where(states[self.source])
        number = states.cumsum() - 1
        return Moves(number[source], number[target], chance)


def closed_classes(moves: Moves, size: int) -> Array:
    """The number of each state's closed class, counted from 0, or -1 if the state is in none.

    A *closed class* is a set of states that reach each other and nothing else. Its states are
    *recurrent*, and all others are *transient*.
    """
    group = _groups(moves.source, moves.target, size)
    leads_out = group[moves.source] != group[moves.target]
    closed = np.ones(group.max() + 1, bool)
    closed[group[moves.source[leads_out]]] = False
    return np.where(closed, closed.cumsum() - 1, -1)[group]


def reached(source: Array, target: Array, start: Array) -> Array:
    """Whether these moves can reach each state, if the first has the distribution ``start``."""
    # We add a state that leads to the first states, and to which every state leads. The states
    # that it reaches are then those of its own group.
    size, (first,) = len(start), start.nonzero()
    source = np.concatenate([source, np.arange(size), np.full(len(first), size)])
    target = np.concatenate([target, np.full(size, size), first])
    group = _groups(source, target, size + 1)
    return group[:size] == group[size]


def _groups(source: Array, target: Array, size: int) -> Array:
    """A number for each state, which it shares with those that it reaches and that reach it."""
    # Building the graph from pairs merges repeated edges, on which SciPy's search would hang.
    # Reversing the edges changes no group, and saves a sort when they are listed by their source.
    graph = scipy.sparse.csr_array((np.ones(len(source)), (target, source)), (size, size))
    return scipy.sparse.csgraph.connected_components(graph, connection="strong")[1]
