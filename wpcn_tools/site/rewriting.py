"""Write every page again, unless only the running text of some pages has changed.

Sphinx reads and writes only the pages that were edited. But a page also depends on the chapters'
results, on the slides and on these tools, and it shows the titles and the numbers of other pages.
"""

from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx

from wpcn_tools.site import runs

_TOOLS = Path(__file__).parents[1]


def setup(app: Sphinx) -> dict[str, Any]:
    app.connect("env-get-outdated", _to_read)
    app.connect("doctree-read", _note_outline, priority=950)
    app.connect("env-get-updated", _to_write)
    return {"parallel_read_safe": True}


def _to_read(app: Sphinx, env: Any, *_: Any) -> list[str]:
    """All the pages, if anything that they are made from has changed, besides their own files."""
    book, built = Path(app.srcdir), Path(app.outdir).parent
    files = [*book.glob("*.yml"), *book.glob("chapters/*.bib"), *book.glob("chapters/slides/*.md")]
    files += [*_TOOLS.glob("*/*.py"), *_TOOLS.glob("site/static/*"), *_TOOLS.glob("live/web/*.*")]
    files += built.glob("runs/*/executed.ipynb")  # papermill writes the time of the run into it
    inputs = runs.summary([runs.installation(), *map(runs.digest, sorted(files))])
    before, env.wpcn_inputs = getattr(env, "wpcn_inputs", None), inputs
    return [] if inputs == before else sorted(env.found_docs)


def _note_outline(app: Sphinx, doctree: nodes.document) -> None:
    """Keep what other pages may show of this one: its titles, captions, labels and citations."""
    texts = doctree.findall(lambda node: isinstance(node, nodes.title | nodes.caption))
    targets = [link["reftarget"] for link in doctree.findall(addnodes.pending_xref)]
    outline = [*(text.astext() for text in texts), *doctree.nameids, *targets]
    app.env.metadata[app.env.docname]["wpcn_outline"] = runs.summary(outline)


def _to_write(app: Sphinx, env: Any) -> list[str]:
    """The pages to write besides the edited ones. The record is kept only by a build that ends."""
    pages, out = sorted(env.found_docs), Path(app.outdir)
    made = [*out.glob("_static/live/*"), *out.glob("slides/*")]
    outlines = [env.metadata[page].get("wpcn_outline") for page in pages]
    key = runs.summary([env.wpcn_inputs, str(pages), str(outlines), str(sorted(made))])

    record = Path(app.doctreedir, f"{app.builder.name}.pages")
    is_same = record.exists() and record.read_text("utf-8") == key
    record.unlink(missing_ok=True)
    app.connect("build-finished", lambda _, error: error or record.write_text(key, "utf-8"))
    return [app.config.master_doc] if is_same else pages
