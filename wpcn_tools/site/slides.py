"""Make each deck into HTML and PowerPoint with pandoc, and publish them with the book."""

import re
import shutil
import subprocess
import tempfile
import zipfile
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import nbformat
from docutils import nodes
from nbformat import NotebookNode
from sphinx.application import Sphinx
from sphinx.errors import SphinxError
from sphinx.util import logging
from sphinx.util.docutils import SphinxRole

from wpcn.inputs.errors import InputError
from wpcn_tools.live import runtime
from wpcn_tools.site import decks, execute

_TEMPLATES = Path(__file__).with_name("templates")
_NO_PANDOC = (
    "The slides need pandoc, which comes with wpcn[slides]. In the project's folder, run: "
    'pip install -e ".[slides]"'
)
_FILE_NAME = re.compile(rb'(descr="[^"]*?)\s+\w+\.png"')  # pandoc adds it to a picture's alt text
_NAMES = {"html": "web", "pptx": "PowerPoint"}

#: For each ending of a file, the command that makes that form.
Forms = dict[str, list[str]]


def forms() -> tuple[Forms, str]:
    """The forms that this machine can make, and what it lacks for the others."""
    try:
        import pypandoc

        pandoc = [pypandoc.get_pandoc_path(), "--from=markdown-implicit_figures"]
    except (ImportError, OSError):
        return {}, _NO_PANDOC
    pandoc += ["--slide-level=2", "--fail-if-warnings"]
    layouts = f"--reference-doc={_TEMPLATES / 'slides.pptx'}"
    found = {"pptx": [*pandoc, layouts, f"--lua-filter={_TEMPLATES / 'powerpoint.lua'}"]}
    try:
        html = [
            "--to=revealjs",
            "--mathml",
            "--embed-resources",
            f"--resource-path={runtime.reveal()}",
        ]
    except runtime.Unavailable as error:
        return found, f"The slides have no HTML form, because {error.cause}."
    return {"html": [*pandoc, *html, f"--template={_TEMPLATES / 'slides.html'}"], **found}, ""


def write(
    lectures: Sequence[decks.Deck],
    executed: Mapping[str, NotebookNode],
    results: Path,
    out: Path,
    wanted: Forms,
) -> None:
    """Write the decks into ``out``."""

    def make(deck: decks.Deck) -> None:
        try:
            text = decks.filled(deck, executed, results)
        except InputError as error:
            raise RuntimeError(f"In the slides {deck.name}, {error}.") from None
        for ending, command in wanted.items():
            _convert(text, [*command, f"--resource-path={results}"], out / f"{deck.name}.{ending}")

    out.mkdir(exist_ok=True)
    with ThreadPoolExecutor(execute.WORKERS) as pool:
        list(pool.map(make, lectures))


def _convert(text: str, command: list[str], target: Path) -> None:
    """Run pandoc. It can write a corrupt PowerPoint file without a word, so we parse each part."""
    with tempfile.TemporaryDirectory() as scratch:
        draft = Path(scratch, target.name)
        run = subprocess.run(
            [*command, f"--output={draft}"], input=text, capture_output=True, encoding="utf-8"
        )
        if run.returncode:
            raise RuntimeError(f"pandoc could not make {target.name}: {run.stderr.strip()}")
        if target.suffix != ".pptx":
            target.write_bytes(draft.read_bytes())
            return
        with zipfile.ZipFile(draft) as archive:
            parts = {name: archive.read(name) for name in archive.namelist()}
    for name in (name for name in parts if name.endswith((".xml", ".rels"))):
        parts[name] = _FILE_NAME.sub(rb'\1"', parts[name])
        try:
            ElementTree.fromstring(parts[name])
        except ElementTree.ParseError as error:
            title = b"".join(re.findall(rb"<a:t>(.*?)<", parts[name].partition(b"</p:sp>")[0]))
            raise RuntimeError(
                f"In {target.name}, pandoc wrote {Path(name).stem}, “{title.decode()}”, as "
                f"malformed XML ({error}). It does so for a formula such as \\frac in a table."
            ) from None
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)


class SlidesRole(SphinxRole):
    """Marks the place for the links to a deck, which are known only when the page is written."""

    def run(self) -> tuple[list[nodes.Node], list[nodes.system_message]]:
        return [nodes.inline(deck=self.text)], []


def setup(app: Sphinx) -> dict[str, Any]:
    app.add_role("slides", SlidesRole())
    app.connect("env-updated", _publish)
    app.connect("doctree-resolved", _link)
    return {"parallel_read_safe": True}


def _publish(app: Sphinx, env: Any) -> None:
    """Make the decks from the notebooks that this build has executed."""
    built, out = Path(app.outdir).parent, Path(app.outdir, "slides")
    lectures = decks.read(Path(app.srcdir))
    wanted, lacking = forms() if lectures and app.builder.format == "html" else ({}, "")
    if lacking:
        logging.getLogger(__name__).info("%s", lacking)  # a warning would fail a strict build
    shutil.rmtree(out, ignore_errors=True)
    if "html" in wanted:
        wanted["html"].append("--variable=published")  # so the deck links back to its chapter
    if wanted:
        executed = {file.stem: nbformat.read(file, 4) for file in built.glob("executed/*.ipynb")}
        try:
            write(lectures, executed, built / "results", out, wanted)
        except RuntimeError as error:
            logging.getLogger(__name__).error("%s", error)  # or tracebacks would bury the cause
            raise SphinxError(str(error)) from None


def _link(app: Sphinx, doctree: nodes.document, page: str) -> None:
    """Link a chapter to its lecture, and fill in the places that ``SlidesRole`` has marked."""

    def links(deck: str) -> list[nodes.Node]:
        found: list[nodes.Node] = []
        for ending, name in _NAMES.items():
            if Path(app.outdir, "slides", f"{deck}.{ending}").exists():
                address = f"../slides/{deck}.{ending}"
                found += [nodes.Text(" · "), nodes.reference("", name, refuri=address)]
        return found[1:]

    lectures = decks.read(Path(app.srcdir))
    for mark in list(
        doctree.findall(lambda node: isinstance(node, nodes.inline) and "deck" in node)
    ):
        if mark["deck"] not in [deck.name for deck in lectures]:
            logging.getLogger(__name__).warning("%s: there is no deck %s", page, mark["deck"])
        mark += links(mark["deck"])
    for deck in lectures:
        is_linked = Path(page).name in deck.chapters and page != app.config.root_doc
        if is_linked and (found := links(deck.name)):
            line = nodes.paragraph("", f"Slides for “{deck.title}”: ", *found, classes=["lecture"])
            title = next(doctree.findall(nodes.title))
            title.parent.insert(title.parent.index(title) + 1, line)
