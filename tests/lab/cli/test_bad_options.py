"""A bad packer or option is refused before the file is read, and without running the packer."""

import sys
from pathlib import Path

import pytest

from obbp_core import Frame, pack
from obbp_lab.cli import main
from obbp_lab.packers import DEMANDS, PACKERS, options_of
from obbp_lab.packers.preflight import check_packer

MINE = """
import functools

calls = []

def noting(sizes, frame, depth=1):
    calls.append((list(sizes), depth))
    return []

@functools.wraps(noting)
def decorated(sizes, frame, skip=0):
    return noting(sizes[skip:], frame)

def rule(sizes, frame, rectangles):
    raise AssertionError("a rule was called as a packer")
"""
NEEDS = {
    "strips": [pytest.mark.needs("numba")],
    "strips-fill": [pytest.mark.needs("numba")],
    "exact": [pytest.mark.needs("numba", "ortools")],
}


@pytest.fixture(autouse=True)
def mine(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    Path("noted.py").write_text(MINE)
    yield
    sys.modules.pop("noted", None)


@pytest.mark.parametrize("command", ["pack", "compare"])
@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--algorithm ecosa", "unknown packer 'ecosa'"),
        ("--algorithm ecosa --fragment", "unknown packer 'ecosa'"),
        ("--algorithm obbp --option prefr most", "option 'prefr'. Did you mean 'prefer'?"),
        ("--algorithm obbp --option prefer few", "unknown value of prefer 'few'"),
        ("--algorithm eocsa --option admit yes", "unknown value of admit 'yes'"),
        ("--algorithm noted:noting --option dept 2", "option 'dept'. Did you mean 'depth'?"),
        ("--algorithm noted:rule", "noted:rule is a rule for Stage III"),
        pytest.param(
            "--algorithm strips --option effort lots",
            "effort must be a whole number, not 'lots'",
            marks=NEEDS["strips"],
        ),
    ],
)
def test_it_is_told_before_a_missing_file_is(command, flags, message, capsys):
    assert main([command, "missing.csv", *flags.split()]) == 2
    assert message in capsys.readouterr().err


def test_pack_gives_a_users_packer_only_the_files_frames():
    Path("in.csv").write_text("frame,slots\n1,5\n1,6\n2,7\n")
    assert main(["pack", "in.csv", "--algorithm", "noted:noting", "--option", "depth", "0"]) == 0
    assert sys.modules["noted"].calls == [([5, 6], 0), ([7], 0)]


def test_an_option_that_a_decorator_adds_is_taken():
    Path("in.csv").write_text("slots\n5\n6\n")
    assert main(["pack", "in.csv", "--algorithm", "noted:decorated", "--option", "skip", "1"]) == 0
    assert sys.modules["noted"].calls == [([6], 1)]


@pytest.mark.parametrize("name", [pytest.param(n, marks=NEEDS.get(n, ())) for n in PACKERS])
@pytest.mark.parametrize("value", ["nonsense", -1])
def test_the_check_refuses_each_option_in_the_packers_own_words(name, value):
    for option in set(options_of(name)) - set(DEMANDS):
        with pytest.raises((TypeError, ValueError)) as by_the_packer:
            pack([4], Frame(4, 4), name, **{option: value})
        with pytest.raises(ValueError) as by_the_check:
            check_packer(name, {option: value})
        assert str(by_the_check.value) == str(by_the_packer.value)
