"""Executes one notebook, in a process of its own whose working folder is scratch space.

The parent writes the job as one line of JSON to standard input, and keeps the pipe open. If it
closes, the parent has gone, however it went: this process then ends the kernel and itself.
"""

import contextlib
import json
import logging
import os
import shutil
import sys
import threading
import time
from pathlib import Path
from typing import Any, TextIO

import nbformat
import papermill
import psutil
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager

from obbp_lab._support.environment import RUN_MARK
from obbp_lab.runner.pool import EXECUTED, FAILURE, IMPORTS, SOURCE, WARNINGS

KERNELSPEC = {"display_name": "Python 3", "language": "python", "name": "python3"}
ADDED_BY_PAPERMILL = {"injected-parameters", "papermill-error-cell-tag"}
RECORD_IMPORTS = f"""
from pathlib import Path
from obbp_lab.runner.imports import record_imports
record_imports(Path("{IMPORTS}").absolute())
"""
KERNEL = f"""
import atexit, gc, logging, runpy, sys
# It needs no debugger, and gains nothing by collecting its garbage as it exits.
sys.modules["debugpy"] = None
atexit.register(gc.freeze)
gc.set_threshold(20_000)  # as in its workers
# Our warnings go to the command too. What matplotlib says of its folders is not for a notebook.
logging.getLogger("obbp").addHandler(logging.lastResort)
logging.getLogger("obbp").addHandler(logging.FileHandler("{WARNINGS}", encoding="utf-8"))
logging.getLogger("matplotlib").addFilter(lambda note: False)
logging.getLogger("matplotlib.font_manager").addFilter(lambda note: "cache" not in str(note.msg))
runpy.run_module("ipykernel_launcher", run_name="__main__", alter_sys=True)
"""
NOTEBOOKS: Any = nbformat  # it has no type annotations


class OwnKernel(AsyncKernelManager):
    """Starts this interpreter, whatever kernels the user has installed."""

    program = KERNEL

    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings)
        if os.name == "posix":
            # Sockets in the scratch folder: kernels that start together cannot race for a port.
            self.transport = "ipc"
            self.ip = "kernel"

    @property
    def kernel_spec(self) -> KernelSpec:
        argv = [sys.executable, "-c", self.program, "-f", "{connection_file}"]
        return KernelSpec(argv=argv, display_name="Python 3", language="python")


class RecordingKernel(OwnKernel):
    """Also notes which of the user's modules the notebook imports."""

    program = RECORD_IMPORTS + KERNEL


def _tags(cell: Any) -> set[str]:
    return set(cell.metadata.get("tags", ()))


def _is_to_run(cell: Any) -> bool:
    is_code = cell.cell_type == "code" and bool(cell.source.strip())
    return is_code and "skip-execution" not in _tags(cell)


def tidy(notebook: Any) -> Any:
    """Return the notebook without what differs between runs: times, paths, versions and ids."""
    notebook.metadata = {"kernelspec": KERNELSPEC, "language_info": {"name": "python"}}
    for number, cell in enumerate(notebook.cells):
        tags = cell.metadata.get("tags")
        cell.metadata = {"tags": tags} if tags else {}
        cell.id = f"cell-{number:02}"
        for output in cell.get("outputs", ()):  # with no kernel, a widget's still picture is all
            output.get("data", {}).pop("application/vnd.jupyter.widget-view+json", None)
    return notebook


class _Watch:
    """Follows a run cell by cell, since papermill takes a cell that exits with 0 for success."""

    def __init__(self, progress: TextIO) -> None:
        self._progress = progress
        self.started = 0
        self.finished = 0
        self.source = ""
        self.fault = ""

    def before(self, cell: Any, **_: Any) -> None:
        self.started += 1
        self.source = cell.source

    def after(self, cell: Any, execute_reply: Any, **_: Any) -> None:
        reply = execute_reply["content"]
        if reply["status"] == "ok" or "raises-exception" in _tags(cell):
            self.finished += 1
        elif not self.fault:
            self.fault = f"raised {reply.get('ename', 'an error')}: {reply.get('evalue', '')}"
        print("cell", file=self._progress, flush=True)

    def time_out(self, seconds: float) -> None:
        self.fault = f"was still running when the --timeout of {seconds:g} s ran out"
        while True:  # a kernel that was only starting may not be there yet
            _end_processes()
            time.sleep(0.5)

    def failure(self) -> str:
        where = f"cell In [{self.started}]" if self.started else "its kernel's start"
        return _with_code(f"{where} {self.fault or 'ended the run early'}", self.source)


def _with_code(message: str, source: str) -> str:
    return message + "".join(f"\n    {line}" for line in source.splitlines())


def _error_among_outputs(notebook: Any) -> str | None:
    """Return the first error that a cell shows without raising it, as a failed drawing does."""
    for cell in notebook.cells:
        if "raises-exception" in _tags(cell):
            continue
        for output in cell.get("outputs", ()):
            if output.output_type == "error":
                error = f"{output.ename}: {' '.join(output.evalue.split())}"
                message = f"cell In [{cell.execution_count}] shows an error, {error}"
                return _with_code(message, cell.source)
    return None


def execute(parameters: dict[str, Any], kernel: type[OwnKernel], watch: _Watch) -> None:
    """Write the notebook as far as it got and, if it failed, a file that says why."""
    notebook = NOTEBOOKS.read(SOURCE, as_version=4)
    notebook.cells = [cell for cell in notebook.cells if not ADDED_BY_PAPERMILL & _tags(cell)]
    for name in (SOURCE, EXECUTED):
        NOTEBOOKS.write(tidy(notebook), name)
    try:
        papermill.execute_notebook(
            SOURCE,
            EXECUTED,
            parameters,
            progress_bar=False,
            request_save_on_cell_execute=True,  # or a kernel's death would leave nothing
            kernel_manager_class=kernel,
            coalesce_streams=True,
            store_widget_state=False,
            start_timeout=180,
            on_cell_execute=watch.before,
            on_cell_executed=watch.after,
        )
    except Exception as error:  # a cell's error, or any of the ways in which a kernel can end
        watch.fault = watch.fault or f"never finished: {error}"
    notebook = tidy(NOTEBOOKS.read(EXECUTED, as_version=4))
    cells_to_run = [cell for cell in notebook.cells if _is_to_run(cell)]
    ran_to_its_end = watch.finished >= len(cells_to_run)
    failure = _error_among_outputs(notebook) if ran_to_its_end else watch.failure()
    if failure:
        Path(FAILURE).write_text(failure, encoding="utf-8", errors="backslashreplace")
    else:  # papermill marks an error even where a tag allows it
        notebook.cells = [c for c in notebook.cells if "papermill-error-cell-tag" not in _tags(c)]
    Path(EXECUTED).write_bytes(f"{NOTEBOOKS.writes(notebook)}\n".encode(errors="replace"))


def _end_processes() -> None:
    """End all that this run has started. Those whose parent has died still carry the run's mark."""
    # psutil raises more than its own errors, such as SystemError on macOS. None may fail a run.
    ours = set()
    never = {psutil.Process()}
    with contextlib.suppress(Exception):
        never |= set(psutil.Process().parents())
        ours = set(psutil.Process().children(recursive=True))
    with contextlib.suppress(Exception):
        for process in psutil.process_iter():
            with contextlib.suppress(Exception):
                if process.environ().get(RUN_MARK) == os.environ[RUN_MARK]:
                    ours.add(process)
    for process in ours - never:
        with contextlib.suppress(Exception):
            process.kill()


def _die_with_parent(scratch: Path) -> None:
    while os.read(sys.stdin.fileno(), 1024):
        pass
    _end_processes()
    shutil.rmtree(scratch, ignore_errors=True)
    os._exit(1)


def main() -> None:
    job = json.loads(sys.stdin.readline())
    # The parent's pipe is kept to ourselves. Whatever else writes to standard output gets the log.
    watch = _Watch(os.fdopen(os.dup(1), "w"))
    os.dup2(2, 1)
    threading.Thread(target=_die_with_parent, args=[Path.cwd()], daemon=True).start()
    if job["timeout"] is not None:
        timer = threading.Timer(job["timeout"], watch.time_out, [job["timeout"]])
        timer.daemon = True
        timer.start()
    logging.getLogger("papermill").setLevel(logging.ERROR)
    kernel = RecordingKernel if job["records_imports"] else OwnKernel
    try:
        execute(job["parameters"], kernel, watch)
    finally:
        _end_processes()
