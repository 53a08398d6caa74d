"""What a policy function returns."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from wpcn.cmdp import mixing
from wpcn.inputs.arrays import Array, read_only
from wpcn.link import Action
from wpcn.results import dataset, provenance
from wpcn.scenario import Scenario
from wpcn.solver.best import Deterministic
from wpcn.solver.diagnostics import explain
from wpcn.solver.grid import Grid
from wpcn.solver.process import Process

if TYPE_CHECKING:
    import xarray as xr

_STATES = ("component", "channel", "battery")


class InSiUnits:
    """Gives a result its throughput and its energy per second. The paper has them per block."""

    throughput: float
    energy_bref: float
    scenario: Scenario

    @property
    def throughput_bps(self) -> float:
        """The throughput in bit/s."""
        return self.throughput / self.scenario.block_s

    @property
    def power_w(self) -> float:
        """The mean power in W that the whole system uses."""
        return self.energy_bref * self.scenario.bref_j / self.scenario.block_s


@dataclass(frozen=True, eq=False, repr=False)
class Solution(InSiUnits):
    """A policy and what it achieves. Immutable.

    A solver returns a mixture of at most two deterministic policies, which are called its
    components. The device chooses one of them at random when it is switched on, and keeps to it.

    Printing a solution also prints its ``notes``, so the first time may take a few more solves.

    Attributes:
        throughput: Bits per block.
        energy_bref: Energy per block, in B_ref.
        multiplier: β, the price of energy in bit/J. ``myopic`` and ``evaluate`` have ``None``.
        gap: A proven upper bound minus the throughput. ``None`` unless the solver is exact.
        criterion: How blocks are weighed in these figures, ``"discounted"`` or ``"average"``.
        method: The function that made it.
        scenario: The link.
        grid: Its action grid, or ``None`` for continuous actions.
        weights: The probability of each component.
    """

    throughput: float
    energy_bref: float
    multiplier: float | None
    gap: float | None
    criterion: str
    method: str
    scenario: Scenario
    grid: Grid | None
    weights: tuple[float, ...]
    # For the package's own use; `policy` and `trace` are their public forms.
    components: tuple[Deterministic, ...]
    steps: tuple[tuple[float, ...], ...] = ()
    chances: Array | None = None  # by (component, channel, level), if it chooses in every block

    def __post_init__(self) -> None:
        _lock((self.components, self.chances))  # later solves may share these arrays

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self.__post_init__()  # copying or unpickling makes new arrays, which are writeable

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """Sentences that say when the grid or the quantum holds the result down, and what to set.

        Each suggestion is tried before it is made, so the first use may take a few solves.
        """
        if self.method == "evaluate":  # the user's own actions are on no grid of ours
            return ()
        return explain(self.scenario, self.grid, self.criterion)

    @property
    def policy(self) -> xr.Dataset:
        """The four parts of the action, ``next_battery`` and ``occupancy`` in each state.

        They lie on (``component``, ``channel``, ``battery``); ``weight``, ``throughput`` and
        ``energy_bref`` lie on ``component``. Channel states count from 1, as in the paper.
        If ``evaluate`` was given a ``probability``, that is here too, and it is used in place of
        ``weight``.

        A device is in the channel state whose ``theta_from`` <= θ < ``theta_below``. These two
        coordinates of ``channel`` hold the edges, so a device can be programmed from this table.
        """
        policies, scenario = self.components, self.scenario
        shape = (len(policies), scenario.channel_states, scenario.top_level + 1)
        tables = {name: [getattr(p.actions, name) for p in policies] for name in Action._fields}
        tables |= {
            "next_battery": [p.choice for p in policies],
            "occupancy": [p.occupancy for p in policies],
        }
        if self.chances is not None:
            tables["probability"] = list(self.chances)
        coords: dict[str, Any] = {
            dim: np.arange(n) + (dim == "channel") for dim, n in zip(_STATES, shape, strict=True)
        }
        edges, rank = scenario.channel.edges, scenario.channel.by_gain.argsort()
        coords["theta_from"] = ("channel", edges[rank])
        coords["theta_below"] = ("channel", edges[rank + 1])
        return dataset(
            {
                **{name: (_STATES, np.reshape(table, shape)) for name, table in tables.items()},
                "weight": ("component", list(self.weights)),
                "throughput": ("component", [p.reward for p in policies]),
                "energy_bref": ("component", [p.cost / scenario.bref_j for p in policies]),
            },
            coords,
            provenance(scenario, self.grid) | {"criterion": self.criterion},
        )

    @property
    def per_state(self) -> xr.Dataset:
        """The equivalent policy that chooses at random in every block, instead of only once.

        It keeps the mean throughput and energy, under this solution's criterion and in the Markov
        model. It does not bound what one run spends, nor the mean under another criterion or on
        other fading.

        It holds the components' actions and the ``probability`` of each in each state. Where the
        components never visit each other's states there may be no equivalent; it then warns.
        """
        process, policy = Process(self.scenario, self.grid, self.criterion), self.policy
        names = [*Action._fields, "next_battery"]
        if self.chances is not None:
            return policy[[*names, "probability"]]
        rewards, costs = zip(
            *(process.reward_and_cost(component.actions) for component in self.components),
            strict=True,
        )
        tables = [np.array(rewards), np.array(costs)]
        choices, weights = [c.choice for c in self.components], np.array(self.weights)[:, None]
        # A state follows each component in proportion to the time that it spends there.
        time = weights * [component.occupancy for component in self.components]
        passage = mixing.passage(process, choices, self.weights)
        chance = mixing.shares(time, passage, np.broadcast_to(weights, time.shape))
        if not mixing.same_totals(process.occupation(choices, chance), time, tables):
            earned, spent = zip(*((c.reward, c.cost) for c in self.components), strict=True)
            chance = mixing.cheaper_alone(earned, spent, len(process.start))
        kept = {name: policy[name] for name in names}
        probability = (_STATES, chance.reshape(-1, *process.shape))
        return dataset({**kept, "probability": probability}, {}, policy.attrs)

    @property
    def trace(self) -> xr.Dataset | None:
        """Each β that ``algorithm1`` tried, on ``step``. ``None`` for the other methods."""
        if not self.steps:
            return None
        names = ("multiplier", "lower", "upper", "throughput", "energy_bref", "sweeps")
        columns = zip(*self.steps, strict=True)
        return dataset(
            {name: ("step", list(column)) for name, column in zip(names, columns, strict=True)},
            {"step": np.arange(len(self.steps))},
            provenance(self.scenario, self.grid),
            lower=("β⁻ after the step", "bit/J"),
            upper=("β⁺ after the step", "bit/J"),
            sweeps=("sweeps of value iteration", "1"),
        )

    def _summary(self) -> list[tuple[str, str]]:
        actions = "continuous actions" if self.grid is None else repr(self.grid)
        rows = {
            "method": f"{self.method}, {self.criterion}, {actions}",
            "scenario": repr(self.scenario),
            "throughput": f"{self.throughput:.4f} bit/block, or {self.throughput_bps:.6g} bit/s",
            "energy": f"{self.energy_bref:.4f} B_ref per block, or {self.power_w:.4g} W",
        }
        if self.multiplier is not None:
            rows["multiplier"] = f"{self.multiplier:.5g} bit/J"
        if self.gap is not None:
            rows["gap"] = "below 1e-6 bit/block" if self.gap < 1e-6 else f"{self.gap:.1e} bit/block"
        rows["weights"] = ", ".join(f"{weight:.4f}" for weight in self.weights)
        return [*rows.items(), *(("note", note) for note in self.notes)]

    def __repr__(self) -> str:
        return "\n".join(f"{name:<12}{text}" for name, text in self._summary())

    def _repr_html_(self) -> str:
        cell = 'style="text-align:left;padding:0 0.6em"'
        rows = (f"<tr><th {cell}>{k}</th><td {cell}>{v}</td></tr>" for k, v in self._summary())
        return f"<table>{''.join(rows)}</table>"


def _lock(value: Any) -> None:
    """Make every array in these nested tuples read-only, and the arrays that they are views of."""
    if isinstance(value, np.ndarray):
        _lock(read_only(value).base)
    elif isinstance(value, tuple | list):
        for part in value:
            _lock(part)


def mixture(
    method: str,
    process: Process,
    weights: Sequence[float],
    policies: Sequence[Deterministic],
    multiplier: float | None = None,
    gap: float | None = None,
    trace: Sequence[Any] = (),
) -> Solution:
    """The Solution that chooses each of these deterministic policies with its weight."""
    played = [(float(w), p) for w, p in zip(weights, policies, strict=True) if w > 0]
    scenario = process.scenario
    energy = sum(w * p.cost for w, p in played) / scenario.bref_j
    if abs(energy - scenario.budget_bref) <= 1e-14 * energy:  # the difference is rounding error
        energy = scenario.budget_bref
    return Solution(
        throughput=sum(w * p.reward for w, p in played),
        energy_bref=energy,
        multiplier=multiplier,
        gap=gap,
        criterion=process.criterion,
        method=method,
        scenario=scenario,
        grid=process.grid,
        weights=tuple(w for w, _ in played),
        components=tuple(p for _, p in played),
        steps=tuple(trace),
    )


def policy_rows(solution: Solution) -> list[dict[str, Any]]:
    """The policy as a table, with a row for each state of each policy in the mixture."""
    rows = []
    for component, pure in enumerate(solution.components):
        for state, next_level in enumerate(pure.choice.tolist()):
            row, level = divmod(state, solution.scenario.top_level + 1)
            action = {name: float(part[state]) for name, part in pure.actions._asdict().items()}
            occupancy = round(float(pure.occupancy[state]), 14)  # so 1e-17 is shown as 0
            rows.append(
                {"component": component, "channel": row + 1, "battery": level}
                | {"weight": solution.weights[component], **action}
                | {"next_battery": next_level, "occupancy": occupancy}
            )
    return rows
