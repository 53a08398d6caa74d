"""An executed chapter as its page shows it, with the parameters and imports in one closed fold."""

import re

from nbformat import NotebookNode

from wpcn.book.contract import GLUE, SAVED_AS
from wpcn_tools.live.cells import opening

_INVITATION = re.compile(r"\A# Change these.*\n?")  # true in a notebook, but not on a page
_PROMPTS = {
    "code_prompt_show": "Show the parameters and the imports",
    "code_prompt_hide": "Hide the parameters and the imports",
}


def folded(chapter: NotebookNode) -> NotebookNode:
    """The executed chapter as its page shows it. The notebook that is passed in is changed."""
    code = [cell for cell in chapter.cells if cell.cell_type == "code"]
    for cell in code:  # on a page, the prose shows the numbers and `result` shows the figures
        cell.outputs = [out for out in _joined(cell) if SAVED_AS not in out.get("metadata", {})]
        for output in cell.outputs:
            if f"{GLUE}text/plain" in output.get("data", {}):
                del output.data["text/plain"]
    cells = opening(chapter)
    if len(cells) < 2 or "remove-input" in cells[-1].metadata.get("tags", []):
        return chapter
    first, set_up = cells[0], cells[-1]  # a hidden cell with the reader's channel may lie between
    set_up.source = f"{_INVITATION.sub('', first.source)}\n\n{set_up.source}".strip()
    set_up.metadata |= {"tags": ["hide-input"], "mystnb": _PROMPTS}
    first.metadata["tags"] = ["remove-input"]
    return chapter


def _joined(cell: NotebookNode) -> list[NotebookNode]:
    """The cell's outputs, with each stream of text in one piece.

    A kernel may send a line in two pieces, and myst-nb would then break the line where they meet.
    """
    outputs: dict[str | int, NotebookNode] = {}
    for i, output in enumerate(cell.outputs):
        first = outputs.setdefault(output.name if output.output_type == "stream" else i, output)
        if first is not output:
            first.text += output.text
    return list(outputs.values())
