"""What a user's policy earns, and any policy's ``Performance`` from the time that it spends."""

import numpy as np

from wpcn.cmdp.graph import reached
from wpcn.cmdp.horizon import visits
from wpcn.cmdp.performance import Performance, Played
from wpcn.cmdp.rules import Play
from wpcn.cmdp.sweeping import shares_of_time
from wpcn.cmdp.table import Table
from wpcn.cmdp.variables import Space
from wpcn.inputs.arrays import Array, read_only


def played(
    plays: list[Play], table: Table, start: Array, discount: float | None, horizon: int | None
) -> Played:
    """Where the time goes when one of these policies is drawn at the start."""
    parts = []
    for play in plays:
        rows, chance, is_allowed = play.rows, play.chance, play.forbidden < 0
        if horizon:
            repeats = horizon * len(start) // len(is_allowed)
            rows, chance = np.tile(rows, repeats), np.tile(chance, repeats)
            time = chance * visits(table, start, rows, chance)
            play.require_allowed(table, np.flatnonzero(time.any(axis=0)))
        else:
            if not is_allowed.all():
                source, target, _ = table.mixed_moves(rows, chance * is_allowed)
                play.require_allowed(table, np.flatnonzero(reached(source, target, start)))
            time = chance * shares_of_time(table, rows, chance, start, discount)
        parts.append((rows, play.weight * time))
    rows, time = map(np.concatenate, zip(*parts, strict=True))
    weights = [play.weight for play in plays] if len(rows) == len(plays) else []
    return Played(rows, time, chance if len(plays) == 1 else None, weights)


def performance(played: Played, table: Table, horizon: int | None) -> Performance:
    """The result, with the model's names. With a horizon, the step becomes a state variable."""
    states = table.states
    if horizon:
        step = "step_" if "step" in states.values | table.actions.values else "step"
        states = Space({step: range(horizon), **states.listed})
    rows, time = played.rows.ravel(), played.time.ravel()
    means = {name: float(time @ values[rows]) for name, values in table.measures.items()}
    occupancy = read_only(played.time.sum(axis=0).reshape(states.shape))
    return Performance(means, {}, None, occupancy, states, table, played)
