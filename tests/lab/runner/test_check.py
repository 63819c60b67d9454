"""`--check`, on runs that the tests make up from the published tables."""

import json
import shutil

import pandas as pd
import pytest
from oracles import ROOT

from obbp_lab._support.table_notes import TableNote
from obbp_lab.cli import main
from obbp_lab.runner import check, published
from obbp_lab.runner.catalog import read_catalog, select
from obbp_lab.runner.plan import Run
from obbp_lab.runner.pool import Outcome

NAME = "extra05_slot_account"
TABLE = (ROOT / "figures" / f"{NAME}.csv").read_bytes()
STALE = "is not the published one: run `make publish` and commit the result"


@pytest.fixture
def figures(tmp_path, monkeypatch):
    """Put a copy of one published table in the place of them all."""
    folder = tmp_path / "figures"
    folder.mkdir()
    shutil.copy(ROOT / "figures" / f"{NAME}.csv", folder)
    for module in (check, published):
        monkeypatch.setattr(module, "published_folder", lambda: folder)
    return folder


def outcome(number="05", error=None, printed="", **tables):
    (notebook,) = select(read_catalog(), [number])
    executed = json.dumps({"cells": [{"outputs": [{"text": [printed]}]}]}).encode()
    files = {f"{name}.csv": content for name, content in tables.items()}
    notes = dict.fromkeys(tables, TableNote(["packer"]))
    return Outcome(Run(notebook.name, notebook, {}), error, executed, files, notes)


def findings(*outcomes, also_due=(), left_out=()):
    due = [*(each.run.name for each in outcomes), *also_due, *left_out]
    found = check.Check(ROOT / "out").compare(outcomes, due, left_out)
    return found.passed, str(found)


def test_the_record_is_that_of_the_committed_notebooks_and_tables():
    for notebook in read_catalog():
        assert published.is_as_published(notebook), f"{notebook.name} {STALE}"
    tables = published.published().tables
    assert set(tables) == {path.stem for path in ROOT.glob("figures/*.csv")}
    for name, table in tables.items():
        assert published.table_digest(table.path.read_bytes()) == table.digest, f"{name} {STALE}"
        assert table.columns == list(pd.read_csv(table.path, nrows=0))


def test_the_same_table_matches():
    said = "The 1 table matches the published numbers."
    assert findings(outcome(**{NAME: TABLE})) == (True, said)


@pytest.mark.parametrize(
    ("written", "said"),
    [
        (
            TABLE.replace(b"1505,12,", b"1506,19,"),
            "Of 2 cells that changed, the worst is padding on line 2 (vertical): 19, and not 12.",
        ),
        (TABLE.replace(b"1505,", b","), "payload on line 2 (vertical): empty, and not 1505"),
        (TABLE + b"more,1,2,3,4\n", "It has 4 rows, and not 3."),
        (TABLE.replace(b"free", b"spare"), "Its columns are packer, payload"),
    ],
    ids=["cells", "empty", "row", "column"],
)
def test_a_table_that_differs_is_named_with_its_worst_cell(written, said):
    passed, text = findings(outcome(**{NAME: written}))
    assert not passed and text.startswith(f"Differs: {NAME}.") and said in text
    assert text.endswith("1 of 1 table differs from the published numbers.")


@pytest.mark.parametrize(
    ("other", "passed", "said"),
    [
        (outcome("01", error="it raised"), False, "extra01_map_growth, since 01_frame failed"),
        (outcome("01"), False, "since 01_frame did not write it"),
        (outcome("01", printed="Not drawn: it, because of X"), True, "because of X"),
        (outcome("03", mine=b"x\n1\n"), True, "mine, since no table of that name is published"),
    ],
)
def test_every_table_is_accounted_for(other, passed, said):
    found_passed, text = findings(outcome(**{NAME: TABLE}), other)
    assert found_passed == passed and said in text
    assert "and 1 other could not be compared" in text.splitlines()[-1]


def test_a_notebook_that_has_gone_or_that_fails_is_no_pass():
    passed, text = findings(outcome(**{NAME: TABLE}), also_due=["01_frame"])
    assert not passed and "extra01_map_growth, since 01_frame is missing" in text
    passed, text = findings(outcome(**{NAME: TABLE}), outcome("03", error="it raised"))
    assert not passed and text.endswith("numbers, but 03_packing_sets failed.")


def test_a_notebook_that_is_left_out_is_told_and_no_table_at_all_is_no_pass():
    passed, text = findings(outcome("03"), left_out=["15_on_the_air"])
    assert not passed and "extra15_on_the_air, since 15_on_the_air needs numba" in text


def test_a_table_that_an_earlier_run_wrote_over_is_not_the_published_one(figures):
    mine = TABLE.replace(b"1505", b"1")
    (figures / f"{NAME}.csv").write_bytes(mine)
    for written in (mine, TABLE):
        passed, text = findings(outcome(**{NAME: written}))
        assert not passed and "is no longer the file that was published" in text
    (figures / f"{NAME}.csv").write_bytes(TABLE.replace(b"\n", b"\r\n"))
    assert findings(outcome(**{NAME: TABLE}))[0]
    (figures / f"{NAME}.csv").unlink()
    assert not findings(outcome(**{NAME: TABLE}))[0]


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        (["--quick"], "takes no --quick"),
        (["-p", "seed", "1"], "and no -p"),
        (["--list"], "nothing to --check"),
        (["--out", "."], "compare them with themselves"),
    ],
)
def test_what_could_not_be_a_check_is_refused(figures, monkeypatch, capsys, flags, said):
    monkeypatch.chdir(figures.parent)
    assert main(["reproduce", "--check", *flags]) == 2
    assert said in capsys.readouterr().err
    assert [path.name for path in figures.parent.rglob("*")] == ["figures", f"{NAME}.csv"]


def test_the_command_fails_if_a_table_differs(write_notebook, capsys):
    wrong = TABLE.replace(b"1505", b"1504")
    write = "from pathlib import Path\nPath('out/figures').mkdir(parents=True)\n"
    write += f"Path('out/figures/{NAME}.csv').write_bytes({wrong!r})"
    write_notebook("05_whole_frames", "seed: int = 1", write)
    assert main(["reproduce", "--check"]) == 1
    said = capsys.readouterr().out
    assert "1504, and not 1505" in said and "06_offered_load is missing" in said
