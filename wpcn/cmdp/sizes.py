"""The largest model that is accepted. Each limit is checked before its memory is taken."""

import math
import sys
from collections.abc import Mapping, Sized

import numpy as np

from wpcn.cmdp.table import Drift
from wpcn.inputs.arrays import Array
from wpcn.inputs.errors import InputError

_IN_BROWSER = sys.platform == "emscripten"
MAX_STATES = 20_000 if _IN_BROWSER else 500_000
MAX_PAIRS = 5_000_000 if _IN_BROWSER else 50_000_000
MAX_MOVES = 5_000_000 if _IN_BROWSER else 40_000_000
MAX_RECORDED = 20_000_000 if _IN_BROWSER else 200_000_000  # numbers in a simulation's paths
MAX_DRIFT = MAX_MOVES // 5  # of the Markov variables alone, which leaves five moves for each step
_FEWER_VALUES = "Give some variable fewer values."


def require_few(what: str, variables: Mapping[str, Sized], most: int) -> None:
    """Refuse variables whose values have too many combinations."""
    count = math.prod(map(len, variables.values()))
    sizes = " x ".join(f"{len(values):,} of {name}" for name, values in variables.items())
    _require(count, most, f"the model has {count:,} {what} ({sizes})")


def require_short(what: str, count: int, most: int) -> None:
    """Refuse a horizon or a simulation that would hold more numbers than its limit."""
    _require(count, most, f"{what} would hold {count:,} numbers", "Ask for fewer of them.")


class Tally:
    """Counts the moves of a table as it grows, and those of the largest chain of one policy."""

    def __init__(self, states: int, drifts: list[Drift]) -> None:
        self.longest = np.zeros(states, int)  # the most moves that one step from each state has
        self._stored = self._of_a_policy = 0
        self._spread = math.prod(drift.rows.counts.mean() for drift in drifts)
        count = round(states * self._spread)
        _require(count, MAX_DRIFT, f"the Markov variables make {count:,} moves between the states")

    def add(self, state: Array, counts: Array) -> None:
        """Count more outcomes, which belong to these states and have so many moves."""
        some = slice(state.min(), state.max() + 1)
        self._of_a_policy -= self.longest[some].sum()
        np.maximum.at(self.longest, state, counts)
        self._of_a_policy += self.longest[some].sum()
        self._stored += counts.sum()
        count = max(self._stored, round(self._of_a_policy * self._spread))
        done = f"the first {some.stop:,} of the {len(self.longest):,} states"
        _require(count, MAX_MOVES, f"the steps from {done} already make {count:,} moves")


def _require(count: int, most: int, problem: str, advice: str = _FEWER_VALUES) -> None:
    if count > most:
        where = " in the browser" if _IN_BROWSER else ""
        raise InputError(f"{problem}, and the limit{where} is {most:,}. {advice}")
