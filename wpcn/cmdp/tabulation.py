"""Check what a user's ``step`` returns for every pair, and make a ``Table`` of it."""

import warnings
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np
from tqdm import tqdm

from wpcn.cmdp import sizes, steps
from wpcn.cmdp.steps import Batch
from wpcn.cmdp.table import Distributions, Drift, Table
from wpcn.cmdp.tolerances import STEP_ERROR
from wpcn.cmdp.variables import Space, as_numbers, described
from wpcn.inputs.arrays import Array
from wpcn.inputs.errors import InputError, shown, unknown, unwrapped

_SUM_ERROR = 1e-6  # how far the probabilities of a step may miss 1
_CHUNK = {False: 256, True: 32_768}  # pairs at a time, without and with vectorized=True
_CHUNK_MOVES = 2_000_000  # and the most moves that they may have together
_ASKED_AGAIN = 8  # pairs


def tabulate(
    step: Callable[..., Any],
    states: Space,
    actions: Space,
    transitions: Mapping[str, Array],
    vectorized: bool,
) -> Table:
    """The table of a model, whose ``Markov`` variables have these ``transitions``."""
    space = Space(states.listed | actions.listed)
    drifts = [Drift(matrix, states.stride[name]) for name, matrix in transitions.items()]
    tally = sizes.Tally(states.size, drifts)
    parts, entries, count = [], [], 0
    measures: dict[str, list[Array]] = {}
    for batch in _batches(step, states, actions, space, vectorized):
        measures = measures or {name: [] for name in batch.measures}
        for name, values in _measures(batch, list(measures)).items():
            measures[name].append(values)
        state = batch.pairs // actions.size
        targets, chances = destinations(batch, states, state, tuple(transitions))
        first, outcome = _distinct([state, *targets, *chances])
        targets, chances = targets[:, first].T, chances[:, first].T
        possible = chances > 0
        counts = possible.sum(axis=1)
        tally.add(state[first], counts)
        parts.append((batch.pairs, count + outcome))
        entries.append((counts, targets[possible].astype(np.int32), chances[possible]))
        count += len(first)

    if not tally.longest.all():
        raise InputError(
            f"no action is allowed at {described(states.point(tally.longest.argmin()))}. Even a "
            "final state needs one, such as Step({}, measures), which stays where it is."
        )
    pair, outcome = map(np.concatenate, zip(*parts, strict=True))
    counts, targets, chances = map(np.concatenate, zip(*entries, strict=True))
    table = Table(
        states,
        actions,
        pair,
        outcome,
        {name: np.concatenate(values) for name, values in measures.items()},
        Distributions(counts, targets, chances, states.size),
        drifts,
    )
    _ask_again(step, table, space, vectorized)
    return table


def _batches(
    step: Callable[..., Any], states: Space, actions: Space, space: Space, vectorized: bool
) -> Iterator[Batch]:
    """The steps of all allowed pairs, a few states at a time."""
    every_action = actions.columns(np.arange(actions.size))
    label = "Calling step" + ("" if vectorized else " (vectorized=True would be faster)")
    progress = tqdm(range(space.size), label, delay=2, leave=False, unit="pair", mininterval=1)

    def counted(**arguments: Any) -> Any:
        bar.update(len(pairs) if vectorized else 1)
        return step(**arguments)

    # We begin with few pairs, since we do not yet know how many moves each of them has.
    first, chunk = 0, _CHUNK[False]
    with progress as bar:
        while first < states.size:
            some = np.arange(first, min(first + max(chunk // actions.size, 1), states.size))
            pairs = first * actions.size + np.arange(len(some) * actions.size)
            if vectorized:
                columns = {name: v.repeat(actions.size) for name, v in states.columns(some).items()}
                columns |= {name: np.tile(v, len(some)) for name, v in every_action.items()}
                batches = steps.all_at_once(counted, pairs, space, columns)
            else:
                batches = steps.one_by_one(counted, pairs, space)
            for batch in batches:
                chunk = min(_CHUNK[vectorized], _CHUNK_MOVES // len(batch.moves))
                yield batch
            first += len(some)


def _ask_again(step: Callable[..., Any], table: Table, space: Space, vectorized: bool) -> None:
    """Call ``step`` on a few single pairs, and warn if it then answers otherwise."""
    causes = "It may draw random numbers, where it should list moves with their probabilities."
    if vectorized:
        causes += (
            " Or it may not suit arrays, on which True + True is True, integers overflow at 2**63, "
            "and np.min takes the least of all pairs where np.minimum was meant. If step only uses "
            "~, which makes a single True -2, the model is right, and np.logical_not avoids this "
            "warning."
        )
    rng = np.random.default_rng(0)
    rows = rng.choice(len(table.pair), min(_ASKED_AGAIN, len(table.pair)), replace=False)
    for pair in sorted({0, *table.pair[[0, *rows, -1]].tolist(), space.size - 1}):
        try:
            with warnings.catch_warnings(action="ignore"):
                batch = next(steps.one_by_one(step, np.array([pair]), space), None)
                differs = _difference(table, pair, batch)
        except Exception:  # a step that was written for arrays need not take single values
            continue
        if differs:
            at = described(space.point(pair))
            text = f"at {at}, step gives {differs} when it is called again with these values alone."
            warnings.warn(f"{text} {causes}", RuntimeWarning, stacklevel=4)
            return


def _difference(table: Table, pair: int, batch: Batch | None) -> str:
    """What a batch of this one pair says that the table does not, or "" if they agree."""
    (row,) = (table.pair == pair).nonzero()
    if not (batch and len(row)):
        return "another value of allowed" if batch or len(row) else ""
    for name, (now,) in _measures(batch, list(table.measures)).items():
        (before,) = table.measures[name][row]
        if not np.isclose(now, before, _SUM_ERROR, STEP_ERROR):
            return f"{name}={shown(now)} instead of {shown(before)}"
    targets, chances = destinations(batch, table.states, table.state(row))
    _, target, chance = table.outcomes.take(table.outcome[row])
    change = np.bincount(np.append(targets, target), np.append(chances, -chance))
    return "other moves" if abs(change).max() > _SUM_ERROR else ""


def _measures(batch: Batch, names: list[str]) -> dict[str, Array]:
    """The batch's measures as floats. Every allowed pair must have the same names."""
    if set(batch.measures) != set(names) or not names:
        problem = f"the measures are {list(batch.measures)}, but other steps have {names}."
        raise batch.mistake(0, problem if names else "the step has no measures.")
    measures = {name: as_numbers(values) for name, values in batch.measures.items()}
    for name, values in measures.items():
        if not np.isfinite(values).all():
            i = np.isfinite(values).argmin()
            problem = f"the measure {name} is {shown(unwrapped(batch.measures[name][i]))}"
            raise batch.mistake(i, f"{problem}, and not a finite number.")
    return measures


def destinations(
    batch: Batch, among: Space, origin: Array, markov: tuple[str, ...] = ()
) -> tuple[Array, Array]:
    """Where in ``among`` the moves lead from ``origin``, and their chances, by (move, pair)."""
    chances = np.array([as_numbers(chance) for chance, _ in batch.moves])
    total = chances.sum(axis=0)
    valid = (abs(total - 1) <= _SUM_ERROR) & (chances >= -1e-12).all(axis=0)
    if not valid.all():
        i = valid.argmin()
        given = ", ".join(shown(unwrapped(chance[i])) for chance, _ in batch.moves[:12])
        problem = f"the probabilities must be 0 or more and sum to 1, but they are {given}"
        raise batch.mistake(i, f"{problem}, and their sum is {total[i]:.9g}.")

    targets = np.tile(origin, (len(chances), 1))
    for target, possible, (_, move) in zip(targets, chances > 0, batch.moves, strict=True):
        for name, values in move.items() if possible.any() else ():
            first = possible.argmax()
            if name not in among.values:
                raise batch.mistake(first, unknown("variable", name, among.values))
            if name in markov:
                raise batch.mistake(first, f"{name} moves by itself, so a move may not name it.")
            position = among.find(name, values)
            missing = possible & (position < 0)
            if missing.any():
                i = missing.argmax()
                raise batch.mistake(i, among.not_listed(name, values[i]))
            target += possible * among.stride[name] * (position - among.position(name, origin))
    return targets, chances.clip(0) / total


def _distinct(columns: list[Array]) -> tuple[Array, Array]:
    """One row of each kind, and the kind of each row, of the table that has these columns."""
    varying = np.array([column for column in columns if np.ptp(column)] or columns[:1])
    order = np.lexsort(varying)
    ranked = varying.take(order, axis=1)
    new = np.append(True, (ranked[:, 1:] != ranked[:, :-1]).any(axis=0))
    kind = np.empty(len(order), int)
    kind[order] = new.cumsum() - 1
    return order[new], kind
