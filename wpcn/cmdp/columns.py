"""The best mixture of deterministic policies under any number of limits, by column generation.

A deterministic policy j has a reward R_j, and a cost E_ij for each limit b_i. The best mixture is

    maximise Σ_j q_j R_j    subject to    Σ_j q_j E_ij ≤ b_i,   Σ_j q_j = 1,   q ≥ 0.

This linear programme has a column for every policy, which is far too many to list. But the simplex
method holds only as many columns as there are rows, and its dual values are the prices β_i of the
limits. The column that improves it most is the policy with the most R - Σ β_i E_i, which
``pricing`` finds. No policy within the limits earns more than that maximum plus Σ β_i b_i, so the
search can stop when the mixture comes close to this bound. For the duality, see Altman,
*Constrained Markov Decision Processes* (1999), and the book's chapter on the Lagrangian.

With n limits, the simplex method's prices swing between extremes, whose policies the final mixture
does not need. So each round first tries *smoothed* prices, which go only 1/√n of the way from those
that gave the lowest bound so far. If that brings no better policy, it tries the method's own.
"""

from typing import NamedTuple

import numpy as np
from tqdm import tqdm

from wpcn.cmdp.pricing import Accuracy, Policy, Pricing
from wpcn.cmdp.simplex import Simplex
from wpcn.cmdp.tolerances import MEAN_ERROR
from wpcn.inputs.arrays import Array

_ROUGHLY = 0.2  # a new policy may leave this share of the possible improvement to later ones


class Optimum(NamedTuple):
    """Policies with their probabilities, the prices, and a proven bound on the reward."""

    policies: list[Policy]
    weights: Array
    prices: Array
    bound: float

    @property
    def means(self) -> Array:
        """The mixture's reward, and then its costs."""
        return self.weights @ [policy.means for policy in self.policies]

    @property
    def sizes(self) -> Array:
        return self.weights @ [policy.sizes for policy in self.policies]

    @property
    def rows(self) -> Array:
        """The table's rows that are played, by (policy, state)."""
        return np.array([policy.rows for policy in self.policies])

    @property
    def time(self) -> Array:
        """The mixture's share of the time, by (policy, state)."""
        return self.weights[:, None] * [policy.shares for policy in self.policies]


def search(pricing: Pricing, limits: Array, tolerance: float) -> Optimum | None:
    """The best mixture to within this share of its reward, or ``None`` if none keeps the limits."""
    with tqdm(desc="Solving", unit="round", delay=2, leave=False, mininterval=1, miniters=0) as bar:
        return _search(pricing, limits, tolerance, bar)


def _search(pricing: Pricing, limits: Array, tolerance: float, bar: tqdm) -> Optimum | None:
    simplex = Simplex(limits)
    centre = 0 * limits  # the prices that gave the lowest bound
    policy, lowest = pricing.best(np.append(1, centre), _accuracy(0.0, 0.0, bar))
    while True:
        simplex.enter(policy)
        value, own = simplex.duals()
        # The rest of the tolerance is kept for the step from a mixture to a simple policy.
        target = tolerance * abs(value) / 2
        # A thrifty policy can be a very bad start, such as one that leaves a queue to fill.
        start = max(filter(None, simplex.basis), key=lambda known: known.means[0])
        trials = [own]
        if simplex.feasible:
            bar.set_postfix_str(f"gap {lowest - value:.2g}", refresh=False)
            if len(limits) > 1 and lowest - value > target:
                trials.insert(0, centre + (own - centre) / np.sqrt(len(limits)))
        bar.update()

        for prices in trials:
            weights, paid = np.append(simplex.feasible, -prices), prices @ limits
            accuracy = _accuracy(value - paid, target, bar)
            policy, upper = pricing.best(weights, accuracy, start)
            if simplex.feasible and upper + paid < lowest:
                centre, lowest = prices, upper + paid
            if upper + paid - value > target and simplex.improves(policy):
                break
        else:
            policy, upper = pricing.prove(policy, weights, accuracy)
            if upper + paid - value <= target or not simplex.improves(policy):
                return _mixture(simplex, upper + paid) if simplex.feasible else None


def _accuracy(present: float, target: float, bar: tqdm) -> Accuracy:
    """Early prices need only rough answers, so we ask for a share of the present gap."""

    def accuracy(upper: float) -> float:
        bar.update(0)  # sweeps ask often, so the clock runs during a long round too
        return max(_ROUGHLY * abs(upper - present), target / 2)

    return accuracy


def _mixture(simplex: Simplex, bound: float) -> Optimum:
    """The policies of the basis. If they can, they make no use of the error that was forgiven."""
    prices = simplex.duals()[1]
    policies = {row: policy for row, policy in enumerate(simplex.basis) if policy}
    using = simplex.weights(0 * prices)
    forgiven = MEAN_ERROR * sum(using[row] * policy.sizes[1:] for row, policy in policies.items())
    without = simplex.weights(-np.asarray(forgiven))
    without[abs(without) < abs(using - without) / 100] = 0  # it was there only to use that error
    weights = without if without[1:].min() >= 0 else using
    rows = [row for row in policies if weights[row] > 0]
    return Optimum(
        [policies[row] for row in rows], weights[rows] / weights[rows].sum(), prices, bound
    )
