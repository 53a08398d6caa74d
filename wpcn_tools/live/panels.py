"""The Sphinx side of the live book: install the runtime, and mark the places that come alive.

A mark is an empty element that holds a description. Only the script draws its buttons, and only
where they can work, so every other copy of the book reads as if the marks were not there.
"""

import json
import os
import shutil
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import nbformat
from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util import logging
from sphinx.util.docutils import SphinxDirective

from wpcn_tools.live import cells, descriptions, runtime
from wpcn_tools.live.jobs.code import NAMES
from wpcn_tools.live.jobs.figures import FIGURES


class Playground(SphinxDirective):
    """The place of the Playground. Its content is shown wherever the Playground cannot run."""

    has_content = True

    def run(self) -> list[nodes.Node]:
        return [nodes.container("", *self.parse_content_to_nodes(), classes=["live-fallback"])]


def setup(app: Sphinx) -> dict[str, Any]:
    app.add_config_value("wpcn_live", False, "")
    app.add_directive("playground", Playground)
    app.connect("builder-inited", _install)
    return {"parallel_read_safe": True}


def _install(app: Sphinx) -> None:
    if app.builder.format != "html":
        return
    target = Path(app.outdir, "_static", "live")
    shutil.rmtree(target, ignore_errors=True)
    if os.environ.get(runtime.LIVE, str(int(app.config.wpcn_live))) != "1":
        return
    try:
        version = runtime.install(target)
    except runtime.Unavailable as error:
        logging.getLogger(__name__).info("%s", error)  # a warning would fail a strict build
        return
    app.connect("doctree-resolved", _mark)
    app.connect("html-page-context", partial(_add_script, version))


def _mark(app: Sphinx, doctree: nodes.document, page: str) -> None:
    for place, kind, description in list(_places(doctree, page, Path(app.outdir).parent)):
        # With every < escaped, no text in the description can close the script element.
        data = json.dumps(description, allow_nan=False).replace("<", "\\u003c")
        html = f'<div data-live="{kind}"><script type="application/json">{data}</script></div>'
        mark = nodes.raw("", html, format="html", live=True)
        place.parent.insert(place.parent.index(place) + 1, mark)


def _places(doctree: nodes.document, page: str, build: Path) -> Iterator[tuple[Any, str, Any]]:
    """Each node that gets a panel after it, with the panel's kind and description."""
    results, executed = build / "results", build / "executed" / f"{Path(page).name}.ipynb"
    figures = {name: figure for figure in doctree.findall(nodes.figure) for name in figure["names"]}
    for name in FIGURES.keys() & figures:
        yield figures[name], "figure", descriptions.figure(name, results)
    for box in doctree.findall(nodes.container):
        if "live-fallback" in box["classes"]:
            yield box, "playground", descriptions.playground(results)
    if boxes := {b["cell_index"]: b for b in doctree.findall(nodes.container) if "cell_index" in b}:
        notebook = nbformat.read(executed, 4)
        saved = [file for name in figures if (file := results / f"{name}.nc").exists()]
        link = [descriptions.page_of(file) for file in saved[:1]]
        lines, found = cells.described(notebook, {"scenario", "grid", "page"} if link else set())
        first = [cell.source for cell in cells.opening(notebook)]
        whole = {
            "page": page,
            "setup": "\n".join([*NAMES.values(), *link, *lines]),
            "opening": [*first, "\n".join(NAMES.values())],
        }
        for i, place in enumerate(place for place in found if place in boxes):
            yield boxes[place], "cell", found[place] | ({} if i else whole)


def _add_script(version: str, app: Sphinx, page: str, _: str, context: Any, doctree: Any) -> None:
    if doctree is not None and any(raw.get("live") for raw in doctree.findall(nodes.raw)):
        app.add_css_file("live/live.css")
        app.add_js_file("live/start.js", 500, "defer", **{"data-version": version})
