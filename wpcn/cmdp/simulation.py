"""Sample paths of a ``Model`` under a policy. All the runs take each step together."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from wpcn.cmdp.performance import dataset
from wpcn.cmdp.rules import Play
from wpcn.cmdp.table import Distributions, Table
from wpcn.cmdp.variables import plain
from wpcn.inputs.arrays import Array

if TYPE_CHECKING:
    import xarray as xr


@dataclass(frozen=True, eq=False)
class Simulation:
    """The result of ``Model.simulate``.

    Attributes:
        means: The mean of each measure per step, over all the steps of all the runs.
        errors: Each mean's standard error, from the scatter of the runs, or NaN for one run.
        states: The values of each state variable, with shape (runs, steps).
        actions: The values of each action variable, with the same shape.
        measures: What each step adds to each measure, with the same shape.
    """

    means: dict[str, float]
    errors: dict[str, float]
    states: dict[str, Array] = field(repr=False)
    actions: dict[str, Array] = field(repr=False)
    measures: dict[str, Array] = field(repr=False)

    def to_dataset(self) -> xr.Dataset:
        """The paths on (``run``, ``step``), with ``mean_<measure>`` and ``mean_<measure>_error``.

        A name that is already taken, as when a measure is named after a state, gains a ``_``.
        """
        paths = [*self.states.items(), *self.actions.items(), *self.measures.items()]
        axes = {
            n: np.arange(size) for n, size in zip(("run", "step"), paths[0][1].shape, strict=True)
        }
        variables = [(name, list(axes), plain(path), name) for name, path in paths]
        for name, mean in self.means.items():
            variables.append((f"mean_{name}", [], np.array(mean), f"mean {name}"))
            variables.append(
                (f"mean_{name}_error", [], np.array(self.errors[name]), "standard error")
            )
        return dataset(axes, variables)


def simulate(
    plays: list[Play],
    table: Table,
    start: Array,
    shape: tuple[int, int],
    rng: np.random.Generator,
) -> Simulation:
    """So many runs of so many steps, each of which first draws one of the ``plays``."""
    runs, steps = shape
    drawn = rng.choice(len(plays), runs, p=[play.weight for play in plays])
    policy, stages = _policy(plays, table), len(plays[0].forbidden) // len(start)
    doubtful = [(i, play) for i, play in enumerate(plays) if (play.forbidden >= 0).any()]
    state, rows = rng.choice(len(start), runs, p=start), np.empty((steps, runs), int)
    for step in range(steps):
        for i, play in doubtful:
            play.require_allowed(table, step * len(start) + state[drawn == i])
        rows[step] = policy.draw((drawn * stages + step % stages) * len(start) + state, rng)
        state = table.outcomes.draw(table.outcome[rows[step]], rng)
        for drift in table.drifts:
            now = state // drift.stride % drift.size
            state = state + drift.stride * (drift.rows.draw(now, rng) - now)

    visited, taken = np.divmod(table.pair[rows.T], table.actions.size)
    measures = {name: values[rows.T] for name, values in table.measures.items()}
    by_run = {name: values.mean(axis=1) for name, values in measures.items()}
    return Simulation(
        {name: float(means.mean()) for name, means in by_run.items()},
        {
            n: float(m.std(ddof=1) / np.sqrt(runs)) if runs > 1 else np.nan
            for n, m in by_run.items()
        },
        table.states.columns(visited),
        table.actions.columns(taken),
        measures,
    )


def _policy(plays: list[Play], table: Table) -> Distributions:
    """The distribution of the table's row for each play, step and state."""
    rows = np.concatenate([play.rows.T for play in plays])
    chance = np.concatenate([play.chance.T for play in plays])
    used = chance > 0
    return Distributions(used.sum(axis=1), rows[used], chance[used], len(table.pair))
