"""Values and shares of time by repeated multiplication, which is cheap at any size.

A *sweep* applies Bellman's equation once to every state:

    T h = the largest p + λ P h over the state's options.

The best profit per step lies between the least and the largest entry of T h - h, once
(1 - λ) start·h is added to both, and the sweeps draw those bounds together. Most sweeps keep the
options of the last full one, which is modified policy iteration (Puterman, *Markov Decision
Processes*, 1994, sections 6.5 and 8.7). In the same way, x ← (1 - λ) start + λ x P leads to the
shares of time.

One rule chooses between sweeps and a factorisation. A chain is factorised if it is ``SMALL``, or if
the sweeps fail to halve their error in the time that factorising would take, which is ``patience``.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy

from wpcn.cmdp.chain import chain_of, normalised
from wpcn.cmdp.graph import closed_classes
from wpcn.cmdp.iteration import Problem, chosen, weight_of_the_future
from wpcn.cmdp.table import Table
from wpcn.cmdp.tolerances import MEAN_ERROR, STEP_ERROR
from wpcn.inputs.arrays import Array

SMALL = 1000  # states
_LEGS, _LEG = 6, 4  # a round has this many legs, each of this many sweeps of one policy
_STEP = 0.9  # a leg's last sweep goes only this much of the way, so that cycles die out


def patience(shape: tuple[int, ...]) -> float:
    """About how many sweeps take as long as solving by factorisation, for states on this grid.

    Factorising takes w³ operations if w states cut the grid in two, and a sweep visits all S
    states. So the second term grows quickly with the number of variables.
    """
    states = math.prod(shape)
    return 10 * math.sqrt(states) + (states / max(shape)) ** 3 / (10 * states)


class _Clock:
    """Counts the sweeps since the error was last halved."""

    def __init__(self) -> None:
        self.waited, self._error = 0, math.inf

    def tick(self, error: float, rounds: int = 1) -> None:
        self.waited += rounds * _LEGS * _LEG
        if error < self._error / 2:
            self.waited, self._error = 0, error


class Swept(NamedTuple):
    """Values, the policy that is best for them, and each state's entry of the two bounds."""

    values: Array
    choice: Array
    lower: Array
    upper: Array


def sweep_values(
    problem: Problem,
    profit: Array,
    values: Array,
    choice: Array,
    accuracy: Callable[[float], float],
) -> Swept:
    """Sweep until the bounds are within ``accuracy(upper bound)``, or else until they stall.

    Bounds also stall when states differ in their gain, so it is for the caller to check the policy.
    """
    future, clock, choice = weight_of_the_future(problem), _Clock(), choice.copy()
    rounds = 1 + profit.shape[1] // 100  # a full sweep costs more when there are many options
    while True:
        q_values = problem.expect(future * values)
        q_values += profit
        top = q_values.max(axis=1)
        tie = STEP_ERROR * (abs(top) + abs(values))
        (raised,) = (top - chosen(q_values, choice) > tie).nonzero()
        choice[raised] = q_values[raised].argmax(axis=1)

        bounds = top - values + (1 - future) * (problem.start * values).sum()
        lower, upper = bounds + tie, bounds - tie
        clock.tick(error := upper.max() - lower.min(), rounds)
        if error <= accuracy(upper.max()) or clock.waited > patience((len(values),)):
            return Swept(values, choice, lower, upper)
        follow, earned = problem.follow(choice), chosen(profit, choice)
        for _ in range(rounds):
            values = _better_values(follow, earned, future, values)


def _better_values(
    follow: Callable[[Array], Array], earned: Array, future: float, values: Array
) -> Array:
    """The values after one round of a policy."""

    def sweep(values: Array) -> Array:
        values = follow(values if future == 1 else future * values)
        values += earned
        values -= values[best]  # only their differences matter
        return values

    best = values.argmax()
    return _round(sweep, values - values[best])[0]


def shares_of_time(
    table: Table,
    rows: Array,
    chance: Array,
    start: Array,
    discount: float | None,
    guess: Array | None = None,
) -> Array:
    """A policy's share of time in each state, by sweeps or else by a factorisation.

    The shares are accurate enough for the mean of every measure, even one that counts a rare event.
    """
    moves = table.mixed_moves(rows, chance)
    if len(start) <= SMALL:
        return chain_of(moves, discount).occupancy(start)
    future, first = 1.0 if discount is None else discount, start
    kept = lasting = np.ones(len(start), bool)
    if discount is None:
        classes = closed_classes(moves, len(start))
        lasting = classes >= 0
        if classes.max() == 0:  # then the start does not matter, and nor do the transient states
            kept, first = lasting, STEP_ERROR / len(start) + (start if guess is None else guess)
    size, (source, target, probability) = kept.sum(), moves.among(kept)
    forward = scipy.sparse.csr_array((future * probability, (target, source)), (size, size))
    restart = (1 - future) * start[kept]
    shares, clock, passing = normalised(first[kept]), _Clock(), ~lasting[kept]
    met = [(abs(each[rows]) * chance).sum(axis=0)[kept] for each in table.measures.values()]
    weights = np.vstack([np.ones(size), met * ~passing])
    while clock.waited <= patience(table.states.shape):
        shares, change = _round(lambda x: forward @ x + restart, shares)
        # What is wrong is the latest change, and the time in states that have none in the end.
        wrong = weights @ abs(change) / np.maximum(weights @ abs(shares), np.finfo(float).tiny)
        clock.tick(error := wrong.max() + abs(shares[passing]).sum())
        if error < MEAN_ERROR / 10:
            everywhere = np.zeros(len(start))
            everywhere[kept] = shares
            return normalised(everywhere * lasting)
    return chain_of(moves, discount).occupancy(start)


def _round(sweep: Callable[[Array], Array], first: Array) -> tuple[Array, Array]:
    """A better guess at the x with sweep(x) = x, and the change by which it still misses.

    The errors that are left after a few sweeps lie in a few slow directions. So we take the
    combination of the legs, with weights that add up to 1, in which their changes best cancel.
    """
    point, changes = first, np.empty((_LEGS, len(first)))
    for change in changes:
        beginning = point
        for _ in range(_LEG):
            before, point = point, sweep(point)
        point = _STEP * point + (1 - _STEP) * before
        np.subtract(point, beginning, out=change)
    changes /= (unit := abs(changes[0]).max() or 1)  # or else their squares might overflow
    products = changes @ changes.T
    damping = (STEP_ERROR * products.trace() or 1) * np.eye(_LEGS)
    weights = np.linalg.solve(products + damping, np.ones(_LEGS))
    weights /= weights.sum()
    if weights @ products @ weights > products[-1, -1] / 4:  # so little gain is not worth a leap
        return point, unit * changes[-1]
    return point - unit * (weights.cumsum() - weights) @ changes, unit * weights @ changes
