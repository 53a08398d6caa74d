"""The figures show what the paper reports, and the scorecard follows its data."""

import numpy as np
import pytest
import xarray as xr
from refresh import STORED

from wpcn.book import claims

FIGURES = {
    "energy_budget": "fig2",
    "battery_capacity": "fig3",
    "gap_factor": "fig4",
    "efficiency": "fig6",
}


@pytest.fixture
def evidence():
    found = {"same": xr.load_dataset(STORED / "fig5.nc").same_policy.values}
    found |= {"usual": 100.0, "fine quantum": 100.5, "fine search": 100.0}
    for chapter, figure in FIGURES.items():
        data = xr.load_dataset(STORED / f"{figure}.nc").throughput
        found |= {
            chapter: data.sel(policy="optimal"),
            f"{chapter} myopic": data.sel(policy="myopic"),
        }
    return found


@pytest.mark.parametrize("figure", FIGURES.values())
def test_exact_is_above_optimal_is_above_myopic(figure):
    data = xr.load_dataset(STORED / f"{figure}.nc").throughput
    assert (data.sel(policy=["myopic", "optimal", "exact"]).diff("policy") >= -1e-9).all()


@pytest.mark.parametrize(
    ("row", "key", "spoil"),
    [
        (0, "energy_budget myopic", lambda d: d * 1.05),
        (1, "energy_budget", lambda d: d.where(d.budget_bref != 900, 0.7 * d)),
        (2, "energy_budget", lambda d: d + d.budget_bref / 10),
        (3, "energy_budget", lambda d: d * d.distance_m),
        (4, "battery_capacity", lambda d: 0 * d + 700),
        (5, "battery_capacity", lambda d: d + 2 * d.capacity_bref),
        (6, "battery_capacity myopic", lambda d: d.copy(data=np.maximum.accumulate(d.values))),
        (7, "gap_factor", lambda d: d - 3 * d.gap_factor),
        (8, "same", lambda d: [*d, 0]),
        (9, "efficiency", lambda d: d / d.harvest_efficiency),
        (10, "efficiency", lambda d: d + 1e4 * d.ue_circuit_w),
        (11, "efficiency", lambda d: d - 100 * d.ap_circuit_w),
        (12, "fine quantum", lambda d: 102.0),
        (13, "fine search", lambda d: np.nan),
    ],
)
def test_a_verdict_flips_with_its_data(evidence, row, key, spoil):
    bad = evidence | {key: spoil(evidence[key])}
    pairs = [(evidence, evidence), (evidence, bad), (bad, evidence), (bad, bad)]
    verdicts = [claims.scorecard(*pair).verdict[row] for pair in pairs]
    assert verdicts == [
        "holds",
        "holds for Algorithm 1 only",
        "holds for the optimum only",
        "fails",
    ]
