"""Maps of any labelled Dataset."""

import itertools
from collections.abc import Sequence
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from wpcn.inputs.arrays import Array
from wpcn.inputs.errors import told_apart
from wpcn.plots import style


@style.styled
def maps(
    data: xr.Dataset,
    x: str,
    y: str,
    names: Sequence[str],
    *,
    column: str | None = None,
    across: int = 1,
    width: float | None = None,
) -> Figure:
    """Draw variables over ``x`` and ``y``, one panel each, with the values written in if they fit.

    ``column`` is a dimension that gets a panel for each value, and ``across`` panels make a row.
    ``width`` is in inches, as for ``curves``.
    """
    names = [names] if isinstance(names, str) else names
    data = data.assign({name: style.readable(data[name]) for name in names})
    parts = list(itertools.product(names, style.slices(data, column)))
    x_ticks, y_ticks = (told_apart(data[axis].values.tolist(), 6) for axis in (x, y))
    height = 1.15 + 0.3 * min(data.sizes[y], 10)
    with style.printed(width):
        figure, axes = style.panels(len(parts), across, height, sharex=across == 1)
        margin = 6 + max(3, *map(len, y_ticks))  # letters, for the vertical axis
        room = max(style.letters() // min(across, len(parts)) - margin, 8)
        for ax, (name, part) in zip(axes, parts, strict=True):
            values = part[name].transpose(y, x)
            is_written = _cells(ax, values.values, data[name], room)
            style.name_ticks(ax.xaxis, x_ticks, room if is_written else max(room - 7, 14))
            style.name_ticks(ax.yaxis, y_ticks)
            heading = style.named(part[column]) if column else style.title(values)
            ax.set_title(style.wrapped(heading, room + (3 if is_written else -3)))
            ax.set_ylabel(style.wrapped(style.title(data[y]), round(8 * height)))
            if across > 1 or ax is axes[-1]:
                ax.set_xlabel(style.wrapped(style.title(data[x]), room + 4))
        if column:
            figure.suptitle(style.title(data[names[0]]), fontsize="medium")
    return figure


def _cells(ax: Any, values: Array, whole: xr.DataArray, room: int) -> bool:
    """Shade the cells. Their values are written in if they fit, and else a colour bar is added."""
    bottom, top = min(float(whole.min()), 0), max(float(whole.max()), 0)
    span = top - bottom or 1
    image = ax.imshow(
        values, "Blues", vmin=bottom, vmax=bottom + span, origin="lower", aspect="auto"
    )
    decimals = 1 if span > 1 else 3 if 4.5 * values.shape[1] < room else 2
    texts = {
        place: f"{round(value, decimals) + 0:g}" if abs(value) < 1e3 else f"{value:.0f}"
        for place, value in np.ndenumerate(values.astype(float))
        if not np.isnan(value)
    }
    longest = max((len(text.replace(".", "")) for text in texts.values()), default=0)
    if len(values) > 10 or values.shape[1] * (longest + 0.5) > room:
        ax.figure.colorbar(image, ax=ax)
        return False
    for (row, cell), text in texts.items():
        ink = "white" if values[row, cell] > bottom + 0.6 * span else "black"
        size = plt.rcParams["xtick.labelsize"]
        ax.text(cell, row, text, ha="center", va="center", color=ink, fontsize=size)
    return True
