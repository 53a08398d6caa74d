"""The browser's stand-in for SciPy against SciPy: each function, and then whole solves."""

import importlib.util
import json
import subprocess
import sys

import numpy as np
import pytest
import scipy
from hypothesis import example, given, settings
from support import scenarios

import wpcn
from wpcn.book.paper import real_link
from wpcn.cmdp.chain import chain_of
from wpcn.cmdp.graph import Moves
from wpcn.results import provenance
from wpcn.scenario import MAX_RICIAN_FACTOR
from wpcn_tools.live import runtime

FOLDER = runtime.HERE / "standins"
SOLVES = """[
    *scenario.channel.gains,
    *scenario.channel.transition.diagonal(),
    wpcn.solve(scenario).throughput,
    wpcn.solve(scenario, criterion="average").throughput,
    wpcn.algorithm1(scenario, wpcn.Grid(wet_times=6, wit_times=6)).throughput,
    wpcn.myopic(scenario).throughput,
    wpcn.myopic(scenario, rule="cap").throughput,
]"""
SERVER = f"""
import json, sys
sys.path.insert(0, {str(FOLDER)!r})
import scipy, wpcn
from wpcn.results import saved_channel, scenario_of
assert scipy.__file__.startswith(sys.path[0])
for line in sys.stdin:
    values = json.loads(line)
    scenario = scenario_of(values, saved_channel(values))
    print(json.dumps({SOLVES}), flush=True)
"""


@pytest.fixture(scope="module")
def standin():
    """Loaded under another name, so that it cannot take the real SciPy's place here."""
    with pytest.MonkeyPatch.context() as patch:
        for name, file in {"absent": "absent.py", "standin": "scipy/__init__.py"}.items():
            spec = importlib.util.spec_from_file_location(name, FOLDER / file)
            module = importlib.util.module_from_spec(spec)
            patch.setitem(sys.modules, name, module)
            spec.loader.exec_module(module)
        yield module


@pytest.fixture(scope="module")
def without_scipy():
    """Solves a scenario in another process, in which the stand-in is SciPy."""
    command = [sys.executable, "-W", "error::RuntimeWarning", "-c", SERVER]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as run:

        def solve(scenario):
            print(json.dumps(provenance(scenario)), file=run.stdin, flush=True)
            return json.loads(run.stdout.readline())

        yield solve


def test_the_bessel_function(standin):
    x = np.r_[0, np.geomspace(1e-300, 1e300, 601), np.linspace(-800, 800, 1601), np.inf]
    np.testing.assert_allclose(standin.special.i0e(x), scipy.special.i0e(x), rtol=1e-13)


def test_wrights_omega(standin):
    far = np.geomspace(1e-9, 1e308, 500)
    x = np.r_[-np.inf, -far, np.linspace(-60, 60, 1201), far, np.inf, np.nan]
    expected = scipy.special.wrightomega(x)
    np.testing.assert_allclose(standin.special.wrightomega(x), expected, rtol=1e-13, atol=1e-300)


@pytest.mark.parametrize("states", [1, 2, 3, 256])
def test_the_edges_of_the_states_for_every_rician_factor(states, standin):
    shares = np.arange(1, states)[:: 1 + states // 16] / states
    shares = np.r_[shares, 1 - shares]
    for centrality in [0, 1e-24, *np.geomspace(1e-6, 2 * MAX_RICIAN_FACTOR, 40)]:
        found = standin.special.chndtrix(shares, 2, centrality)
        expected = scipy.special.chndtrix(shares, 2, centrality)
        np.testing.assert_allclose(found, expected, rtol=1e-11)


def random_moves(seed):
    """From nearly no moves to several for each state, with repeats, and mostly downwards."""
    rng = np.random.default_rng(seed)
    size = int(rng.integers(1, 200))
    rows = rng.integers(0, size, int(size * rng.uniform(0, 3)))
    columns = np.where(rng.random(len(rows)) < rng.random(), rows // 2, rng.permutation(rows))
    return size, rows, columns, rng.uniform(0.1, 1, len(rows))


@pytest.mark.parametrize("seed", range(30))
def test_the_groups_of_states(standin, seed):
    size, rows, columns, entries = random_moves(seed)

    def together(library):
        graph = library.sparse.csr_array((entries, (rows, columns)), (size, size))
        count, group = library.sparse.csgraph.connected_components(graph, connection="strong")
        return count, (group[:, None] == group).tolist()

    assert together(standin) == together(scipy)


@pytest.mark.parametrize("seed", range(15))
@pytest.mark.parametrize("transposed", [False, True])
def test_the_linear_systems(standin, seed, transposed):
    size, rows, columns, entries = random_moves(seed)
    states, right = np.arange(size), np.cos(np.arange(size))
    diagonal = np.bincount(rows, entries, size) + 0.01
    listed = np.r_[diagonal, -entries], (np.r_[states, rows], np.r_[states, columns])

    def solutions(library):
        matrix, lapack = library.sparse.csc_array(listed, (size, size)), library.linalg.lapack
        dense, _ = lapack.dgetrs(*lapack.dgetrf(matrix.toarray())[:2], right, transposed)
        sparse = library.sparse.linalg.splu(matrix).solve(right, trans="T" if transposed else "N")
        return [dense, sparse, matrix @ right]

    np.testing.assert_allclose(solutions(standin), solutions(scipy), rtol=1e-9, atol=1e-9)


@pytest.mark.parametrize("size", [20, 400])
def test_a_state_that_never_reaches_a_reward_is_worth_exactly_nothing(standin, monkeypatch, size):
    """A swap of rows would leak rounding error into it, which can be negative."""
    monkeypatch.setattr("wpcn.cmdp.linear.scipy", standin)
    rng, source, half = np.random.default_rng(0), np.arange(size).repeat(3), size // 2
    target = rng.integers(np.where(source < half, half, size))
    chance = rng.dirichlet([0.2] * 3, size).ravel()
    chain = chain_of(Moves(source, target, chance), 0.999)
    _, values = chain.values(1e6 * (np.arange(size) >= half))
    assert not values[:half].any() and values[half:].all()


def test_any_other_function_says_that_the_browser_lacks_it(standin):
    with pytest.raises(ImportError, match="scipy.special.gamma is not available in the browser"):
        standin.special.gamma(1)


@pytest.mark.slow
@settings(max_examples=settings().max_examples // 2)  # each is solved ten times
@given(scenarios(levels=45, states=6))
@example(real_link())
@example(wpcn.Scenario(quantum_bref=0.05, channel_states=4))
@example(wpcn.Scenario(channel_states=256, doppler_hz=0.01, capacity_bref=2))
@example(wpcn.Scenario(los_power=2, scatter_variance=1e-6))
@example(wpcn.Scenario(los_power=0, scatter_variance=1e-12))
@example(wpcn.Scenario(los_power=1e12, scatter_variance=1e12, reference_loss_db=125))
@example(wpcn.Scenario(doppler_hz=1e-9, discount=0.999))
@example(wpcn.Scenario(noise_dbm_per_hz=-300))
@example(wpcn.Scenario(noise_dbm_per_hz=100, gap_factor=1e15))
def test_whole_solves_agree(without_scipy, scenario):
    native = eval(SOLVES, {"wpcn": wpcn, "scenario": scenario})
    assert without_scipy(scenario) == pytest.approx(native, rel=1e-8, abs=0)
