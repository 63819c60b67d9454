"""The manual's way from a rule to a figure, a table, a gate and a citation."""

import inspect
import json
import re
import shutil
import sys
import tomllib
from importlib import import_module
from pathlib import Path

import matplotlib
import numpy as np
import pandas as pd
import pytest
import yaml
from oracles import ROOT

import obbp_core
from obbp_core import Frame
from obbp_core.obbp import build_stairs, prepack
from obbp_lab._support.our_source import source_digest
from obbp_lab.cli import main
from obbp_lab.experiment import Study, paired, summarise, sweep
from obbp_lab.plots import as_latex, as_table, plot_curves, plot_figure_7

PAGE = (ROOT / "docs/your_own.md").read_text("utf-8")
RULE, SHAPES, SETS, SCRIPT, WORST, *_ = re.findall(r"```python\n(.*?)```", PAGE, re.S)
(BATCH,) = re.findall(r"```yaml\n(.*?)```", PAGE, re.S)
GRID = Frame(30, 12)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    for name in ("my_rule.py", "my_rule.yaml", "sizes.txt"):
        shutil.copy(ROOT / "examples" / name, tmp_path)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", sys.path.copy())
    with matplotlib.rc_context():
        yield
    sys.modules.pop("my_rule", None)


def test_the_pages_code_makes_a_figure_one_column_wide_and_a_table(folder):
    assert Path("my_rule.py").read_text().endswith(RULE)
    assert Path("my_rule.yaml").read_text() == BATCH
    exec(SCRIPT.replace("frames=200", "frames=20, jobs=1"), names := {})
    names["figure"].draw_without_rendering()
    drawn, pdf = names["figure"].get_tightbbox(), Path("load.pdf").read_bytes()
    assert drawn.x0 >= 0 and drawn.x1 <= 3.5 and b"/FontFile2" in pdf and b"/Type3" not in pdf
    latex = Path("load.tex").read_text()
    assert (
        latex.isascii() and latex.count(r"\\") == 13 and r"efficiency (\%) & gain (points)" in latex
    )
    exec(WORST, names)
    worst = names["mine"].nsmallest(3, "gain")
    drawn = [ax.get_title().splitlines()[0].split()[-1] for ax in names["axes"][:3]]
    assert drawn == [f"{share:.1%}" for share in worst["efficiency"]]


@pytest.mark.parametrize("code", [SHAPES, SETS], ids=["shapes", "sets"])
def test_the_pages_other_stages_are_variants_of_obbp(code):
    exec(code, names := {})
    table = sweep({"obbp": "obbp", "mine": names["packer"]}, GRID, frames=20, jobs=1)
    assert paired(table, "obbp")["gain"].item() != 0


def test_the_pages_columns_are_what_a_rule_gets():
    seen = []
    build_stairs(prepack([6, 4], GRID), rule=lambda columns, limit: seen.append(columns))
    assert f"`{seen[0]}`" in PAGE


@pytest.mark.slow
def test_the_pages_gate_passes_and_fails_by_name(folder, capsys):
    Path("my_rule.yaml").write_text(BATCH.replace("frames: 200", "frames: 30"))
    command = ["batch", "my_rule.yaml", "--out", "out"]
    assert main(command) == 0
    results = pd.read_csv("out/results.csv").query("table == 'fig07a_fewest_or_most'")
    packers = {"obbp": "obbp", "my_rule:packer": "my_rule:packer"}
    packers["eocsa"] = "eocsa", {"admit": True}
    table = sweep(
        packers, GRID, loads=[0.8, 1, 2], sizes=np.loadtxt("sizes.txt"), frames=30, jobs=1
    )
    means = table.groupby(["packer", "load"], observed=True)["efficiency"].mean()
    for row in results.query("packer in @packers").itertuples():
        gain = means[row.packer, row.load] - means["obbp", row.load]
        assert row.gain_low <= row.gain == pytest.approx(gain, abs=1e-6)
    assert len(set(results["packer"])) == 4

    rule = Path("my_rule.py")
    rule.write_text(rule.read_text().replace("if not ways:", "if True:"))
    assert main(command) == 1
    assert "my_rule:packer, load 1.0, BSR 0.44: gain is -0." in capsys.readouterr().err


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (("gain:", "gian:"), "Did you mean 'gain'"),
        (("gain:", "goodput:"), "unknown column 'goodput'"),
        (('["my_rule:packer", eocsa]', "[]"), "needs packers in `beside`"),
        (("eocsa]", "eosca]"), "Did you mean 'eocsa'"),
        (("eocsa]", "obbp]"), "obbp is the algorithm"),
        (("sizes_file: sizes.txt", "seed: 1"), "needs a sizes_file"),
    ],
)
def test_a_dry_run_catches_what_can_never_work(folder, capsys, change, message):
    command = ["batch", "my_rule.yaml", "--out", "out", "--dry-run"]
    assert main(command) == 0
    Path("my_rule.yaml").write_text(BATCH.replace(*change))
    assert main(command) == 2 and message in capsys.readouterr().err


def test_a_dry_run_allows_every_column_that_the_notebooks_write(folder):
    for notebook, name in (("06", "fig07a_fewest_or_most"), ("07", "fig08_burst_size_ratio")):
        bounds = {column: {"min": 0} for column in pd.read_csv(ROOT / f"figures/{name}.csv")}
        Path("all.yaml").write_text(yaml.dump({"notebooks": [notebook], "expect": [bounds]}))
        assert main(["batch", "all.yaml", "--out", "out", "--dry-run"]) == 0


def test_a_rule_in_a_packers_place_and_a_header_get_advice_that_works(folder):
    with pytest.raises(ValueError, match="my_rule:any_width is a rule for Stage III"):
        sweep("my_rule:any_width", GRID, frames=1)
    Path("sizes.txt").write_text("size\n4\n30\n")
    with pytest.raises(ValueError, match="file_columns slots=size"):
        Study.of({"sizes_file": "sizes.txt"})
    assert Study.of({"sizes_file": "sizes.txt", "file_columns": ["slots=size"]}).observed


def test_a_sample_is_drawn_as_it_is(caplog):
    sample = [5] * 2 + [30] * 5 + [64] * 3  # a mean of 35.2, which a BSR of 50% would make 23.9
    table = sweep(lambda *_: [], Frame(60, 28), loads=[20], sizes=sample, frames=20, jobs=1)
    assert table["offered"].sum() / table["bursts"].sum() == pytest.approx(35.2, abs=0.5)
    assert set(table["bsr"]) == {0.2}
    assert set(sweep("obbp", GRID, sizes=[40], frames=2)["offered"]) == {360}
    sweep("obbp", GRID, sizes=[4, 400], frames=2)
    assert "1 of the sizes are larger than the frame" in caplog.text
    for wrong in ({"sizes": []}, {"sizes": [4, 0]}, {"sizes": [4], "bsrs": [0.1]}):
        with pytest.raises(ValueError, match="size"):
            sweep("obbp", GRID, **wrong)


def test_only_shares_are_scaled_and_an_axis_has_its_unit():
    table = sweep(["obbp", "eocsa"], Frame.preset("20mhz"), frames=5, jobs=1)
    means = summarise(table, ["efficiency", "free", "padding", "placed"], by="packer")
    cells = as_table(means, percent=True).text.splitlines()[2].split(" | ")[1:]
    own = table[table["packer"] == "obbp"][["efficiency", "free", "padding", "placed"]].mean()
    assert [cell.split()[0] for cell in cells] == [f"{n:.1f}" for n in own * [100, 1, 1, 1]]
    slots = paired(table, "obbp", "padding").assign(gain=0.5)
    assert "| 0.5 (" in as_table(slots, percent=True).text
    for summary, y in ((summarise(table, "free"), "free"), (slots, "gain")):
        assert plot_curves(summary, y=y).axes[0].get_ylabel().endswith("(slots)")
    odd = pd.DataFrame({"packer": ["my_rule & 5%"], "gain": [-0.01]})
    assert r"my\_rule \& 5\% & $-$1.0" in as_latex(odd, percent=True)


def test_packers_beside_obbp_stand_out_and_their_terms_are_stated():
    def mine(sizes, frame, factors="listing"):
        return []

    study, beside = Study(frames=2, options={"factors": "frame"}), [mine, "eocsa", "best-fit"]
    assert "mine gets the same frames, with factors='frame'" in study.terms(beside)
    assert "eocsa gets the same frames, with admit=True" in study.terms(beside)
    assert "admit" not in study.but(algorithm="gsa").terms(beside)
    figure = plot_figure_7(summarise(study.sweep([1], [0.5], "direction", beside=beside)))
    lines = [line for line in figure.axes[0].get_lines() if line.get_marker() != "None"]
    colours = np.array([matplotlib.colors.to_rgb(line.get_color()) for line in lines])
    assert np.linalg.norm(colours[:2, None] - colours[[2, 4]], axis=2).min() > 0.5
    assert figure.get_suptitle() == "BSR 50%"


def test_there_is_one_version_and_a_record_of_it(write_notebook, capsys):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text("utf-8"))
    assert citation["version"] == obbp_core.__version__ and "version" not in project
    with pytest.raises(SystemExit):
        main(["--version"])
    assert capsys.readouterr().out == f"{obbp_core.__version__} (source {source_digest()[:12]})\n"
    write_notebook("01_a", "seed: int = 1\nframes: int = 9")
    Path("obbp-record.json").write_text('{"notebooks": {"02_earlier": {}}}')
    assert main(["reproduce", "--out", ".", "-p", "seed", "2"]) == 0
    entries = json.loads(Path("obbp-record.json").read_text())["notebooks"]
    assert list(entries) == ["01_a", "02_earlier"]
    assert entries["01_a"]["parameters"] == {"seed": 2, "frames": 9}
    assert entries["01_a"]["versions"]["obbp-companion"] == obbp_core.__version__
    assert "/obbp-record.json" in (ROOT / ".gitignore").read_text().split()


def test_what_the_page_and_the_readme_call_explains_every_argument():
    called = [Study, Study.sweep, paired, as_table]
    for text in (PAGE, (ROOT / "README.md").read_text("utf-8")):
        for module, names in re.findall(r"^from (obbp_[\w.]*) import (.*)", text, re.M):
            called += [getattr(import_module(module), name) for name in names.split(", ")]
    for thing in called:
        is_class = inspect.isclass(thing)
        told = thing.__doc__ + "".join(re.findall(r'(\w+):.*\n +"""', inspect.getsource(thing)))
        for name in inspect.signature(thing).parameters.keys() - {"self"}:
            assert (name if is_class else f"`{name}") in told, f"{thing.__name__}: {name}"
