"""Output to a file or a pipe, which on Windows is not in UTF-8."""

import ast
import json
import os
import sys
from io import BytesIO, TextIOWrapper
from pathlib import Path

import pytest
from oracles import ROOT

from obbp_lab._support.streams import print_plainly
from obbp_lab.cli import COMMANDS, main

NAME = "Łukasz−é"
SHOWN = {"cp1252": r"\u0141ukasz-é", "cp437": r"\u0141ukasz-é", "ascii": r"\u0141ukasz-\xe9"}
SHOWN["utf-8"] = NAME


@pytest.fixture(params=SHOWN)
def encoding(request):
    return request.param


def redirect(monkeypatch, encoding):
    """Return the bytes that standard output and error will both be written to."""
    written = BytesIO()
    monkeypatch.setattr(written, "close", lambda: None)
    for name, errors in [("stdout", "strict"), ("stderr", "backslashreplace")]:  # as Python's own
        monkeypatch.setattr(sys, name, TextIOWrapper(written, encoding, errors, write_through=True))
    return written


@pytest.fixture
def obbp(encoding, monkeypatch, tmp_path):
    """Return a function from a command's words to all that it prints."""
    monkeypatch.chdir(tmp_path)

    def run(*words, status=0):
        written = redirect(monkeypatch, encoding)
        with pytest.raises(SystemExit) as end:
            sys.exit(main(words))
        assert end.value.code == status
        return written.getvalue().decode(encoding)

    return run


@pytest.mark.parametrize("command", COMMANDS)
def test_help_and_refusals_can_be_read(obbp, encoding, command):
    assert "\\u" not in obbp(command, "--help")
    assert SHOWN[encoding] in obbp(command, f"--help={NAME}", status=2)


def test_a_loss_has_a_minus_sign(obbp, encoding):
    # The example's packer gives each burst a column, so only 28 of these 40 can be placed.
    Path("sizes.txt").write_text("10\n" * 40)
    Path("by_columns.py").write_bytes((ROOT / "examples/my_packer.py").read_bytes())
    text = obbp("compare", "sizes.txt", "--algorithm", "obbp", "by_columns:columns")
    minus = "−" if encoding == "utf-8" else "-"
    assert f" {minus}" in text.partition("Differences")[2] and "\\" not in text


def test_only_text_for_people_is_made_plain(obbp, encoding):
    Path("bursts.csv").write_text(f"id,slots\n{NAME},9999\n", "utf-8")
    assert f"{SHOWN[encoding]} (9999 slots)" in obbp("pack", "bursts.csv", "--csv", "out.csv")
    assert f",{NAME},9999," in Path("out.csv").read_text("utf-8")
    assert json.loads(obbp("pack", "bursts.csv", "--json"))["left_out"][0]["id"] == NAME


def test_a_notebooks_parameters_can_be_read(obbp, encoding, write_notebook):
    write_notebook("01_a", f"name: str = 'a'  # {NAME}")
    assert SHOWN[encoding] in obbp("reproduce", "--list")
    Path("batch.yaml").write_text(f"notebooks: [01_a]\nparameters: {{name: {NAME}}}", "utf-8")
    assert SHOWN[encoding] in obbp("batch", "batch.yaml", "--out", "out", "--dry-run")


def test_the_last_words_of_a_worker_arrive_whole(write_notebook, monkeypatch, capsys):
    write_notebook("01_a", "seed: int = 1")
    Path("broken").mkdir()
    Path("broken/nbformat.py").write_text(f"raise ImportError('{NAME}')", "utf-8")
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join(["broken", str(ROOT)]))
    monkeypatch.setenv("PYTHONIOENCODING", "cp1252")
    assert main(["reproduce"]) == 1
    assert f"ImportError: {NAME}" in capsys.readouterr().err


def strings_in(source):
    """Return the strings of a program, other than its docstrings."""
    nodes = list(ast.walk(ast.parse(source)))
    docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
    constants = [node for node in nodes if isinstance(node, ast.Constant)]
    return [str(node.value) for node in constants if node not in docstrings]


def test_every_sign_in_our_messages_and_tables_has_a_plain_form(monkeypatch):
    signs = set()
    for path in ROOT.glob("obbp_*/**/*.py"):
        source = path.read_text("utf-8")
        if path.parent.name != "plots" and not source.isascii():
            signs.update(*strings_in(source))
    signs = {sign for sign in signs if sign.isprintable() and not sign.isascii()}
    written = redirect(monkeypatch, "ascii")
    print_plainly()
    print(*signs)
    assert "−" in signs and b"\\" not in written.getvalue()
