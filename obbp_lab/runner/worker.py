"""Executes one notebook, in a process of its own whose working folder is scratch space.

The parent writes the job as one line of JSON to standard input, and keeps the pipe open. The pipe
closes when the parent stops the run or dies, and this process then ends the kernel and itself.
"""

# nbformat has no type annotations.
# mypy: allow-untyped-calls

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
# RECORD_IMPORTS and KERNEL are programs that the kernel's process runs as it starts.
RECORD_IMPORTS = f"""
from pathlib import Path
from obbp_lab.runner.imports import record_imports
record_imports(Path("{IMPORTS}").absolute())
"""
KERNEL = f"""
import atexit, gc, logging, runpy, sys
# The kernel needs no debugger, and gains nothing by collecting its garbage as it exits.
sys.modules["debugpy"] = None
atexit.register(gc.freeze)
gc.set_threshold(20_000)  # collect seldom, since packers make many tuples and few cycles
# Our warnings appear in the notebook, and also go to a file from which the command repeats them.
logging.getLogger("obbp").addHandler(logging.lastResort)
logging.getLogger("obbp").addHandler(logging.FileHandler("{WARNINGS}", encoding="utf-8"))
# Keep matplotlib's notes about its folders and its font cache out of the notebook.
logging.getLogger("matplotlib").addFilter(lambda note: False)
logging.getLogger("matplotlib.font_manager").addFilter(lambda note: "cache" not in str(note.msg))
runpy.run_module("ipykernel_launcher", run_name="__main__", alter_sys=True)
"""


class OwnKernel(AsyncKernelManager):
    """Runs the kernel in this Python interpreter, whatever kernels the user has installed."""

    program = KERNEL

    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings)
        if os.name == "posix":
            # Use socket files in the scratch folder. With TCP, two kernels that start together
            # could pick the same port.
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
        # A widget cannot work without its kernel, so keep only its still picture.
        for output in cell.get("outputs", ()):
            output.get("data", {}).pop("application/vnd.jupyter.widget-view+json", None)
    return notebook


class _Watch:
    """Follows a run cell by cell, to report progress and to learn whether every cell finished.

    papermill cannot tell us that, since it reports success when a cell calls `sys.exit(0)`.
    """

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
        # The parent counts these lines for its progress bar.
        print("cell", file=self._progress, flush=True)

    def time_out(self, seconds: float) -> None:
        self.fault = f"was still running when the --timeout of {seconds:g} s ran out"
        while True:  # keep trying, since a kernel that is still starting may have no process yet
            _end_processes()
            time.sleep(0.5)

    def failure(self) -> str:
        """Return a message that says where the run stopped and why, with that cell's code."""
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
    """Run the notebook and save it as far as it got. If it failed, write a file that says why."""
    notebook = nbformat.read(SOURCE, as_version=4)
    notebook.cells = [cell for cell in notebook.cells if not ADDED_BY_PAPERMILL & _tags(cell)]
    for name in (SOURCE, EXECUTED):
        nbformat.write(tidy(notebook), name)
    try:
        papermill.execute_notebook(
            SOURCE,
            EXECUTED,
            parameters,
            progress_bar=False,
            request_save_on_cell_execute=True,  # so that outputs survive if the kernel dies
            kernel_manager_class=kernel,
            coalesce_streams=True,
            store_widget_state=False,
            start_timeout=180,
            on_cell_execute=watch.before,
            on_cell_executed=watch.after,
        )
    except Exception as error:  # a cell's error, or any of the ways in which a kernel can end
        watch.fault = watch.fault or f"never finished: {error}"
    notebook = tidy(nbformat.read(EXECUTED, as_version=4))
    cells_to_run = [cell for cell in notebook.cells if _is_to_run(cell)]
    ran_to_its_end = watch.finished >= len(cells_to_run)
    failure = _error_among_outputs(notebook) if ran_to_its_end else watch.failure()
    if failure:
        Path(FAILURE).write_text(failure, encoding="utf-8", errors="backslashreplace")
    else:  # remove the error banners that papermill adds even when a cell's tag allows the error
        notebook.cells = [c for c in notebook.cells if "papermill-error-cell-tag" not in _tags(c)]
    Path(EXECUTED).write_bytes(f"{nbformat.writes(notebook)}\n".encode(errors="replace"))


def _end_processes() -> None:
    """Kill every process that this run has started.

    A process whose parent has died is no longer our descendant. It is found by the run's mark,
    which it inherited as an environment variable.
    """
    # psutil can raise errors other than its own, such as SystemError on macOS. No error in
    # cleaning up should make the run fail.
    ours = set()
    self_and_ancestors = {psutil.Process()}
    with contextlib.suppress(Exception):
        self_and_ancestors |= set(psutil.Process().parents())
        ours = set(psutil.Process().children(recursive=True))
    with contextlib.suppress(Exception):
        for process in psutil.process_iter():
            with contextlib.suppress(Exception):
                if process.environ().get(RUN_MARK) == os.environ[RUN_MARK]:
                    ours.add(process)
    for process in ours - self_and_ancestors:
        with contextlib.suppress(Exception):
            process.kill()


def _die_with_parent(scratch: Path) -> None:
    """Wait until the parent closes our standard input, and then clean up and exit."""
    while os.read(sys.stdin.fileno(), 1024):
        pass
    _end_processes()
    shutil.rmtree(scratch, ignore_errors=True)
    os._exit(1)


def main() -> None:
    job = json.loads(sys.stdin.readline())
    # Standard output is a pipe to the parent, and must carry only progress. So keep a copy of it
    # for that, and send any other output to standard error, which is the log.
    stdout, stderr = sys.stdout.fileno(), sys.stderr.fileno()
    watch = _Watch(os.fdopen(os.dup(stdout), "w"))
    os.dup2(stderr, stdout)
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
