"""The optimum of a table under limits on its measures, or the reason why there is none."""

import warnings
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from wpcn.cmdp import columns
from wpcn.cmdp.chain import LongRunChain
from wpcn.cmdp.columns import Optimum
from wpcn.cmdp.horizon import Induction
from wpcn.cmdp.pricing import Pricing
from wpcn.cmdp.problem import TabularProblem
from wpcn.cmdp.stationary import simplified, stationary
from wpcn.cmdp.table import Table
from wpcn.cmdp.tolerances import MEAN_ERROR, STEP_ERROR
from wpcn.inputs.arrays import Array
from wpcn.inputs.errors import InputError

TOLERANCE = 1e-6  # the default, as a share of the objective


class Infeasible(InputError):
    """No policy keeps the limits."""


class Limit(NamedTuple):
    """A measure's mean is at most ``value`` if ``sign`` is 1, and at least that if it is -1."""

    measure: str
    sign: int
    value: float

    def __str__(self) -> str:
        return f"{self.measure} {'<=' if self.sign > 0 else '>='} {self.value:.12g}"


class Answer(NamedTuple):
    """The best mixture, the states' values at its prices, and the most that it may fall short.

    ``chance`` is how often a stationary policy that earns the same follows each of the mixed
    policies, by (policy, state). It is ``None`` if no such policy was found.
    """

    mixture: Optimum
    chance: Array | None
    values: Array
    gap: float


def optimum(
    table: Table,
    reward: Array,
    limits: list[Limit],
    start: Array,
    discount: float | None,
    tolerance: float = TOLERANCE,
    horizon: int | None = None,
) -> Answer:
    """The most ``reward``, which is given for each row, within the limits."""
    costs = [limit.sign * table.measures[limit.measure] for limit in limits]
    budgets = np.array([limit.sign * limit.value for limit in limits])
    kept = table.undominated([-reward, *costs])
    problem = TabularProblem(table, kept, start, discount, horizon)
    method = Induction if horizon else Pricing
    pricing = method(problem, [reward, *costs])
    aim = 0.0 if pricing.is_small else tolerance
    found = columns.search(pricing, budgets, aim)
    if found is None:

        def least(i: int, others: list[int]) -> Optimum | None:
            totals = [-costs[i], *(costs[j] for j in others)]
            return columns.search(method(problem, totals), budgets[others], aim)

        raise Infeasible(_conflict(limits, least))

    chance = None
    for candidate in _equally_good(pricing, found, budgets, aim):
        simple = simplified(pricing, candidate, aim)
        if (chance := stationary(problem, simple)) is not None:
            found = simple
            break
    return Answer(found, chance, pricing.values, _gap(pricing, found, tolerance))


def _equally_good(
    pricing: Pricing, found: Optimum, budgets: Array, tolerance: float
) -> Iterator[Optimum]:
    """This mixture, and then any as good that stays within the states of one of its policies.

    Such a mixture may have a stationary policy where this one has none, as when one policy idles
    at an empty battery, but the device could as well idle at a level that the other one visits.
    """
    yield found
    problem = pricing.problem
    for policy in found.policies:
        outside = policy.shares == 0
        staying = (problem.expect(1.0 * outside) == 0) & ~outside[:, None]
        staying[np.arange(len(outside)), policy.choice] = True
        inner = columns.search(Pricing(problem, pricing.totals, staying), budgets, tolerance)
        enough = found.means[0] - max(tolerance / 2, MEAN_ERROR) * found.sizes[0]
        if inner and inner.means[0] >= enough:
            yield inner._replace(prices=found.prices, bound=found.bound)


def _gap(pricing: Pricing, found: Optimum, tolerance: float) -> float:
    """The gap. Above the tolerance it brings a warning, with any cause that can be shown."""
    gap, size = found.bound - found.means[0], np.append(1, found.prices) @ found.sizes
    is_rounding = abs(gap) <= 2 * MEAN_ERROR * size  # once in the means, and once in the prices
    gap = max(gap, 0.0) if is_rounding else abs(gap)  # a bound that is too low is in doubt too
    is_harmless = is_rounding and not gap > TOLERANCE * found.sizes[0] > 0
    if gap <= tolerance * abs(found.means[0]) or is_harmless:
        return float(gap)

    cause = "No better policy was found, but the bound could not rule one out."
    if is_rounding:
        cause = f"That is rounding error, since the priced measures are as large as {size:.3g}."
    elif pricing.problem.is_long_run and not pricing.sweeps_first:
        moves = [pricing.problem.moves(policy.choice) for policy in found.policies]
        steps = max(LongRunChain(each, len(pricing.values)).length.max() for each in moves)
        if steps * MEAN_ERROR > 1:
            cause = (
                f"One of the mixed policies needs {steps:.0e} steps or more to forget its first "
                "state, which is too long for a precise long-run average. A discount avoids this."
            )
    text = f"The search could not close its gap, so the optimum may be better by up to {gap:.3g}."
    warnings.warn(f"{text} {cause}", RuntimeWarning, stacklevel=4)
    return float(gap)


def _conflict(limits: list[Limit], least: Callable[[int, list[int]], Optimum | None]) -> str:
    """Name a limit that cannot be kept alone, or else one that conflicts with those before it.

    ``least(i, which)`` is the least cost for limit i of the policies that keep some other limits.
    """
    every = list(range(len(limits)))
    for i, before in [(i, []) for i in every] + [(i, every[:i]) for i in every[1:]]:
        limit, found = limits[i], least(i, before)
        if found and -found.means[0] > limit.sign * limit.value + STEP_ERROR * abs(limit.value):
            others = " and ".join(str(limits[j]) for j in before) or "no other limit"
            text = f"the limit {limit} is infeasible: with {others}, the best mean that can be "
            text += f"reached is {0 - limit.sign * found.means[0]:.12g}."
            rest = every[:i] + every[i + 1 :]
            if rest != before and (found := least(i, rest)):
                best = 0 - limit.sign * found.means[0]
                text += f" With all the other limits, it is {best:.12g}."
            return text
    return f"the limits {' and '.join(map(str, limits))} are just infeasible."
