"""What differs on other people's machines."""

import os
import re
import shutil
import site
import sys
from pathlib import Path
from zipfile import ZipFile

import psutil
import pytest
from oracles import ROOT
from packaging.requirements import Requirement

from obbp_lab._support import writing
from obbp_lab._support.environment import RUN_MARK
from obbp_lab._support.own_code import is_users_file
from obbp_lab._support.words import quoted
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
    monkeypatch.syspath_prepend(ROOT / "tools")
    import set_up

    listed = set_up.OPTIONAL["numba"].partition("a chart")[0]
    assert re.findall(r"\d\d", listed) == [name[:2] for name in BOOK if BOOK[name].numba]


def test_pythons_compiled_modules_are_not_the_users():
    home = Path(sys.base_exec_prefix)
    assert not is_users_file("_socket", str(home / "DLLs/_socket.pyd"))
    assert is_users_file("mine", str(home / "project/DLLs/mine.pyd"))


@pytest.mark.parametrize(
    ("word", "on_unix", "on_windows"),
    [
        ("slots=4", "slots=4", "slots=4"),
        ("slots=Size (slots)", "'slots=Size (slots)'", '"slots=Size (slots)"'),
        ("a&b", "'a&b'", '"a&b"'),
        ('frame: "paper"', """'frame: "paper"'""", r'"frame: \"paper\""'),
    ],
)
def test_a_suggested_command_is_quoted_for_the_shell(word, on_unix, on_windows, monkeypatch):
    for platform, expected in [("linux", on_unix), ("win32", on_windows)]:
        monkeypatch.setattr(sys, "platform", platform)
        assert quoted(word) == expected


def test_an_editable_install_finds_a_clone_whose_path_is_not_ascii(tmp_path, monkeypatch):
    from hatchling.build import build_editable

    clone = tmp_path / "Łukasz O'Brien" / "José"
    needed = ["pyproject.toml", "README.md", "obbp_core/version.py", "tools/editable.py"]
    for name in needed:
        (clone / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, clone / name)
    monkeypatch.chdir(clone)
    with ZipFile(tmp_path / build_editable(str(tmp_path))) as wheel:
        wheel.extractall(tmp_path / "site")
    (pth,) = tmp_path.glob("site/*.pth")
    assert pth.read_bytes().isascii()  # so it reads the same in every locale
    monkeypatch.setattr(sys, "path", sys.path.copy())
    site.addsitedir(tmp_path / "site")
    assert clone.samefile(sys.path[-1])


@pytest.mark.parametrize(
    ("platform", "machine", "has_a_wheel"),
    [("win32", "ARM64", False), ("darwin", "x86_64", False), ("win32", "AMD64", True)],
)
def test_turbohtml_is_pinned_only_where_it_has_a_wheel(platform, machine, has_a_wheel):
    here = {"sys_platform": platform, "platform_machine": machine}
    pins = map(Requirement, (ROOT / "requirements.txt").read_text().splitlines())
    names = [pin.name for pin in pins if pin.marker is None or pin.marker.evaluate(here)]
    assert ("turbohtml" in names) == has_a_wheel and names.count("nbconvert") == 1
