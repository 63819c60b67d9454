"""What bare papermill hands to a notebook gets its declared type, or stops the notebook."""

import json
from pathlib import Path

import numpy as np
import pytest

from obbp_lab.runner import convert_parameters
from obbp_lab.runner.catalog import read_catalog

CATALOG = read_catalog()


def converted(name, value):
    convert_parameters("06_offered_load", variables := {name: value})
    return variables[name]


@pytest.mark.parametrize(
    ("name", "given", "meant"),
    [
        ("loads", 2, [2]),
        ("loads", "[1.0, 2.0]", [1.0, 2.0]),
        ("loads", "1,2", [1.0, 2.0]),
        ("loads", np.array([1.5, 2]), [1.5, 2.0]),
        ("big", (21, "50"), [21, 50]),
        ("beside", "eocsa", ["eocsa"]),
        ("beside", "[eocsa, gsa]", ["eocsa", "gsa"]),
        ("beside", "", []),
        ("beside", None, []),
        ("beside", [print], [print]),
        ("file_columns", "bytes=Packet length", ["bytes=Packet length"]),
        ("frames", 10.0, 10),
        ("frames", "1e3", 1000),
        ("remix", "false", False),
        ("remix", 0, False),
        ("remix", True, True),
        ("sizes_file", 2024, "2024"),
        ("sizes_file", None, ""),
        ("sizes_file", Path("a.csv"), Path("a.csv")),
    ],
)
def test_a_value_gets_its_declared_type(name, given, meant):
    assert converted(name, given) == meant and type(converted(name, given)) is type(meant)


@pytest.mark.parametrize(
    ("name", "given"),
    [
        ("loads", "many"),
        ("loads", None),
        ("loads", {"a": 1}),
        ("loads", [[1]]),
        ("frames", 2.5),
        ("frames", True),
        ("frames", [5]),
        ("bsr", "half"),
        ("remix", 2),
        ("frame", [60, 28]),
    ],
)
def test_any_other_names_the_parameter_and_shows_the_way(name, given):
    with pytest.raises(TypeError, match=f"the parameter {name} must be .* -y ['\"]{name}: "):
        converted(name, given)


@pytest.mark.parametrize("notebook", CATALOG, ids=lambda notebook: notebook.name)
def test_every_notebook_does_this_first_and_its_defaults_stay(notebook):
    cells = json.loads(notebook.content)["cells"]
    place = [cell["metadata"].get("tags") for cell in cells].index(["parameters"])
    assert cells[place + 1]["source"][-1] == f'convert_parameters("{notebook.name}", globals())'
    convert_parameters(notebook.name, variables := notebook.defaults)
    assert repr(variables) == repr(notebook.defaults)
