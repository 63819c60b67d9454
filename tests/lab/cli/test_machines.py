"""What differs on other people's machines."""

import os
import re
from pathlib import Path

import psutil
import pytest

from obbp_lab._support import writing
from obbp_lab._support.environment import RUN_MARK
from obbp_lab.cli import main
from obbp_lab.runner.catalog import BOOK


def test_cleaning_up_survives_whatever_psutil_raises(monkeypatch):
    from obbp_lab.runner.worker import _end_processes

    def refuse(*_, **__):
        raise SystemError("returned a result with an exception set")

    class Left:  # by the run, behind a process that cannot be asked
        killed = False

        def environ(self):
            return {RUN_MARK: "ours"}

        def kill(self):
            self.killed = True
            refuse()

    left = Left()
    monkeypatch.setenv(RUN_MARK, "ours")
    monkeypatch.setattr(psutil.Process, "environ", refuse)
    monkeypatch.setattr(psutil.Process, "children", refuse)
    monkeypatch.setattr(psutil, "process_iter", lambda: [psutil.Process(), left])
    _end_processes()
    assert left.killed


def test_a_relative_cache_folder_is_the_one_where_it_was_typed(write_notebook, monkeypatch):
    check = f"import os; assert os.environ['NUMBA_CACHE_DIR'] == {str(Path('cache').resolve())!r}"
    write_notebook("01_a", "seed: int = 1", check)
    monkeypatch.setenv("NUMBA_CACHE_DIR", "cache")
    assert main(["reproduce"]) == 0


@pytest.mark.skipif(os.name != "posix", reason="it needs /dev/stdout")
def test_standard_output_is_known_where_it_is_no_link_to_its_file(monkeypatch, capfd):
    monkeypatch.setattr(os.path, "samestat", lambda *_: False)
    monkeypatch.setattr(os.path, "realpath", lambda _: "/dev/fd/1")
    for name in ("_replace", "_overwrite"):
        monkeypatch.setattr(writing, name, None)
    os.write(1, b"first\n")
    writing.write_whole(Path("/dev/stdout"), "second\n")
    assert capfd.readouterr().out == "first\nsecond\n"


def test_the_set_up_names_every_notebook_that_needs_numba(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[3] / "tools")
    import set_up

    listed = set_up.OPTIONAL["numba"].partition("a chart")[0]
    assert re.findall(r"\d\d", listed) == [name[:2] for name in BOOK if BOOK[name].numba]
