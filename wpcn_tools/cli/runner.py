"""Run chapters or build the book in a scratch folder, and publish only what succeeded."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import jupytext
import nbformat

from wpcn.book import paper
from wpcn.book.contract import EXECUTED, NOTE
from wpcn.book.replacing import all_replaced
from wpcn.inputs.errors import InputError
from wpcn_tools.cli import output, overrides
from wpcn_tools.live import runtime
from wpcn_tools.site import chapters, decks, execute, slides
from wpcn_tools.site.plain import plain

#: A program or TeX file that the PDF needs, and the Debian package that has it.
TEX = {
    "latexmk": "latexmk",
    "xelatex": "texlive-xetex",
    "tabulary.sty": "texlive-latex-extra",
    "pzdr.tfm": "texlive-fonts-recommended",
    "tgtermes.sty": "tex-gyre",
    "FreeSerif.otf": "fonts-freefont-otf",
}


def run(chapter: chapters.Name, given: Mapping[str, Any], adapt: bool, out: Path) -> None:
    """Execute one chapter into ``out``."""
    names: list[chapters.Name] = [chapter, *paper.about(chapter).continued_by]
    values = {name: overrides.for_chapter(name, given, adapt) for name in names}
    for name, own in chapters.defaults(chapter).items():
        if not adapt and name not in given and (used := values[chapter].get(name, own)) != own:
            _note(f"Your values rule out {name}={own}, so {used} was used.")
    output.check(out, [*(f"{Path(name).stem}.ipynb" for name in names), *_results(names)])
    with _staged(out) as (_, stage):
        for name, executed in _execute(values, stage / "results", in_book=False).items():
            nbformat.write(plain(executed), stage / f"{name}.ipynb")


def notebooks(given: Mapping[str, Any], adapt: bool, student: bool, out: Path) -> None:
    """Execute every chapter, for the numbers in its prose, and write it as a plain notebook."""
    values = overrides.for_book(given, adapt)
    output.check(out, [f"{chapter}.ipynb" for chapter in values])
    with _staged(out) as (scratch, stage):
        for chapter, executed in _execute(values, scratch / "results", in_book=False).items():
            nbformat.write(plain(executed, student), stage / f"{chapter}.ipynb")


def build(given: Mapping[str, Any], adapt: bool, pdf: bool, out: Path, live: bool = False) -> bool:
    """Build the whole book into ``out``, and return whether it has the live parts."""
    values = overrides.for_book(given, adapt)
    expected = ["html/index.html", *_results(list(values))]
    if pdf:
        expected.append("book.pdf")
    output.check(out, expected)
    if pdf and (missing := missing_tex()):
        raise InputError(
            f"--pdf needs TeX packages that are missing. On Debian: {' '.join(missing)}."
        )
    live = live and _fetch_runtime()
    with _staged(out) as (scratch, stage):
        source = scratch / "book"
        built = source / "_build"
        _copy_book(source, values, any(values.values()))
        (built / "executed").mkdir(parents=True)
        for chapter, executed in _execute(values, built / "results", in_book=True).items():
            nbformat.write(executed, built / "executed" / f"{chapter}.ipynb")

        command = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()", "build"]
        _build_step("html", [*command, "."], source, live)
        shutil.move(built / "html", stage)
        if pdf:
            _build_step("pdf", [*command, ".", "--builder", "latex"], source)
            latexmk = ["latexmk", "-pdf", "-dvi-", "-ps-", "-interaction=nonstopmode", "book.tex"]
            _build_step("TeX", latexmk, built / "latex")
            shutil.move(built / "latex" / "book.pdf", stage)
        sliders = shutil.ignore_patterns("*.slider")  # they are part of the pages by now
        shutil.copytree(built / "results", stage / "results", ignore=sliders)
    return live


def lectures(given: Mapping[str, Any], adapt: bool, out: Path) -> None:
    """Execute the chapters that the lectures draw on, and write each deck in each form."""
    values, found = overrides.for_book(given, adapt), decks.read(chapters.ROOT)
    wanted, lacking = slides.forms()
    if not wanted:
        raise InputError(lacking)
    if lacking:
        _note(lacking)
    output.check(out, [f"{deck.name}.{ending}" for deck in found for ending in wanted])
    needed = {name: values[name] for name in values if any(name in deck.chapters for deck in found)}
    with _staged(out) as (scratch, stage):
        executed = _execute(needed, scratch / "results", in_book=False)
        slides.write(found, executed, scratch / "results", stage, wanted)


def new(folder: Path) -> None:
    """Copy the template of a reader's own book into ``folder``."""
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(f"{folder} is not an empty folder. Name one that is empty, or a new one.")
    template = chapters.ROOT / "template"
    files = [file for file in template.rglob("*") if file.suffix in (".yml", ".md", ".py")]
    with all_replaced({folder / file.relative_to(template): file for file in files}):
        pass  # they are all written, or none is


def _fetch_runtime() -> bool:
    """Fill the cache here, since the reader would not see what the Sphinx build says about it."""
    try:
        runtime.prepare()
    except runtime.Unavailable as error:
        print(f"wpcn: {error}", file=sys.stderr)
        return False
    return True


def missing_tex() -> list[str]:
    """The Debian packages that the PDF needs and this machine lacks."""

    def present(name: str) -> bool:
        if "." not in name:
            return bool(shutil.which(name))
        finder = shutil.which("kpsewhich")
        return bool(finder and subprocess.run([finder, name], capture_output=True).stdout)

    return [package for name, package in TEX.items() if not present(name)]


def _results(names: Sequence[chapters.Name]) -> list[str]:
    figures = [figure for name in names for figure in chapters.figures(name)]
    files = [f"{figure}.{end}" for figure in figures for end in ("nc", "csv", "png", "pdf")]
    files += [table for name in names for table in paper.about(name).tables]
    return [f"results/{file}" for file in files]


@contextmanager
def _staged(out: Path) -> Iterator[tuple[Path, Path]]:
    with tempfile.TemporaryDirectory(prefix="wpcn-", ignore_cleanup_errors=True) as folder:
        stage = Path(folder, "stage")
        stage.mkdir()
        yield Path(folder), stage
        output.publish(stage, out)


def _copy_book(source: Path, values: Mapping[str, dict[str, Any]], is_changed: bool) -> None:
    """The book's sources with the new parameters, and a note on each page that does not run."""
    shutil.copytree(chapters.ROOT / "chapters", source / "chapters", copy_function=shutil.copyfile)
    (source / "chapters").chmod(0o755)  # an installed package may be read-only
    for name in ("_config.yml", "_toc.yml"):
        shutil.copyfile(chapters.ROOT / name, source / name)
    for chapter, numbers in values.items():
        edited = chapters.with_values(chapter, numbers)
        jupytext.write(edited, source / "chapters" / f"{chapter}.py", fmt="py:percent")
    note = ":::{note}\n**Not the paper's parameters:** this book was built for your link, but this "
    note += "page does not depend on it.\n:::"
    for page in source.glob("chapters/*.md") if is_changed else ():
        heading, _, body = page.read_text(encoding="utf-8").partition("\n")
        page.write_text(f"{heading}\n\n{note}\n{body}", encoding="utf-8")


def _execute(values: Mapping[Any, Any], results: Path, *, in_book: bool) -> dict[str, Any]:
    """Run the chapters, and pass on the notes that their pages show."""
    sources = {Path(name).stem: chapters.with_values(name, values[name]) for name in values}
    for file in (name for name in values if isinstance(name, Path)):
        sources[file.stem].metadata[execute.FOLDER] = str(file.parent)
    try:
        executed = execute.run_all(sources, results, in_book=in_book)
    except execute.ChapterError as error:
        raise type(error)(f"{error}\nSo nothing was written.") from None
    said: dict[str, str] = {}  # many chapters may show the same note
    for name, chapter in executed.items():
        for shown in (one for cell in chapter.cells for one in cell.get("outputs", [])):
            if note := shown.get("metadata", {}).get(NOTE):
                said.setdefault(note, name)
    for note, name in said.items():
        _note(f"{name}: {note}" if len(executed) > 1 else note)
    return executed


def _note(text: str) -> None:
    print(f"wpcn: note: {text}", file=sys.stderr)


def _build_step(name: str, command: Sequence[str], folder: Path, live: bool = False) -> None:
    """Run a long, talkative command, and pass on only why it failed."""
    print(f"wpcn: the {name} build", file=sys.stderr)
    step = subprocess.run(
        command,
        cwd=folder,
        env=os.environ | {EXECUTED: "1", runtime.LIVE: str(int(live))},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        errors="replace",
    )
    if step.returncode:
        lines = re.sub(r"\x1b\[[\d;]*\w", "", step.stdout).splitlines()
        causes = [line for line in lines if re.match(r"! |[\w.]*(Error|Exception): \w", line)]
        summary = f"the {name} build failed, so nothing was written."
        raise RuntimeError("\n".join([summary, *dict.fromkeys(causes or lines[-9:])]))
