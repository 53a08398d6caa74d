"""Sliders over a Dataset, as HTML that ``static/sliders.js`` brings to life with plotly.js."""

import html
import itertools
import json
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from wpcn.plots.style import BLUE, SKY, look, named, readable, slices, title

_SYMBOLS = {"o": "circle", "s": "square", "^": "triangle-up"}
_WRITTEN = 8  # a map with up to this many cells a side has its values written in


class Panel(NamedTuple):
    """One plot beneath the sliders.

    Attributes:
        x: The variable that gives the horizontal axis its title.
        y: The same for the vertical axis.
        traces: A function from the data at one position of the sliders to plotly.js traces.
        colour: The variable that a map shows by colour, or ``None`` if the plot is no map.
        y_range: The ends of the vertical axis, by default from zero to the largest ``y``.
    """

    x: str
    y: str
    traces: Callable[[xr.Dataset], list[dict[str, Any]]]
    colour: str | None = None
    y_range: tuple[float, float] | None = None


def curves(x: str, y: str = "throughput") -> Panel:
    """A curve for each policy."""

    def traces(data: xr.Dataset) -> list[dict[str, Any]]:
        found = []
        for i, line in enumerate(slices(data, "policy")):
            colour, marker = look(line.policy.item(), i)
            style = {"color": colour, "symbol": _SYMBOLS.get(marker, "diamond")}
            found.append({**_points(line, x, y), "name": named(line.policy), "marker": style})
        return found

    return Panel(x, y, traces)


def areas(x: str, y: str, each: str) -> Panel:
    """A filled area for each value of ``each``."""

    def traces(data: xr.Dataset) -> list[dict[str, Any]]:
        style = {"mode": "lines", "fill": "tozeroy", "showlegend": False}
        return [
            {**_points(part, x, y), **style, "name": named(part[each]), "line": {"color": colour}}
            for part, colour in zip(slices(data, each), itertools.cycle([SKY, BLUE]))
            if part[y].notnull().any()
        ]

    return Panel(x, y, traces)


def heat(x: str, y: str, z: str) -> Panel:
    """A map of ``z``, on one colour scale for all positions."""

    def traces(data: xr.Dataset) -> list[dict[str, Any]]:
        table = data[z].transpose(y, x).dropna(x, how="all").dropna(y, how="all")
        values = {"x": _numbers(table[x]), "y": _numbers(table[y]), "z": _numbers(table)}
        if max(table.shape) <= _WRITTEN:
            values |= {"texttemplate": "%{z:.2~f}", "textfont": {"size": 12}}
        return [{"type": "heatmap", "coloraxis": "coloraxis", "name": "", **values}]

    return Panel(x, y, traces, z)


def slider(data: xr.Dataset, start: Mapping[str, float], *panels: Panel) -> str:
    """One slider for each dimension in ``start``, set to the value nearest the one given there."""
    data = data.assign({n: readable(data[n]) for n in data})
    positions = itertools.product(*(range(data.sizes[dim]) for dim in start))
    frames = {
        ",".join(map(str, at)): [
            p.traces(data.isel(dict(zip(start, at, strict=True)))) for p in panels
        ]
        for at in positions
    }
    labels = [[named(value, tex=False) for value in data[dim]] for dim in start]
    # Without autocomplete="off", the Back button would move a thumb and redraw nothing.
    controls = "".join(
        f'<label><output></output><input type="range" name="{html.escape(dim)}" min="0" '
        f'aria-label="{html.escape(title(data[dim], tex=False))}" autocomplete="off" '
        f'max="{data.sizes[dim] - 1}" value="{abs(data[dim].values - value).argmin()}"></label>'
        for dim, value in start.items()
    )
    spec = {"labels": labels, "layouts": [_layout(data, p) for p in panels], "frames": frames}
    text = json.dumps(spec, separators=(",", ":")).replace("<", r"\u003c")
    script = f'<script type="application/json">{text}</script>'
    plots = '<div class="plot"></div>' * len(panels)
    return f'<div class="slider">{controls}{plots}{script}</div>'


def _layout(data: xr.Dataset, panel: Panel) -> dict[str, Any]:
    layout: dict[str, Any] = {
        f"{side}axis": {"title": {"text": title(data[name], tex=False), "standoff": 6}}
        for side, name in (("x", panel.x), ("y", panel.y))
    }
    if panel.colour is None:
        layout["yaxis"]["range"] = panel.y_range or [0, 1.05 * float(data[panel.y].max()) or 1]
        return layout | {"height": 320}
    for side, name in (("x", panel.x), ("y", panel.y)):
        layout[f"{side}axis"] |= {"dtick": -(-data.sizes[name] // 12), "showgrid": False}
    scale = {"cmin": 0, "cmax": float(data[panel.colour].max()) or 1, "colorbar": {"thickness": 12}}
    scale["showscale"] = max(data.sizes[panel.x], data.sizes[panel.y]) > _WRITTEN
    return layout | {
        "title": {"text": title(data[panel.colour], tex=False), "font": {"size": 14}},
        "coloraxis": scale,
        "height": 130 + 24 * min(data.sizes[panel.y], 8),
    }


def _points(data: xr.Dataset, x: str, y: str) -> dict[str, Any]:
    line = data[y].dropna(x)
    return {"x": _numbers(line[x]), "y": _numbers(line), "mode": "lines+markers"}


def _numbers(array: xr.DataArray) -> Any:
    return np.vectorize(lambda value: float(f"{value:.4g}"), otypes=[float])(array.values).tolist()
