"""How a model is written and read, and what it says about a mistake."""

import enum
import re
import tracemalloc

import models
import numpy as np
import pandas as pd
import pytest
import scipy
import xarray as xr
from tqdm import tqdm

from wpcn import cmdp
from wpcn.cmdp import Markov, Model, Step

AGEING = models.ageing()
BEST = AGEING.solve(minimize="staleness", at_most={"sends": 0.3, "stale": 0.1})
STATES, ACTIONS = {"x": range(4)}, {"go": [0, 1]}
both_ways = pytest.mark.parametrize("vectorized", [False, True])


def test_the_result_is_labelled(tmp_path):
    assert BEST.policy.shape == (2, 10, 2) and BEST.occupancy.sum() == pytest.approx(1)
    BEST.to_dataset().to_netcdf(tmp_path / "best.nc")
    data = xr.load_dataset(tmp_path / "best.nc")
    (wait, _), (send, action) = BEST.action(k=1, age=5)
    assert action == {"send": 1} and [wait, send] == list(data.policy.sel(k=1, age=5))
    assert float((data.occupancy * data.age).sum()) == pytest.approx(data.attrs["mean_staleness"])
    assert BEST.action(k=2, age=6) == [(1.0, {"send": 1})]
    assert "k=2, age=4 to 10: send=1" in str(BEST) and "multiplier 2.9527" in str(BEST)


def test_a_rule_may_be_a_function_a_lottery_or_an_array():
    assert AGEING.evaluate(BEST.action).means == pytest.approx(BEST.means)
    coin = AGEING.evaluate(lambda k, age: [(0.25, {"send": 1}), (0.75, {"send": 0})])
    assert coin.means["sends"] == pytest.approx(0.25) and coin.mixture == []
    never = AGEING.evaluate(lambda k, age: {"send": False}, 0.5, {"age": 9})
    assert never.means["staleness"] == pytest.approx(9.5) and never.gap is None
    negated = AGEING.evaluate(lambda k, age: [(1, {"send": ~(age < 4)}), (0, {})])
    assert negated.means == AGEING.evaluate(lambda k, age: {"send": age >= 4}).means
    worse = models.ageing(success=(0.1, 0.5))
    assert worse.evaluate(BEST.policy).means["staleness"] > BEST.means["staleness"]


def test_a_rule_must_be_allowed_only_where_it_goes():
    model = Model(lambda x, go: Step({"x": x + go}, {"x": x}, allowed=x + go < 4), STATES, ACTIONS)
    assert model.evaluate(lambda x: {"go": x != 2}).means["x"] == 2
    with pytest.raises(ValueError, match="reaches x=3 and there chooses go=1"):
        model.evaluate(lambda x: {"go": 1})


def test_a_limit_on_both_sides_has_the_multiplier_of_the_side_that_binds():
    def solve(least, most):
        return AGEING.solve(
            minimize="staleness", at_least={"sends": least}, at_most={"sends": most}
        )

    for least in (0.1, 0.3):
        assert solve(least, 0.3).multipliers["sends"] == pytest.approx(7.255038)
    assert solve(0, np.inf).multipliers == {"sends": 0}


def test_two_markov_variables_in_any_place_start_in_their_steady_states():
    def step(sky, x, wind, go):
        return Step({}, {"both": (sky == "rain") * wind})

    sky = Markov(["sun", "rain"], [[0.9, 0.1], [0.3, 0.7]])
    wind = Markov([0, 2], [[0, 1], [1, 0]])
    model = Model(step, {"sky": sky, **STATES, "wind": wind}, ACTIONS)
    assert model.solve(maximize="both", discount=0).means["both"] == pytest.approx(0.25)
    wet = model.solve(maximize="both", discount=0.5, start={"sky": "rain", "wind": 2})
    assert wet.means["both"] == pytest.approx(0.25 / 0.75 + 0.75 / (1 - 0.3**2))
    frozen = Model(step, {"sky": sky, **STATES, "wind": Markov([0, 2], np.eye(2))}, ACTIONS)
    with pytest.raises(ValueError, match="wind has no single steady state"):
        frozen.solve(maximize="both")
    assert frozen.solve(maximize="both", start={"wind": 2}).means["both"] == pytest.approx(0.5)


@both_ways
def test_floats_match_and_strings_move(vectorized):
    def step(x, mode, go):
        after = {"x": np.minimum(x + 0.1, 0.3), "mode": np.where(go, "on", "off")}
        return Step(after, {"on": x * (mode == "on")})

    states = {"x": [0, 0.1, 0.2, 0.3], "mode": ["off", "on"]}
    best = Model(step, states, ACTIONS, vectorized=vectorized).solve(maximize="on")
    assert best.means["on"] == pytest.approx(0.3)


def test_a_vectorized_step_gets_each_pair_once_as_read_only_integers():
    seen = []

    def step(x, go):
        assert x.dtype.kind == go.dtype.kind == "i" and not x.flags.writeable
        seen.append(x * 100 + go)
        return Step({}, {"go": go})

    Model(step, {"x": range(1000)}, {"go": range(100)}, vectorized=True)
    assert len(seen) > 1 and (np.concatenate(seen) == np.arange(100_000)).all()


@both_ways
def test_nothing_is_checked_where_it_cannot_happen(vectorized):
    def step(x, go):
        moves = [(1, {"x": x + go}), (0, {"x": 99, "typo": 1})]
        return Step(moves, {"x": np.where(x + go < 4, x, np.nan)}, allowed=x + go < 4)

    assert Model(step, STATES, ACTIONS, vectorized=vectorized).solve(maximize="x").means["x"] == 3


def test_a_mixture_that_no_stationary_policy_matches_is_not_handed_out():
    model = Model(lambda x, go: Step({"x": max(x, go)}, {"x": x, "y": x}), {"x": [0, 1]}, ACTIONS)
    best = model.solve(maximize="x", at_most={"y": 0.5})
    assert [q for q, _ in best.mixture] == pytest.approx([0.5, 0.5]) and "mixture" in str(best)
    with pytest.raises(ValueError, match="mixture"):
        _ = best.policy


def odd(x, go):
    return (x == 2) & (go == 1)


@both_ways
@pytest.mark.parametrize(
    ("step", "message"),
    [
        (lambda x, go: Step([(1 - 0.1 * odd(x, go), {})], {"m": x}), r"x=2, go=1.*sum is 0\.9"),
        (lambda x, go: Step([(1 + odd(x, go), {}), (-1 * odd(x, go), {})], {"m": x}), "x=2, go=1"),
        (lambda x, go: Step({"x": x + go}, {"m": x}), "x=3, go=1: x=4 is not among"),
        (lambda x, go: Step({"x": x + 0.01 * odd(x, go)}, {"m": x}), r"x=2, go=1: x=2\.01"),
        (lambda x, go: Step({"x": "one"}, {"m": x}), "x=0, go=0: x='one'"),
        (lambda x, go: Step({"xx": x}, {"m": x}), "x=0, go=0.*'xx'. Did you mean x"),
        (lambda x, go: Step({}, {"m": np.where(odd(x, go), np.nan, 1)}), "x=2, go=1.*m is nan"),
        (lambda x, go: Step({}, {"m": "3"}), "x=0, go=0.*m is '3'"),
        (lambda x, go: Step({}, {"m": x}, allowed=x != 2), "allowed at x=2. Even a final state"),
        (lambda x, go: Step({}, {"m": x}, allowed=None), "not None. Leave it out"),
        (lambda x, go: Step({}, {"m": x}, allowed=np.nan), "allowed must be true or false"),
        (lambda x, go: Step([({}, 1)], {"m": x}), r"list of \(probability, dict\)"),
        (lambda x, go: Step({}, x), "measures must be a dict"),
        (lambda x, go: ({}, {"m": x}), r"must return cmdp\.Step"),
    ],
)
def test_a_mistake_in_step_is_named(step, message, vectorized):
    with pytest.raises(ValueError, match=message):
        Model(step, STATES, ACTIONS, vectorized=vectorized)


def test_other_mistakes_in_step():
    with pytest.raises(ValueError, match=r"x=2, go=1.*'mm'"):
        Model(lambda x, go: Step({}, {"mm" if odd(x, go) else "m": x}), STATES, ACTIONS)
    with pytest.raises(ZeroDivisionError, match="x=2, go=0"):
        Model(lambda x, go: Step({}, {"m": 1 / (x - 2)}), STATES, ACTIONS)
    with pytest.raises(ValueError, match=r"np\.minimum"):
        Model(lambda x, go: Step({"x": min(x, 2)}, {"m": x}), STATES, ACTIONS, vectorized=True)
    with pytest.raises(ValueError, match="x moves by itself"):
        Model(lambda x, go: Step({"x": x}, {"m": x}), {"x": Markov([1], [[1]])}, ACTIONS)


@pytest.mark.parametrize(
    ("states", "actions", "message"),
    [
        ({"x": 4}, ACTIONS, "x must list its values"),
        ({"x": "abc"}, ACTIONS, "x must list its values"),
        ({"x": []}, ACTIONS, "x must list finite numbers"),
        ({"x": [0, "a"]}, ACTIONS, "numbers or else strings"),
        ({"x": [1, 1.0]}, ACTIONS, "twice"),
        (["x"], ACTIONS, "states must be a dict"),
        (STATES, {"x": [0]}, "both a state and an action"),
        (STATES, {"go": Markov([0], [[1]])}, "only a state"),
        ({"x": Markov([1, 2], [[1]])}, ACTIONS, r"shape \(2, 2\)"),
        ({"x": Markov([1, 2], [[0.5, 0.4], [0, 1]])}, ACTIONS, r"transition\[0\].*0\.9"),
        ({"x": Markov(range(300), np.full((300, 300), 1 / 300)), "y": range(99)}, ACTIONS, "moves"),
        ({"x": range(10**12)}, ACTIONS, "1,000,000,000,000 states"),
        ({"x": range(10**4)}, {"go": range(10**4)}, "100,000,000 pairs"),
    ],
)
def test_bad_variables_are_refused_before_step_is_called(states, actions, message):
    with pytest.raises(ValueError, match=message):
        Model(lambda **_: 1 / 0, states, actions)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"maximize": "sends"}, "one objective"),
        ({"minimize": "stalenes"}, "Did you mean staleness"),
        ({"at_most": {"send": 1}}, "Did you mean sends"),
        ({"at_most": 0.3}, "at_most must be a dict"),
        ({"at_least": {"sends": np.nan}}, "give sends a number"),
        ({"at_most": {"sends": np.array([0.3, 0.4])}}, "give sends a number"),
        ({"discount": 1}, "leave the discount out"),
        ({"tolerance": -1}, "tolerance=-1"),
        ({"horizon": 2.5}, "horizon=2.5"),
        ({"horizon": 10**9}, "would hold 40,000,000,000 numbers"),
        ({"horizon": 5, "discount": 0.9}, "takes no discount"),
        ({"start": [(0.5, {"age": 1})]}, "start must be probabilities"),
        (
            {"at_most": {"sends": 0.3, "stale": 0}},
            r"no other limit.*0\.025.*other limits, it is 0\.0",
        ),
        ({"start": {"age": 0}}, "age=0 is not among"),
        ({"start": {"aeg": 1}}, "Did you mean age"),
        ({"at_least": {"sends": 2}}, r"sends >= 2 is infeasible.* is 1\."),
        ({"at_most": {"sends": 0.3, "stale": 0.05}}, r"stale <= 0\.05.*with sends <= 0\.3.*0\.0\d"),
    ],
)
def test_bad_arguments_of_solve(change, message):
    with pytest.raises(ValueError, match=message):
        AGEING.solve(**{"minimize": "staleness"} | change)


@pytest.mark.parametrize(
    ("policy", "message"),
    [
        (lambda k, age: age > 3, r"(?s)expected a dict.*k=1, age=1"),
        (lambda k, age: {"sned": 1}, "Did you mean send"),
        (lambda k, age: {}, "no value for send"),
        (lambda k, age: {"send": age}, "k=1, age=2: send=2 is not among"),
        (np.ones((10, 2, 2)) / 2, r"shape \(2, 10, 2\), by k, age, send"),
        (np.ones((2, 10, 2)), "sum to 1"),
    ],
)
def test_bad_policies(policy, message):
    with pytest.raises(ValueError, match=message):
        AGEING.evaluate(policy)


def test_sparse_input_stays_sparse():
    size = 5000  # dense, its transitions would take 400 MB
    state, action = np.indices((size, 2)).reshape(2, -1)
    after = np.where(action, 0, np.minimum(state + 1, size - 1))
    moves = scipy.sparse.coo_array((np.ones(2 * size), (state, action, after)), (size, 2, size))
    tracemalloc.start()
    result = cmdp.solve(-state.reshape(-1, 2), action.reshape(-1, 2), moves, 0.25)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert result.reward == pytest.approx(-1.5) and peak < 20e6


def test_one_step_with_many_moves_takes_little_memory():
    def step(x, go):
        anywhere = [(1 / 2000, {"x": other}) for other in range(2000)] if x == 0 else {"x": 0}
        return Step(anywhere if go else {}, {"go": go})

    model = Model(step, {"x": range(2000)}, ACTIONS)
    tracemalloc.start()
    means = model.evaluate(lambda x: {"go": 1}, discount=0.9).means
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert means["go"] == pytest.approx(1) and peak < 10e6


def test_a_slow_step_shows_its_progress(monkeypatch, capsys):
    def at_once(steps, label, **options):
        return tqdm(steps, label, **options | {"delay": 0, "disable": False})

    monkeypatch.setattr("wpcn.cmdp.tabulation.tqdm", at_once)
    Model(lambda x, go: Step({}, {"m": x}), STATES, ACTIONS)
    assert re.search(r"vectorized=True.*0/8", capsys.readouterr().err)


def test_a_long_solve_shows_its_gap(monkeypatch, capsys):
    def at_once(**options):
        return tqdm(**options | {"delay": 0, "mininterval": 0, "disable": False})

    monkeypatch.setattr("wpcn.cmdp.columns.tqdm", at_once)
    AGEING.solve(minimize="staleness", at_most={"sends": 0.3})
    gaps = [float(gap) for gap in re.findall(r"gap ([\d.e+-]+)", capsys.readouterr().err)]
    assert gaps[0] > 10 * gaps[-1] > 0


@pytest.mark.parametrize("base", [(str, enum.Enum), (enum.Enum,), (enum.IntEnum,), (enum.StrEnum,)])
def test_step_and_rules_get_the_very_values_that_were_listed(base):
    values = {"WAIT": 0, "SEND": 1} if base[0] is enum.IntEnum else {"WAIT": "w", "SEND": "s"}
    Do = base[-1]("Do", values, type=base[0] if base[1:] else None)

    def step(age, last, do):
        arrives = 0.7 * (do is Do.SEND)
        moves = [(arrives, {"age": 1, "last": do}), (1 - arrives, {"age": min(age + 1, 30)})]
        return Step(moves, {"staleness": age, "sends": do == Do.SEND})

    model = Model(step, {"age": range(1, 31), "last": Do}, {"do": list(Do)})
    best = model.solve(minimize="staleness", at_most={"sends": 0.3})
    assert best.means["staleness"] == pytest.approx(2.968571)
    assert best.action(age=9, last=Do.SEND)[0][1]["do"] is Do.SEND
    at_once = Model(
        lambda do, x: Step({}, {"m": do == Do.SEND}), STATES, {"do": Do}, vectorized=True
    )
    assert at_once.solve(maximize="m").action(x=0) == [(1.0, {"do": Do.SEND})]
    once = model.evaluate(lambda age, last: {"do": Do.SEND if last is Do.WAIT else Do.WAIT}, 0.5)
    assert once.means["sends"] == pytest.approx(0.5 / (1 - 0.5 * 0.3))
    assert model.evaluate(best.to_dataset().policy).means == pytest.approx(best.means)
    assert model.simulate(best, 5, 2).to_dataset().do.dtype.kind in "Ui"


def test_a_rule_counts_as_python_does():
    model = Model(lambda x, y, k: Step({}, {"k": k}), {"x": [1], "y": [1]}, {"k": range(3)})
    assert model.evaluate(lambda x, y: {"k": (x > 0) + (y > 0)}).means["k"] == 2


def test_a_markov_table_is_read_by_its_labels():
    def share(values, table):
        model = Model(
            lambda k, go: Step({}, {"m": k == values[0]}), {"k": Markov(values, table)}, ACTIONS
        )
        return model.solve(maximize="m").means["m"]

    rows = [[0.1, 0.9], [0.1, 0.9]]
    assert share(["good", "bad"], pd.DataFrame(rows, *[["bad", "good"]] * 2)) == pytest.approx(0.9)
    assert share([1, 2], pd.DataFrame(rows, [2.0, 1.0], ["2", "1"])) == pytest.approx(0.9)
    assert share([1, 2], pd.DataFrame(rows)) == pytest.approx(0.1)
    with pytest.raises(ValueError, match="labels.*'poor'.*values.*'bad'"):
        share(["good", "bad"], pd.DataFrame(rows, *[["poor", "good"]] * 2))


def test_a_labelled_policy_is_read_by_its_labels():
    def step(x, y, go):
        return Step({}, {"right": go == (x > y)})

    model = Model(step, {"x": [0, 1], "y": [0, 1]}, ACTIONS)
    other = Model(step, {"y": [1, 0], "x": [0, 1]}, {"go": [1, 0]})
    best = model.solve(maximize="right")
    anywhere = [(0.25, {"x": x, "y": y}) for x in (0, 1) for y in (0, 1)]
    for policy in (best, best.to_dataset().policy, best.to_dataset().policy.T):
        for each in (model, other):
            assert each.evaluate(policy, start=anywhere).means["right"] == 1
    with pytest.raises(ValueError, match=r"labels \[0.0, 1.0\], but x has the values \[0, 2\]"):
        Model(step, {"x": [0, 2], "y": [0, 1]}, ACTIONS).evaluate(best)


DICE = np.random.default_rng(0)


def ages_by(least):
    return lambda b, u, v: Step([(0.7 * u, {"b": 0}), (1 - 0.7 * u, {"b": least(b)})], {"m": b})


@pytest.mark.parametrize(
    ("step", "vectorized"),
    [
        (lambda b, u, v: Step({}, {"m": u + v}), True),
        (lambda b, u, v: Step({}, {"m": 2**b}), True),
        (ages_by(lambda b: np.min(np.append(b + 1, 69))), True),
        (lambda b, u, v: Step({"b": DICE.integers(2)}, {"m": b}), False),
    ],
)
def test_a_step_that_answers_otherwise_when_asked_again_is_reported(step, vectorized):
    actions = dict.fromkeys("uv", [False, True])
    with pytest.warns(RuntimeWarning, match="at b=.*when it is called again") as warned:
        Model(step, {"b": range(70)}, actions, vectorized=vectorized)
    assert len(warned) == 1


def test_keys_generators_and_a_random_start_are_accepted():
    def step(x, go):
        return Step(((0.5, {"x": x}) for _ in range(2)), {"x": x})

    model = Model(step, {"x": {1: "a", 5: "b"}.keys()}, ACTIONS)
    assert model.solve(maximize="x", start=[(0.25, {"x": 5}), (0.75, {})]).means["x"] == 2


def test_too_many_moves_are_refused_before_they_are_all_made(monkeypatch):
    monkeypatch.setattr("wpcn.cmdp.sizes.MAX_MOVES", 10**6)
    seen = []

    def step(stock, order):
        seen.append(stock.max())
        moves = [
            (0.01, {"stock": np.clip(stock + order - demand, 0, 4999)}) for demand in range(100)
        ]
        return Step(moves, {"stock": stock})

    with pytest.raises(ValueError, match="of the 5,000 states already make .* moves"):
        Model(step, {"stock": range(5000)}, {"order": range(200)}, vectorized=True)
    assert max(seen) < 200


def test_a_mixture_without_a_policy_says_where_it_settles():
    model = models.long_queue(101)
    best = model.solve(minimize="backlog", at_most={"power": 0.117})
    assert model.evaluate(best).means == pytest.approx(best.means)
    with pytest.raises(ValueError, match=r"probability 0\.5\d* around q=100"):
        _ = best.policy


@pytest.mark.parametrize("horizon", [None, 5])
def test_the_forbidden_action_that_is_named_is_one_that_the_policy_reaches(horizon):
    def step(x, go):
        return Step({"x": max(x - 1, 0)}, {"m": x}, allowed=not go)

    model = Model(step, {"x": range(3)}, ACTIONS)
    with pytest.raises(ValueError, match="reaches x=2 and there chooses go=1"):
        model.evaluate(lambda x: {"go": 1}, start={"x": 2}, horizon=horizon)


def test_a_step_that_negates_with_a_tilde_is_told_that_its_model_is_right():
    def build(negated):
        return Model(
            lambda x, go: Step({}, {"m": negated(x > 0)}), STATES, ACTIONS, vectorized=True
        )

    with pytest.warns(RuntimeWarning, match="uses ~.*np.logical_not"):
        warned = build(lambda is_true: ~is_true)
    assert warned.solve(maximize="m").means == build(np.logical_not).solve(maximize="m").means
