"""A scenario and its menu, in the form that the constrained-MDP solver takes."""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from wpcn import battery, link
from wpcn.cmdp.chain import Chain, chain_of
from wpcn.cmdp.graph import Moves
from wpcn.inputs.arrays import Array
from wpcn.inputs.errors import InputError, require_choice, require_type, shown
from wpcn.link import Action
from wpcn.scenario import Scenario
from wpcn.solver import reuse
from wpcn.solver.best import Deterministic, Options
from wpcn.solver.continuous import ContinuousMenu
from wpcn.solver.grid import Grid, GridMenu


def require_one_kind(grid: Grid | None, continuous: bool) -> None:
    """Refuse a request for both kinds of action."""
    if not isinstance(continuous, bool | np.bool_):
        raise InputError(f"continuous={shown(continuous)} must be True or False.")
    if continuous and grid is not None:
        raise InputError("continuous=True uses no grid. Give either a grid or continuous=True.")


def require_kept(
    rules: dict[str, Array], action: Action, k: Array, level: Array, when: str = ""
) -> None:
    """Refuse the first action that breaks one of these rules, and name its state."""
    for rule, kept in rules.items():
        if not kept.all():
            i = kept.argmin()
            raise InputError(
                f"{when}in channel state k={k[i]} at level={level[i]}, "
                f"{Action(*(float(part[i]) for part in action))} is infeasible: {rule}."
            )


class Process:
    """The link as a ``cmdp`` problem, whose states are the pairs (channel state, level) in a list.

    The option that a policy takes in a state is the next battery level.

    With K channel states and a top level L, ``k``, ``level`` and ``start`` have K (L + 1) entries.
    """

    def __init__(self, scenario: Scenario, grid: Grid | None, criterion: str) -> None:
        require_type("scenario", scenario, Scenario)
        require_choice("criterion", criterion, "discounted", "average")
        if grid is not None:
            require_type("grid", grid, Grid)
        self.scenario, self.grid, self.criterion = scenario, grid, criterion
        self.discount = scenario.discount if criterion == "discounted" else None
        self.shape = (scenario.channel_states, scenario.top_level + 1)
        row, self.level = np.indices(self.shape).reshape(2, -1)
        self.k = row + 1
        self.start = (self.level == battery.initial_level(scenario)) * scenario.channel.shares[row]
        self._transition = scenario.channel.transition
        self._rows = row
        # Each state has a move for each channel state that can follow, whose level 0 is `_empty`.
        self._source, following, self._chance = Moves.of_matrix(self._transition[row])
        self._empty = self.shape[1] * following
        self._latest: dict[bytes, Chain] = {}

    @cached_property
    def menu(self) -> ContinuousMenu | GridMenu:
        return reuse.menu(self.scenario, self.grid)

    def options(self, multiplier: float) -> Options:
        return self.menu.options(multiplier)

    def expect(self, values: Array) -> Array:
        return (self._transition @ values.reshape(self.shape)).take(self._rows, axis=0)

    def follow(self, choice: Array) -> Callable[[Array], Array]:
        place = self._rows * self.shape[1] + choice
        return lambda values: (self._transition @ values.reshape(self.shape)).take(place)

    def moves(self, choice: Array) -> Moves:
        return Moves(self._source, self._empty + choice[self._source], self._chance)

    def chain(self, choice: Array) -> Chain:
        """The latest chain is kept, since a step of a search begins where the one before ended."""
        if (key := choice.tobytes()) not in self._latest:
            self._latest = {key: chain_of(self.moves(choice), self.discount)}
        return self._latest[key]

    def occupation(self, choices: Sequence[Array], chance: Array) -> Array:
        """The share of time, by (policy, state), if each step follows a policy with this chance."""
        moves = map(self.moves, choices)
        weighted = [
            Moves(source, target, probability * row[source])
            for (source, target, probability), row in zip(moves, chance, strict=True)
        ]
        together = Moves(*map(np.concatenate, zip(*weighted, strict=True)))
        return chance * chain_of(together, self.discount).occupancy(self.start)

    def reward_and_cost(self, action: Action) -> tuple[Array, Array]:
        """The reward (3) and the cost (4) of taking this action in each state."""
        reward = link.reward(self.scenario, self.k, action)
        return reward, link.cost(self.scenario, self.k, self.level, action)

    def require_feasible(self, action: Action) -> None:
        """Refuse a policy that breaks (7) in some state."""
        rules = link.rules(self.scenario, self.k, self.level, action)
        require_kept(rules, action, self.k, self.level)

    def evaluate_actions(self, action: Action) -> Deterministic:
        """The mean reward and cost of the policy that takes this action in each state."""
        self.require_feasible(action)
        choice = link.next_level(self.scenario, self.k, self.level, action)
        shares = self.chain(choice).occupancy(self.start)
        reward, cost = self.reward_and_cost(action)
        return Deterministic(float(shares @ reward), float(shares @ cost), choice, action, shares)

    def silence(self) -> Deterministic:
        """The policy that does nothing, which is the cheapest."""
        shares = self.chain(self.level).occupancy(self.start)
        return Deterministic(0.0, 0.0, self.level, Action(*np.zeros((4, len(self.level)))), shares)


class BestEffort(Process):
    """The same process, where a block either empties the battery or does nothing."""

    def options(self, multiplier: float) -> Options:
        full = super().options(multiplier)
        reward, cost = np.full(full.reward.shape, -np.inf), np.zeros(full.cost.shape)
        reward[np.arange(len(reward)), self.level] = 0  # silence keeps the level
        reward[:, 0], cost[:, 0] = full.reward[:, 0], full.cost[:, 0]

        def actions(choice: Array) -> Action:
            return Action(*np.where(choice == 0, full.actions(choice), 0))

        return Options(reward, cost, actions)
