"""Keep each chapter's last run, and run the chapter again only if something that it used changed.

A run depends on the chapter's code cells, which include its parameters, on the installed packages,
and on every file that its kernel read or imported. The prose is no part of it.
"""

import hashlib
import json
import os
import shutil
import sys
import time
from collections.abc import Callable, Mapping
from copy import deepcopy
from functools import cache
from importlib.metadata import distributions
from pathlib import Path

import nbformat
from nbformat import NotebookNode

import wpcn
from wpcn.book.contract import IN_BOOK, STRICT
from wpcn_tools.site import chapters, execute

_REPORT = "import wpcn_tools.site.kernel; wpcn_tools.site.kernel.report()"


def up_to_date(files: Mapping[str, Path], folder: Path) -> dict[str, NotebookNode]:
    """The chapters in these files, executed. Each has a folder in ``folder``, with its results."""
    sources = {name: chapters.notebook(file) for name, file in files.items()}
    began, installed, known = time.time(), installation(), cache(digest)
    keys, stale = {}, {}
    for name, chapter in sources.items():
        keys[name] = summary([installed, *(cell.source for cell in _code(chapter))])
        if not _is_current(folder / name, keys[name], known):
            shutil.rmtree(folder / name, ignore_errors=True)
            stale[name] = deepcopy(chapter)
            stale[name].metadata[execute.FOLDER] = str(files[name].parent)
            stale[name].cells.append(nbformat.v4.new_code_cell(_REPORT))

    places = {name: folder / name / "results" for name in stale}
    for name, executed in execute.run_each(stale, places, [IN_BOOK, STRICT]):
        used = json.loads("".join(output.text for output in executed.cells.pop().outputs))
        nbformat.write(executed, folder / name / "executed.ipynb")
        # If a file was edited during the run, we cannot know which version the chapter saw.
        if not any(os.path.isfile(file) and os.path.getmtime(file) > began for file in used):
            used += map(str, (folder / name).rglob("*.*"))
            record = {"key": keys[name], "files": {file: known(file) for file in used}}
            (folder / name / "record.json").write_text(json.dumps(record), encoding="utf-8")
    return {name: _with_outputs(chapter, folder / name) for name, chapter in sources.items()}


def installation() -> str:
    """A summary of Python, of the versions of its packages, and of the code of ``wpcn``."""
    packages = sorted(f"{package.name} {package.version}" for package in distributions())
    code = sorted(Path(wpcn.__file__).parent.rglob("*.py"))
    python = [sys.version, os.environ.get("PYTHONPATH", "")]
    return summary([*python, *packages, *map(digest, [*code, Path(execute.__file__)])])


def summary(texts: list[str]) -> str:
    """A short text that changes whenever one of these does."""
    return hashlib.sha256(json.dumps(texts).encode()).hexdigest()


def digest(file: str | Path) -> str:
    """The file's SHA-256, which is also what the ledgers in users' output folders record."""
    try:
        return hashlib.sha256(Path(file).read_bytes()).hexdigest()
    except OSError:
        return "missing"


def _is_current(run: Path, key: str, known: Callable[[str], str]) -> bool:
    try:
        record = json.loads((run / "record.json").read_text(encoding="utf-8"))
    except (OSError, ValueError):  # it never ran, or its build was stopped
        return False
    return record["key"] == key and all(known(f) == old for f, old in record["files"].items())


def _code(chapter: NotebookNode) -> list[NotebookNode]:
    return [cell for cell in chapter.cells if cell.cell_type == "code"]


def _with_outputs(chapter: NotebookNode, run: Path) -> NotebookNode:
    """The chapter as it is written now, with the outputs of its last run."""
    executed = nbformat.read(run / "executed.ipynb", 4)
    for cell, ran in zip(_code(chapter), _code(executed), strict=True):
        cell.update(outputs=ran.outputs, execution_count=ran.execution_count)
    chapter.metadata.language_info = executed.metadata.language_info
    return chapter
