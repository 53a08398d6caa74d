"""One look for every figure: colour-blind-safe, and distinct by marker in grey print."""

import math
import re
import textwrap
from collections.abc import Iterator, Sequence
from contextlib import ContextDecorator, contextmanager
from typing import Any, cast

import matplotlib.pyplot as plt
import xarray as xr
from matplotlib.axis import Axis
from matplotlib.figure import Figure

from wpcn.inputs.errors import InputError, is_number, shown, unwrapped

# The Okabe-Ito palette.
BLUE = "#0072B2"
RED = "#D55E00"
GREEN = "#009E73"
ORANGE = "#E69F00"
PURPLE = "#CC79A7"
SKY = "#56B4E9"
GREY = "#666666"
WIDTH = 6.0  # inches; on a phone, text of 13.5 points is then 12 pixels high

_POLICIES = {
    "optimal": (BLUE, "o"),
    "myopic": (RED, "s"),
    "exact": (GREEN, "^"),
    "myopic, capped": (ORANGE, "v"),
    "best effort": (PURPLE, "D"),
}
_SHOWN_AS = {"optimal": "Algorithm 1"}  # the paper's word would read as better than "exact"
_OTHERS = [(GREY, "X"), (SKY, "P"), (ORANGE, "<"), (PURPLE, ">"), (BLUE, "*"), (RED, "h")]

_SETTINGS = {
    "font.size": 14,
    "axes.titlesize": 14,
    "axes.labelsize": 13.5,
    "legend.fontsize": 13.5,
    "xtick.labelsize": 13,
    "ytick.labelsize": 13,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "grid.alpha": 0.3,
    "legend.frameon": False,
    "legend.columnspacing": 1.0,
    "legend.handlelength": 1.6,
    "legend.labelspacing": 0.3,
    "legend.borderpad": 0.1,
    "legend.handletextpad": 0.5,
    "legend.title_fontsize": 13,
    "lines.markersize": 4,
    "lines.markeredgewidth": 0.7,
    "lines.linewidth": 1.7,
    "figure.figsize": (WIDTH, 3.6),
    "figure.constrained_layout.use": True,
    "figure.constrained_layout.w_pad": 0.06,
}

#: A decorator. It starts from Matplotlib's defaults, so that no matplotlibrc shows through.
styled = cast(ContextDecorator, plt.style.context(["default", _SETTINGS]))

_SCALED = [
    *(name for name in _SETTINGS if name.endswith(("size", "width")) and "figsize" not in name),
    *("axes.linewidth", "grid.linewidth", "axes.labelpad", "axes.titlepad"),
    *(f"{axis}tick.major.{part}" for axis in "xy" for part in ("size", "width", "pad")),
    *("figure.constrained_layout.w_pad", "figure.constrained_layout.h_pad"),
]
_SMALLEST = 13  # points, the size of the ticks' labels


class _Printable(Figure):
    """A figure that embeds TrueType fonts, because journals refuse Matplotlib's usual Type 3."""

    def savefig(self, *arguments: Any, **options: Any) -> None:
        with plt.rc_context({"pdf.fonttype": 42, "ps.fonttype": 42}):
            super().savefig(*arguments, **options)


@contextmanager
def printed(width: float | None) -> Iterator[None]:
    """Within the style, draw for paper at this width in inches, with text of 7 to 9 points."""
    settings: dict[Any, Any] = {}
    if (width := unwrapped(width)) is not None:
        if not (is_number(width) and 2 <= width <= 50):
            raise InputError(f"width={shown(width)} must be from 2 to 50 inches.")
        scale = min(max(width / WIDTH, 7 / _SMALLEST), 9 / _SMALLEST)
        settings = {name: scale * plt.rcParams[name] for name in _SCALED}  # type: ignore[index]
        settings["figure.figsize"] = (width, 3.6 * scale)
    with plt.rc_context(settings):
        yield


def letters() -> int:
    """About how many letters fit across the figure that is being drawn."""
    return int(115 * plt.rcParams["figure.figsize"][0] / plt.rcParams["font.size"])


def wrapped(text: str, room: int) -> str:
    """The text, broken into lines of at most so many letters."""
    text = re.sub(r"(?<=\d) ", "\0", text)  # a unit stays with its number
    return (text if "$" in text else textwrap.fill(text, room) or text).replace("\0", " ")


def name_ticks(axis: Axis, names: Sequence[str], room: int | None = None) -> None:
    """Label the cells of a map, or as many of them as fit in ``room`` letters or in 11 lines."""
    longest = max(map(len, names), default=1)
    most = 11 if room is None else min(max(room // (longest + 1), 1), 11)
    ticks = range(0, len(names), math.ceil(len(names) / most) or 1)
    axis.set_ticks(ticks, [names[tick] for tick in ticks])


def look(value: Any, position: int) -> tuple[str, str]:
    """The colour and marker of a curve. A policy keeps its own throughout the book."""
    return _POLICIES.get(value, _OTHERS[position % len(_OTHERS)])


def readable(array: xr.DataArray) -> xr.DataArray:
    """Seconds and watts become ms and mW where the numbers would be small."""
    units = array.attrs.get("units")
    if units in ("s", "W") and abs(array).max() < 0.1:
        return (1000 * array).assign_attrs(array.attrs, units=f"m{units}")
    return array


def _units(array: xr.DataArray, tex: bool) -> str:
    units = str(array.attrs.get("units", "1"))
    bref = r"$B_\mathrm{ref}$" if tex else "B<sub>ref</sub>"
    return "" if units == "1" else units.replace("B_ref", bref)


def title(array: xr.DataArray, tex: bool = True) -> str:
    """An axis title, with units."""
    name, units = array.attrs.get("long_name", array.name), _units(array, tex)
    return f"{name} ({units})" if units else str(name)


def named(value: xr.DataArray, tex: bool = True) -> str:
    """One value of a coordinate, for a legend or a panel's title."""
    if value.dtype.kind in "UO":
        is_the_links = value.attrs.get("long_name", "policy") == "policy"
        return str(_SHOWN_AS.get(value.item(), value.item()) if is_the_links else value.item())
    value = readable(value)
    return (
        f"{value.attrs.get('long_name', value.name)} {value.item():g} {_units(value, tex)}".strip()
    )


def slices(data: xr.Dataset, dim: str | None) -> list[xr.Dataset]:
    """The data at each value of a dimension, or the whole if there is no such dimension."""
    if dim is None or dim not in data.dims:
        return [data]
    return [data.isel({dim: i}) for i in range(data.sizes[dim])]


def panels(count: int, across: int, height: float, **options: Any) -> tuple[Figure, list[Any]]:
    """A figure with this many axes, in rows of at most ``across``."""
    across = min(count, across)
    rows = -(-count // across)
    scale = plt.rcParams["font.size"] / 14
    size = (plt.rcParams["figure.figsize"][0], scale * height * rows)
    figure, axes = plt.subplots(
        rows, across, figsize=size, squeeze=False, FigureClass=_Printable, **options
    )
    for spare in axes.flat[count:]:
        spare.remove()
    return figure, list(axes.flat[:count])
