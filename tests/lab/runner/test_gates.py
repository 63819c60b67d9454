import pytest

from obbp_lab.runner.gates import judge, read_gate
from obbp_lab.runner.yaml_text import parse

KEYS = {"run": "r", "table": "t"}
ROWS = [
    KEYS | {"load": "1.0", "score": "0.9", "low": ""},
    KEYS | {"load": "2.0", "score": "0.97", "low": "0.9"},
    KEYS | {"verdict": "unclear"},
]


@pytest.mark.parametrize(
    ("text", "passed", "detail"),
    [
        ("{load: 2, score: {min: 0.95}}", True, "all 1 rows"),
        ("{score: {min: 0.9, max: 0.97}}", True, "all 2 rows"),
        ("{score: {min: 0.95}}", False, "score is 0.9 in t of r"),
        ("{score: {max: 0.95}}", False, "score is 0.97"),
        ("{low: {min: 0}}", False, "low is empty"),
        ("{verdict: {equals: replicates}}", False, "verdict is unclear"),
        ("{load: 3, score: {min: 0}}", False, "no row"),
        ("{scroe: {min: 0}}", False, "Did you mean 'score'"),
    ],
)
def test_gates(text, passed, detail):
    verdict = judge(read_gate(parse(text), []), ROWS, ["load", "score", "low", "verdict"])
    assert verdict.passed == passed and detail in verdict.detail


def test_a_row_added_since_the_release_breaks_no_gate_but_can_be_named():
    keys = {"run": "r", "table": "extra11_league"}
    rows = [keys | {"packer": "obbp", "x": "9"}, keys | {"packer": "Stage III alone", "x": "1"}]

    def passed(text):
        return judge(read_gate(parse(text), []), rows, ["packer", "x"]).passed

    assert passed("{x: {min: 5}}") and not passed("{x: {min: 10}}")
    assert not passed("{packer: Stage III alone, x: {min: 5}}")
    assert passed("{packer: Stage III alone, x: {max: 5}}")


def test_nor_does_a_newer_row_break_a_gate_on_an_added_one():
    keys = {"run": "r", "policy": "best fixed"}
    rows = [
        keys | {"table": f"extra14_{t}", "x": x} for t, x in (("uneven", "9"), ("coverage", "1"))
    ]
    for text in ("{policy: best fixed, x: {min: 5}}", "{table: extra14_coverage, x: {max: 5}}"):
        assert judge(read_gate(parse(text), []), rows, ["table", "policy", "x"]).passed


def test_a_failed_gate_lists_its_worst_rows_and_an_empty_one_says_what_there_is():
    keys = {"run": "r", "table": "t", "packer": "mine:f", "bsr": "0.5"}
    rows = [
        keys | {"load": f"{n}.0", "gain": f"{gain}"} for n, gain in enumerate([-1, 2, -4, -2, -3])
    ]

    def detail(text):
        return judge(read_gate(parse(text), []), rows, ["packer", "gain"]).detail

    count, *worst = detail("{gain: {min: 0}}").splitlines()
    assert count == "broken 4 times in 5 rows. The worst:"
    assert worst == [
        f"  mine:f, load {load}.0, BSR 0.5: gain is {gain} in t of r."
        for load, gain in ((2, -4), (4, -3), (3, -2))
    ]
    assert detail("{packer: mine, gain: {min: 0}}") == "no row has packer = mine. They have: mine:f"
