"""Named variables, and the numbering of all the combinations of their values."""

import math
from collections.abc import Iterable, KeysView, Mapping, Sequence, Set
from dataclasses import dataclass
from enum import Enum
from numbers import Real
from typing import Any

import numpy as np

from wpcn.inputs.arrays import Array, read_only
from wpcn.inputs.errors import InputError, shown, unknown, unwrapped

_MATCH = 1e-4  # a number matches a value within this share of the distance to the value's neighbour


@dataclass(frozen=True, eq=False)
class Markov:
    """A state variable that moves by itself, from ``values[i]`` to ``values[j]`` with the
    probability ``transition[i][j]``, whatever the other variables and the action are.

    If ``transition`` is a table with labels, such as a DataFrame, they must be the values, and may
    come in any order.
    """

    values: Any
    transition: Any


def listed(name: str, given: Any) -> Sequence[Any]:
    """A variable's values. A ``range`` stays as it is, so that a huge one can still be refused."""
    given = given.values if isinstance(given, Markov) else given
    ordered = isinstance(given, Iterable) and not isinstance(given, str | bytes | Set | Mapping)
    if not (ordered or isinstance(given, KeysView)) or getattr(given, "ndim", 1) != 1:
        raise InputError(f"{name} must list its values, as in [0, 1, 2], not {shown(given)}.")
    return given if isinstance(given, range) else [unwrapped(value) for value in given]


def as_numbers(values: Array) -> Array:
    """The values as floats, with NaN for whatever is not a number."""
    if values.dtype.kind in "biuf":
        return values.astype(float, copy=False)
    plain = (value if type(value) in (int, float) else unwrapped(value) for value in values)
    return np.array([value if isinstance(value, Real) else np.nan for value in plain], float)


class _Members(np.ndarray):
    """Members of an ``Enum``. NumPy would garble one that is a string before comparing with it."""

    def __eq__(self, other: Any) -> Any:
        return np.asarray(self) == np.array(other, object)

    def __ne__(self, other: Any) -> Any:
        return ~(self == other)


class Space:
    """The combinations of some variables' values, numbered so that the last changes fastest.

    ``listed`` holds the very objects that the user gave, and ``values`` the numbers or the names
    that stand for them.
    """

    def __init__(self, variables: Mapping[str, Iterable[Any]]) -> None:
        self.values = {name: _checked(name, values) for name, values in variables.items()}
        self.listed = {name: np.fromiter(values, object) for name, values in variables.items()}
        self.shape = tuple(len(values) for values in self.values.values())
        self.size = math.prod(self.shape)
        self.stride = {name: math.prod(self.shape[i + 1 :]) for i, name in enumerate(variables)}

    def position(self, name: str, number: Any) -> Any:
        """Where in its list a variable's value stands, in the combinations with these numbers."""
        return number // self.stride[name] % len(self.values[name])

    def columns(self, number: Array) -> dict[str, Array]:
        """Each variable's values in the combinations with these numbers, as NumPy holds them."""
        columns = {}
        for name, values in self.values.items():
            if values.dtype.kind == "U" and isinstance(self.listed[name][0], Enum):
                values = self.listed[name].view(_Members)
            columns[name] = values[self.position(name, number)]
        return columns

    def point(self, number: Any) -> dict[str, Any]:
        """One combination as it was listed, or an array of objects for each variable of several."""
        return {name: values[self.position(name, number)] for name, values in self.listed.items()}

    def find(self, name: str, wanted: Array) -> Array:
        """The position of each wanted value in a variable's list, or -1 if it is not there."""
        if self.values[name].dtype.kind == "U":
            known = {text(v): i for text in (str, _plain) for i, v in enumerate(self.listed[name])}
            return np.array([known.get(str(value), -1) for value in wanted], int)
        order = self.values[name].argsort()
        values = self.values[name][order]
        values, wanted = as_numbers(values), as_numbers(wanted)
        nearest = ((values[:-1] + values[1:]) / 2).searchsorted(wanted)
        steps = np.diff(values) if len(values) > 1 else abs(values)
        spacing = np.minimum(np.append(steps[0], steps), np.append(steps, steps[-1]))
        matches = abs(wanted - values[nearest]) <= _MATCH * spacing[nearest]
        return np.where(matches, order[nearest], -1)

    def positions(self, point: Mapping[str, Any]) -> dict[str, int]:
        """The positions of the values that a user has named."""
        found = {}
        for name, value in point.items():
            if name not in self.values:
                raise unknown("variable", name, self.values)
            found[name] = int(self.find(name, np.fromiter([value], object))[0])
            if found[name] < 0:
                raise InputError(self.not_listed(name, value))
        return found

    def order(self, name: str, labelled: Sequence[Any], where: str) -> Array:
        """Where each of a variable's values stands among these labels of a user's table."""
        if self.values[name].dtype.kind != "U":
            labelled = [_number(label) for label in labelled]
        positions = self.find(name, np.fromiter(labelled, object))
        if sorted(positions) != list(range(len(self.values[name]))):
            raise InputError(
                f"{where} has the labels {shown([unwrapped(label) for label in labelled])}, but "
                f"{name} has the values {shown(self.values[name].tolist())}."
            )
        return positions.argsort()

    def not_listed(self, name: str, value: Any) -> str:
        """The complaint about a value that a variable does not have."""
        words = [shown(own) for own in self.listed[name]]
        words = words if len(words) <= 8 else [*words[:3], "...", words[-1]]
        return f"{name}={shown(unwrapped(value))} is not among its values, {', '.join(words)}."


def described(point: Mapping[str, Any]) -> str:
    """A combination as it appears in a message."""
    return ", ".join(f"{name}={shown(_plain(value))}" for name, value in point.items())


def plain(values: Array) -> Array:
    """The array, with the names of any members of an ``Enum`` in their place."""
    return (
        np.array(np.frompyfunc(_plain, 1, 1)(values).tolist()) if values.dtype == object else values
    )


def _plain(value: Any) -> Any:
    """The number or string that stands for a member of an ``Enum``, or else the value itself."""
    if not isinstance(value, Enum):
        return value
    return value.value if isinstance(value, int | float | str) else value.name


def _number(label: Any) -> Any:
    """A label as a number if it spells one, as the heading of a column in a file does."""
    try:
        return {"False": 0, "True": 1}[label] if label in ("False", "True") else float(label)
    except (TypeError, ValueError):
        return label


def _checked(name: str, given: Iterable[Any]) -> Array:
    values = [_plain(value) for value in given]
    finite = all(isinstance(value, int | float) and math.isfinite(value) for value in values)
    if not values or not (finite or all(isinstance(value, str) for value in values)):
        raise InputError(f"{name} must list finite numbers or else strings, not {shown(given)}.")
    if len(set(values)) < len(values):
        raise InputError(f"{name} lists a value twice, in {shown(given)}.")
    return read_only(np.array(values))
