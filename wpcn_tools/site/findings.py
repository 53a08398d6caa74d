"""Fold away the passages that a run does not bear out, so that what stays open is true of it."""

import ast
import re

from nbformat import NotebookNode

from wpcn.book.contract import FAILS, GLUE

ELSEWHERE = "Text for the book's own parameters, which this run does not confirm"

_PASSAGE = re.compile(r"^(:{3,})\{(tested|finding)\} *([^\n]*)\n(.*?)^\1$", re.M | re.S)
_SUMMARY = re.compile(r"(?<=^## Summary\n)(.*?)(?=^## |\Z)", re.M | re.S)
NUMBER = re.compile(r"\{glue:text\}`([^`]*)`")
_NEIGHBOURS = re.compile(r"^((:{3,})\{elsewhere\}(?:(?!^\2$).)*)\2\s+\2\{elsewhere\}", re.M | re.S)


def glued(executed: NotebookNode) -> dict[str, str]:
    """The numbers that the chapter's cells quote, and their verdicts on its findings, by name."""
    outputs = [output for cell in executed.cells for output in cell.get("outputs", [])]
    return {
        output.metadata.scrapbook.name: ast.literal_eval(output.data[f"{GLUE}text/plain"])
        for output in outputs
        if f"{GLUE}text/plain" in output.get("data", {})
    }


def qualified(executed: NotebookNode) -> NotebookNode:
    """The chapter with each passage folded that fails, or that would quote an undefined number.

    The summary is folded too if any finding fails, because it may repeat that finding.
    """
    quoted = glued(executed)

    def passage(found: re.Match[str]) -> str:
        fence, kind, title, body = found.groups()
        if quoted.get(title) == FAILS or "undefined" in map(quoted.get, NUMBER.findall(body)):
            return _folded(fence, f"**{title}.** {body}" if kind == "finding" else body)
        return found[0]

    for cell in executed.cells:
        if cell.cell_type == "markdown":
            cell.source = _PASSAGE.sub(passage, cell.source)
            while _NEIGHBOURS.search(cell.source):  # they share one fold
                cell.source = _NEIGHBOURS.sub(r"\1", cell.source)
            if FAILS in quoted.values():
                cell.source = _SUMMARY.sub(
                    lambda m: f"\n{_folded('::::::', m[0])}\n\n", cell.source
                )
    return executed


def _folded(fence: str, body: str) -> str:
    """This run's numbers would not fit the passage's words, so they are left out."""
    return f"{fence}{{elsewhere}}\n{NUMBER.sub('…', body).strip()}\n{fence}"
