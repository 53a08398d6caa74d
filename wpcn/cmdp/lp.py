"""The linear programme over occupation measures, a slow but independent check on the search.

x(s, a) is the share of time that the pair is played. Discounted, it obeys
out(x) - λ in(x) = (1 - λ) start. For the average, out(x) = in(x), and a second flow y carries
the start to the closed classes: out(x) + out(y) - in(y) = start. See Puterman,
*Markov Decision Processes* (1994), section 6.9, and the book's chapter on the Lagrangian.
"""

import warnings
from functools import partial

import numpy as np
import scipy

from wpcn.cmdp.chain import chain_of
from wpcn.cmdp.mixing import same_totals, shares
from wpcn.cmdp.table import Table
from wpcn.inputs.arrays import Array, read_only
from wpcn.inputs.errors import InputError


def linear_programme(
    table: Table, budget: float, start: Array, discount: float | None
) -> tuple[float, float, float, Array]:
    """The optimal reward, its cost, the multiplier and the (S, A) action probabilities."""
    reward, cost = table.measures.values()
    states, pairs, state = len(start), len(reward), table.state()
    leaving = scipy.sparse.csr_array((np.ones(pairs), (state, np.arange(pairs))))
    entering = table.outcomes.matrix.T
    if discount is None:
        balance = leaving - entering
        flows = scipy.sparse.block_array([[balance, None], [leaving, balance]])
        sources = np.concatenate([np.zeros(states), start])
    else:
        flows, sources = (leaving - discount * entering) / (1 - discount), start

    reward_unit, cost_unit = _unit(reward), _unit(cost)
    padding = (0, flows.shape[1] - pairs)
    limit = min(budget, 2 * abs(cost).max()) / cost_unit
    solve = partial(
        scipy.optimize.linprog,
        np.pad(-reward / reward_unit, padding),
        A_ub=[np.pad(cost / cost_unit, padding)],
        A_eq=flows,
        b_eq=sources,
        options={"primal_feasibility_tolerance": 1e-9, "dual_feasibility_tolerance": 1e-9},
    )
    found = solve(b_ub=[limit])
    if found.status == 2:
        raise InputError(f"budget={budget:g} is infeasible: every policy costs more.")
    if not found.success:
        raise RuntimeError(f"the linear programme did not converge: {found.message}")

    time = found.x[:pairs].clip(0)
    played = np.where(time > 1e-12, time, 0)
    smallest = abs(cost[cost != 0]).min(initial=cost_unit)
    if played @ cost > budget + 1e-7 * (played @ abs(cost)) + 1e-6 * smallest:
        raise RuntimeError(
            f"the linear programme returned a cost of {time @ cost:g}, above the budget: the "
            'costs span too many orders of magnitude for it. Use method="dual".'
        )

    unseen = (reward != 0) & (abs(reward) < 1e-9 * reward_unit)
    if unseen.any() and abs(time @ reward) < 1e-6 * reward_unit:
        raise RuntimeError(
            "the rewards span too many orders of magnitude for the linear programme. "
            'Use method="dual".'
        )

    measures = np.where(found.x > 1e-12, found.x, 0).reshape(-1, pairs)
    policy = shares(*(table.by_pair(measure).T for measure in (*measures, np.ones(pairs)))).T
    occupancy = chain_of(table.mixed_moves(*table.by_option(policy)), discount).occupancy(start)
    achieved = (occupancy[:, None] * policy).ravel()[table.pair]
    if not same_totals(achieved, found.x[:pairs], (reward, cost)):
        if discount is not None:  # then the measure fixes the policy, and they must agree
            raise RuntimeError('the linear programme lost too many digits. Use method="dual".')
        warnings.warn(
            "The optimum splits its time between separate sets of states, so this policy does not "
            "earn the reported reward. The default method returns a mixture that does.",
            RuntimeWarning,
            stacklevel=3,
        )
    # At a kink the programme has many multipliers. The one just beyond it is the price of more.
    beyond = solve(b_ub=[limit + 1e-7 * max(abs(limit), 0.1)])
    multiplier = (
        abs((beyond if beyond.success else found).ineqlin.marginals[0]) * reward_unit / cost_unit
    )
    return float(time @ reward), float(time @ cost), float(multiplier), read_only(policy)


def _unit(row: Array) -> float:
    """A scale for this row, since the solver ignores entries below 1e-9 and fails on huge ones."""
    sizes = abs(row[row != 0])
    if not sizes.size:
        return 1.0
    return float(np.clip(1e3 * sizes.min(), 1e-12 * sizes.max(), sizes.max()))
