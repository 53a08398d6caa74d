import numpy as np
import pytest
import scipy
from hypothesis import given, settings
from hypothesis import strategies as st
from support import scenarios

import wpcn
from wpcn import Action, Scenario, link
from wpcn.policies.hindsight import MAX_BLOCKS

REAL = {
    "distance_m": 5,
    "path_loss_exponent": 2,
    "reference_loss_db": 31.7,
    "max_wet_power_w": 0.75,
    "antenna_gain_dbi": 12,
    "uplink_gain_dbi": 12,
    "harvest_efficiency": 0.62,
    "harvest_threshold_w": 5e-05,
    "max_harvest_w": 0.0048,
    "max_rate_bps": 250000.0,
    "bandwidth_hz": 2000000.0,
    "ue_circuit_w": 0.015,
    "ue_efficiency": 0.3,
    "ap_efficiency": 0.4,
    "quantum_bref": 0.02,
    "capacity_bref": 0.4,
    "budget_bref": 1000,
    "radio_min_w": 1e-05,
    "radio_max_w": 0.0025,
}
WAVE = 1 + 0.9 * np.sin(0.2 * np.arange(400))

gains = st.floats(1e-3, 5) | st.sampled_from([0, 1, 1e-9, 300])
traces = st.lists(gains, min_size=2, max_size=12).map(lambda t: np.array([t[0], np.nan, *t[1:]]))


@st.composite
def links(draw):
    """With a real radio or without, and with a store from a thousandth to a thousandfold."""
    scenario, size = draw(scenarios()), draw(st.sampled_from([1, 1e-3, 1e3]))
    lowest = draw(st.sampled_from([0, 1e-9, 1e-4, 0.01]))
    stores = ("capacity_bref", "quantum_bref", "initial_charge_bref")
    return scenario.replace(
        radio_min_w=lowest,
        radio_max_w=lowest + draw(st.sampled_from([np.inf, 1e-9, 1e-3])),
        startup_j=draw(st.sampled_from([0, 1e-9, 3e-6])),
        **{name: size * getattr(scenario, name) for name in stores},
    )


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ({}, 812.0),
        ({"capacity_bref": 100}, 1056.4),
        ({"budget_bref": 100, "distance_m": 14}, 116.2),
        (REAL, 33.59),
    ],
)
def test_it_agrees_with_a_separate_implementation(values, expected):
    bound = wpcn.hindsight(Scenario(**values), WAVE)
    rounding = 0.05 if expected > 100 else 0.005
    assert bound.throughput - bound.gap - rounding <= expected <= bound.throughput + rounding
    assert bound.energy_bref == pytest.approx(bound.scenario.budget_bref)


@pytest.mark.parametrize(
    ("budget_bref", "capacity_bref"), [(50, 10), (500, 2), (500, 10), (1e4, 30)]
)
def test_it_agrees_with_a_programme_over_a_fine_list_of_powers(budget_bref, capacity_bref):
    """The variables are each block's ms of charging, and its ms of sending at each power.

    Powers are in mW and energies in µJ, and the constants are those of the paper's table.
    """
    theta, power = np.array([2.0, 0.1, 0.6, 1.5, 0.05, 1.0]), np.geomspace(0.01, 1000, 400)
    gain = theta * 10**-2.8
    inflow, ap_draw, draw = 0.95 * 10**0.8 * 1e4 * gain, 1e4 / 0.9 + 500, power / 0.9 + 5
    bits = 2 * np.log2(1 + np.outer(gain, power) / (10**-16.4 * 2000))

    one, so_far = np.eye(6), np.tri(6)
    charging, sending = np.c_[one, np.zeros((6, bits.size))], np.c_[0 * one, np.kron(one, power**0)]
    harvest, spend = inflow[:, None] * charging, np.c_[0 * one, np.kron(one, draw)]
    charge = so_far @ (harvest - spend)  # at the end of each block
    cost = (ap_draw * charging + spend - harvest).sum(axis=0)
    best = scipy.optimize.linprog(
        -np.r_[np.zeros(6), bits.ravel()],
        np.vstack([charging + sending, -charge, charge + spend, cost]),
        np.r_[np.repeat([16, 0, 16 * capacity_bref], 6), 6 * 16 * budget_bref],
    )

    bound = wpcn.hindsight(Scenario(budget_bref=budget_bref, capacity_bref=capacity_bref), theta)
    assert (bound.throughput - bound.gap) * (1 - 1e-5) <= -best.fun / 6 <= bound.throughput


@settings(max_examples=60, derandomize=True, deadline=None)
@given(links(), traces, st.floats(0, 1), st.floats(-9, 0))
def test_no_controller_that_keeps_the_budget_beats_it(scenario, theta, share, log_power):
    power = np.clip(10**log_power, scenario.radio_min_w, scenario.radio_max_w)

    def controller(seen):
        beam = link.best_beam(scenario, seen.theta)
        inflow = link.inflow(scenario, seen.theta, beam)
        room_j = (scenario.capacity_bref - seen.charge_bref).clip(0) * scenario.bref_j
        time = np.minimum(share * scenario.block_s, room_j / (inflow + 1e-30)) * (inflow > 0)
        return Action(time, scenario.block_s - time, beam, power)

    played = wpcn.simulate(controller, fading=theta, scenario=scenario)
    spent = max(float(played.energy_bref), 0)
    bound = wpcn.hindsight(scenario.replace(budget_bref=spent), theta)
    assert played.throughput <= bound.throughput * (1 + 1e-9)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(links(), traces)
def test_its_plan_keeps_the_budget_and_comes_within_a_thousandth(scenario, theta):
    bound = wpcn.hindsight(scenario, theta)
    assert 0 <= bound.gap <= 1e-3 * bound.throughput
    assert bound.energy_bref <= scenario.budget_bref * (1 + 1e-6) + 1e-5


@pytest.mark.parametrize("startup_j", [0, 3e-6])
@pytest.mark.parametrize("distance_m", [3, 10, 300, 3000])
def test_a_steady_channel_charges_and_sends_at_one_best_power(distance_m, startup_j):
    """With no limit of store or budget, a share h / (h + p) of each block is left to send in."""
    scenario = Scenario(
        distance_m=distance_m,
        startup_j=startup_j,
        budget_bref=1e9,
        capacity_bref=1e6,
        quantum_bref=1e6,
    )
    inflow = link.inflow(scenario, 1, scenario.max_wet_power_w)

    def lost(log_power):
        draw = link.wit_draw(scenario, np.exp(log_power)) + startup_j / scenario.block_s
        return -link.rate_at(scenario, 1, np.exp(log_power)) * inflow / (inflow + draw)

    best = -scipy.optimize.minimize_scalar(lost, bounds=(-20, 5)).fun
    assert best <= wpcn.hindsight(scenario, np.ones(20)).throughput_bps <= best * 1.001


@pytest.mark.parametrize("budget_bref", [0, 1, 500])
def test_an_initial_charge_is_spent_as_far_as_the_budget_allows(budget_bref):
    scenario = Scenario(
        initial_charge_bref=8,
        budget_bref=budget_bref,
        harvest_threshold_w=1,
        radio_min_w=0.01,
        radio_max_w=0.01,
    )
    time_s = min(8 / 4, budget_bref) * scenario.bref_j / link.wit_draw(scenario, 0.01)
    bound = wpcn.hindsight(scenario, np.ones(4))
    assert bound.throughput == pytest.approx(time_s * link.rate_at(scenario, 1, 0.01))


def test_gaps_are_skipped_and_do_not_count_towards_the_limit():
    gappy = np.r_[WAVE[:20], np.full(MAX_BLOCKS, np.nan), WAVE[20:40]]
    assert wpcn.hindsight(Scenario(), gappy) == wpcn.hindsight(Scenario(), list(WAVE[:40]))


def test_a_trace_that_is_too_long_is_refused():
    with pytest.raises(ValueError, match="10,001 blocks.*at most 10,000"):
        wpcn.hindsight(Scenario(), np.ones(MAX_BLOCKS + 1))


@pytest.mark.parametrize("theta", [[], [1, np.nan], [1, -50], [1, np.inf], [[1, 2]], [1j, 1]])
def test_a_bad_trace_gets_the_simulators_message(theta):
    with pytest.raises(ValueError) as ours:
        wpcn.hindsight(Scenario(), theta)
    with pytest.raises(ValueError) as theirs:
        wpcn.simulate(lambda seen: Action(0, 0, 0, 0), fading=theta, scenario=Scenario())
    assert str(ours.value) == str(theirs.value).replace("fading", "theta")


@pytest.mark.parametrize("budget_bref", [1e-310, 1e-308, 1e-306])
def test_a_budget_at_the_edge_of_floating_point_buys_next_to_nothing(budget_bref):
    assert 0 <= wpcn.hindsight(Scenario(budget_bref=budget_bref), WAVE[:5]).throughput < 1e-200


NANOWATT = {"ap_circuit_w": 0, "ue_circuit_w": 0, "radio_max_w": 1e-9}
LARGE = {"capacity_bref": 4000, "quantum_bref": 500}


@pytest.mark.parametrize(
    ("values", "theta"),
    [
        # The harvest is so faint that sending it takes next to no time.
        ({"distance_m": 28, "budget_bref": 1e9, "noise_dbm_per_hz": -84}, [1e-9] * 3),
        # The radio can spend only 1e-9 of the battery.
        (NANOWATT | LARGE | {"distance_m": 32, "budget_bref": 1e9}, [300, 1, 0, 300, 1e-9]),
        # The same, with a gain that harvests more than the access point draws.
        (NANOWATT | LARGE | {"distance_m": 5.5}, [1e-9, 300, 2.6, 3.3]),
        # The last block reaches the cap with 1e-9 of the energy that those before it compete for.
        (
            {"ue_circuit_w": 0, "max_rate_bps": 5000, "harvest_threshold_w": 1e3}
            | {"capacity_bref": 0.005, "quantum_bref": 0.001, "initial_charge_bref": 0.003},
            [1e-9, 1e-9, 300],
        ),
        # A full battery and no budget allow nothing, even with such a gain.
        (
            {"budget_bref": 0, "initial_charge_bref": 10, "ap_circuit_w": 0, "ue_circuit_w": 0},
            [1.7, 0.5, 4.4, 1e-9, 300, 1],
        ),
    ],
)
def test_the_bounds_meet_when_times_or_energies_differ_vastly_in_size(values, theta):
    bound = wpcn.hindsight(Scenario(**values), theta)
    assert 0 <= bound.gap <= 1e-3 * bound.throughput


@pytest.mark.parametrize(("noise_dbm_per_hz", "max_rate_bps"), [(-80, 1000), (-40, 100)])
def test_a_cap_on_the_rate_does_not_hide_the_most_efficient_power(noise_dbm_per_hz, max_rate_bps):
    """With nothing to harvest and time to spare, all the charge is spent at that power."""
    scenario = Scenario(
        noise_dbm_per_hz=noise_dbm_per_hz,
        max_rate_bps=max_rate_bps,
        ue_circuit_w=1e-7,
        initial_charge_bref=0.001,
        harvest_threshold_w=1,
    )
    power = np.geomspace(1e-9, 10, 10_000)
    bits_per_j = link.rate_at(scenario, 1, power) / link.wit_draw(scenario, power)
    best = bits_per_j.max() * 0.001 * scenario.bref_j / 4
    assert best <= wpcn.hindsight(scenario, np.ones(4)).throughput <= best * 1.001
