"""The Sphinx extension that ``_config.yml`` loads.

It executes the chapters itself before Sphinx reads them, and hands myst-nb the executed notebooks.
That runs them side by side, and a failure keeps its chapter and its cause.
"""

import gc
import os
import re
import shutil
from pathlib import Path
from typing import Any

import nbformat
from docutils import nodes
from plotly.offline import get_plotlyjs
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.errors import SphinxError
from sphinx.search.en import SearchEnglish
from sphinx.util import logging

from wpcn.book.contract import EXECUTED
from wpcn_tools.site import execute, punctuation, runs, symbols
from wpcn_tools.site.directives import ParameterTable, Passage, ResultFigure, ResultFile
from wpcn_tools.site.findings import qualified
from wpcn_tools.site.folding import folded
from wpcn_tools.site.plain import equation_number, plain

# Without an icon, a browser asks the top of the host for one, which may not be the book's.
_NO_ICON = '<link rel="icon" href="data:,">'


class _Search(SearchEnglish):
    """The index and a query are split alike, and keep 0.296 and Q-value as one word each."""

    _word_re = re.compile(r"\d+\.\d+|(?:[A-Za-z]-)?\w+")
    js_splitter_code = (
        r"var splitQuery = (query) => query.match(/\d+\.\d+|(?:[a-z]-)?[\p{L}\p{N}_]+/giu) ?? [];"
    )


def setup(app: Sphinx) -> dict[str, Any]:
    gc.set_threshold(50_000)  # the pages' trees are many small objects, which live to the end
    app.add_directive("result", ResultFigure)
    for name in ("finding", "tested", "elsewhere"):
        app.add_directive(name, Passage)
    app.add_role("result-file", ResultFile())
    app.add_directive("parameter-table", ParameterTable)
    app.setup_extension("sphinx.ext.autodoc")
    app.setup_extension("wpcn_tools.live.panels")
    app.setup_extension("wpcn_tools.site.slides")
    app.setup_extension("wpcn_tools.site.rewriting")
    app.add_css_file("book.css")
    app.add_js_file("wrapping.js")
    app.add_js_file("reading.js")
    app.add_search_language(_Search)
    # Jupyter Book always loads Thebe, whose unused set-up runs twice and throws on every page.
    for listener in list(app.events.listeners["env-before-read-docs"]):
        if listener.handler.__name__ == "init_thebe_core":
            app.disconnect(listener.id)
    app.connect("config-inited", _configure, priority=400)
    app.connect("env-get-outdated", _execute, priority=400)
    app.connect("source-read", _read_executed)
    app.connect("autodoc-process-docstring", symbols.typeset, priority=900)
    app.connect("doctree-read", _number_equations, priority=900)
    app.connect("doctree-resolved", _mend_for_latex)
    app.connect("doctree-resolved", punctuation.attach)
    app.connect("html-page-context", _extend_page, priority=400)
    app.connect("html-page-context", _launch_plain_notebook, priority=900)
    app.connect("build-finished", _add_files)
    return {"parallel_read_safe": True}


def _configure(app: Sphinx, config: Any) -> None:
    """Source and launch buttons appear only where GitHub Actions says which repository this is."""
    config.nb_execution_mode = "off"
    config.nb_code_prompt_show, config.nb_code_prompt_hide = "Show the code", "Hide the code"
    config.nb_custom_formats = {".py": ["nbformat.reads", {"as_version": 4}]}
    config.html_static_path.append(str(Path(__file__).parent / "static"))
    options = config.html_theme_options
    options["repository_url"], options["launch_buttons"] = "", {}
    if repository := os.environ.get("GITHUB_REPOSITORY"):
        server = os.environ.get("GITHUB_SERVER_URL", "https://github.com")
        options |= {
            "repository_url": f"{server}/{repository}",
            "repository_branch": os.environ.get("GITHUB_REF_NAME", "main"),
            "use_repository_button": True,
            "use_source_button": True,
            "launch_buttons": {
                "binderhub_url": "https://mybinder.org",
                "notebook_interface": "jupyterlab",
            },
        }


def _executed(app: Sphinx, page: str) -> Path | None:
    """Where a page's executed notebook is kept, if it is a page that runs."""
    if not Path(app.srcdir, f"{page}.py").exists():
        return None
    return Path(app.outdir).parent / "executed" / f"{Path(page).name}.ipynb"


def _execute(app: Sphinx, env: Any, *_: Any) -> list[str]:
    """Bring each page's executed notebook up to date, and gather the results in one folder.

    Returns the pages to read again, besides those that ``rewriting`` names.
    """
    if EXECUTED in os.environ:
        return sorted(env.found_docs)
    built = Path(app.outdir).parent
    pages = [page for page in sorted(env.found_docs) if _executed(app, page)]
    sources = {Path(page).name: Path(env.doc2path(page)) for page in pages}
    try:
        executed = runs.up_to_date(sources, built / "runs")
    except execute.ChapterError as error:
        # Jupyter Book buries an exception under its own tracebacks, so we log the cause first.
        logging.getLogger(__name__).error("%s", error)
        raise SphinxError(str(error)) from None
    shutil.rmtree(built / "results", ignore_errors=True)  # or a result would outlive its code
    (built / "executed").mkdir(exist_ok=True)
    for name, chapter in executed.items():
        shutil.copytree(built / "runs" / name / "results", built / "results", dirs_exist_ok=True)
        nbformat.write(qualified(chapter), built / "executed" / f"{name}.ipynb")
    return []


def _read_executed(app: Sphinx, page: str, source: list[str]) -> None:
    if executed := _executed(app, page):
        source[0] = nbformat.writes(folded(nbformat.read(executed, 4)))


def _number_equations(app: Sphinx, doctree: nodes.document) -> None:
    """An equation carries the number in its label, so that the paper's (3) is (3) here too."""
    for block in list(doctree.findall(nodes.math_block)):
        if label := block.get("label"):
            block["number"] = number = equation_number(label)
            app.env.domaindata["math"]["objects"][label] = (app.env.docname, number)
            tex = nodes.raw("", rf"\renewcommand{{\theequation}}{{{number}}}", format="latex")
            block.parent.insert(block.parent.index(block), tex)


def _mend_for_latex(app: Sphinx, doctree: nodes.document, page: str) -> None:
    """Mend the links to another chapter's exercises, which would read "Exercise ??" in the PDF."""
    if app.builder.format != "latex":
        return
    for index in doctree.findall(addnodes.index):  # makeindex cannot sort the glossary's β
        index["entries"] = [entry for entry in index["entries"] if entry[1].isascii()]
    for reference in list(doctree.findall(addnodes.number_reference)):
        label = reference.get("refuri", "").partition("#")[2]
        if label.startswith("ex-"):
            tex = rf"\hyperref[exercise:{label}]{{{reference.astext()}}}"
            reference.replace_self(nodes.raw("", tex, format="latex"))


def _extend_page(app: Sphinx, page: str, template: str, context: Any, doctree: Any) -> None:
    """Offer the chapter as a plain notebook, and load each script only where it is used."""
    context["metatags"] = context.get("metatags", "") + _NO_ICON
    if doctree is None or not (executed := _executed(app, page)):
        return
    download = Path(app.outdir, "_sources", f"{page}.ipynb")
    download.parent.mkdir(parents=True, exist_ok=True)
    nbformat.write(plain(nbformat.read(executed, 4)), download)
    context["ipynb_source"] = f"{page}.ipynb"
    classes = {name for figure in doctree.findall(nodes.figure) for name in figure["classes"]}
    if "with-slider" in classes:
        app.add_js_file("plotly.min.js", loading_method="defer")
        app.add_js_file("sliders.js")
    if "with-animation" in classes:
        app.add_css_file("animation.css")
        app.add_js_file("animation.js")


def _launch_plain_notebook(
    app: Sphinx, page: str, template: str, context: Any, doctree: Any
) -> None:
    """The theme sends Binder to the source. Send it to what ``.binder/postBuild`` writes."""
    for group in context.get("header_buttons", []):
        for button in group.get("buttons", []):
            if button.get("text") == "Binder":
                notebook = f"notebooks/{Path(page).name}.ipynb"
                button["url"] = button["url"].replace(f"{page}.py", notebook)


def _add_files(app: Sphinx, error: Exception | None) -> None:
    if error is None and app.builder.format == "html":
        Path(app.outdir, "_static", "plotly.min.js").write_text(get_plotlyjs(), encoding="utf-8")
        Path(app.outdir, ".nojekyll").touch()  # or GitHub Pages would leave out _static
        if (first := app.config.master_doc) != "index":
            forward = f'<meta http-equiv="Refresh" content="0; url={first}.html">'
            Path(app.outdir, "index.html").write_text(_NO_ICON + forward, encoding="utf-8")
    if error is None and app.builder.format == "latex":
        # Jupyter Book's class loads this font, which we never use, from a very large package.
        Path(app.outdir, "bbm.sty").write_text("\\ProvidesPackage{bbm}\n", encoding="utf-8")
