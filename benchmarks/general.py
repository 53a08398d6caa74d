"""The sections of the benchmark that time `cmdp.Model`, from the step function to the policy."""

import resource
import sys
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import plain
import programme
from timing import alone, fresh, medians, models, report

from wpcn import Scenario, cmdp

ONE_LIMIT, TWO_LIMITS = {"backlog": 2}, {"backlog": 2, "lost": 0.002}
LARGE = [
    ("two_devices", (3, 8), "age", {"beam": 0.2}),
    ("two_devices", (4, 12), "age", {"beam": 0.2}),
    ("two_devices", (4, 12), "age", {"beam": 0.2, "far_age": 3.9}),
    ("two_devices", (10, 20), "age", {"beam": 0.2}),
    ("machines", (6,), "loss", {"busy": 0.4}),
    ("machines", (8,), "loss", {"busy": 0.4}),
    ("queues", (3, 35), "others", {"first": 1}),
]


def _queue(limits: dict[str, float], packets: int = 8, powers: Any = (0.002, 0.004)) -> float:
    model = models.queue(fresh(), packets, powers)
    return model.solve(minimize="energy", at_most=limits).means["energy"]


def against_highs() -> None:
    """A model from its step function to the answer. HiGHS is given the table for free."""
    ready = models.queue(Scenario()).to_arrays()
    for limits, target in ((ONE_LIMIT, 7), (TWO_LIMITS, 5)):
        calls = {
            "HiGHS": partial(programme.highs, ready, "energy", limits),
            "Model": partial(_queue, limits),
        }
        (theirs, expected), (ours, energy) = medians(calls, rounds=5).values()
        figures = f"{1e3 * ours:7.1f} ms {theirs / ours:6.1f} x as fast as {1e3 * theirs:.0f} ms"
        met = theirs / ours >= target and abs(energy / expected - 1) < 1e-6
        report(f"queue against HiGHS, limits on {' and '.join(limits)}", figures, met)


def _solved(name: str, size: tuple[int, ...], **problem: Any) -> cmdp.Performance:
    return getattr(models, name)(*size).solve(**problem)


def _with_policy(name: str, size: tuple[int, ...], **problem: Any) -> cmdp.Performance:
    best = _solved(name, size, **problem)
    assert best.policy.size
    return best


def _plainly(name: str, size: tuple[int, ...], **problem: Any) -> float:
    return plain.solve(getattr(models, name)(*size), **problem)


def _one_price(model: cmdp.Model, best: cmdp.Performance, objective: str) -> float:
    """The seconds that MDPSolver takes at the final prices, given its lists for free."""
    import mdpsolver

    state, _, transition, measures = model.to_arrays()
    cost = sum(price * measures[name] for name, price in {objective: 1, **best.multipliers}.items())
    bounds = state.searchsorted(np.arange(transition.shape[1] + 1)).tolist()

    def by_state(rows: list[Any]) -> list[list[Any]]:
        return [rows[first:end] for first, end in zip(bounds, bounds[1:], strict=False)]

    def by_pair(entries: Any) -> list[Any]:
        return by_state([row.tolist() for row in np.split(entries, transition.indptr[1:-1])])

    solver = mdpsolver.model()
    chances, targets = by_pair(transition.data), by_pair(transition.indices)
    solver.mdp(rewards=by_state((-cost).tolist()), tranMatProbs=chances, tranMatColumns=targets)
    start = time.perf_counter()
    solver.solve(tolerance=1e-6 * best.means[objective], criterion="average", parallel=False)
    return time.perf_counter() - start


def against_plain_sweeps() -> None:
    """The large models, beside the plain method and MDPSolver's time for a single price."""
    for name, size, objective, limits in LARGE:
        problem = {"minimize": objective, "at_most": limits}
        calls = {
            "plain": partial(_plainly, name, size, **problem),
            "Model": partial(_with_policy, name, size, **problem),
        }
        model = getattr(models, name)(*size)
        is_huge = model.to_arrays().transition.shape[1] > 100_000
        (theirs, expected), (ours, best) = medians(calls, rounds=0 if is_huge else 5).values()
        figures = f"{ours:7.2f} s  {theirs / ours:5.1f} x as fast as {theirs:.2f} s"
        figures += f"; MDPSolver, one price, {_one_price(model, best, objective):.2f} s"
        met = ours <= theirs and abs(best.means[objective] / expected - 1) < 2e-6
        report(f"{name}{size}, limits on {' and '.join(limits)}", figures, met)


def _many_limits(count: int) -> None:
    rng = np.random.default_rng(0)
    moves, measures = rng.dirichlet(np.full(100, 0.05), (100, 5)), rng.random((count + 1, 100, 5))

    def step(s: Any, a: Any) -> cmdp.Step:
        amounts = {f"m{i}": values[s, a] for i, values in enumerate(measures)}
        return cmdp.Step([(moves[s, a, t], {"s": t}) for t in range(100)], amounts)

    model = cmdp.Model(step, {"s": range(100)}, {"a": range(5)}, vectorized=True)
    model.solve(maximize="m0", at_most={f"m{i + 1}": 0.48 for i in range(count)})


def slow_chains() -> None:
    """Chains that sweeps alone cannot solve in time, and a search among many limits."""
    for name, size, problem in (
        ("sensor", 50_000, {"minimize": "staleness", "at_most": {"sends": 0.3}}),
        ("long_queue", 50_000, {"minimize": "backlog", "at_most": {"power": 0.325}}),
        ("grid_world", 70, {"maximize": "goals", "at_most": {"risk": 0.1}}),
        ("corridor", 5100, {"maximize": "pay", "discount": 0.9999}),
    ):
        alone(f"{name}({size})", partial(_with_policy, name, (size,), **problem), 10, 1)
    alone("30 limits on 100 states", partial(_many_limits, 30), 10, 1)


def _capped(call: Callable[[], Any]) -> None:
    """Make the call under a cap on memory, so that a fault cannot exhaust the machine."""
    if sys.platform == "linux":
        resource.setrlimit(resource.RLIMIT_DATA, (6 * 10**9, 6 * 10**9))
    call()


def _most_moves() -> None:
    def step(stock: Any, order: Any) -> cmdp.Step:
        after = [np.clip(stock + order - demand, 0, 1999) for demand in range(100)]
        cost = stock + 500 * (order > 0) + 20 * np.maximum(50 - stock - order, 0)
        measures = {"cost": cost, "orders": order > 0}
        return cmdp.Step([(0.01, {"stock": left}) for left in after], measures)

    model = cmdp.Model(step, {"stock": range(2000)}, {"order": range(200)}, vectorized=True)
    model.solve(minimize="cost", at_most={"orders": 0.3})


def largest_models() -> None:
    """Time and memory. The last three have nearly the most states, pairs and moves allowed."""
    beam = {"minimize": "age", "at_most": {"beam": 0.2}}
    two = {"minimize": "first", "at_most": {"second": 3, "work": 0.65}}
    powers = np.linspace(0.02 / 160, 0.02, 160)
    for name, call, seconds, gigabytes in (
        ("two_devices(10, 20)", partial(_with_policy, "two_devices", (10, 20), **beam), 60, 1.5),
        ("two_queues(222)", partial(_solved, "two_queues", (222,), **two), 300, 1),
        ("two_devices(13, 25)", partial(_with_policy, "two_devices", (13, 25), **beam), 300, 3),
        ("queue of 20 packets, 160 powers", partial(_queue, TWO_LIMITS, 20, powers), 160, 5),
        ("2,000 stock levels, 200 orders, 100 demands", _most_moves, 160, 4),
    ):
        alone(name, partial(_capped, call), seconds, gigabytes)


def horizon() -> None:
    """200 steps with two limits. HiGHS has a variable for each step and pair."""
    limits = {"sends": 0.3, "stale": 0.095}
    start = np.kron([1 / 3, 2 / 3], np.eye(10)[0])
    calls = {
        "HiGHS": partial(models.over_steps, models.ageing(), "staleness", limits, 200, start),
        "Model": partial(
            _with_policy, "ageing", (), minimize="staleness", at_most=limits, horizon=200
        ),
    }
    (theirs, expected), (ours, best) = medians(calls, rounds=3).values()
    met = theirs / ours >= 15 and abs(best.means["staleness"] / expected - 1) < 1e-6
    report(
        "200 steps against HiGHS",
        f"{ours:7.2f} s  {theirs / ours:5.1f} x as fast as {theirs:.1f} s",
        met,
    )


def values_and_runs() -> None:
    """The values against QuantEcon's, and the time of ten times as many steps of a simulation."""
    from quantecon.markov import DiscreteDP

    model = models.two_devices(3, 8)
    best = model.solve(minimize="age", at_most={"beam": 0.2}, discount=0.95)
    state, action, transition, measures = model.to_arrays()
    reward = -0.05 * (measures["age"] + best.multipliers["beam"] * measures["beam"])
    theirs = DiscreteDP(reward, transition, 0.95, state, action).solve().v
    error = abs(best.values.ravel() / theirs + 1).max()
    report("values differ from QuantEcon's by the share", f"{error:7.0e}", error < 1e-6)
    timed = medians({str(n): partial(model.simulate, best, n) for n in (2000, 20_000)}, rounds=3)
    few, many = (seconds for seconds, _ in timed.values())
    report(
        "100 runs of 20,000 steps against 2,000",
        f"{many:7.2f} s  {many / few:5.1f} x",
        many < 13 * few,
    )
