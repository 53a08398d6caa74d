"""The lectures in ``chapters/slides/``, filled in with the results of a run of the chapters."""

import re
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import yaml
from nbformat import NotebookNode

from wpcn.book.contract import CHANGED, FAILS, HOLDS
from wpcn.inputs.errors import InputError
from wpcn_tools.site import chapters
from wpcn_tools.site.findings import NUMBER, glued
from wpcn_tools.site.plain import markdown

_TESTED = re.compile(r"^\{tested\}`([^`]*)`\n", re.M)
_FIGURE = re.compile(r"^!\[(.+)\]\((\w+)\)$", re.M)
# Mathematics and code, or else the space between a number and its unit.
_SPACE = re.compile(r"(\$+[^$]+\$+|`+[^`]+`+)|(?<=\d) (?=(?:[mµ]?[JWs]|m|dBm?|Hz|bit)\b)")
_EXERCISE = re.compile(r":::\{exercise(?:-start)?\} *([^;\n]*).*\n# :label: (\S+)")


class Deck(NamedTuple):
    """One lecture. Its file opens with a ``title`` and the ``chapters`` whose results it shows."""

    name: str
    title: str
    chapters: list[str]
    body: str


def read(book: Path) -> list[Deck]:
    """The decks of the book in this folder, in the order of their names."""
    decks = []
    for file in sorted(book.glob("chapters/slides/*.md")):
        try:
            _, front, body = file.read_text(encoding="utf-8-sig").split("---\n", 2)
            decks.append(Deck(file.stem, body=body, **yaml.safe_load(front)))
        except (ValueError, TypeError, yaml.YAMLError):
            raise InputError(
                f"{file} must open with its title and chapters, between two lines of ---."
            ) from None
    return decks


def filled(deck: Deck, executed: Mapping[str, NotebookNode], results: Path) -> str:
    """The deck as pandoc's Markdown, with this run's numbers. What it cannot find is an error."""
    if missing := set(deck.chapters) - set(executed):
        raise InputError(f"the book has no chapter `{min(missing)}`")
    found = [(name, *entry) for name in deck.chapters for entry in glued(executed[name]).items()]
    # A name that several of the chapters share must be written as chapter::name.
    uses = Counter(key for _, key, _ in found)
    quoted = {key: text for _, key, text in found if uses[key] == 1}
    quoted |= {f"{name}::{key}": text for name, key, text in found}
    for _, name in _FIGURE.findall(deck.body):
        if not (results / f"{name}.png").exists():
            raise InputError(f"no chapter saves the figure `{name}`")

    body = re.sub(r"\{ref\}`(ex-[\w-]+)`", lambda role: _exercise(role[1]), deck.body)
    before, *texts = re.split(r"^## ", body, flags=re.M)
    if before.strip():
        raise InputError("the text before the first `## ` is on no slide. Give it a title")
    slides = [_slide(text, quoted) for text in texts]
    cells = [cell for name in deck.chapters for cell in executed[name].cells]
    is_changed = any(CHANGED in o.get("metadata", {}) for c in cells for o in c.get("outputs", []))
    values = "parameters of your own" if is_changed else "the book's own parameters"
    subtitle = (
        "From *Wireless power on a budget*, a companion to Li, Zhou, Ng and Sun (2019) that is "
        f"independent of its authors. The figures and numbers were computed for {values}."
    )
    front = {"title": deck.title, "subtitle": subtitle, "chapter": [*deck.chapters, "index"][0]}
    return "\n\n".join([f"---\n{yaml.safe_dump(front)}---", *slides])


def _slide(text: str, quoted: dict[str, str]) -> str:
    """One slide, with its figure beside its text. The title says if a claim or a number fails."""
    verdicts = {key: quoted.get(key) for key in _TESTED.findall(text)}
    for key, verdict in verdicts.items():
        if verdict not in (HOLDS, FAILS):
            raise InputError(f'no cell checks the finding "{key}"')
    title, _, rest = markdown(_TESTED.sub("", f"{text}\n"), quoted).partition("\n")
    if FAILS in verdicts.values() or "undefined" in map(quoted.get, NUMBER.findall(text)):
        title = f"{FAILS}: “{title}” {{.fails}}"
    shown, fence, notes = rest.partition("::: notes")
    if rest.count("![") > bool(_FIGURE.search(shown)):
        raise InputError(f"the slide “{title}” may have only one figure, on a line of its own")
    shown = _SPACE.sub(lambda found: found[1] or "\N{NO-BREAK SPACE}", shown)
    if figure := _FIGURE.search(shown):
        columns = f"![{figure[1]}]({figure[2]}.png)", shown.replace(figure[0], "").strip()
        shown = "".join(f"::: column\n{column}\n:::\n" for column in columns)
        shown = f":::: columns\n{shown}::::" if columns[1] else columns[0]
    return f"## {title}\n\n{shown}\n\n{fence}{notes}"


def _exercise(label: str) -> str:
    """The number and the title that an exercise has in the book."""
    for name in chapters.names():
        for number, (title, own) in enumerate(_EXERCISE.findall(chapters.text(name)), 1):
            if own == label:
                return f"Exercise {chapters.pages().index(name)}.{number} ({title})"
    raise InputError(f"no exercise has the label `{label}`")
