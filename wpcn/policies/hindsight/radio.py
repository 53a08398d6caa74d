"""The function G_n of each block: the most bit/s that the radio sends for a mean draw of power."""

from collections.abc import Callable

import numpy as np

from wpcn import link
from wpcn.inputs.arrays import Array
from wpcn.inputs.parameters import TOLERANCE
from wpcn.scenario import Scenario
from wpcn.solver.powers import least_power

_INSTANT = 1e-100  # s; it stands in for a time of 0, by which we cannot divide


class Radio:
    """The function G_n of each block, whose curved part runs from ``lowest`` to ``highest`` W."""

    def __init__(self, scenario: Scenario, theta: Array) -> None:
        self.scenario, self.theta = scenario, theta
        capped = least_power(lambda power: self.rate(power) >= scenario.max_rate_bps, len(theta))
        self.highest = capped.clip(scenario.radio_min_w, scenario.radio_max_w * (1 + TOLERANCE))
        # Bits per joule rise with the power for as long as the tangent passes below the origin.
        self.lowest = self._first(lambda power: self.tangent(power)[0] > 0)

    def rate(self, power: Array) -> Array:
        return link.rate_at(self.scenario, self.theta, power)

    def draw(self, power: Array) -> Array:
        return link.wit_draw(self.scenario, power) + self.scenario.startup_j / self.scenario.block_s

    def tangent(self, power: Array) -> tuple[Array, Array]:
        """w in bit/s and v in bit/J. A w below 0 is raised to 0, as the radio may stay off."""
        per_w, _ = link.rate_slopes(self.scenario, self.theta, power)
        slope = self.scenario.ue_efficiency * per_w
        return (self.rate(power) - slope * self.draw(power)).clip(0), slope

    def power_at(self, slope: Array) -> Array:
        """The power whose tangent has this slope."""
        return self._first(lambda power: self.tangent(power)[1] <= slope)

    def harvesting(self, inflow: float) -> Array:
        """The power with the most bits per second, when sending must wait for this inflow."""
        return self._first(lambda power: self.tangent(power)[0] > self.tangent(power)[1] * inflow)

    def send(self, time_s: Array, spend_j: Array) -> tuple[Array, Array]:
        """The best power for this time and energy, and the bits that it sends."""
        mean_draw = spend_j / time_s.clip(_INSTANT)
        power = self.scenario.ue_efficiency * (mean_draw - self.draw(np.zeros(1)))
        power = power.clip(self.lowest, self.highest)
        return power, np.minimum(time_s, spend_j / self.draw(power)) * self.rate(power)

    def _first(self, holds: Callable[[Array], Array]) -> Array:
        """The least power of the radio at which a condition holds, or else its highest."""
        # Beyond the cap the rate no longer follows its slope, so a condition could fail again.
        power = least_power(lambda power: holds(np.minimum(power, self.highest)), len(self.theta))
        return power.clip(self.scenario.radio_min_w, self.highest)
