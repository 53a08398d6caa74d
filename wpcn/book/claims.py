"""The claims of the paper's section IV, each as a measure and the range that it must hit."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import wpcn
from wpcn.book import chapters, setting
from wpcn.book.measures import decibels, lead, same_policy

Evidence = Mapping[str, Any]


def evidence(grid: wpcn.Grid | None) -> dict[str, Any]:
    """The data of Figs. 2 to 6: by Algorithm 1 on a grid, or by the exact average optimum."""
    exact = partial(wpcn.solve, criterion="average")
    best: Any = partial(wpcn.algorithm1, grid=grid) if grid else exact
    policies = {"best": best, "myopic": partial(wpcn.myopic, grid=grid)}
    found: dict[str, Any] = {}
    for chapter in ("energy_budget", "battery_capacity", "gap_factor", "efficiency"):
        sweeps = list(chapters.axes(chapter))
        scenario, _, axes = setting.resolve(chapters.defaults(chapter), sweeps)
        data = wpcn.sweep(scenario, policies, executor=None, progress=True, **axes).throughput
        found |= {chapter: data.sel(policy="best"), f"{chapter} myopic": data.sel(policy="myopic")}
    paper = wpcn.Scenario()
    usual = best(paper)
    factors = found["gap_factor"].gap_factor.values[1:]
    found["same"] = [same_policy(usual, best(paper.replace(gap_factor=z))) for z in factors]
    found["usual"] = usual.throughput
    found["fine quantum"] = best(paper.replace(quantum_bref=0.1)).throughput
    found["fine search"] = (
        best(paper, tolerance=1e-7).throughput if grid else usual.throughput + usual.gap
    )
    return found


def _steps(data: Any, dim: str) -> Any:
    """The change in % from each point along ``dim`` to the next."""
    return (100 * lead(data, data.shift({dim: 1}))).isel({dim: slice(1, None)})


def _rise(data: Any, dim: str) -> float:
    """The least rise in % from end to end or, if any step falls, the worst fall."""
    worst = _steps(data, dim).min()
    return worst if worst < -1e-6 else 100 * lead(data.isel({dim: -1}), data.isel({dim: 0})).min()


def _last_third(curve: Any) -> float:
    return 100 * lead(curve[-1], curve[2 * (curve.size - 1) // 3])


def _peak(curve: Any) -> float:
    return 100 * lead(curve.max(), max(curve[0], curve[-1]))


def _halving(data: Any, name: str, watts: float) -> float:
    """The gain in dB from halving one circuit power, with the other at the paper's value."""
    point = {"harvest_efficiency": 0.75, "ue_circuit_w": 0.005, "ap_circuit_w": 0.5}
    return decibels(data.sel(point | {name: watts / 2}), data.sel(point | {name: watts}))


class Claim(NamedTuple):
    """A claim holds if its measure lies between ``low`` and ``high``."""

    words: str
    paper: str
    measured: str
    units: str
    low: float
    high: float
    measure: Callable[[Evidence], Any]


_SOME = (0.01, np.inf)  # more than rounding
CLAIMS = [
    Claim(
        "Optimal beats myopic", "always", "least lead in Fig. 2", "%", *_SOME,
        lambda e: 100 * lead(e["energy_budget"], e["energy_budget myopic"]).min(),
    ),
    Claim(
        "Throughput rises with the budget", "rises", "least rise in Fig. 2", "%", *_SOME,
        lambda e: _rise(e["energy_budget"], "budget_bref"),
    ),
    Claim(
        "It saturates at 10 m", "flat", "rise over the last third", "%", -1, 1,
        lambda e: _last_third(e["energy_budget"].sel(distance_m=10)),
    ),
    Claim(
        "It falls with distance", "falls", "least fall in Fig. 2", "%", *_SOME,
        lambda e: -_steps(e["energy_budget"], "distance_m").max(),
    ),
    Claim(
        "It rises with capacity", "rises", "rise in Fig. 3", "%", *_SOME,
        lambda e: _rise(e["battery_capacity"], "capacity_bref"),
    ),
    Claim(
        "It saturates with capacity", "flat", "rise over the last third", "%", -1, 1,
        lambda e: _last_third(e["battery_capacity"]),
    ),
    Claim(
        "Myopic rises, then falls", "a peak", "peak above both ends", "%", *_SOME,
        lambda e: _peak(e["battery_capacity myopic"]),
    ),
    Claim(
        "ζ from 1 to 5 costs little", "0.296 dB", "loss in Fig. 4", "dB", 0.9 * 0.296, 1.1 * 0.296,
        lambda e: decibels(e["gap_factor"].sel(gap_factor=1), e["gap_factor"].sel(gap_factor=5)),
    ),
    Claim(
        "The policy does not depend on ζ", "C = 1", "share of ζ > 1 with C = 1", "%", 100, np.inf,
        lambda e: 100 * np.mean(e["same"]),
    ),
    Claim(
        "Throughput rises with η", "rises", "least rise in Fig. 6", "%", *_SOME,
        lambda e: _rise(e["efficiency"], "harvest_efficiency"),
    ),
    Claim(
        "Halving the UE's circuit power pays", "1.2 dB", "gain at η = 0.75", "dB", 1.08, 1.32,
        lambda e: _halving(e["efficiency"], "ue_circuit_w", 0.01),
    ),
    Claim(
        "Halving the AP's hardly does", "almost 0", "gain at η = 0.75", "dB", -0.1, 0.1,
        lambda e: _halving(e["efficiency"], "ap_circuit_w", 0.5),
    ),
    Claim(
        "Q = B_ref is fine enough", "accurate", "change at a tenth of Q", "%", -1, 1,
        lambda e: 100 * lead(e["fine quantum"], e["usual"]),
    ),
    Claim(
        "ε_β = 1e-4 is fine enough", "accurate", "change in a finer search", "%", -0.01, 0.01,
        lambda e: 100 * lead(e["fine search"], e["usual"]),
    ),
]  # fmt: skip

_VERDICTS = {
    (True, True): "holds",
    (True, False): "holds for Algorithm 1 only",
    (False, True): "holds for the optimum only",
    (False, False): "fails",
}


def scorecard(on_grid: Evidence, continuous: Evidence) -> pd.DataFrame:
    """One row for each claim, with a verdict derived from the evidence."""
    rows = []
    for claim in CLAIMS:
        first, second = (float(claim.measure(data)) for data in (on_grid, continuous))
        low, high = f"{claim.low:.3g}", f"{claim.high:.3g}"
        rows.append(
            {
                "claim": claim.words,
                "paper": claim.paper,
                "measure": f"{claim.measured} ({claim.units})",
                "grid": first,
                "continuous": second,
                # A cell that began with a minus would be a formula in a spreadsheet.
                "tolerance": f"at least {low}" if claim.high == np.inf else f"from {low} to {high}",
                "verdict": _VERDICTS[
                    claim.low <= first <= claim.high, claim.low <= second <= claim.high
                ],
            }
        )
    return pd.DataFrame(rows)
