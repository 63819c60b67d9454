"""What a user sees, and need not wait for, before a command has its result."""

import io
import subprocess
import sys
from pathlib import Path

import pytest

from obbp_core.cli import main

COMPARE = """
import sys
from obbp_core.cli import main
from obbp_core.experiment.own_traffic import compare

compare.compare_file = lambda *_, **__: sys.exit(int("numba" in sys.modules))
main(["compare", "in.csv", *sys.argv[1:]])
sys.exit(2)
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


@pytest.mark.parametrize("flags", [[], ["--algorithm", "strips", "--plot", "league.png"]])
def test_compare_loads_no_compiler_before_it_hands_over_the_file(flags):
    subprocess.run([sys.executable, "-c", COMPARE, *flags], check=True)
