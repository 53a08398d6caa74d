"""Curves of any labelled Dataset."""

import itertools
import math
from collections.abc import Sequence
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import xarray as xr
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogFormatter, MaxNLocator, NullLocator

from wpcn.inputs.errors import unknown
from wpcn.plots.style import (
    GREY,
    letters,
    look,
    named,
    panels,
    printed,
    slices,
    styled,
    title,
    wrapped,
)

_DASHES: list[Any] = ["-", "--", ":", "-."]
_MARKERS = 16  # a curve with more points than this has a marker on only some of them
_UPRIGHT = 28  # letters, in a line of a vertical axis's title
_CROWDED = 6  # more curves than this do not fit a narrow panel
_LISTED = 3  # a legend lists every curve, up to this many


@styled
def curves(
    data: xr.Dataset,
    x: str,
    y: str | Sequence[str] = "throughput",
    *,
    hue: str = "policy",
    column: str | None = None,
    dash: str | None = None,
    log: str = "",
    level: tuple[str, float] | None = None,
    width: float | None = None,
) -> Figure:
    """Draw variables against ``x``. A variable ``<y>_error`` gives ``y`` its 95% bars.

    Args:
        data: For example a result of ``wpcn.sweep``.
        x: The variable along the horizontal axis.
        y: A variable, or several for one panel each.
        hue: The dimension that gets a colour and a marker for each value.
        column: The dimension that gets a panel for each value.
        dash: The dimension that gets a line style for each value.
        log: The logarithmic axes: ``"x"``, ``"y"`` or ``"xy"``.
        level: The name and the height of a horizontal line in the last panel.
        width: The figure's width in inches, such as 3.5 for a journal's column. Its text then has
            7 to 9 points. Without it, the figure suits a page of the book.
    """
    names = [y] if isinstance(y, str) else list(y)
    for name in {x, *names} - {*data.variables, *data.dims}:
        raise unknown("variable", name, map(str, data.variables))
    if x in data.dims and data[x].dtype.kind not in "UO":
        data = data.sortby(x)
    with printed(width):
        figure = _curves(data, x, names, hue, column, dash, log)
        if level:
            figure.axes[-1].axhline(level[1], color=GREY, linestyle=":", label=level[0])
        _legend(figure, data, hue, dash)
    return figure


def _curves(
    data: xr.Dataset,
    x: str,
    names: list[str],
    hue: str,
    column: str | None,
    dash: str | None,
    log: str,
) -> Figure:
    parts = list(itertools.product(names, slices(data, column)))
    crowded = data.sizes.get(hue, 1) * data.sizes.get(dash, 1) > _CROWDED
    across = 1 if crowded else min(len(parts), 3)
    if across == 1 and len(parts) > 1:  # each panel gets the whole width
        figure, axes = panels(len(parts), 1, 2.3, sharex=True, sharey=len(names) == 1)
    else:
        figure, axes = panels(len(parts), across, 3.6, sharey=len(names) == 1)
    for ax, (name, part) in zip(axes, parts, strict=True):
        groups = slices(part, hue)
        for i, group in enumerate(groups):
            colour, marker = look(group[hue].item() if hue in group.coords else None, i)
            for dashes, line in zip(itertools.cycle(_DASHES), slices(group, dash), strict=False):
                label = ", ".join(named(line[d]) for d in (hue, dash) if d and d in line.coords)
                style: dict[str, Any] = {"color": colour, "marker": marker, "linestyle": dashes}
                every = math.ceil(line[x].size / _MARKERS)
                if line[x].size * across > _MARKERS:
                    style["markersize"] = 0.75 * plt.rcParams["lines.markersize"]
                if crowded and dashes != "-":
                    style["marker"] = "none"
                style |= {"markevery": (i % every, every), "label": label}
                ax.plot(line[x], line[name], mfc=colour if dashes == "-" else "none", **style)
                if (error := line.get(f"{name}_error")) is not None and error.any():
                    ax.errorbar(
                        line[x], line[name], 1.96 * error, fmt="none", color=colour, capsize=3
                    )
        room = letters() // across
        ax.set_xlabel(wrapped(title(data[x]), room))
        ax.set_title(wrapped(named(part[column]), room) if column else "")
        if len(names) > 1 or ax.get_subplotspec().is_first_col():
            ax.set_ylabel(wrapped(title(data[name]), _UPRIGHT if len(axes) == across else 22))
        _scale(ax, data[x], data[name], log)
        if "x" not in log:
            _crop(ax, data[x], data[name])
    if column and len(axes) > 1:
        figure.supxlabel(title(data[x]), fontsize="medium")
        for ax in axes:
            ax.set_xlabel("")
    return figure


def _legend(figure: Figure, data: xr.Dataset, hue: str, dash: str | None) -> None:
    """A legend above the panels, with as many columns as fit."""
    handles, labels = figure.axes[-1].get_legend_handles_labels()
    choices = [4, 2, 1]
    if len(labels) > _LISTED and dash in data.dims and hue in data.dims:
        (handles, labels), choices = _keys(data[hue], data[dash]), [2, 1]
    labels = [wrapped(label, letters() - 6) for label in labels]
    for columns in choices if len(labels) > 1 else []:
        legend = figure.legend(handles, labels, loc="outside upper center", ncols=columns)
        if columns == 1 or legend.get_window_extent().width < 0.98 * figure.bbox.width:
            extra = legend.get_window_extent().height / figure.dpi - figure.get_figheight() / 4
            figure.set_figheight(figure.get_figheight() + max(extra, 0))
            return
        legend.remove()


def _keys(hues: xr.DataArray, dashes: xr.DataArray) -> tuple[list[Any], list[str]]:
    """A legend with a column for the colours and a column for the line styles."""
    coloured = []
    for i, value in enumerate(hues):
        colour, marker = look(value.item(), i)
        coloured.append(Line2D([], [], color=colour, marker=marker, label=named(value)))
    dashed = [
        Line2D([], [], color="black", linestyle=style, label=named(value))
        for style, value in zip(itertools.cycle(_DASHES), dashes, strict=False)
    ]
    blank = Line2D([], [], linestyle="none", label=" ")
    rows = list(itertools.zip_longest(coloured, dashed, fillvalue=blank))
    handles = [key for column in zip(*rows, strict=True) for key in column]
    return handles, [str(key.get_label()) for key in handles]


def _crop(ax: Any, x: xr.DataArray, y: xr.DataArray) -> None:
    """Leave out of view a last point that lies far beyond the others and adds nothing."""
    if x.ndim == 1 and x.size > 3 and x.dims[0] in y.dims and x[-1] > 5 * x[-2] > 0:
        before, last = (y.isel({x.dims[0]: i}) for i in (-2, -1))
        if np.allclose(before, last, rtol=1e-3):
            span = float(x[-2] - x[0])
            ax.set_xlim(float(x[0]) - 0.05 * span, float(x[-2]) + 0.1 * span)


def _scale(ax: Any, x: xr.DataArray, y: xr.DataArray, log: str) -> None:
    ax.grid()
    if "x" in log and (x > 0).any():
        ax.set_xscale("log", nonpositive="mask")
        if x.size <= 8 and x.max() < 1e6:
            ax.set_xticks(x.values, [f"{value:g}" for value in x.values])
            ax.xaxis.set_minor_locator(NullLocator())
    elif x.dtype.kind == "i":
        ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True))
    if "y" in log and (y > 0).any():
        ax.set_yscale("log", nonpositive="mask")
        ax.yaxis.set_major_formatter("{x:g}")
        ax.yaxis.set_minor_formatter(LogFormatter())
    elif y.dtype.kind in "ib" and y.max() <= 1:
        ax.set(ylim=(-0.1, 1.1), yticks=[0, 1])
