"""The exact throughput and energy of a policy of your own."""

import dataclasses
from typing import Any

import numpy as np

from wpcn import link
from wpcn.inputs.arrays import Array
from wpcn.link import Action
from wpcn.policies import tables
from wpcn.scenario import Scenario
from wpcn.solution import Solution, mixture
from wpcn.solver.best import Deterministic
from wpcn.solver.process import Process


def evaluate(scenario: Scenario, policy: Any, criterion: str = "discounted") -> Solution:
    """What a policy achieves in the Markov model, exactly. The budget is not enforced.

    An action that breaks (7) is refused, and the error names its state and the broken rule. An
    action that misses a limit or a battery level by no more than the rounding of single precision,
    which is a relative 5e-7, is moved back onto it.

    Args:
        scenario: The link.
        policy: A function ``policy(k, level)`` that returns an ``Action``, and is called once for
            each state. It may also be a Dataset like a solution's ``policy`` or ``per_state``.
        criterion: ``"discounted"``, as in (14) and (15), or the long-run ``"average"``.

    >>> def top_up(k, level):
    ...     return Action(0.002, 0.006, 10, 0.001) if k == 3 else Action(0, 0, 0, 0)
    >>> round(evaluate(Scenario(), top_up).throughput, 1)
    139.9
    """
    process = Process(scenario, None, criterion)
    table = tables.read(scenario, policy)
    actions = [Action(*parts.reshape(4, -1)) for parts in table.actions.swapaxes(0, 1)]
    if table.chances is None:
        return mixture(
            "evaluate", process, list(table.weights), list(map(process.evaluate_actions, actions))
        )

    weights, components = _chosen_in_each_block(
        process, actions, table.chances.reshape(len(actions), -1)
    )
    # `mixture` drops a component with no weight, but here it may serve states that are not visited.
    return dataclasses.replace(
        mixture("evaluate", process, weights, components),
        weights=tuple(weights),
        components=tuple(components),
        chances=table.chances,
    )


def _chosen_in_each_block(
    process: Process, actions: list[Action], chances: Array
) -> tuple[list[float], list[Deterministic]]:
    """The share of blocks in which each component is drawn, and what it achieves in those."""
    for action in actions:
        process.require_feasible(action)
    choices = [link.next_level(process.scenario, process.k, process.level, a) for a in actions]
    time = process.occupation(choices, chances)
    weights = time.sum(axis=1, keepdims=True)
    conditional = np.divide(time, weights, out=np.zeros_like(time), where=weights > 0)
    components = []
    for action, choice, shares in zip(actions, choices, conditional, strict=True):
        reward, cost = process.reward_and_cost(action)
        components.append(
            Deterministic(float(shares @ reward), float(shares @ cost), choice, action, shares)
        )
    return weights.ravel().tolist(), components
