"""What a policy of a ``Model`` does and what it earns, with the model's names attached."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from wpcn.cmdp import maps
from wpcn.cmdp.table import Table
from wpcn.cmdp.values import Priced
from wpcn.cmdp.variables import Space, described
from wpcn.inputs.arrays import Array, read_only
from wpcn.inputs.errors import InputError, shown

if TYPE_CHECKING:
    import xarray as xr

_LINES = 20  # of a printed policy


class Played(NamedTuple):
    """The rows of a table that are played, and the share of time on each, by (option, state)."""

    rows: Array
    time: Array
    chance: Array | None  # of each option in each state, if a stationary policy earns the same
    weights: list[float]  # of the options, if drawing one of them at the start earns the same


@dataclass(frozen=True, eq=False, repr=False)
class Performance:
    """The result of ``Model.solve`` or ``Model.evaluate``. Printing it shows what the policy does.

    With a horizon, ``policy``, ``occupancy``, ``values`` and ``q_values`` have a first axis for the
    step, which is counted from 0.

    Attributes:
        means: The mean of each measure per step.
        multipliers: What the objective gains for each unit by which a limit is relaxed. At a kink
            it is an upper bound on that gain. It is empty after ``evaluate``.
        gap: The most that any policy within the limits could gain. ``None`` after ``evaluate``.
        occupancy: Each state's share of the time, with an axis for each state variable. The whole
            array adds up to 1.
    """

    means: dict[str, float]
    multipliers: dict[str, float]
    gap: float | None
    occupancy: Array
    _states: Space  # with the step as its first variable, if there is a horizon
    _table: Table
    _played: Played
    _priced: Priced | None = None

    @cached_property
    def policy(self) -> Array:
        """The probability of each action in each state, with an axis for each variable.

        A state that an optimum never reaches has the action that is best at the final prices.
        """
        if self._played.chance is None:
            raise InputError(self._no_policy())
        return self._spread(self._played.rows, self._played.chance)

    @cached_property
    def mixture(self) -> list[tuple[float, Array]]:
        """The same means from one draw at the start: a list of (probability, deterministic policy).

        It is empty after ``evaluate`` of a policy that draws lots.
        """
        mixed = zip(self._played.weights, self._played.rows[:, None], strict=False)
        return [(weight, self._spread(rows, np.ones(rows.shape))) for weight, rows in mixed]

    @cached_property
    def q_values(self) -> Array | None:
        """The value of each action in each state, or NaN where it is not allowed.

        The best of a state's Q-values is its entry of ``values``.
        """
        if self._priced is None:
            return None
        q_values = self._priced.q_values(self._table, int(self.occupancy.argmax()))
        return read_only(q_values.reshape(self._states.shape + self._table.actions.shape))

    @cached_property
    def values(self) -> Array | None:
        """The value of each state in the priced problem, or ``None`` after ``evaluate``.

        That problem has the objective in its own sense, and each limited measure times its
        multiplier as a penalty. With a discount the values are the paper's J of (18), which has the
        weight 1 - λ. In the long run they are relative values, with 0 in the state that takes up
        the most time. With a horizon they add the remaining steps, each with the weight 1/n.
        """
        if self._priced is None or self.q_values is None:
            return None
        best = np.nanmax if self._priced.weights[0][1] > 0 else np.nanmin
        return read_only(best(self.q_values.reshape(*self._states.shape, -1), axis=-1))

    def action(
        self, index: int | None = None, /, **state: Any
    ) -> list[tuple[float, dict[str, Any]]]:
        """The actions of one state, as a list of (probability, dict).

        With a horizon, the ``index`` of the step comes first, as in ``action(0, age=4)``.
        """
        if index is not None:
            if self._states.size == self._table.states.size and "step" not in self._states.values:
                raise InputError("this policy has no horizon, so name each variable, as in x=1.")
            state = {next(iter(self._states.values)): index, **state}
        positions = self._states.positions(state)
        if missing := [name for name in self._states.values if name not in state]:
            raise InputError(f"action needs a value for {' and '.join(missing)} too.")
        return self._listed(sum(self._states.stride[name] * at for name, at in positions.items()))

    def distribution(self, measure: str) -> tuple[Array, Array]:
        """The distinct values that a measure takes, in rising order, and their shares of time."""
        rows, time, _, _ = self._played
        values, which = np.unique(self._table.measure(measure)[rows[time > 0]], return_inverse=True)
        return values, np.bincount(which, time[time > 0])

    def plot(self, x: str, y: str | None = None, **fixed: Any) -> Any:
        """Draw the policy over one or two state variables, with a panel for each action variable.

        Each other state variable is fixed by keyword, and with a horizon ``step`` is one of them.
        A state that takes up no time is faint. One that draws lots is marked, and shows its
        likeliest action. In an install, the result is the Matplotlib figure.
        """
        states, actions = self._states, self._table.actions
        return maps.plot(self.policy, self.occupancy, states, actions, x, y, fixed)

    def to_dataset(self) -> xr.Dataset:
        """``policy`` and ``occupancy`` with labelled axes, and the other results as numbers.

        Those are ``mean_<measure>``, ``multiplier_<measure>`` and ``gap``. They are attributes,
        and also variables, which ``xr.concat`` keeps. A netCDF file cannot hold a name with a slash
        or a Greek letter, such as ``bit/s`` or ``θ``, nor an integer past 2³¹. So rename the
        former, and convert the latter to floats, before you save.
        """
        axes, numbers = axes_of(self), figures(self)
        variables = [
            ("policy", list(axes), self.policy, "probability of the action in the state"),
            ("occupancy", list(self._states.values), self.occupancy, "share of time in the state"),
            *((name, [], np.array(v), name.replace("_", " ")) for name, v in numbers.items()),
        ]
        return dataset(axes, variables).assign_attrs(numbers)

    def __repr__(self) -> str:
        lines = ["Means per step:"]
        for name, mean in self.means.items():
            price = (
                f" (multiplier {self.multipliers[name]:.5g})" if name in self.multipliers else ""
            )
            lines.append(f"  {name} = {mean:.5g}{price}")
        if self._played.chance is None:
            return "\n".join([*lines, self._no_policy()])
        runs = self._runs()
        lines += ["Policy in the states where it spends time:", *map(self._rule, runs[:_LINES])]
        if len(runs) > _LINES:
            lines.append(f"  ... and {len(runs) - _LINES} more lines. See .action() or .policy.")
        return "\n".join(lines)

    def _no_policy(self) -> str:
        places = [
            f"with probability {weight:.3g} around {described(self._states.point(time.argmax()))}"
            for weight, time in zip(self._played.weights, self._played.time, strict=True)
        ]
        return (
            "No stationary policy was found that earns these means, because the optimum divides "
            "its time between sets of states that never or hardly ever lead to each other. It "
            f"settles {', and '.join(places)}. Use .mixture, which chooses a policy once, at the "
            "start, or solve with a discount."
        )

    def _spread(self, rows: Array, chance: Array) -> Array:
        policy = self._table.by_action(rows, chance)
        return read_only(policy.reshape(self._states.shape + self._table.actions.shape))

    def _listed(self, state: int) -> list[tuple[float, dict[str, Any]]]:
        chances = self.policy.reshape(self._states.size, -1)[state]
        return [(float(chances[a]), self._table.actions.point(a)) for a in chances.nonzero()[0]]

    def _runs(self) -> list[Array]:
        """The states with time or lots, in runs of values of the last variable that act alike."""
        policy = self.policy.reshape(self._states.size, -1)
        states = np.flatnonzero((self.occupancy.ravel() > 0) | (policy.max(axis=1) < 1))
        differs = np.diff(policy[states], axis=0).any(axis=1)
        apart = (np.diff(states) > 1) | (states[1:] % self._states.shape[-1] == 0)
        return np.split(states, np.flatnonzero(differs | apart) + 1)

    def _rule(self, run: Array) -> str:
        actions, (*_, last) = self._listed(run[0]), self._states.values.values()
        until = f" to {shown(last[run[-1] % len(last)])}" if len(run) > 1 else ""
        does = [f"{described(action)} with probability {q:.4g}" for q, action in actions]
        does = does if len(does) > 1 else [described(actions[0][1])]
        return f"  {described(self._states.point(run[0]))}{until}: {'; '.join(does)}"


def axes_of(result: Performance) -> dict[str, Array]:
    """The name and the values of each axis of a result's ``policy``."""
    return result._states.values | result._table.actions.values  # noqa: SLF001


def draws_of(result: Performance) -> list[tuple[float, Array]]:
    """A result's stationary policy with the probability 1, or its mixture if it has only that."""
    return result.mixture if result._played.chance is None else [(1.0, result.policy)]  # noqa: SLF001


def figures(result: Performance) -> dict[str, float]:
    """The means, the multipliers and the gap, under the names that a Dataset gives them."""
    named = {f"mean_{name}": mean for name, mean in result.means.items()}
    named |= {f"multiplier_{name}": price for name, price in result.multipliers.items()}
    return named if result.gap is None else named | {"gap": result.gap}


def dataset(
    axes: Mapping[str, Array], variables: list[tuple[str, list[str], Array, str]]
) -> xr.Dataset:
    """Each variable is a name, axes, values and a meaning. A name that is taken gains a ``_``."""
    import xarray as xr  # here, since a browser lacks it

    data = xr.Dataset(coords={n: (n, v, {"long_name": n, "units": "1"}) for n, v in axes.items()})
    for name, dims, values, meaning in variables:
        while name in data.variables:
            name += "_"
        data[name] = dims, values.copy(), {"long_name": meaning, "units": "1"}
    return data
