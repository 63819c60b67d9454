import csv
import json
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest
from markdown_it import MarkdownIt
from processes import has_ended, wait_until

from obbp_lab.cli import main
from obbp_lab.runner import catalog, store

WRITE = """
from pathlib import Path
Path("out/figures").mkdir(parents=True)
Path("out/figures/squares.csv").write_text(f"square\\n{seed * seed}\\n")
"""
TWO_SEEDS = "notebooks: [01_a]\nmatrix: {seed: [2, 3]}\n"


def batch(text, *flags):
    Path("batch.yaml").write_text(text)
    return main(["batch", "batch.yaml", "--out", "result", *flags])


def results():
    return list(csv.DictReader(Path("result/results.csv").read_text().splitlines(keepends=True)))


def outcomes():
    return [run["outcome"] for run in json.loads(Path("result/manifest.json").read_text())["runs"]]


def start(*flags):
    """Start `obbp batch` on the test's own notebooks, in a process group of its own."""
    code = (
        "import pathlib, signal, sys; from obbp_lab.runner import catalog;"
        "signal.signal(signal.SIGINT, signal.default_int_handler);"
        f"catalog.notebook_folder = lambda: pathlib.Path({str(catalog.notebook_folder())!r});"
        "from obbp_lab.cli import main; sys.exit(main())"
    )
    command = [sys.executable, "-c", code, "batch", "batch.yaml", "--out", "result", *flags]
    return subprocess.Popen(command, start_new_session=True, stdout=subprocess.PIPE, text=True)


@pytest.mark.slow
def test_only_what_changed_runs_again(write_notebook, capsys, monkeypatch):
    def reused(text):
        assert batch(text, "--reuse") == 0
        return int(capsys.readouterr().out.split("; ")[1].split()[0])

    write_notebook("01_a", "seed: int = 1", WRITE)
    write_notebook("02_b", "seed: int = 1", WRITE)
    both = "notebooks: [01_a, 02_b]\nparameters: {seed: 2}"
    assert (reused(both), reused(both)) == (0, 2)
    mine = next(Path("result/runs").glob("02_b*")) / "figures/mine.csv"
    mine.write_text("square\n0\n")
    write_notebook("02_b", "seed: int = 1", "seed = 5" + WRITE)
    assert reused(both) == 1
    assert [row["square"] for row in results()] == ["4", "25"] and mine.exists()
    next(Path("result/runs").glob("01_a*/figures/squares.csv")).write_text("squ")
    assert reused(both) == 1
    monkeypatch.setattr(store, "source_digest", lambda: "edited")
    assert reused(both) == 0
    assert reused("notebooks: [01_a]\nparameters: {seed: 3}") == 0
    assert len(list(Path("result/runs").iterdir())) == 3


def test_one_failed_run_stops_no_other(write_notebook, capsys, monkeypatch):
    write_notebook("01_a", "seed: int = 1", "1 / (seed - 2)", WRITE)
    Path("step.md").write_text("earlier\n")
    monkeypatch.setenv("GITHUB_STEP_SUMMARY", "step.md")
    assert batch(TWO_SEEDS, "--jobs", "1") == 1
    error = capsys.readouterr().err
    assert "01_a (seed=2) failed" in error and "ZeroDivisionError" in error and "\r" not in error
    assert outcomes() == ["failed", "ok"]
    assert [(row["seed"], row["square"]) for row in results()] == [("3", "9")]
    assert Path("step.md").read_text().startswith("earlier\n## batch.yaml\n\n1 of 2 runs")


def test_a_gate_sets_the_exit_status(write_notebook):
    write_notebook("01_a", "seed: int = 1", WRITE)
    assert batch(TWO_SEEDS + "expect: [{square: {max: 9}}]") == 0
    assert batch(TWO_SEEDS + "expect: [{square: {max: 8}}]", "--reuse") == 1
    summary = Path("result/summary.md").read_text()
    assert "**failed**: square at most 8.0\n\n    broken 1 time in" in summary
    assert "square is 9 in squares of 01_a (seed=3)." in summary


def test_a_batch_is_held_to_an_earlier_one(write_notebook, capsys):
    save = """
import pandas as pd
from obbp_lab.experiment import summarise
from obbp_lab.plots import panels, save
rows = [(packer, index, len(packer) * seed + shift) for packer in ("a", "bb") for index in (0, 1)]
table = pd.DataFrame(rows, columns=["packer", "index", "x"])
save(panels(1)[0], "t", summarise(table, "x", by="packer", baseline="a"), keys="packer")
"""
    write_notebook("01_a", "seed: int = 1\nshift: float = 0", save)
    head = "version: 2\nnotebooks: [01]\nmatrix: {seed: [2]}\n"
    assert batch(head + "expect: [{table: t, packer: a, gain: {min: 0}}]") == 1
    assert "a is the baseline" in capsys.readouterr().err
    shutil.copy("result/results.csv", "accepted.csv")
    gate = "expect: [{table: t, x: {within: 0}}]\n"
    assert batch(head + gate + "baseline: accepted.csv", "--reuse") == 0
    assert batch(head + gate + "baseline: accepted.csv\nparameters: {shift: 0.5}") == 1
    assert "bb: x was 4.0 and is 4.5 in t of 01_a (seed=2)" in capsys.readouterr().err
    before = results()
    assert batch(head + gate + "baseline: result/../result/results.csv") == 2
    assert "write over its own baseline" in capsys.readouterr().err and results() == before


def test_text_stays_text(write_notebook):
    text = "../<script>alert(1)</script>|{x}\"'\n"
    write_notebook("01_a", "seed: int = 1\nnote: str = ''", f"assert note == {text!r}", WRITE)
    assert batch(f"notebooks: [01]\nmatrix:\n  note: [{json.dumps(text)}]", "--html") == 0
    assert results()[0]["note"] == text
    (folder,) = Path("result/runs").iterdir()
    assert (folder / "01_a.ipynb").exists()
    pages = [page.read_text("utf-8") for page in Path("result/report").rglob("*.html")]
    summary = Path("result/summary.md").read_text("utf-8")
    assert len(pages) == 2 and f"note={text!r}" in summary
    for page in [*pages, MarkdownIt().render(summary)]:
        assert "alert(1)" in page and "<script" not in page


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("results.csv", "mine"),
        ("manifest.json", "{}"),
        ("report/index.html", "mine"),
        ("manifest.json", '{"format": "obbp-batch", "format_version": 99}'),
    ],
)
def test_files_that_are_not_ours_are_left_alone(write_notebook, name, content, capsys):
    write_notebook("01_a", "seed: int = 1", WRITE)
    path = Path("result", name)
    path.parent.mkdir(parents=True)
    path.write_text(content)
    assert batch(TWO_SEEDS, "--html") == 2
    assert path.read_text() == content and name in capsys.readouterr().err


def test_two_batches_in_one_folder_take_turns(write_notebook):
    write_notebook("01_a", "seed: int = 1", WRITE)
    Path("batch.yaml").write_text(TWO_SEEDS)
    pair = [start("--reuse"), start("--reuse")]
    lines = sorted(process.communicate()[0].splitlines()[0] for process in pair)
    assert lines == [f"2 of 2 runs succeeded; {count} were reused." for count in (0, 2)]
    assert [row["square"] for row in results()] == ["4", "9"]


@pytest.mark.skipif(os.name != "posix", reason="it signals a process group")
@pytest.mark.parametrize("name", ["SIGINT", "SIGKILL"])
def test_a_stopped_batch_leaves_no_process_and_goes_on(write_notebook, name, capsys):
    stuck = Path("stuck").resolve()
    hang = f"""
import pathlib, time, joblib
if seed == 3 and not pathlib.Path({str(stuck)!r}).exists():
    joblib.Parallel(2)(joblib.delayed(abs)(n) for n in range(4))
    pathlib.Path({str(stuck)!r}).touch()
    time.sleep(300)
"""
    write_notebook("01_a", "seed: int = 1", hang, WRITE)
    Path("batch.yaml").write_text(TWO_SEEDS)
    with start("--jobs", "1") as process:
        wait_until(stuck.exists)
        family = psutil.Process(process.pid).children(recursive=True)
        assert any("ipykernel_launcher" in " ".join(member.cmdline()) for member in family)
        os.killpg(process.pid, getattr(signal, name))
    assert process.returncode == {"SIGINT": 130, "SIGKILL": -9}[name]
    wait_until(lambda: all(has_ended(member.pid) for member in family), seconds=30)
    assert batch(TWO_SEEDS, "--reuse") == 0
    assert "1 were reused" in capsys.readouterr().out and outcomes() == ["ok", "ok"]
