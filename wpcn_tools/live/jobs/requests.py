"""From a panel's fields to checked values, and from those to a file or a command."""

import csv
import io
import math
from collections.abc import Mapping, Sequence
from typing import Any

from wpcn.book import parsing, setting
from wpcn.book.paper import own_values
from wpcn.inputs.errors import InputError
from wpcn.inputs.parameters import json_text
from wpcn.results import DEFAULTS, saved_channel

Request = Mapping[str, Any]
Event = dict[str, Any]

PARAMETER_FILE = "my_link.json"
# Beyond these sizes a figure would take many minutes in a browser, or exhaust its memory.
MAX_STATES = 1000
MAX_ACTIONS = 1_000_000
MAX_POINTS = 200


class TooLarge(InputError):
    """A valid request that is left to the reader's own computer, where ``command`` runs it."""

    def __init__(self, cause: str, command: str, values: parsing.Values) -> None:
        super().__init__(f"{cause} On your own computer, this command does the work:")
        self.command, self.values = command, values


def given(request: Request, sweeps: Sequence[str] = ()) -> parsing.Values:
    """The values of the fields, of which ``sweeps`` take lists, and the reader's channel if any."""
    for name, text in request["typed"].items():
        if not text.strip():
            raise InputError(f"{name} is empty. Type a number for it.")
        if "," in text and name not in sweeps:
            raise InputError(f"{name} takes one number, with a point and no comma, such as 8.5.")
    values = parsing.from_pairs(request["typed"].items())
    if request.get("channel"):
        values["channel"] = saved_channel({"own_channel": request["channel"]})
    return values


def require_small(
    found: setting.Setting, on_grid: bool, values: parsing.Values, command: str
) -> None:
    """Refuse what is too large for a browser, before anything is solved."""
    largest = found.scenario.replace(**{name: max(axis) for name, axis in found.axes.items()})
    grid = found.grid
    states = largest.channel_states * (largest.top_level + 1)
    actions = on_grid * grid.wet_times * grid.wit_times * grid.wet_powers * grid.wit_powers
    sizes = {
        "states (channel states times battery levels)": (states, MAX_STATES),
        "actions on the grid": (actions, MAX_ACTIONS),
        "points on its curves": (math.prod(map(len, found.axes.values())), MAX_POINTS),
    }
    for what, (size, limit) in sizes.items():
        if size > limit:
            cause = f"This is too large for a browser: it has {size:,} {what}, "
            raise TooLarge(f"{cause}and the limit here is {limit:,}.", command, values)


def options(values: parsing.Values, chapter: str | None = None) -> str:
    """The options that give the command these values. Only a file can hold a channel."""
    if "channel" in values:
        return f"-f {PARAMETER_FILE}"
    usual = DEFAULTS | {"actions": "grid"} | own_values(chapter)
    changed = {name: value for name, value in values.items() if value != usual[name]}
    return " ".join(f"-p {name}={typed(value).replace(' ', '')}" for name, value in changed.items())


def typed(value: Any) -> str:
    """A value as a reader would type it, with every digit kept."""
    if isinstance(value, list):
        return ", ".join(map(typed, value))
    return str(value).removesuffix(".0")


def parameter_file(values: parsing.Values, commands: Sequence[str]) -> Event:
    """A download for ``-f``."""
    saved = dict(values)
    if channel := saved.pop("channel", None):
        saved["own_channel"] = channel.record()
    return _file("Parameters", PARAMETER_FILE, json_text(saved)) | {"commands": commands}


def table_file(label: str, name: str, rows: Sequence[Mapping[str, Any]]) -> Event:
    """A download with one line of CSV for each row."""
    text = io.StringIO()
    writer = csv.DictWriter(text, list(rows[0]))
    writer.writeheader()
    writer.writerows(rows)
    return _file(label, name, text.getvalue())


def _file(label: str, name: str, text: str) -> Event:
    return {"kind": "file", "label": label, "name": name, "text": text}
