"""What a map of a policy shows, worked out with NumPy alone so that a browser can draw it too."""

import sys
from collections.abc import Mapping
from typing import Any

import numpy as np

from wpcn.cmdp.variables import Space, described
from wpcn.inputs.arrays import Array
from wpcn.inputs.errors import InputError, told_apart, unknown

_DISTINCT = ["#0072B2", "#E69F00", "#009E73", "#CC79A7", "#D55E00", "#56B4E9"]  # Okabe and Ito's
_SCALE = np.array([[68, 1, 84], [59, 82, 139], [33, 145, 140], [94, 201, 98], [253, 231, 37]])


def plot(
    policy: Array,
    occupancy: Array,
    states: Space,
    actions: Space,
    x: str,
    y: str | None,
    fixed: Mapping[str, Any],
) -> Any:
    """Draw the likeliest action of each state over ``x`` and ``y``, with the others ``fixed``."""
    along = [x] if y is None else [x, y]
    for name in along:
        if not isinstance(name, str) or name not in states.values:
            raise unknown("state variable", name, states.values)
        if name in fixed or x == y:
            raise InputError(f"{name} is given twice. Each variable is either an axis or fixed.")
    first = sum(states.stride[name] * at for name, at in states.positions(fixed).items())
    for name, values in states.values.items():
        if name not in (*along, *fixed) and len(values) > 1:
            example = described({name: values[0]})
            raise InputError(
                f"plot needs {name} as an axis, or one value of it, such as {example}."
            )
    across, *up = (states.stride[name] * np.arange(len(states.values[name])) for name in along)
    cells = first + across + (up[0] if up else np.zeros(1, int))[:, None]  # states, by (y, x)
    chances = policy.reshape(states.size, -1)[cells]
    likeliest = chances.argmax(axis=2)
    drawing = {
        "panels": [_panel(n, v, actions.position(n, likeliest)) for n, v in actions.values.items()],
        "idle": (occupancy.ravel()[cells] == 0).tolist(),
        "lots": (np.count_nonzero(chances, axis=2) > 1).tolist(),
        "xlabel": x,
        "ylabel": y or "",
        "xnames": _names(states.values[x]),
        "ynames": _names(states.values[y]) if y else [""],
        "heading": described(fixed),
    }
    if draw := getattr(sys.stdout, "draw_map", None):  # in the live book, what prints can draw too
        return draw(**drawing)
    from wpcn.plots.policy import policy_map  # here, since a browser lacks Matplotlib

    return policy_map(**drawing)


def _names(values: Array) -> list[str]:
    return told_apart([v if isinstance(v, float) else str(v) for v in values.tolist()], 4)


def _panel(name: str, values: Array, taken: Array) -> dict[str, Any]:
    """One action variable: the colour and the name of each value that is shown, and the cells.

    A few values get distinct colours. More lie along a scale, of which the key shows samples.
    """
    used = np.arange(len(values)) if len(values) <= len(_DISTINCT) else np.unique(taken)
    are_names = values.dtype.kind == "U"
    used = used if are_names else used[values[used].argsort()]
    colours, keyed = _DISTINCT[: len(used)], np.arange(len(used))
    if len(used) > len(_DISTINCT):
        place = keyed if are_names else values[used]
        stops = np.linspace(place[0], place[-1], len(_SCALE))
        mixed = np.array([np.interp(place, stops, part) for part in _SCALE.T]).round().astype(int)
        colours = ["#{:02x}{:02x}{:02x}".format(*colour) for colour in mixed.T]
        keyed = keyed if are_names else np.linspace(0, len(used) - 1, len(_DISTINCT)).astype(int)
    code = np.zeros(len(values), int)
    code[used] = np.arange(len(used))
    shown = {"names": _names(values[used]), "colours": colours, "keyed": keyed.tolist()}
    return {"title": name, "cells": code[taken].tolist(), **shown}
