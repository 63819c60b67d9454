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
    """Return each library's range, leaving out the lines that only keep some machine on wheels."""
    general = [line for line in lines if "sys_platform == " not in line]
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


@pytest.mark.parametrize(
    ("table", "scenario", "notebook"),
    [
        ("extra08_verdicts", "as above", "08_claims"),
        ("extra13_verdicts", "assumed", "08_claims"),
        ("extra13_verdicts", "fitted", "13_missing_table"),
    ],
)
def test_the_readmes_claims_are_the_computed_ones(table, scenario, notebook):
    verdicts = pd.read_csv(ROOT / f"figures/{table}.csv")
    rows = verdicts[verdicts["scenario"] == scenario]
    plateau, just_full, twice = rows[rows["paper"].isin(["99.2", "89", "95"])]["ours"]
    assert tally(rows) in " ".join(README.split())
    assert f"{notebook}.ipynb) | {plateau:.1f}% | {just_full:.0f}% | {twice:.0f}% |" in README


def test_the_readme_leads_to_the_notebook_that_draws_each_figure():
    for number in range(1, 9):
        (path,) = re.findall(rf"^\|.*Figure {number}\b.*\((notebooks/.+)\) \|$", README, re.M)
        assert f'"fig0{number}' in (ROOT / path).read_text("utf-8")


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


PRINTED = {"api": "<Packing", "packers": "Placement", "cells": "sector_mbps", "panel": "gain_low"}


@pytest.mark.parametrize("page", PRINTED)
def test_the_manuals_examples_run(page, capsys):
    text = (ROOT / f"docs/{page}.md").read_text("utf-8")
    for example in re.findall(r"```python\n(.*?)```", text, re.DOTALL):
        exec(example, {"__name__": "manual"})
    assert PRINTED[page] in capsys.readouterr().out


def test_the_example_of_compare_file_runs(capsys, monkeypatch):
    monkeypatch.chdir(ROOT)
    text = (ROOT / "docs/compare.md").read_text("utf-8")
    exec(re.search(r"```python\n(.*?)```", text, re.DOTALL)[1], {})
    assert "goodput_gain" in capsys.readouterr().out


def test_ci_runs_on_the_oldest_and_the_newest_python_that_the_readme_names():
    named = list(re.search(r"Python (3\.\d+) to (3\.\d+)", README).groups())
    jobs = yaml.safe_load((ROOT / ".github/workflows/ci.yml").read_text())["jobs"]
    assert jobs["quick"]["strategy"]["matrix"]["python"] == named
    assert f"NEWEST={named[1]}\n" in (ROOT / ".ci/run").read_text()
