"""What a plot draws is its data. These tests leave colours, markers and layout free."""

import io
import itertools
from functools import partial

import matplotlib.pyplot as plt
import models
import numpy as np
import pytest
import xarray as xr
from matplotlib.text import Text
from numpy.testing import assert_allclose

import wpcn
from wpcn import cmdp, plots
from wpcn.plots import scores
from wpcn.plots.thumbnails import thumbnails


@pytest.fixture(autouse=True)
def closed_figures():
    yield
    plt.close("all")


def drawn_from(coords, **variables):
    """A Dataset with different random values in each variable, on the dimensions given for it."""
    rng = np.random.default_rng(0)
    values = {
        name: (dims, rng.uniform(1, 9, [len(coords[dim]) for dim in dims]))
        for name, dims in variables.items()
    }
    return xr.Dataset(values, coords)


def line_through(ax, x, y):
    """The line that has exactly these points."""
    points = np.column_stack([x, y])
    for line in ax.lines:
        xy = line.get_xydata()
        if xy.shape == points.shape and np.allclose(xy, points, equal_nan=True):
            return line
    pytest.fail(f"no line goes through {points.tolist()}")


SWEEP = drawn_from(
    {"policy": ["first", "second"], "budget": [300, 100, 200], "distance": [7, 11]},
    throughput=["distance", "budget", "policy"],
    energy=["policy", "distance", "budget"],
)
RISING = SWEEP.sortby("budget")


def test_each_curve_is_in_its_panel_under_its_name():
    figure = plots.curves(SWEEP, "budget", column="distance")
    for ax, distance in zip(figure.axes, (7, 11), strict=True):
        assert str(distance) in ax.get_title() and len(ax.lines) == 2
        for policy in ("first", "second"):
            values = RISING.throughput.sel(distance=distance, policy=policy)
            assert policy in line_through(ax, RISING.budget, values).get_label()


def test_the_legend_gives_each_name_the_colour_of_its_curve():
    figure = plots.curves(SWEEP.sel(distance=7), "budget")
    (legend,) = figure.legends
    for text, key in zip(legend.get_texts(), legend.legend_handles, strict=True):
        values = RISING.throughput.sel(distance=7, policy=text.get_text().split()[-1])
        assert line_through(figure.axes[0], RISING.budget, values).get_color() == key.get_color()
    assert len({key.get_color() for key in legend.legend_handles}) == 2


def test_several_variables_get_a_panel_each_and_a_dashed_dimension_a_line_each():
    figure = plots.curves(SWEEP, "budget", ["throughput", "energy"], dash="distance")
    for ax, name in zip(figure.axes, ("throughput", "energy"), strict=True):
        assert name in ax.get_ylabel() and len(ax.lines) == 4
        for policy in ("first", "second"):
            for distance in (7, 11):
                values = RISING[name].sel(distance=distance, policy=policy)
                label = line_through(ax, RISING.budget, values).get_label()
                assert policy in label and str(distance) in label


def test_error_bars_are_95_percent_intervals_and_a_level_is_at_its_height():
    data = xr.Dataset({"y": ("x", [5.0, 7.0]), "y_error": ("x", [1.0, 0.5])}, {"x": [1, 2]})
    (ax,) = plots.curves(data, "x", "y", level=("bound", 8.5)).axes
    (bars,) = ax.collections
    assert_allclose(bars.get_segments(), [[[1, 3.04], [1, 6.96]], [[2, 6.02], [2, 7.98]]])
    assert line_through(ax, [0, 1], [8.5, 8.5]).get_label() == "bound"


@pytest.mark.parametrize("log", ["", "x", "y", "xy"])
def test_every_point_is_in_view_and_a_missing_one_breaks_the_curve(log):
    x, y = [1, 2, 3, 4, 90], [0.1, np.nan, 3, 4, 50]
    (ax,) = plots.curves(xr.Dataset({"y": ("x", y)}, {"x": x}), "x", "y", log=log).axes
    line_through(ax, x, y)
    assert (ax.get_xscale() == "log", ax.get_yscale() == "log") == ("x" in log, "y" in log)
    (left, right), (bottom, top) = ax.get_xlim(), ax.get_ylim()
    assert left <= 1 and right >= 90 and bottom <= 0.1 and top >= 50


def test_each_cell_of_a_map_shows_the_value_at_its_ticks():
    figure = plots.maps(SWEEP, "budget", "distance", ["throughput"], column="policy")
    panels = [ax for ax in figure.axes if ax.images]
    for ax, policy in zip(panels, ("first", "second"), strict=True):
        assert policy in ax.get_title()
        budgets = [int(label.get_text()) for label in panels[-1].get_xticklabels()]
        distances = [int(label.get_text()) for label in ax.get_yticklabels()]
        values = SWEEP.throughput.sel(policy=policy, budget=budgets, distance=distances).values
        assert_allclose(ax.images[0].get_array(), values)
        for text in ax.texts:
            column, row = text.get_position()
            assert float(text.get_text()) == pytest.approx(values[row, column], abs=0.05)
    assert panels[0].images[0].get_clim() == panels[1].images[0].get_clim()


@pytest.mark.parametrize("values", [[0.9999, 0.99999, 0.999999], [10_000, 10_001], [1, 1 + 1e-9]])
def test_a_map_gives_close_values_labels_that_differ(values):
    ax = plots.maps(drawn_from({"x": [0, 1], "y": values}, z=["x", "y"]), "x", "y", ["z"]).axes[0]
    assert [float(label.get_text()) for label in ax.get_yticklabels()] == values


def test_a_policys_map_gives_close_values_labels_that_differ():
    values = [10_000.0, 10_001.0, 10_002.0]
    model = cmdp.Model(lambda x, go: cmdp.Step({}, {"m": go}), {"x": values}, {"go": [0, 1]})
    ax = model.solve(maximize="m").plot("x").axes[0]
    assert [float(label.get_text()) for label in ax.get_xticklabels()] == values


def test_a_map_that_changes_the_unit_changes_the_values_too():
    data = drawn_from({"x": [0, 1, 2], "y": [0, 1]}, time=["x", "y"]) / 1000
    data.time.attrs["units"] = "s"
    ax = plots.maps(data, "x", "y", ["time"]).axes[0]
    assert "(ms)" in ax.get_title()
    assert_allclose(ax.images[0].get_array(), 1000 * data.time.T)


def test_the_timeline_of_a_block_has_its_three_times_in_ms():
    block = xr.Dataset({"wet_time_s": 0.003, "wit_time_s": 0.008, "idle_time_s": 0.005})
    bars = plots.system(block).axes[-1].patches
    assert_allclose([(bar.get_x(), bar.get_width()) for bar in bars], [(0, 3), (3, 8), (11, 5)])


def test_a_partition_shades_each_states_density_and_marks_its_gain():
    data = drawn_from(
        {"channel": [1, 2], "theta": [0.0, 1, 2]}, density=["channel", "theta"], gain=["channel"]
    )
    (ax,) = plots.partition(data).axes
    for area, density, gain in zip(ax.collections, data.density, data.gain, strict=True):
        corners = area.get_paths()[0].vertices.tolist()
        assert all(point in corners for point in np.c_[data.theta, density].tolist())
        line_through(ax, [gain], [0])


def test_an_envelope_has_each_line_and_marks_its_lowest_point():
    price = np.arange(5.0)
    lines = np.array([9 - 2 * price, 2 + price])
    data = xr.Dataset(
        {"line": (("rule", "multiplier"), lines), "envelope": ("multiplier", lines.max(axis=0))},
        {"rule": ["a", "b"], "multiplier": price},
    )
    (ax,) = plots.envelope(data).axes
    for values in (*lines, data.envelope):
        line_through(ax, price, values)
    line_through(ax, [2], [5])


def test_a_trajectory_shows_the_simulated_blocks():
    run = wpcn.simulate(wpcn.solve(wpcn.Scenario()), blocks=2000)
    axes = plots.trajectory(run).axes
    scales = {"theta": 1, "state": 1, "charge_bref": 1, "wet_time_s": 1000, "wit_time_s": 1000}
    for ax, (name, scale) in zip(axes, scales.items(), strict=True):
        line_through(ax, run.block, scale * run[name])
        assert ("ms" in ax.get_ylabel()) == (scale == 1000)


def test_a_frontier_has_the_optimum_and_a_point_for_each_rule():
    rules = ["wit_power_w", "lowest"]
    data = drawn_from(
        {"budget_bref": [1, 5, 9], "wit_power_w": [0.1, 0.2], "lowest": [1, 2, 3]},
        throughput=["budget_bref"],
        rule_energy=rules,
        rule_throughput=rules,
    )
    (ax,) = scores.frontier(data).axes
    line_through(ax, data.budget_bref, data.throughput)
    for energy, throughput in zip(data.rule_energy, data.rule_throughput, strict=True):
        line_through(ax, energy, throughput)


def test_spending_shows_each_controllers_median_and_the_budget():
    data = drawn_from(
        {"controller": ["a", "b"], "run": ["most", "median", "least"], "block": [1, 2, 3, 4]},
        energy_bref=["controller", "run", "block"],
    )
    for ax, name in zip(scores.spending(data, 6).axes, ("a", "b"), strict=True):
        line_through(ax, data.block, data.energy_bref.sel(controller=name, run="median"))
        line_through(ax, [0, 1], [6, 6])


def test_each_thumbnail_has_its_variables_curves():
    data = RISING.copy(deep=True)
    for name in data:
        data[name].attrs = {"claim": "A claim", "verdict": "holds", "along": "budget"}
    for ax, name in zip(thumbnails(data).axes, data, strict=False):
        for policy in ("first", "second"):
            for distance in (7, 11):
                line_through(ax, data.budget, data[name].sel(policy=policy, distance=distance))


def test_stacked_panels_share_a_scale_and_a_short_curve_marks_every_point():
    axes = {"budget_bref": list(range(100, 1000, 100)), "gap_factor": [1, 2, 3, 4]}
    policies = {"exact": wpcn.solve, "myopic": wpcn.myopic}
    data = wpcn.sweep(wpcn.Scenario(), policies, distance_m=[8, 20], **axes)
    near, far = plots.curves(data, "budget_bref", column="distance_m", dash="gap_factor").axes
    assert near.get_ylim() == far.get_ylim()
    assert {line.get_markevery() for line in near.lines} == {(0, 1)}


def boxes(figure):
    """Every text that is drawn, with its place."""
    figure.canvas.draw()
    hidden = set()
    for axis in (axis for ax in figure.axes for axis in (ax.xaxis, ax.yaxis)):
        low, high = sorted(axis.get_view_interval())
        ticks = axis.get_major_ticks() + axis.get_minor_ticks()
        drawn = [tick for tick in ticks if low <= tick.get_loc() <= high]
        for tick in set(axis.majorTicks + axis.minorTicks) - set(drawn):
            hidden |= {tick.label1, tick.label2}
    texts = [t for t in figure.findobj(Text) if t.get_visible() and t.get_text().strip()]
    return [(text, text.get_window_extent()) for text in texts if text not in hidden]


LONG = drawn_from(
    {
        "policy": ["the optimal policy", "round robin with a reserve", "greedy", "at random"],
        "budget": np.linspace(0.05, 0.5, 13),
        "oldest": [10, 20],
    },
    mean_staleness_of_the_far_device=["policy", "budget", "oldest"],
    gap=["policy", "budget", "oldest"],
)
NAMES = list(LONG.data_vars)


@pytest.mark.parametrize("width", [3.5, 7.16])
@pytest.mark.parametrize(
    "draw",
    [
        partial(plots.curves, LONG.isel(oldest=0), "budget", NAMES[0]),
        partial(plots.curves, LONG.isel(oldest=0), "budget", NAMES),
        partial(plots.curves, LONG, "budget", NAMES[0], column="oldest", log="y"),
        partial(plots.curves, LONG, "budget", NAMES[0], dash="oldest"),
        partial(plots.maps, LONG.isel(policy=0), "budget", "oldest", NAMES),
        partial(plots.maps, LONG.isel(budget=0), "oldest", "policy", NAMES[:1]),
        partial(plots.maps, LONG, "budget", "oldest", NAMES[:1], column="policy", across=2),
    ],
)
def test_a_figure_for_print_is_whole_and_legible(draw, width):
    figure = draw(width=width)
    texts = boxes(figure)
    assert figure.get_figwidth() == width and min(text.get_fontsize() for text, _ in texts) >= 7
    for text, box in texts:
        assert all(figure.bbox.padded(1).contains(*corner) for corner in box.corners()), text
    for (one, box), (other, place) in itertools.combinations(texts, 2):
        assert not box.padded(-1).overlaps(place.padded(-1)), (one, other)
    figure.savefig(pdf := io.BytesIO(), format="pdf")
    assert b"/CIDFontType2" in pdf.getvalue() and b"/Type3" not in pdf.getvalue()


def test_the_map_of_a_policy_shows_its_actions_its_lots_and_its_idle_states():
    best = models.ageing(success=(1, 1)).solve(minimize="staleness", at_most={"sends": 0.3})
    (ax,) = best.plot("age", "k").axes
    image, key = ax.images[0].get_array(), ax.get_legend()
    colours = np.array([patch.get_facecolor()[:3] for patch in key.legend_handles])
    assert [text.get_text() for text in key.texts] == ["0", "1"]
    assert_allclose(image[..., :3], colours[best.policy.argmax(axis=-1)])
    assert ((image[..., 3] < 1) == (best.occupancy == 0)).all() and (best.occupancy == 0).any()
    assert_allclose(ax.lines[0].get_xydata()[:, ::-1], np.argwhere(best.policy.max(axis=-1) < 1))
    assert_allclose(best.plot("age", k=2).axes[0].images[0].get_array(), image[1:])
    with pytest.raises(ValueError, match="needs k as an axis, or one value of it, such as k=1"):
        best.plot("age")
    with pytest.raises(ValueError, match="Did you mean age"):
        best.plot("aeg", "k")
