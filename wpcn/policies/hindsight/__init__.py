"""The most that any controller could send on a trace, even one that knew every gain beforehand.

In block n of N, the access point charges for τ_n seconds with its best beam, so that it draws a_n
watts and the battery gains h_n watts. In the time that is left, the device spends s_n joules on
r_n bits. The charge b_n then moves as in ``playing.play_block``, and the problem is to

    maximise     Σ r_n
    subject to   b_n + h_n τ_n ≤ B_max                      the harvest fits the battery,
                 0 ≤ b_(n+1) ≤ b_n + h_n τ_n - s_n          the device spends at most what it has,
                 Σ a_n τ_n - (b_(N+1) - b_1) ≤ N E_th       the costs (4) keep the budget,
                 r_n ≤ (T - τ_n) G_n(s_n / (T - τ_n))       the rate (3).

Here G_n(p) is the most bit/s for a mean draw of p watts. Up to the power with the most bits per
joule it is a straight line, because the radio can rest for part of the time. It then follows the
rate, and is flat beyond the radio's highest useful power. The start-up is spread over the block,
which never charges more for it than the simulator does, and makes G_n concave.

A concave function lies below each of its tangents w + v p. Replacing the last constraint by some
of the inequalities r_n ≤ w (T - τ_n) + v s_n therefore gives a linear programme whose optimum is an
upper bound. Playing that programme's plan at the true rates gives a lower bound. We add the
tangents at the plan's powers, and those whose slopes are near the *worth* of a joule in bits, which
is the multiplier of the battery's balance. We then solve again, until the two bounds meet. This is
the cutting-plane method.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from wpcn.channel import traces
from wpcn.inputs.arrays import Array
from wpcn.inputs.errors import InputError, require_type
from wpcn.policies.hindsight.programme import Plan, Programme
from wpcn.policies.hindsight.radio import Radio
from wpcn.scenario import Scenario
from wpcn.solution import InSiUnits
from wpcn.solver import premises

MAX_BLOCKS = 10_000
_GAP = 1e-3  # relative to the throughput
_NOTHING = 1e-200  # bits; numbers much smaller than this lose their digits
_MAX_ROUNDS = 50
_SPREAD = (0.5, 0.9, 1.1)  # the slopes of new tangents, as multiples of a joule's worth


@dataclass(frozen=True)
class Hindsight(InSiUnits):
    """An upper bound for every controller on one trace. Immutable.

    Attributes:
        throughput: Bits per block that no controller exceeds within the budget.
        energy_bref: Energy per block, in B_ref, of a plan that comes within ``gap`` of them.
        gap: The most by which the throughput exceeds the convex problem's optimum.
        scenario: The link.
    """

    throughput: float
    energy_bref: float
    gap: float
    scenario: Scenario


def hindsight(scenario: Scenario, theta: Any) -> Hindsight:
    """The most throughput on this trace of gains, for a controller that keeps the budget.

    As in ``simulate``, there is one gain for each block, NaN is skipped, and the battery is
    continuous and starts at the initial charge. The bound holds for the mean over the trace
    (``criterion="average"``), with a total cost of at most the budget times the blocks. It is
    within 0.1% of the convex optimum, in which a start-up is spread over its block, so a radio
    that sends short bursts stays well below it. The trace may have up to 10,000 usable blocks.

    >>> round(hindsight(Scenario(), [0.2, 1.5, np.nan, 0.8]).throughput, -1)
    740.0
    """
    require_type("scenario", scenario, Scenario)
    theta = traces.checked("theta", theta)
    theta = theta[~np.isnan(theta)]
    if len(theta) > MAX_BLOCKS:
        raise InputError(
            f"theta has {len(theta):,} blocks, and hindsight takes at most {MAX_BLOCKS:,}. "
            "Compare the controllers on a shorter stretch of the trace."
        )

    premises.require(scenario)
    radio = Radio(scenario, theta)
    programme = Programme(scenario, radio)

    def sent(plan: Plan) -> tuple[Array, Array]:
        return radio.send(scenario.block_s - plan.wet_time_s, plan.spend_j)

    for _ in range(_MAX_ROUNDS):
        bound, plan, worth = programme.solve()
        plans = map(programme.playable, [plan, programme.with_margin(plan)])
        plan = max(plans, key=lambda plan: sent(plan)[1].sum())
        power, bits = sent(plan)
        if bound <= bits.sum() * (1 + _GAP) + _NOTHING:
            energy = programme.cost_j(plan) / len(theta) / scenario.bref_j
            gap = (bound - bits.sum()) / len(theta)
            return Hindsight(bound / len(theta), energy, float(gap), scenario)
        programme.add_tangents(*radio.tangent(power), plan.bits > bits * (1 + _GAP / 2))
        for factor in _SPREAD:
            programme.add_slopes(radio, worth * factor)
    raise RuntimeError("the upper and lower bounds in hindsight did not meet.")
