"""A constrained MDP that is written as named variables and what happens in one step."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import reduce
from typing import Any, NamedTuple

import numpy as np
import scipy

from wpcn.cmdp import rules, scoring, sizes
from wpcn.cmdp.arrays import checked_array, checked_discount
from wpcn.cmdp.chain import LongRunChain
from wpcn.cmdp.graph import Moves
from wpcn.cmdp.optimum import TOLERANCE, Limit, optimum
from wpcn.cmdp.performance import Performance, Played
from wpcn.cmdp.simulation import Simulation, simulate
from wpcn.cmdp.steps import Step, lottery
from wpcn.cmdp.tabulation import tabulate
from wpcn.cmdp.values import Priced
from wpcn.cmdp.variables import Markov, Space, listed
from wpcn.inputs.arrays import Array, distributions, labels, numbers
from wpcn.inputs.errors import InputError, is_number, shown, unwrapped, whole


class Arrays(NamedTuple):
    """The result of ``Model.to_arrays``, with an entry or a row for each allowed pair.

    States and actions are numbered as in the flattened axes of ``policy``.

    Attributes:
        state: The number of the pair's state.
        action: The number of its action.
        transition: A sparse matrix with the distribution of the next state in each row.
        measures: What the pair adds to each measure.
    """

    state: Array
    action: Array
    transition: Any
    measures: dict[str, Array]


class Model:
    """A decision process of your own. Making it calls ``step`` for every state and action.

    Args:
        step: Takes every variable by keyword, and returns a ``Step``.
        states: The values of each state variable, or a ``Markov``. The values are all numbers, all
            strings or all members of an ``Enum``.
        actions: The values of each action variable.
        vectorized: Whether ``step`` takes flat, read-only arrays of many pairs at a time, which is
            much faster.

    A machine earns 3 when it works, but is then too hot to work in the next step:

    >>> def step(hot, work):
    ...     return Step({"hot": work}, {"pay": 3 * work, "wear": work}, allowed=not (hot and work))
    >>> model = Model(step, states={"hot": [0, 1]}, actions={"work": [0, 1]})
    >>> model.solve(maximize="pay", at_most={"wear": 0.2})
    Means per step:
      pay = 0.6
      wear = 0.2 (multiplier 3)
    Policy in the states where it spends time:
      hot=0: work=0 with probability 0.75; work=1 with probability 0.25
      hot=1: work=0
    """

    def __init__(
        self,
        step: Callable[..., Step],
        states: Mapping[str, Any],
        actions: Mapping[str, Any],
        *,
        vectorized: bool = False,
    ) -> None:
        state_space, action_space = _spaces(_named("states", states), _named("actions", actions))
        self._transitions = {
            name: _transition(name, variable, state_space)
            for name, variable in states.items()
            if isinstance(variable, Markov)
        }
        self._table = tabulate(step, state_space, action_space, self._transitions, bool(vectorized))

    def solve(
        self,
        *,
        maximize: str | None = None,
        minimize: str | None = None,
        at_most: Mapping[str, float] | None = None,
        at_least: Mapping[str, float] | None = None,
        discount: float | None = None,
        start: Any = None,
        horizon: int | None = None,
        tolerance: float = TOLERANCE,
    ) -> Performance:
        """The best policy within the limits. Limits that cannot be kept raise ``ValueError``.

        Args:
            maximize: The measure whose mean should be as large as possible.
            minimize: Or else, the measure whose mean should be as small as possible.
            at_most: The most that the mean of each of these measures may be.
            at_least: The least that the mean of each of these measures may be.
            discount: λ in [0, 1), which gives step t the weight (1 - λ) λ^(t-1) in every mean.
                Without it, the means are long-run averages.
            start: The first value of each state variable. One that is left out begins at its first
                listed value, or in its steady state if it is ``Markov``. It may also be a list of
                (probability, dict).
            horizon: A number of steps n, for the means over steps 1 to n with equal weights. A task
                that ends must rest in a state of its own, and its total is n times its mean.
            tolerance: The search may stop once ``gap`` is this share of the objective. A model of
                up to 1,000 states is solved to rounding error, and the limits are always kept.
        """
        tolerance = unwrapped(tolerance)
        if not (is_number(tolerance) and tolerance >= 0):
            raise InputError(f"tolerance={shown(tolerance)} must be a number, 0 or more.")
        if (maximize is None) == (minimize is None):
            raise InputError("solve needs one objective: give either maximize= or minimize=.")
        objective, sense = (maximize, 1.0) if minimize is None else (minimize, -1.0)
        reward = sense * self._table.measure(objective)
        limits = [*self._limits("at_most", at_most, 1), *self._limits("at_least", at_least, -1)]
        finite = [limit for limit in limits if math.isfinite(limit.value)]
        first, discount = self._start(start), checked_discount(discount)
        table, horizon = self._table, self._horizon(horizon, discount)
        answer = optimum(table, reward, finite, first, discount, tolerance, horizon)
        found = answer.mixture
        multipliers = {limit.measure: 0.0 for limit in limits}
        weights = [(str(objective), sense)]
        for limit, price in zip(finite, found.prices.tolist(), strict=True):
            multipliers[limit.measure] += limit.sign * price  # its two sides pull opposite ways
            weights.append((limit.measure, -limit.sign * price))
        played = Played(found.rows, found.time, answer.chance, found.weights.tolist())
        return replace(
            scoring.performance(played, table, horizon),
            multipliers={name: abs(price) for name, price in multipliers.items()},
            gap=answer.gap,
            _priced=Priced(weights, answer.values, discount),
        )

    def evaluate(
        self,
        policy: Any,
        discount: float | None = None,
        start: Any = None,
        *,
        horizon: int | None = None,
    ) -> Performance:
        """What a given policy earns, with ``discount``, ``start`` and ``horizon`` as in ``solve``.

        ``policy`` is a result, or its ``policy`` array, from a model with the same states and
        actions. A result and an xarray DataArray are read by their labels. It may also be a rule,
        which takes one state by keyword, and returns a dict of the action's values, or a list of
        (probability, dict). It must choose an allowed action in every state that it can reach.
        """
        first, discount = self._start(start), checked_discount(discount)
        horizon = self._horizon(horizon, discount)
        plays = rules.plays(policy, self._table, horizon)
        played = scoring.played(plays, self._table, first, discount, horizon)
        return scoring.performance(played, self._table, horizon)

    def simulate(
        self, policy: Any, steps: int = 1000, runs: int = 100, seed: int = 0, start: Any = None
    ) -> Simulation:
        """Play a policy, as ``evaluate`` takes it, in independent runs.

        Every run begins at the ``start``, with no warm-up, so the means estimate those of
        ``evaluate(policy, horizon=steps)``. A result that has only a mixture draws its policy once
        for each run.
        """
        shape, seed = (whole("runs", runs, 1), whole("steps", steps, 1)), whole("seed", seed, 0)
        table = self._table
        paths = len(table.states.values) + len(table.actions.values) + len(table.measures)
        what = f"{shape[0]:,} runs of {shape[1]:,} steps"
        sizes.require_short(what, math.prod(shape) * (paths + 3), sizes.MAX_RECORDED)
        first, rng = self._start(start), np.random.default_rng(seed)
        plays = rules.plays(policy, table, shape[1])
        return simulate(plays, table, first, shape, rng)

    def to_arrays(self) -> Arrays:
        """The allowed pairs in order, for another solver such as QuantEcon's ``DiscreteDP``."""
        table, rows = self._table, self._table.pair.argsort()
        pair, target, chance = table.moves(rows)
        shape = len(rows), table.states.size
        transition = scipy.sparse.csr_array((chance, (pair, target)), shape)
        measures = {name: values[rows] for name, values in table.measures.items()}
        return Arrays(*np.divmod(table.pair[rows], table.actions.size), transition, measures)

    def _horizon(self, horizon: Any, discount: float | None) -> int | None:
        if horizon is None:
            return None
        if discount is not None:
            raise InputError("a horizon gives its steps equal weights, so it takes no discount.")
        steps = whole("horizon", horizon, 1)
        count = steps * self._table.states.size * self._table.actions.size
        sizes.require_short(f"a policy for {steps:,} steps", count, sizes.MAX_PAIRS)
        return steps

    def _limits(self, kind: str, given: Mapping[str, float] | None, sign: int) -> Iterator[Limit]:
        for name, bound in _named(kind, given).items():
            self._table.measure(name)
            value = unwrapped(bound)
            if not (is_number(value) or (isinstance(value, float) and value == sign * math.inf)):
                raise InputError(f"{kind} must give {name} a number, not {shown(value)}.")
            yield Limit(name, sign, float(value))

    def _start(self, start: Any) -> Array:
        """The probability of each first state."""
        if isinstance(start, list | tuple | Iterator):
            chances, points = zip(*lottery(start), strict=True)
            weights = distributions("start", numbers("start", chances))
            return weights @ [self._start(point) for point in points]
        positions = self._table.states.positions(_named("start", start))
        factors = [
            _steady_state(name, self._transitions[name])
            if name in self._transitions and name not in positions
            else np.arange(len(values)) == positions.get(name, 0)
            for name, values in self._table.states.values.items()
        ]
        return reduce(np.kron, factors, np.ones(1))


def _transition(name: str, variable: Markov, states: Space) -> Array:
    """The checked matrix of a ``Markov`` variable, in the order of its values."""
    where, size = f"{name}'s transition", len(states.values[name])
    matrix = distributions(where, checked_array(where, variable.transition, (size, size)))
    counting = [str(i) for i in range(size)]  # what pandas puts where there are no labels
    own = sorted(map(str, states.values[name]))
    for axis, labelled in enumerate(labels(variable.transition)):
        if labelled and (labelled != counting or sorted(labelled) == own):
            matrix = matrix.take(states.order(name, labelled, where), axis)
    return matrix


def _steady_state(name: str, transition: Array) -> Array:
    """The long-run share of time at each value, if that does not depend on the first value."""
    chain = LongRunChain(Moves.of_matrix(transition), len(transition))
    if len(chain.anchors) > 1:
        raise InputError(f"{name} has no single steady state, so start must give its first value.")
    return chain.occupancy(np.full(len(transition), 1 / len(transition)))


def _named(kind: str, given: Any) -> Mapping[str, Any]:
    if given is not None and not (
        isinstance(given, Mapping) and all(isinstance(n, str) for n in given)
    ):
        raise InputError(f"{kind} must be a dict whose keys are names, not {shown(given)}.")
    return given or {}


def _spaces(states: Mapping[str, Any], actions: Mapping[str, Any]) -> tuple[Space, Space]:
    """The states and the actions, if there are not too many."""
    if not (states and actions):
        raise InputError(
            "a model needs a state variable and an action variable, if only of one value."
        )
    for name, values in actions.items():
        if name in states:
            raise InputError(f"{name} is both a state and an action. Give each its own name.")
        if isinstance(values, Markov):
            raise InputError(f"{name} is an action, and only a state variable can be Markov.")
    states = {name: listed(name, values) for name, values in states.items()}
    actions = {name: listed(name, values) for name, values in actions.items()}
    sizes.require_few("states", states, sizes.MAX_STATES)
    sizes.require_few("pairs of a state and an action", states | actions, sizes.MAX_PAIRS)
    return Space(states), Space(actions)
