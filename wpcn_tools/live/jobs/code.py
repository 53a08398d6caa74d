"""Run what the reader has in an editor, as a fresh notebook would after the cells above it."""

import ast
import contextvars
import io
import linecache
import sys
import traceback
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from types import ModuleType
from typing import Any

from wpcn import Scenario
from wpcn.book import setting
from wpcn.book.checks import judge
from wpcn.results import DEFAULTS, provenance
from wpcn_tools.live.jobs import needs, requests
from wpcn_tools.live.jobs.requests import Event, Request

Emit = Callable[[Event], None]

MAX_OUTPUT = 10_000  # characters; a loop that prints for ever must not flood the page
NAMES = {
    "math": "import math",
    "np": "import numpy as np",
    "wpcn": "import wpcn",
    "link": "from wpcn import link",
    "check": "from wpcn.book.checks import check",
}
_LIBRARIES = {"builtins", "math", "numpy", "random", "wpcn"}
_NO_MAGIC = (
    "Lines that begin with % or ! work only in Jupyter. This page runs plain Python with NumPy and "
    "wpcn, and cannot install other packages."
)


def written(scenario: Scenario) -> str:
    """An expression that gives this scenario."""
    stated = provenance(scenario)
    own = [n for n in stated if n in DEFAULTS and stated[n] != DEFAULTS[n]]
    values = ", ".join(f"{name}={stated[name]!r}" for name in own)
    if tables := stated.get("own_channel"):
        channel = f"wpcn.results.saved_channel({{'own_channel': {tables!r}}})"
        return f"wpcn.results.scenario_of(dict({values}), {channel})"
    return f"wpcn.Scenario({values})"


def run_cell(request: Request, emit: Emit) -> Iterator[Event]:
    """Run the ``cells``, of which the first is the set-up, and show what the last one gives.

    The Playground's ``fields`` add their link to the set-up. With ``apart``, the last cell takes
    only what it needs from those above it, and ``name`` is a function of it that is to be judged.
    """
    cells, name = list(request["cells"]), request.get("name")
    if fields := request.get("fields"):
        cells[0] += f"\nscenario = {written(setting.resolve(requests.given(fields)).scenario)}"
    last = len(cells) - 1
    lines = dict(enumerate(needs.needed(cells[1:-1], cells[-1]), 1)) if request.get("apart") else {}
    names, context = {"__name__": "__main__"}, contextvars.Context()  # NumPy's options live there
    with _fresh_libraries(), warnings.catch_warnings():
        for number, source in enumerate(cells):
            if lines.get(number) == set():
                continue
            yield {"kind": "cell", "number": number}
            shown: Any = _Shown(emit if number == last else lambda event: None)
            try:
                with redirect_stdout(shown), redirect_stderr(shown):
                    # The verdict has a box of its own, so the last line need not print it.
                    source = source.rstrip().removesuffix(f"\ncheck({name})")
                    context.run(_execute, source, f"<cell {number}>", names, lines.get(number))
                    if number == last and name:
                        emit(context.run(_verdict, name, names))
            except BaseException as error:  # even exit() must leave the worker running
                yield {"kind": "error", "text": _described(error), "cell": number}
                return


@contextmanager
def _fresh_libraries() -> Iterator[None]:
    """Empty the libraries' caches, and afterwards undo any line such as ``link.rate = mine``."""
    modules = [one for name, one in sys.modules.items() if name.split(".")[0] in _LIBRARIES]
    saved = [(vars(module), dict(vars(module))) for module in filter(None, modules)]
    for _, values in saved:
        for value in values.values():
            if hasattr(type(value), "cache_clear"):
                value.cache_clear()
    try:
        yield
    finally:
        for names, values in saved:
            added = [n for n in names.keys() - values if not isinstance(names[n], ModuleType)]
            names.update(values)
            for name in added:
                del names[name]


def _described(error: BaseException) -> str:
    """The error with the lines of the reader's own code that led to it."""
    if isinstance(error, SyntaxError) and (error.text or "").lstrip().startswith(("%", "!")):
        error.add_note(_NO_MAGIC)
    stack = traceback.extract_tb(error.__traceback__)
    frames = [frame for frame in stack if frame.filename.startswith("<cell ")]
    lines = traceback.format_list(frames[-5:]) + traceback.format_exception_only(error)
    return "".join(lines)[-MAX_OUTPUT:].rstrip()


def _verdict(name: str, names: dict[str, Any]) -> Event:
    if not callable(names.get(name)):
        words = f"Not yet: the answer must define a function called {name}."
        return {"kind": "verdict", "right": False, "text": words}
    verdict = judge(name, names[name])
    return {"kind": "verdict", "right": verdict.right, "text": verdict.words[:MAX_OUTPUT]}


def _execute(source: str, file: str, names: dict[str, Any], lines: set[int] | None) -> None:
    """Run the statements on these lines or all, and print the value of a closing expression."""
    linecache.cache[file] = (len(source), None, source.splitlines(True), file)  # for tracebacks
    module = ast.parse(source, file)
    module.body = [node for node in module.body if lines is None or node.lineno in lines]
    last = module.body.pop() if module.body and isinstance(module.body[-1], ast.Expr) else None
    exec(compile(module, file, "exec"), names)
    if isinstance(last, ast.Expr):
        value = eval(compile(ast.Expression(last.value), file, "eval"), names)
        print("" if value is None else f"{value!r}\n", end="")


class _Shown(io.TextIOBase):
    """Sends text and sketches to the page at once, to be seen even if the run never ends."""

    def __init__(self, emit: Emit) -> None:
        self.emit, self.room = emit, MAX_OUTPUT

    def write(self, text: str) -> int:
        if text and self.room >= 0:
            cut = "\n(Further output is not shown.)\n" if len(text) > self.room else ""
            self.emit({"kind": "output", "text": text[: self.room] + cut})
            self.room -= len(text)
        return len(text)

    def draw_map(self, **drawing: Any) -> None:
        self.emit({"kind": "sketch", "style": "map", **drawing})

    def draw_sketch(self, x: Any, heights: Mapping[str, Any], **options: Any) -> None:
        curves = [[name, y.astype(str).tolist()] for name, y in heights.items()]  # JSON lacks NaN
        self.emit({"kind": "sketch", "x": x.tolist(), "curves": curves, **options})
