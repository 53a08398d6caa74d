"""A policy that a user gives to a ``Model``, in the form that its table takes."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from wpcn.cmdp.performance import Performance, axes_of, draws_of
from wpcn.cmdp.steps import Step, one_by_one
from wpcn.cmdp.table import Table
from wpcn.cmdp.tabulation import destinations
from wpcn.cmdp.variables import described
from wpcn.inputs.arrays import Array, distributions, labels, numbers
from wpcn.inputs.errors import InputError


class Play(NamedTuple):
    """A policy that is drawn at the start with the probability ``weight``.

    ``forbidden`` is by state, and holds an action that the policy chooses there although it is not
    allowed, or else -1. Such a state takes its first allowed action instead, which is harmless if
    it is never reached. A stationary policy has the states of only one step.
    """

    weight: float
    rows: Array
    chance: Array
    forbidden: Array

    def require_allowed(self, table: Table, reached: Array) -> None:
        """Refuse a forbidden action in any of these states, whose numbers count earlier steps."""
        reached = reached % len(self.forbidden)
        for state in reached[self.forbidden[reached] >= 0]:
            raise InputError(
                f"the policy reaches {described(table.states.point(state))} and there chooses "
                f"{described(table.actions.point(self.forbidden[state]))}, which is not allowed."
            )


def plays(policy: Any, table: Table, steps: int | None) -> list[Play]:
    """A rule, an array or a result as the policies that it draws from, for this many steps."""
    if callable(policy):
        given = [(1.0, _of_rule(policy, table))]
    elif isinstance(policy, Performance):
        axes: dict[str, Any] = axes_of(policy)
        given = [(q, _of_array(part, axes, table)) for q, part in draws_of(policy)]
    else:
        axes = (
            dict(zip(policy.dims, labels(policy), strict=True)) if hasattr(policy, "dims") else {}
        )
        given = [(1.0, _of_array(policy, axes, table))]
    if (shape := given[0][1].shape[:-2]) not in ((), (steps,)):
        raise InputError(
            f"the policy is for a horizon of {shape[0]} steps, so give horizon={shape[0]} to "
            f"evaluate it, or steps={shape[0]} to simulate it."
        )
    return [_play(weight, part, table) for weight, part in given]


def _play(weight: float, given: Array, table: Table) -> Play:
    """Chances by state and action as rows of the table, with the forbidden actions set aside."""
    allowed = table.by_pair(np.ones(len(table.pair))) > 0
    policy = given.reshape(-1, table.actions.size)
    wrong = ((given > 0) & ~allowed).reshape(policy.shape)
    forbidden = np.where(wrong.any(axis=1), wrong.argmax(axis=1), -1)
    (states,) = (forbidden >= 0).nonzero()
    policy[states] = 0
    policy[states, allowed[states % len(allowed)].argmax(axis=1)] = 1
    return Play(weight, *table.by_option(policy), forbidden)


def _of_array(policy: Any, axes: Mapping[str, Any], table: Table) -> Array:
    """The array by state and action. ``axes`` has the names and labels of its axes, if any."""
    states, actions = table.states, table.actions
    array, names = numbers("policy", policy), [*states.values, *actions.values]
    shape = states.shape + actions.shape
    if set(names) & set(axes):
        if not set(names) <= set(axes):
            raise InputError(
                f"policy is by {', '.join(axes)}, but the model by {', '.join(names)}."
            )
        array = np.moveaxis(
            array, [list(axes).index(name) for name in names], range(-len(names), 0)
        )
        for axis, name in enumerate(names, array.ndim - len(names)):
            if axes[name] is not None:
                space = states if name in states.values else actions
                array = array.take(space.order(name, axes[name], "policy"), axis)
    if shape not in (array.shape, array.shape[1:]):
        raise InputError(
            f"policy must have shape {shape}, by {', '.join(names)}, not {array.shape}."
        )
    steps = array.shape[: -len(shape)]
    checked = distributions("policy", array.reshape(*steps, *states.shape, -1))
    return checked.reshape(*steps, states.size, -1)


def _of_rule(rule: Callable[..., Any], table: Table) -> Array:
    """The rule's chances by state and action. It gets the values as they were listed.

    A rule that was written for arrays may fail on those, as ``~True`` is -2, and gets NumPy's.
    """

    def on_numpy(**state: Any) -> Any:
        return rule(**{name: np.array(value)[()] for name, value in state.items()})

    try:
        return _answers(rule, table)
    except Exception as error:
        try:
            return _answers(on_numpy, table)
        except Exception:
            raise error from None


def _answers(rule: Callable[..., Any], table: Table) -> Array:
    """A rule chooses among the actions just as a step's moves choose among the states."""
    states, actions = table.states, table.actions
    given, every = np.zeros((states.size, actions.size)), np.arange(states.size)
    for batch in one_by_one(lambda **state: Step(rule(**state), {}), every, states):
        taken, probabilities = destinations(batch, actions, np.zeros_like(batch.pairs))
        for chance, (_, action) in zip(probabilities, batch.moves, strict=True):
            missing = [n for n, v in actions.values.items() if n not in action and len(v) > 1]
            if missing and chance.any():
                raise batch.mistake(0, f"the rule gives no value for {missing[0]}.")
        np.add.at(given, (batch.pairs, taken), probabilities)
    return given
