"""A decision process that a user gives as arrays, and the checks on those arrays."""

import math
from typing import Any

import numpy as np
import scipy

from wpcn.cmdp.table import Distributions, Table
from wpcn.cmdp.variables import Space
from wpcn.inputs.arrays import ROW_ERROR, Array, distributions, numbers
from wpcn.inputs.errors import InputError, is_number, shown, unwrapped


def table_of(reward: Any, cost: Any, transition: Any) -> Table:
    """The arrays of ``cmdp.solve`` as a table, with a row for each feasible pair."""
    reward = checked_array("reward", reward)
    if reward.ndim != 2 or not reward.size:
        raise InputError(f"reward must have shape (states, actions), not {reward.shape}.")
    states, actions = reward.shape
    if not (reward < np.inf).all():
        raise InputError("reward must be finite, or -inf for an infeasible pair.")
    feasible = reward > -np.inf
    if not feasible.any(axis=1).all():
        raise InputError(f"state {feasible.any(axis=1).argmin()} has no feasible action.")
    reward, cost = reward[feasible], checked_array("cost", cost, (states, actions))[feasible]
    if not np.isfinite(cost).all():
        raise InputError("cost must be finite for every feasible pair.")

    return Table(
        Space({"state": range(states)}),
        Space({"action": range(actions)}),
        np.flatnonzero(feasible),
        np.arange(len(reward)),
        {"reward": reward, "cost": cost},
        _outcomes(transition, feasible),
        [],
    )


def checked_discount(discount: Any) -> float | None:
    """The discount as a float, or ``None`` for the long-run average."""
    discount = unwrapped(discount)
    if is_number(discount) and discount == 1:
        raise InputError("discount=1 is the long-run average, so leave the discount out.")
    if discount is not None and not (is_number(discount) and 0 <= discount < 1):
        raise InputError(
            f"discount={shown(discount)} must be in [0, 1), or None for the long-run average."
        )
    return None if discount is None else float(discount)


def checked_start(start: Any, states: int) -> Array:
    """The probability of each first state."""
    start = unwrapped(start)
    if start is None:
        start = np.full(states, 1 / states)
    elif is_number(start):
        if start not in range(states):
            raise InputError(f"start={start} must be a state from 0 to {states - 1}.")
        start = np.arange(states) == start
    return distributions("start", checked_array("start", start, (states,)))


def _outcomes(transition: Any, feasible: Array) -> Distributions:
    """The feasible pairs' distributions. Another library's layout is told how to convert."""
    states, actions = feasible.shape
    wanted = (states, actions, states)
    if states == actions and _is_list(transition) and any(map(scipy.sparse.issparse, transition)):
        raise InputError(
            "transition is a list of sparse matrices, which may be one for each action or one for "
            "each state. For actions, pass np.stack([m.toarray() for m in transition], axis=1)."
        )
    shape, place, chance = _entries(transition)
    if shape != wanted:
        advice = {
            (actions, states, states): " If it is by action first, use np.swapaxes(transition, 0, "
            f"1), or for sparse matrices scipy.sparse.hstack(transition).tocoo().reshape{wanted}.",
            (states * actions, states): f" If its rows are by state first, use transition.reshape"
            f"{wanted}, on a scipy.sparse.coo_array if it is sparse.",
        }
        raise InputError(
            f"transition must have shape {wanted}, by state, action and next state, not {shape}."
            + advice.get(shape, "")
        )
    pair, target = np.divmod(place, states)
    total = np.bincount(pair.astype(int), chance, feasible.size)
    wrong = ~(abs(total - 1) <= ROW_ERROR)
    wrong[pair[chance < -1e-12]] = True
    for i in np.flatnonzero(wrong & feasible.ravel()).tolist():
        distributions(f"transition{list(divmod(i, actions))}", np.append(chance[pair == i], 0))
    kept = feasible.ravel()[pair] & (chance > 0)
    counts = np.bincount(pair[kept], minlength=feasible.size)[feasible.ravel()]
    return Distributions(counts, target[kept].astype(int), chance[kept] / total[pair[kept]], states)


def _entries(values: Any) -> tuple[tuple[int, ...], Array, Array]:
    """An array's shape, and the flat places and the values of its entries that are not zero."""
    if _is_list(values) and any(map(scipy.sparse.issparse, values)):
        shapes, places, entries = zip(*map(_entries, values), strict=True)
        if len(set(shapes)) > 1:
            raise InputError("transition's matrices must all have the same shape.")
        shifted = [place + i * math.prod(shapes[0]) for i, place in enumerate(places)]
        return (len(values), *shapes[0]), np.concatenate(shifted), np.concatenate(entries)
    if scipy.sparse.issparse(values):
        matrix = values.tocoo(copy=True)
        matrix.sum_duplicates()
        place = np.ravel_multi_index(matrix.coords, matrix.shape)
        return matrix.shape, np.sort(place), numbers("transition", matrix.data)[place.argsort()]
    array = checked_array("transition", values)
    return array.shape, np.flatnonzero(array), array[array != 0]


def _is_list(values: Any) -> bool:
    """Whether this is a list, or an array of objects such as pymdptoolbox's sparse matrices."""
    objects = isinstance(values, np.ndarray) and values.dtype == object and values.ndim > 0
    return objects or isinstance(values, list | tuple)


def _dense(values: Any) -> Any:
    if _is_list(values):
        return [part.toarray() if hasattr(part, "toarray") else part for part in values]
    return values.toarray() if hasattr(values, "toarray") else values


def checked_array(name: str, values: Any, shape: tuple[int, ...] | None = None) -> Array:
    """A user's array, dense or sparse, as a dense one. It must have this shape, if one is given."""
    array = numbers(name, _dense(values))
    if shape is not None and array.shape != shape:
        raise InputError(f"{name} must have shape {shape}, not {array.shape}.")
    return array
