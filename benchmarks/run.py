"""wpcn against the usual tools, and at scale. `make bench` runs it; a missed target fails it."""

import itertools
import multiprocessing
import os
import platform
import resource
import statistics
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any

import numpy as np

import wpcn
from wpcn import Grid, Scenario

ROUNDS = 9
_counter = itertools.count(1)
missed: list[str] = []


def fresh(**values: float) -> Scenario:
    """The paper's scenario, nudged so that neither its channel nor its actions are in a cache."""
    nudge = 1 + 1e-9 * next(_counter)
    return Scenario(**{"distance_m": 10 * nudge, "los_power": 0.75 * nudge, **values})


def medians(calls: dict[str, Callable[[], Any]]) -> dict[str, tuple[float, Any]]:
    """Median seconds and the result of each call. They take turns, after one round to warm up."""
    seconds: dict[str, list[float]] = {name: [] for name in calls}
    results = {}
    for _, (name, call) in itertools.product(range(ROUNDS + 1), calls.items()):
        start = time.perf_counter()
        results[name] = call()
        seconds[name].append(time.perf_counter() - start)
    return {name: (statistics.median(seconds[name][1:]), results[name]) for name in calls}


def report(name: str, figures: str, met: bool = True) -> None:
    print(f"{name:<58}{figures}{'' if met else '   MISSED'}", flush=True)
    if not met:
        missed.append(name)


def against_the_peer() -> None:
    import peer  # here, so that the processes that measure memory do not load it

    def on_pairs(select: Callable[[Any], Any]) -> float:
        scenario = fresh()
        return peer.solve(scenario, select(peer.all_pairs(scenario, Grid())))

    every = peer.all_pairs(Scenario(), Grid())
    front = peer.pruned(every)
    base = f"peer, all {len(every.state):,} pairs"
    timed = medians(
        {
            base: lambda: on_pairs(lambda pairs: pairs),
            f"peer, pruned to {len(front.state):,} pairs": lambda: on_pairs(peer.pruned),
            "peer, given those pairs for free": lambda: peer.solve(Scenario(), front),
            "algorithm1": lambda: wpcn.algorithm1(fresh()).throughput,
            "solve on Grid()": lambda: wpcn.solve(fresh(), Grid()).throughput,
            "solve, continuous": lambda: wpcn.solve(fresh()).throughput,
        }
    )
    targets = {"solve on Grid()": 25, "solve, continuous": 50}
    for name, (seconds, throughput) in timed.items():
        ratio = timed[base][0] / seconds
        figures = f"{1e3 * seconds:7.1f} ms {ratio:6.1f} x {throughput:10.4f} bit/block"
        report(name, figures, ratio >= targets.get(name, 0))
    difference = abs(timed[base][1] - timed["solve on Grid()"][1])
    report(
        "peer and solve differ on the grid by", f"{difference:7.0e} bit/block", difference < 1e-4
    )


def many_users() -> None:
    def network(count: int) -> wpcn.Network:
        users = [fresh(distance_m=distance) for distance in np.linspace(6, 16, count)]
        return wpcn.solve_network(users, 500 * count)

    timed = medians({"10": partial(network, 10), "100": partial(network, 100)})
    ratio = timed["100"][0] / timed["10"][0]
    report(
        "100 different users against 10", f"{timed['100'][0]:7.2f} s  {ratio:6.1f} x", ratio <= 15
    )


def _measured(call: Callable[[], Any]) -> tuple[float, float]:
    start = time.perf_counter()
    call()
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return time.perf_counter() - start, peak / (1e9 if sys.platform == "darwin" else 1e6)


def alone(name: str, call: Callable[[], Any], seconds: float, gigabytes: float) -> None:
    """Time and peak memory in a new process."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        took, peak = pool.submit(_measured, call).result()
    report(name, f"{took:7.1f} s  {peak:6.2f} GB", took < seconds and peak < gigabytes)


def at_scale() -> None:
    for (name, value), criterion, grid in itertools.product(
        (("quantum_bref", 0.01), ("capacity_bref", 1000)), ("discounted", "average"), (None, Grid())
    ):
        call = partial(wpcn.solve, Scenario(channel_states=8, **{name: value}), grid, criterion)
        alone(f"1,000 levels: {name}={value}, {criterion}, {grid or 'continuous'}", call, 20, 2)
    solution = wpcn.solve(Scenario())
    for fading, millions in (("markov", 1), ("rician", 1), ("rician", 10)):
        call = partial(wpcn.simulate, solution, millions * 10**6, fading=fading)
        alone(f"simulate {millions} million blocks, {fading}", call, 5 * millions, 0.5)


if __name__ == "__main__":
    os.environ["TQDM_DISABLE"] = "1"
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    at_scale()  # first, while this process is small: a child's peak starts from its parent's
    against_the_peer()
    many_users()
    sys.exit(f"missed: {'; '.join(missed)}" if missed else 0)
