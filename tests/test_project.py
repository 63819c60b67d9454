"""Files that state the same fact must agree."""

import re
import subprocess
import sys
import tomllib

import pandas as pd
import pytest
import yaml
from oracles import NOTEBOOKS, ROOT
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from obbp_lab.experiment.studies.claims import tally

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
README = (ROOT / "README.md").read_text("utf-8")


def versions(lines):
    """Return each library's range, leaving out the lines that only keep Intel Macs on wheels."""
    general = [line for line in lines if "sys_platform == 'darwin'" not in line]
    return {canonicalize_name(r.name): r.specifier for r in map(Requirement, general)}


def test_the_conda_environment_matches_pyproject():
    *conda, pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    assert conda[0] == PROJECT["requires-python"].replace(">=", "python=")
    assert versions(conda[1:]) == versions([*PROJECT["dependencies"], "pip"])
    assert pip == {"pip": ["-e ."]}


def test_every_dependency_is_pinned_within_its_range():
    pins = [Requirement(line) for line in (ROOT / "requirements.txt").read_text().splitlines()]
    extras = [line for extra in PROJECT["optional-dependencies"].values() for line in extra]
    for name, allowed in versions(PROJECT["dependencies"] + extras).items():
        found = [str(pin.specifier) for pin in pins if canonicalize_name(pin.name) == name]
        assert found and all(allowed.contains(pin.removeprefix("==")) for pin in found), name


def test_the_readmes_claims_are_the_computed_ones():
    verdicts = pd.read_csv(ROOT / "figures/extra13_verdicts.csv")
    for scenario, ending in (("assumed", "readings.md)"), ("fitted", "fitted")):
        rows = verdicts[verdicts["scenario"] == scenario]
        numbers = rows[rows["paper"].isin(["99.2", "89", "95"])]["ours"]
        cells = [f"{number:.1f}%" for number in numbers]
        assert tally(rows) in " ".join(README.split())
        assert f"{ending} | {' | '.join(cells)} |" in README


def numbers_in(heading):
    """Return the numbers with a decimal point in the prose of one section of the README."""
    section = README.split(f"## {heading}")[1].split("\n## ")[0]
    return [float(number) for number in re.findall(r"\d+\.\d", section)]


def test_the_readmes_figures_on_stage_two_are_the_computed_ones():
    gains = pd.read_csv(ROOT / "figures/extra08_stage_two_brief.csv", index_col="setting")
    large, worst = gains.loc["Map kept"], gains["least_gain"].min()
    pairs = [number for row in large.itertuples() for number in (row.most_gain, -row.least_gain)]
    computed = [round(100 * gain, 1) for gain in (*pairs, -worst)]
    assert numbers_in("Does its central idea") == [number for number in computed if number]


def test_the_readmes_example_runs(capsys):
    exec(re.search(r"```python\n(.*?)```", README, re.DOTALL)[1], {})
    assert "Placement(burst=0" in capsys.readouterr().out


def test_links_lead_somewhere():
    for page in [ROOT / "README.md", *ROOT.glob("docs/*.md"), *NOTEBOOKS]:
        for link in re.findall(r"\]\(([\w./-]+\.\w+)[)#]", page.read_text("utf-8")):
            assert (page.parent / link).exists(), f"{page.name} links to {link}"


@pytest.mark.parametrize(
    ("schema", "file"),
    [("github-workflows", ".github/workflows/ci.yml"), ("citation-file-format", "CITATION.cff")],
)
def test_a_file_fits_its_schema(schema, file):
    command = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", schema]
    subprocess.run([*command, "--default-filetype", "yaml", ROOT / file], check=True)


def test_the_paper_has_no_author_called_et_al():
    authors = yaml.safe_load((ROOT / "CITATION.cff").read_text("utf-8"))["preferred-citation"]
    assert all("family-names" in author for author in authors["authors"])


def test_the_set_up_goes_on_without_what_has_no_wheel(monkeypatch, capsys):
    monkeypatch.syspath_prepend(ROOT / "tools")
    import set_up

    asked = []

    def pip(command, **_):
        asked.extend(map(set_up.name_of, command))
        return subprocess.CompletedProcess(command, "--only-binary" in command, "", "ERROR: none")

    monkeypatch.setattr(subprocess, "run", pip)
    monkeypatch.setattr(sys, "dont_write_bytecode", False)
    set_up.set_up("paper")
    assert "matplotlib" in asked
    assert not {"ortools", "jupyterlab", "pytest", "dask"} & set(asked)
    set_up.set_up("figures")
    assert not {"sphinx", "myst-nb", "furo"} & set(asked)
    assert capsys.readouterr().err.count("cannot be installed here") == 3
    assert asked[-2:] == ["--editable", "."]


def test_the_readmes_headline_figures_are_the_computed_ones():
    league = pd.read_csv(ROOT / "figures/extra12_trade_off.csv", index_col="packer")
    names = {"OBBP": "obbp", "Our `strips`": "strips"}
    names |= {"Its Stage III alone": "Stage III alone", "eOCSA": "eocsa, admit"}
    names |= {f"{name}-like": f"{name.lower()}, admit" for name in ("GSA", "LFF")}
    for name, label in names.items():
        *shares, width = league.loc[label].filter(regex="(ideal|order|width)$")
        assert f"| {name} | {' | '.join(f'{n:.1%}' for n in shares)} | {width:.1f} |" in README
    cells = pd.read_csv(ROOT / "figures/extra11_cells.csv")
    home = cells.query("grid == '60x28' and load == 2 and big == 100")
    shares = home.pivot(index="bsr", columns="packer", values="share_of_ideal")
    lead = shares["obbp"] - shares.filter(like="admit").max(axis="columns")
    assert lead.abs().max() < 0.005


@pytest.mark.parametrize("page", ["api", "packers", "cells"])
def test_the_manuals_examples_run(page, capsys):
    text = (ROOT / f"docs/{page}.md").read_text("utf-8")
    for example in re.findall(r"```python\n(.*?)```", text, re.DOTALL):
        exec(example, {"__name__": "manual"})
    assert {"api": "<Packing", "packers": "Placement", "cells": "sector_mbps"}[
        page
    ] in capsys.readouterr().out


def test_the_example_of_compare_file_runs(capsys, monkeypatch):
    monkeypatch.chdir(ROOT)
    exec(
        re.search(r"```python\n(.*?)```", (ROOT / "docs/compare.md").read_text(), re.DOTALL)[1], {}
    )
    assert "goodput_gain" in capsys.readouterr().out


def test_the_readmes_ranges_for_zones_span_the_manuals_table():
    page = (ROOT / "docs/cells.md").read_text("utf-8").replace("\N{MINUS SIGN}", "-")
    rows = re.findall(r"\| (\S+) \| (\S+) \| (\S+) \| (\S+) to (\S+) \|", page)
    gains = pd.DataFrame(rows).astype(float)
    even, best_on_hot_spots = gains.iloc[0], gains.iloc[1:].max()
    spans = [(f"{each.min():.0f}", f"{each.max():.0f}") for each in (even, best_on_hot_spots)]
    assert re.findall(r"(\d+)% to (\d+)%", README) == spans


def test_the_readmes_figures_on_cuts_are_the_computed_ones():
    league = pd.read_csv(ROOT / "figures/extra16_league.csv").query("packer != 'no packer'")
    means = league.groupby("setting")[["whole", "goodput"]]
    gaps = 100 * (means.max() - means.min()).max()
    assert numbers_in("Is it the best packer")[-2:] == list(gaps.round(1))


def test_ci_runs_on_the_oldest_and_the_newest_python_that_the_readme_names():
    named = list(re.search(r"Python (3\.\d+) to (3\.\d+)", README).groups())
    jobs = yaml.safe_load((ROOT / ".github/workflows/ci.yml").read_text())["jobs"]
    assert jobs["quick"]["strategy"]["matrix"]["python"] == named
    assert f"NEWEST={named[1]}\n" in (ROOT / ".ci/run").read_text()
