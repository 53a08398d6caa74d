"""Execute chapters with papermill, a few side by side, in kernels that we control."""

import logging
import os
import re
import sys
import tempfile
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor, as_completed, wait
from pathlib import Path
from typing import Any

import papermill
import zmq
from ipykernel.kernelspec import get_kernel_dict
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager
from jupyter_core.utils import run_sync
from nbformat import NotebookNode
from tqdm import tqdm

from wpcn.book.contract import IN_BOOK, RESULTS
from wpcn.inputs.errors import InputError
from wpcn_tools.site.findings import qualified

WORKERS = min(os.cpu_count() or 1, 4)
#: In a notebook's metadata: the folder that it runs in. Without that, it runs in an empty one.
FOLDER = "wpcn_folder"
# On a busy machine, a kernel would log its own shutdown as an error.
_OPTIONS = ["--ext=wpcn_tools.site.kernel", "--IPKernelApp.log_level=CRITICAL"]
# Papermill would log "Kernel died" for a kernel that we stop. We report real failures ourselves.
logging.getLogger("papermill").addHandler(logging.NullHandler())


class ChapterError(RuntimeError):
    """A chapter failed. The message names it, the cell and the cause."""


class ChapterRefusal(ChapterError, InputError):
    """A chapter stopped at input that it cannot use."""


def run_all(
    notebooks: Mapping[str, NotebookNode], results: Path, *, in_book: bool
) -> dict[str, NotebookNode]:
    """The executed chapters, which save into ``results``. The first to fail stops the others."""
    flags = [IN_BOOK] if in_book else []
    executed = dict(run_each(notebooks, dict.fromkeys(notebooks, results), flags))
    return {name: qualified(executed[name]) for name in notebooks}


def run_each(
    notebooks: Mapping[str, NotebookNode], results: Mapping[str, Path], flags: list[str]
) -> Iterator[tuple[str, NotebookNode]]:
    """Each chapter's name and executed notebook, as soon as it has saved into its ``results``.

    ``flags`` names the variables of ``contract`` that are to be set.
    """
    alone = len(notebooks) == 1 and IN_BOOK not in flags  # then it shows its progress by cells
    with (
        tempfile.TemporaryDirectory(prefix="wpcn-", ignore_cleanup_errors=True) as scratch,
        ThreadPoolExecutor(WORKERS) as pool,
    ):
        started: list[AsyncKernelManager] = []
        running = {}
        for name, notebook in notebooks.items():
            results[name].mkdir(parents=True, exist_ok=True)
            environment = _environment(scratch, results[name], alone) | dict.fromkeys(flags, "1")
            manager = _kernel_manager(environment, started)
            folder = notebook.metadata.pop(FOLDER, scratch)
            running[pool.submit(_run, name, notebook, manager, folder, alone)] = name
        try:
            done, quiet = as_completed(running), alone or not running
            for future in done if quiet else tqdm(done, "chapters", len(running), smoothing=0):
                yield running[future], future.result()
        finally:
            pool.shutdown(wait=False, cancel_futures=True)
            while unfinished := [future for future in running if not future.done()]:
                for kernel in started:
                    if kernel.provisioner is not None:
                        run_sync(kernel.provisioner.kill)()  # with its whole process group
                wait(unfinished, timeout=0.1)


def _run(
    name: str, notebook: NotebookNode, manager: type, folder: str, alone: bool
) -> NotebookNode:
    try:
        return papermill.execute_notebook(
            notebook,
            None,
            kernel_name="python3",
            kernel_manager_class=manager,
            resources={"metadata": {"path": folder}},  # `cwd` would move this whole process
            progress_bar={"desc": name, "unit": "cell"} if alone else False,
            stderr_file=sys.stderr if alone else None,
        )
    except papermill.PapermillExecutionError as error:
        first_line = error.source.strip().split("\n")[0]
        cause = re.sub(r"\x1b\[[\d;]*m", "", f"{error.ename}: {error.evalue}")
        raise (ChapterRefusal if error.ename == InputError.__name__ else ChapterError)(
            f"chapter {name} failed in code cell {error.exec_count}, which begins "
            f"`{first_line}`: {cause}"
        ) from None
    except RuntimeError as error:  # such as a kernel that died
        raise ChapterError(f"chapter {name} failed: {error}") from None


def _environment(scratch: str, results: Path, alone: bool) -> dict[str, str]:
    variables = os.environ | {
        RESULTS: str(results.absolute()),
        "IPYTHONDIR": str(Path(scratch, "ipython")),  # so that no start-up file of the user's runs
        "PYTHONSTARTUP": "",
        "MPLBACKEND": "module://matplotlib_inline.backend_inline",
    }
    if not alone:
        # The cores are taken by chapters already, and more threads would only fight over them.
        variables |= {"TQDM_DISABLE": "1", "OPENBLAS_NUM_THREADS": "1"}
    return variables


def _kernel_manager(environment: dict[str, str], started: list[AsyncKernelManager]) -> type:
    """A manager class whose kernels are this interpreter, whatever the user has registered."""

    class Manager(AsyncKernelManager):
        def __init__(self, **options: Any) -> None:
            super().__init__(**options)
            if self.has_trait("transport_encryption") and zmq.has("curve"):
                self.transport_encryption = "auto"  # a kernel warns otherwise
            started.append(self)

        @property
        def kernel_spec(self) -> KernelSpec:
            return KernelSpec(**get_kernel_dict(_OPTIONS))

        async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
            await super().start_kernel(**options | {"env": dict(environment)})

    return Manager
