"""A model's optimum against a linear programme, a closed form and values from elsewhere."""

import models
import numpy as np
import pytest
import scipy
from hypothesis import example, given, settings
from hypothesis import strategies as st
from support import time_shares

import wpcn
from wpcn import cmdp
from wpcn.cmdp.pricing import Pricing

SCENARIO = wpcn.Scenario()
BUILD = {
    "ageing": models.ageing,
    "retransmission": lambda: models.ageing([[1]], [0.7], 80),
    "link": lambda: models.paper_link(SCENARIO, wpcn.Grid()),
    "logistic": lambda: models.logistic(SCENARIO),
    "queue": lambda: models.queue(SCENARIO),
}


# From a separate implementation.
@pytest.mark.parametrize(
    ("name", "objective", "limits", "discount", "optimum", "multipliers"),
    [
        ("ageing", "staleness", {"sends": 0.3}, None, 3.079053, [7.255038]),
        ("ageing", "staleness", {"sends": 0.3, "stale": 0.1}, None, 3.130138, [8.118221, 2.952703]),
        ("ageing", "staleness", {"sends": 0.3}, 0.9, 2.496427, [3.740525]),
        ("retransmission", "staleness", {"sends": 0.35}, None, 2.643571, [5.1]),
        ("link", "bits", {"energy": 500}, None, 716.2554, [0.4365175]),
        ("link", "bits", {"energy": 500}, 0.9, 711.2413, [0.4400852]),
        ("logistic", "bits", {"energy": 500}, None, 516.1275, [0.8137609]),
        ("logistic", "bits", {"energy": 500}, 0.9, 511.4012, [0.8184829]),
        ("queue", "energy", {"backlog": 2}, None, 206.2741, [78.30527]),
        ("queue", "energy", {"backlog": 2, "lost": 0.002}, None, 276.0261, [13.30922, 958.9138]),
    ],
)
def test_known_optima(name, objective, limits, discount, optimum, multipliers):
    model = BUILD[name]()
    aim = {"maximize" if objective == "bits" else "minimize": objective}
    best = model.solve(**aim, at_most=limits, discount=discount)
    assert best.means[objective] == pytest.approx(optimum, rel=1e-6)
    assert list(best.multipliers.values()) == pytest.approx(multipliers, rel=1e-3)
    assert 0 <= best.gap < 1e-9 * optimum
    assert model.evaluate(best.policy, discount).means == pytest.approx(best.means, rel=1e-9)
    assert lots(best.policy, best.occupancy) == len(limits)


def lots(policy, occupancy):
    return ((policy.reshape(occupancy.size, -1) > 0).sum(axis=1) > 1).sum()


@pytest.mark.parametrize("p", [0, 0.1, 0.3, 0.6])
def test_retransmission_against_its_closed_form(p):
    """Ceran, Gündüz and György (arXiv:1710.04971): the optimum mixes neighbouring thresholds."""
    m = np.arange(1, 40) * (1 - p) + p
    age = (m**2 + p) / (2 * m * (1 - p)) + 1 / 2
    model = models.ageing([[1]], [1 - p], 80)
    for budget in (0.08, 0.2, 0.25, 0.35, 0.9, 1):
        best = model.solve(minimize="staleness", at_most={"sends": budget})
        assert best.means["staleness"] == pytest.approx(np.interp(budget, 1 / m[::-1], age[::-1]))


@pytest.mark.parametrize("criterion", ["average", "discounted"])
@pytest.mark.parametrize(
    "values", [{"distance_m": 25}, {"budget_bref": 20}, {"channel_states": 5, "budget_bref": 900}]
)
def test_the_link_as_a_model_is_the_books_link(values, criterion):
    scenario = wpcn.Scenario(**values)
    grid = wpcn.Grid(wet_powers=6, wit_powers=3, max_wit_power_w=0.002)
    discount = scenario.discount if criterion == "discounted" else None
    model = models.paper_link(scenario, grid)
    best = model.solve(maximize="bits", at_most={"energy": scenario.budget_bref}, discount=discount)
    expected = wpcn.solve(scenario, grid, criterion).throughput
    assert best.means["bits"] == pytest.approx(expected, rel=1e-9)
    assert model.evaluate(best.policy, discount).means == pytest.approx(best.means)
    assert lots(best.policy, best.occupancy) <= 1


def random_tables(rng):
    """Small whole numbers make ties; sparse rows make periods and several closed classes."""
    states, actions, limits = rng.integers(1, 8), rng.integers(1, 5), rng.integers(0, 5)
    measures = rng.integers(-3, 4, (limits + 1, states, actions)).astype(float)
    if rng.random() < 0.3:
        measures += rng.random(measures.shape)
    if limits > 1 and rng.random() < 0.2:  # two measures that say the same
        measures[2] = 1 - 0.3 * measures[1]
    allowed = rng.random((states, actions)) > 0.2
    allowed[np.arange(states), rng.integers(actions, size=states)] = True
    transition = np.eye(states)[rng.integers(states, size=(states, actions))]
    transition += rng.random(transition.shape) < rng.choice([0, 0.1, 0.5])
    return measures, allowed, transition / transition.sum(axis=2, keepdims=True)


def programme(reward, costs, budgets, allowed, transition, first, discount):
    """The optimum over occupation measures, or None. The second flow leads to a closed class."""
    leaving = np.eye(len(first))[allowed.nonzero()[0]].T
    entering = transition[allowed].T
    if discount is None:
        flows = np.block([[leaving - entering, 0 * leaving], [leaving, leaving - entering]])
        sources = np.append(0 * first, first)
    else:
        flows, sources = leaving - discount * entering, (1 - discount) * first
    rows = np.array([reward, *costs])[:, allowed]
    rows = np.pad(rows, ((0, 0), (0, flows.shape[1] - allowed.sum())))
    found = scipy.optimize.linprog(-rows[0], rows[1:], budgets, flows, sources)
    assert found.status in (0, 2)
    return -found.fun if found.success else None


@settings(max_examples=4 * settings().max_examples)
@given(st.integers(0, 10**9))
@example(243)  # two closed classes whose gains almost tie
@example(723)
@example(3547)  # their gains differ by between one and two ties
@example(9264)
def test_random_models_agree_with_a_linear_programme(either_method, seed):
    agrees_with_the_programme(np.random.default_rng(seed))


def agrees_with_the_programme(rng):
    measures, allowed, transition = random_tables(rng)
    (states, actions), count = allowed.shape, len(measures)
    discount = rng.choice([None, None, 0, 0.9])
    first = np.eye(states)[origin := rng.integers(states)]
    units = rng.choice([1, 1, 1e-4, 1e5, 1e9], count)
    signs = rng.choice([1, -1], count)
    names = [f"m{i}" for i in range(count)]

    def played(policy):
        shares = time_shares(np.einsum("sa,sat->st", policy, transition), first, discount)
        assert not policy[~allowed].any() and policy.sum(axis=1) == pytest.approx(1)
        return (measures * shares[:, None] * policy).sum(axis=(1, 2))

    # Limits that some policy just keeps, that it keeps with ease, or that may be out of reach.
    some = np.eye(actions)[(rng.random(allowed.shape) * allowed).argmax(axis=1)]
    bounds = played(some) + signs * rng.choice([0, 0, 0.25, 0.5, 10, -0.5], count)
    bounds[abs(bounds) < 1e-9] = 0

    def step(s, a):
        moves = [(chance, {"s": t}) for t, chance in enumerate(transition[s, a])]
        amounts = dict(zip(names, units * measures[:, s, a], strict=True))
        return cmdp.Step(moves, amounts, allowed=allowed[s, a])

    model = cmdp.Model(step, {"s": range(states)}, {"a": range(actions)})
    arguments = {"maximize" if signs[0] > 0 else "minimize": "m0", "at_most": {}, "at_least": {}}
    for i in range(1, count):
        arguments["at_most" if signs[i] > 0 else "at_least"][names[i]] = bounds[i] * units[i]
    arguments |= {"discount": discount, "start": {"s": origin}, "tolerance": 1e-9}

    reward, *costs = signs[:, None, None] * measures
    budgets = (signs * bounds)[1:]
    expected = programme(reward, costs, budgets, allowed, transition, first, discount)
    if expected is None:
        with pytest.raises(ValueError, match=r"infeasible.*can be reached"):
            model.solve(**arguments)
        return "infeasible"

    best = model.solve(**arguments)
    means = np.array([best.means[name] for name in names]) / units
    assert signs[0] * means[0] == pytest.approx(expected, abs=1e-7)
    assert ((signs * means)[1:] <= budgets + 1e-9).all()
    assert 0 <= best.gap / units[0] < 1e-7
    # The prices prove the optimum: with them in place of the limits, no policy does better.
    prices = np.array([best.multipliers[name] for name in names[1:]]) * units[1:] / units[0]
    priced = reward - sum(price * cost for price, cost in zip(prices, costs, strict=True))
    free = programme(priced, [], [], allowed, transition, first, discount)
    assert (prices >= 0).all() and free + prices @ budgets == pytest.approx(expected, abs=1e-6)

    assert len(best.mixture) <= count and all(p.max(axis=1).min() == 1 for _, p in best.mixture)
    assert sum(q * played(policy) for q, policy in best.mixture) == pytest.approx(means, abs=1e-8)
    assert "m0" in str(best)
    try:
        policy = best.policy
    except ValueError as error:
        assert discount is None and "mixture" in str(error)
        return "mixture only"
    assert played(policy) == pytest.approx(means, abs=1e-6)
    assert model.evaluate(policy, discount, {"s": origin}).occupancy == pytest.approx(
        best.occupancy, abs=1e-6
    )
    assert count > 2 or lots(policy, best.occupancy) <= count - 1
    return "policy"


@pytest.mark.parametrize(("size", "budget"), [(61, 0.325), (101, 0.117), (301, 0.325)])
def test_a_long_queue_whose_policies_can_mix_very_slowly(size, budget):
    speeds = np.array([0.1, 0.4, 0.6, 0.9])
    waiting, speed = np.meshgrid(range(size), speeds, indexing="ij")
    up, down = 0.5 * (1 - speed) * (waiting < size - 1), 0.5 * speed * (waiting > 0)
    moves = [(up, 1), (down, -1), (1 - up - down, 0)]
    transition = sum(p[..., None] * np.eye(size, k=change)[waiting] for p, change in moves)
    first, allowed = np.eye(size)[0], speed > 0
    expected = programme(-waiting, [speed**2], [budget], allowed, transition, first, None)

    def step(q, a):
        steps = [(p[q, a], {"q": q + change}) for p, change in moves]
        return cmdp.Step(steps, {"backlog": q, "power": speeds[a] ** 2})

    model = cmdp.Model(step, {"q": range(size)}, {"a": range(4)})
    best = model.solve(minimize="backlog", at_most={"power": budget})
    assert best.means["backlog"] == pytest.approx(-expected, rel=1e-4) and best.gap < 1e-6


def test_a_limit_at_the_best_value_that_can_be_reached_has_a_policy():
    for seed in range(15, 25):
        rng = np.random.default_rng(seed)
        moves = rng.dirichlet([0.1] * 8, (8, 3)) + 1e-6
        reward, cost = rng.random((2, 8, 3))
        least = -cmdp.solve(-cost, cost, moves, np.inf, 0.9, 0).reward
        result = cmdp.solve(reward, cost, moves, least, 0.9, 0)
        assert result.cost == pytest.approx(least) and lots(result.policy, reward[:, 0]) <= 1
        assert all(type(weight) is float for weight, _ in result.mixture)


# From a separate implementation, which gives the optimum between two bounds.
@pytest.mark.parametrize(
    ("name", "size", "objective", "limits", "between"),
    [
        ("two_devices", (3, 8), "age", {"beam": 0.2}, (7.20511703, 7.20511951)),
        ("two_devices", (4, 12), "age", {"beam": 0.2}, (7.39402419, 7.39402525)),
        ("two_devices", (4, 12), "age", {"beam": 0.2, "far_age": 3.9}, (7.45688629, 7.45689053)),
        ("machines", (6,), "loss", {"busy": 0.4}, (9.75081478, 9.75081493)),
        ("queues", (3, 35), "others", {"first": 1}, (0.99999758, 0.9999978)),
        pytest.param(
            "machines",
            (8,),
            "loss",
            {"busy": 0.4},
            (13.45214044, 13.4521486),
            marks=pytest.mark.slow,
        ),
        pytest.param(
            "two_devices",
            (10, 20),
            "age",
            {"beam": 0.2},
            (6.88282014, 6.88282186),
            marks=pytest.mark.slow,
        ),
    ],
)
def test_large_models(name, size, objective, limits, between):
    model = getattr(models, name)(*size)
    best = model.solve(minimize=objective, at_most=limits)
    found = best.means[objective]
    assert between[0] <= found and found - best.gap <= between[1] and best.gap <= 1e-6 * found
    played = model.evaluate(best.policy)
    assert played.means == pytest.approx(best.means, rel=1e-9)
    assert all(played.means[name] <= limit * (1 + 1e-9) for name, limit in limits.items())
    assert len(limits) > 1 or lots(best.policy, best.occupancy) <= 1


def test_a_loose_tolerance_keeps_the_limits_and_an_honest_gap():
    best = models.two_devices(3, 8).solve(minimize="age", at_most={"beam": 0.2}, tolerance=0.01)
    assert best.means["beam"] <= 0.2 + 1e-12
    assert 1e-5 < best.means["age"] - 7.20511951 <= best.gap <= 0.01 * best.means["age"]


def test_states_out_of_reach_with_other_gains_do_not_stop_the_sweeps(monkeypatch):
    def step(x, y, world, go):
        moves = [(0.5, {"x": (x + go) % 25}), (0.25, {"y": (y + 1) % 25}), (0.25, {"x": 0, "y": 0})]
        return cmdp.Step(moves, {"pay": x + 100 * world, "go": go})

    def solve(worlds):
        states = {"x": range(25), "y": range(25), "world": worlds}
        model = cmdp.Model(step, states, {"go": [0, 1]}, vectorized=True)
        return model.solve(maximize="pay", at_most={"go": 0.5}).means["pay"]

    expected = solve([0])
    monkeypatch.delattr("wpcn.cmdp.pricing.policy_iteration")
    assert solve([0, 1]) == pytest.approx(expected, rel=1e-6)


def test_a_rare_event_without_a_limit_has_its_true_mean_and_a_policy():
    def step(serve, **lengths):
        served = {n: np.maximum(q - (serve == i), 0) for i, (n, q) in enumerate(lengths.items())}
        arrivals = [(0.2 / 3, {n: np.minimum(q + 1, 20)}) for n, q in lengths.items()]
        a, b, c = lengths.values()
        return cmdp.Step([(0.8, served), *arrivals], {"a": a, "rest": b + 2 * c, "full": b == 20})

    states = dict.fromkeys("abc", range(21))
    model = cmdp.Model(step, states, {"serve": range(3)}, vectorized=True)
    best = model.solve(minimize="rest", at_most={"a": 0.133})
    assert 0 < best.means["full"] < 1e-15
    assert model.evaluate(best.policy).means == pytest.approx(best.means, rel=1e-6, abs=0)


@pytest.mark.parametrize(("discount", "pay"), [(0.9999, 0.9999**5099), (None, 1)])
def test_a_long_corridor(discount, pay):
    best = models.corridor(5100).solve(maximize="pay", discount=discount)
    assert best.means["pay"] == pytest.approx(pay, rel=1e-9)


def test_policies_that_differ_in_many_idle_states_are_joined_in_few_steps(monkeypatch):
    """The two policies differ along the whole queue, and each place is far rarer than the last."""
    tried, evaluate = [], Pricing.evaluate
    monkeypatch.setattr(Pricing, "evaluate", lambda *given: tried.append(1) or evaluate(*given))
    best = models.long_queue(901).solve(minimize="backlog", at_most={"power": 0.117})
    assert best.means["power"] == pytest.approx(0.117) and best.gap < 1e-6
    assert len(tried) < 50


def test_thirty_limits_agree_with_the_linear_programme():
    rng = np.random.default_rng(0)
    moves, measures = rng.dirichlet(np.full(40, 0.05), (40, 5)), rng.random((31, 40, 5))
    limits = {f"m{i + 1}": 0.5 for i in range(30)}

    def step(s, a):
        amounts = {f"m{i}": values[s, a] for i, values in enumerate(measures)}
        return cmdp.Step([(moves[s, a, t], {"s": t}) for t in range(40)], amounts)

    model = cmdp.Model(step, {"s": range(40)}, {"a": range(5)}, vectorized=True)
    best = model.solve(maximize="m0", at_most=limits, discount=0.9)
    allowed, first = np.ones((40, 5), bool), np.eye(40)[0]
    expected = programme(measures[0], measures[1:], [0.5] * 30, allowed, moves, first, 0.9)
    assert best.means["m0"] == pytest.approx(expected, rel=1e-7) and best.gap < 1e-9
    assert sum(price > 0 for price in best.multipliers.values()) > 10
