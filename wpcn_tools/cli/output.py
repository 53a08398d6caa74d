"""Move finished files into a user's folder without losing anything that is there."""

import itertools
import os
import signal
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

import wpcn
import wpcn_tools
from wpcn.book.replacing import all_replaced
from wpcn.inputs.errors import InputError
from wpcn_tools.site import runs

#: This file lists the SHA-256 and the name of each file that wpcn has written to the folder. Lines
#: are only ever appended, so two runs that share a folder do not erase each other's records.
LEDGER = ".wpcn-written"


def check(out: Path, expected: Iterable[str]) -> None:
    """Refuse, before any work, a folder that cannot take these files."""
    packages = [Path(package.__file__ or "").resolve().parent for package in (wpcn, wpcn_tools)]
    if any(map(out.resolve().is_relative_to, packages)):
        raise InputError(f"{out} is inside the wpcn package. Choose another --out.")
    written = {name for _, name in _ledger(out)}
    for name in expected:
        target = out / name
        folder = next(parent for parent in target.absolute().parents if os.path.lexists(parent))
        if not folder.is_dir():
            raise InputError(f"{folder} is not a folder. Move it, or choose another --out.")
        if not os.access(folder, os.W_OK | os.X_OK):
            raise InputError(f"{folder} is not writable. Choose another --out.")
        is_folder = target.is_dir() and not target.is_symlink()
        if is_folder or (os.path.lexists(target) and name not in written):
            raise InputError(f"{target} was not written by wpcn. Move it, or choose another --out.")


def publish(stage: Path, out: Path) -> None:
    """Move all the files in ``stage`` into ``out``, or none of them if one cannot be written.

    A file that the user wrote or edited, or a symbolic link, is first renamed to NAME.yours-1.EXT.
    """
    files = {p.relative_to(stage).as_posix(): p for p in sorted(stage.rglob("*")) if p.is_file()}
    known = _ledger(out)
    new = {(runs.digest(source), name) for name, source in files.items()} - known
    ours = known | new
    theirs = {
        _free_name(out / name): out / name
        for name in files
        if (out / name).is_symlink()
        or ((out / name).is_file() and (runs.digest(out / name), name) not in ours)
    }
    targets = theirs | {out / name: source for name, source in files.items()}
    with _uninterrupted(), all_replaced(targets), (out / LEDGER).open("a", encoding="utf-8") as log:
        log.write("".join(f"{digest} {name}\n" for digest, name in sorted(new)))
    for kept, target in theirs.items():
        print(f"wpcn: kept your version of {target.name} as {kept}", file=sys.stderr)


def _free_name(target: Path) -> Path:
    names = (
        target.with_name(f"{target.stem}.yours-{n}{target.suffix}") for n in itertools.count(1)
    )
    return next(name for name in names if not os.path.lexists(name))


def _ledger(out: Path) -> set[tuple[str, str]]:
    if not (out / LEDGER).is_file():
        return set()
    lines = (out / LEDGER).read_text(encoding="utf-8", errors="replace").splitlines()
    return {(line[:64], line[65:]) for line in lines}


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Ignore Ctrl-C while files are moved, since stopping halfway could mix two runs' results."""
    usual = {s: signal.signal(s, signal.SIG_IGN) for s in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield
    finally:
        for number, handler in usual.items():
            signal.signal(number, handler)
