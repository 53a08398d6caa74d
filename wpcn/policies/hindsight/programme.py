"""The linear programme whose optimum bounds the throughput on a trace, given tangents of G_n."""

from typing import Any, NamedTuple

import numpy as np
import scipy

from wpcn import link
from wpcn.inputs.arrays import Array
from wpcn.inputs.parameters import TOLERANCE
from wpcn.policies.hindsight.radio import Radio
from wpcn.scenario import Scenario

_MARGIN = 1e-5  # relative; far above the solver's tolerance, and far below the gap that we allow


class Plan(NamedTuple):
    """τ, s and r for each block."""

    wet_time_s: Array
    spend_j: Array
    bits: Array


class Programme:
    """The linear programme. Its variables are all the τ_n, then s_n, r_n and b_(n+1) - b_1."""

    def __init__(self, scenario: Scenario, radio: Radio) -> None:
        blocks, self.block_s = len(radio.theta), scenario.block_s
        beam = link.best_beam(scenario, radio.theta)
        self.inflow = link.inflow(scenario, radio.theta, beam)
        self.ap_draw = link.wet_energy(scenario, 1.0, beam)
        self.initial_j = scenario.initial_charge_bref * scenario.bref_j
        self.room_j = max(scenario.capacity_bref * scenario.bref_j - self.initial_j, 0)
        self.budget_j = min(scenario.budget_bref * scenario.bref_j * blocks, 1e200)
        self.low, self.high = self._ranges(radio)
        self.objective = np.repeat([0, 0, 1, 0], blocks)

        diagonal = scipy.sparse.diags_array
        one, before = scipy.sparse.eye_array(blocks), scipy.sparse.eye_array(blocks, k=-1)
        none, last = 0 * one, np.eye(1, blocks, blocks - 1)
        self.rows = scipy.sparse.block_array(
            [
                [diagonal(self.inflow), none, none, before],
                [diagonal(-self.inflow), one, none, one - before],
                [self.ap_draw[None], None, None, -last],
            ]
        )
        self.limits = np.r_[np.full(blocks, self.room_j), np.zeros(blocks), self.budget_j]

        zero, every = np.zeros(blocks), np.full(blocks, True)
        self.add_tangents(zero, radio.rate(radio.lowest) / radio.draw(radio.lowest), every)
        self.add_tangents(radio.rate(radio.highest), zero, every)
        # A joule is worth the most at the radio's lowest power, and the least when it comes from
        # the trace's strongest harvest. The first tangents have slopes between those two.
        _, steepest = radio.tangent(radio.lowest)
        _, flattest = radio.tangent(radio.harvesting(self.inflow.max()))
        for share in (0.25, 0.5, 0.75, 1):
            self.add_slopes(radio, steepest ** (1 - share) * flattest**share)

    def _ranges(self, radio: Radio) -> tuple[Array, Array]:
        """The least and the most that each variable needs, which also gives it a scale."""
        capacity_j, blocks = self.initial_j + self.room_j, len(self.inflow)
        spend = (self.block_s * radio.draw(radio.highest)).clip(None, capacity_j)
        time = np.where(self.inflow > 0, _time_for(capacity_j, self.inflow, self.block_s), 0)
        time = _time_for(self.budget_j + self.room_j, self.ap_draw, time)
        net_draw = self.ap_draw - self.inflow  # below 0 if a gain is too high to be physical
        # No block needs to harvest more than the radio can ever spend, unless that earns energy.
        time = np.where(net_draw < 0, time, _time_for(spend.sum(), self.inflow, time))
        funds_j = self.budget_j - time @ net_draw.clip(None, 0)
        time = _time_for(funds_j, net_draw, time)
        harvest_j = time @ self.inflow
        spend = spend.clip(None, min(self.initial_j + harvest_j, funds_j))
        _, bits = radio.send(np.full(blocks, self.block_s), spend)
        fall, rise = min(self.initial_j, spend.sum()), min(self.room_j, harvest_j)
        low = np.repeat([0, 0, 0, -fall], blocks)
        return low, np.r_[time, spend, bits, np.full(blocks, rise)]

    def add_tangents(self, w: Array, v: Array, wanted: Array) -> None:
        """Add r + w τ - v s ≤ w T for the blocks that are wanted."""
        parts = [scipy.sparse.diags_array(part) for part in (w, -v, np.ones(len(w)), 0 * w)]
        rows = scipy.sparse.hstack(parts, format="csr")[wanted]
        self.rows = scipy.sparse.vstack([self.rows, rows], format="csr")
        self.limits = np.r_[self.limits, w[wanted] * self.block_s]

    def add_slopes(self, radio: Radio, slope: Array) -> None:
        """Add the tangents that have these slopes, where G_n is curved."""
        power = radio.power_at(slope)
        self.add_tangents(*radio.tangent(power), power > radio.lowest)

    def solve(self) -> tuple[float, Plan, Array]:
        """The bound, the plan, and the worth in bits of a joule that is spent in each block."""
        bound, best, multipliers = _maximise(
            self.objective, self.rows, self.limits, self.low, self.high
        )
        worth = multipliers[len(self.inflow) : 2 * len(self.inflow)]
        # The simulator lets a block's two times overrun it by a rounding error.
        return bound * (1 + 2 * TOLERANCE), Plan(*best.reshape(4, -1)[:3]), worth

    def with_margin(self, plan: Plan) -> Plan:
        """The plan with a little time and energy left over in each block.

        A block may send all its bits in a time, or with an energy, that the solver cannot tell from
        zero. So we charge a little less and spend less still, but charge more where that is free.
        """
        free_s = np.where(self.inflow > self.ap_draw, self.high[: len(self.inflow)], 0)
        time = (1 - 2 * _MARGIN) * plan.wet_time_s + _MARGIN * free_s
        return Plan(time, (1 - 3 * _MARGIN) * plan.spend_j, plan.bits)

    def playable(self, plan: Plan) -> Plan:
        """The plan, cut back wherever the solver's tolerance let it break a constraint."""
        time, spend, change = plan.wet_time_s.copy(), plan.spend_j.copy(), 0.0
        for n, inflow in enumerate(self.inflow):
            if inflow > 0:
                time[n] = min(time[n], max(self.room_j - change, 0) / inflow)
            change += inflow * time[n]
            spend[n] = min(spend[n], max(self.initial_j + change, 0))
            change -= spend[n]
        cost_j = self.cost_j(Plan(time, spend, plan.bits))
        allowed_j = self.budget_j + TOLERANCE * (time @ self.ap_draw)
        share = allowed_j / cost_j if cost_j > allowed_j else 1
        return Plan(share * time, share * spend, plan.bits)

    def cost_j(self, plan: Plan) -> float:
        return float(plan.wet_time_s @ (self.ap_draw - self.inflow) + plan.spend_j.sum())


def _time_for(energy_j: float, power_w: Array, most_s: Array | float) -> Array:
    """How long each power takes to move this energy, or ``most_s`` if that is sooner."""
    time = np.full(len(power_w), most_s)
    return np.divide(energy_j, power_w, out=time, where=power_w * most_s > energy_j)


def _maximise(c: Array, a: Any, b: Array, low: Array, high: Array) -> tuple[float, Array, Array]:
    """Maximise c z subject to a z ≤ b and low ≤ z ≤ high.

    Returns a proven upper bound, the solver's best z, and the multiplier of each row of a.

    The solver's tolerances are absolute, so each variable and each row is first scaled to about 1.
    The bound does not rely on them: for any multipliers y ≥ 0, c z ≤ y b + (c - y a) z.
    """
    unit = high - low
    if not (c * unit).any():
        return 0.0, 0 * unit, np.zeros(len(b))
    ends = np.divide([low, high], unit, out=np.zeros((2, len(unit))), where=unit > 0)
    a = a @ scipy.sparse.diags_array(unit)
    size = np.maximum(abs(a).max(axis=1).toarray().ravel(), abs(b) * 1e-6).clip(1e-300)
    a, b = scipy.sparse.diags_array(1 / size) @ a, b / size
    worth = (c * unit).max()
    c = c * unit / worth
    found = scipy.optimize.linprog(-c, a, b, bounds=ends.T, method="highs-ipm")
    if not found.success:
        raise RuntimeError(f"the linear programme in hindsight failed: {found.message}")
    y = (-found.ineqlin.marginals).clip(0)
    bound = y @ b + ((c - y @ a) * ends).max(axis=0).sum()
    return float(worth * bound), found.x.clip(*ends) * unit, worth * y / size
