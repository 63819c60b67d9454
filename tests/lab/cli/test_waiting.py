"""What a user sees, and need not wait for, before a command has its result."""

import io
import subprocess
import sys
from functools import partial
from pathlib import Path

import pytest
from tqdm import tqdm

from obbp_lab.cli import main

FIRST_USE = """
import sys
from obbp_lab.cli import main
from obbp_lab.packers.compiled.compiling import Entry

Entry._load = lambda *_: sys.exit("it went to compile")
sys.exit(main(sys.argv[1:]))
"""


class Terminal(io.StringIO):
    def isatty(self):
        return True

    def lines_shown(self):
        return [line.rpartition("\r")[2] for line in self.getvalue().split("\n")]


@pytest.fixture(autouse=True)
def table(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("in.csv").write_text("frame,slots,prio\n1,5,1\n2,6,1\n3,7,1\n")


def test_pack_shows_a_bar_only_on_a_terminal(monkeypatch, capsys):
    command = ["pack", "in.csv", "--column", "priority="]
    assert main(command) == 0
    plain = capsys.readouterr()
    monkeypatch.setattr("sys.stderr", terminal := Terminal())
    assert main(command) == 0
    assert "reading" in terminal.getvalue() and " 0/3 " in terminal.getvalue()
    assert (capsys.readouterr().out, plain.err) == (plain.out, "")


@pytest.mark.parametrize("file", ["in.csv", "missing.csv"])
def test_the_bar_leaves_results_warnings_and_errors_as_they_were(file, monkeypatch, capsys):
    status, plain = main(["pack", file]), capsys.readouterr()
    monkeypatch.setattr("sys.stderr", terminal := Terminal())
    monkeypatch.setattr("sys.stdout", terminal)
    assert main(["pack", file]) == status
    assert terminal.lines_shown() == (plain.err + plain.out).split("\n")


def test_the_bar_moves_while_pack_reads_packs_and_writes(monkeypatch):
    monkeypatch.setattr("sys.stderr", terminal := Terminal())
    monkeypatch.setattr("tqdm.tqdm", partial(tqdm, mininterval=0, miniters=1))
    assert main(["pack", "in.csv", "--frame", "5mhz", "--csv", "o.csv", "--pcap", "o.pcap"]) == 0
    assert "reading: 3 frames" in terminal.getvalue()
    for stage in ("packing", "writing rows", "writing maps"):
        assert f"{stage}:  67%" in terminal.getvalue()


@pytest.mark.needs("numba")
@pytest.mark.parametrize("command", ["pack", "compare"])
def test_a_fault_in_the_input_is_told_before_anything_compiles(command):
    call = [sys.executable, "-c", FIRST_USE, command, "missing.csv", "--algorithm", "strips"]
    call += ["--option", "effort", "3", "--option", "narrow", "true"]
    done = subprocess.run(call, capture_output=True, text=True)
    assert done.returncode == 2 and "missing.csv: cannot read it" in done.stderr


def test_compare_loads_no_plotting_library_unless_it_draws():
    program = "import sys; from obbp_lab.cli import main; main(); print(sorted(sys.modules))"
    flags = ["in.csv", "--algorithm", "obbp", "eocsa", "--csv", "league.csv"]
    done = subprocess.run([sys.executable, "-c", program, "compare", *flags], capture_output=True)
    assert Path("league.csv").exists()
    assert b"'pandas'" in done.stdout and b"'matplotlib'" not in done.stdout
