"""Call a user's ``step`` on the pairs of a state and an action, and gather what it returns."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from wpcn.cmdp.variables import Space, described
from wpcn.inputs.arrays import Array, read_only
from wpcn.inputs.errors import InputError, shown


@dataclass(frozen=True, eq=False)
class Step:
    """What happens when an action is taken in a state.

    Attributes:
        moves: A dict of the next values of the state variables, or a list of (probability, dict).
            A variable that is not named keeps its value.
        measures: A dict of the numbers that the step adds to each measure, such as its energy.
        allowed: Whether the action may be taken in this state. If not, the rest is ignored.
    """

    moves: Any
    measures: Mapping[str, Any]
    allowed: Any = field(default=True, kw_only=True)


class Batch(NamedTuple):
    """The steps of some allowed pairs. Every array has one entry for each of the ``pairs``."""

    space: Space  # which numbers the pairs
    pairs: Array
    moves: list[tuple[Array, dict[str, Array]]]
    measures: dict[str, Array]

    def mistake(self, entry: Any, problem: object) -> InputError:
        """An error that names the pair of this entry."""
        return InputError(f"at {described(self.space.point(self.pairs[entry]))}: {problem}")


def one_by_one(step: Callable[..., Any], pairs: Array, space: Space) -> Iterator[Batch]:
    """Call ``step`` for each pair. The results that name the same things form a batch."""
    columns = {name: column.tolist() for name, column in space.point(pairs).items()}
    alike = defaultdict(list)
    for i, pair in enumerate(pairs.tolist()):
        point = {name: column[i] for name, column in columns.items()}
        try:
            result = _result(step, point)
            if result.allowed:
                moves, measures = _parts(result)
                values = [x for chance, move in moves for x in (chance, *move.values())]
                names = tuple(tuple(move) for _, move in moves), tuple(measures)
                alike[names].append((pair, *values, *measures.values()))
        except Exception as error:
            error.add_note(f"This happened at {described(point)}.")
            raise
    for (moved, measured), rows in alike.items():
        arrays = (np.fromiter(column, object) for column in zip(*rows, strict=True))
        yield Batch(
            space,
            next(arrays).astype(int),
            [(next(arrays), {name: next(arrays) for name in names}) for names in moved],
            {name: next(arrays) for name in measured},
        )


def all_at_once(
    step: Callable[..., Any], pairs: Array, space: Space, columns: dict[str, Array]
) -> Iterator[Batch]:
    """Call ``step`` once, with an array for each variable."""

    def spread(name: str, value: Any) -> Array:
        if np.shape(value) not in ((), (1,), pairs.shape):
            raise InputError(f"{name} has shape {np.shape(value)}, but the pairs {pairs.shape}.")
        return np.broadcast_to(value, pairs.shape)

    try:
        result = _result(step, {name: read_only(column) for name, column in columns.items()})
        (kept,) = spread("allowed", result.allowed).nonzero()
        if not len(kept):
            return
        moves, measures = _parts(result)

        def select(values: Mapping[str, Any]) -> dict[str, Array]:
            return {name: spread(name, value)[kept] for name, value in values.items()}

        selected = [(spread("a probability", chance)[kept], select(move)) for chance, move in moves]
        batch = Batch(space, pairs[kept], selected, select(measures))
    except Exception as error:
        error.add_note(
            "With vectorized=True, step gets read-only arrays. It needs np.where, np.minimum and & "
            "in place of if, min and and. Without vectorized, an error names its state and action."
        )
        raise
    yield batch


def _result(step: Callable[..., Any], arguments: dict[str, Any]) -> Step:
    result = step(**arguments)
    if not isinstance(result, Step):
        raise InputError(f"step must return cmdp.Step(moves, measures), not {shown(result)}.")
    if result.allowed is not True:
        allowed = np.asarray(result.allowed)
        if result.allowed is None or allowed.dtype.kind == "U" or not (allowed >= 0).all():
            raise InputError(
                f"allowed must be true or false, not {shown(result.allowed)}. Leave it out to "
                "allow the action, and write `not` to negate a Python bool."
            )
    return result


def _parts(result: Step) -> tuple[Any, Mapping[str, Any]]:
    """The moves as a list of (probability, dict), and the measures."""
    if not isinstance(result.measures, Mapping):
        raise InputError(f"measures must be a dict of numbers, not {shown(result.measures)}.")
    return lottery(result.moves), result.measures


def lottery(given: Any) -> Sequence[Any]:
    """A dict, or any series of (probability, dict), as a list of the latter."""
    if isinstance(given, Mapping):
        return [(1.0, given)]
    moves = list(given) if isinstance(given, Iterator) else given
    if not (isinstance(moves, list | tuple) and moves and all(map(_is_move, moves))):
        raise InputError(f"expected a dict or a list of (probability, dict), not {shown(moves)}.")
    return moves


def _is_move(move: Any) -> bool:
    return isinstance(move, list | tuple) and len(move) == 2 and isinstance(move[1], Mapping)
