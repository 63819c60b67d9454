"""The verdict on a gate, from rows that the tests make up."""

import csv
import io
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from obbp_lab._support.table_notes import TableNote
from obbp_lab.experiment.gain import Gain, note_on
from obbp_lab.runner.catalog import read_catalog, select
from obbp_lab.runner.gates.judging import judge
from obbp_lab.runner.gates.moves import read_baseline
from obbp_lab.runner.gates.reading import read_gate
from obbp_lab.runner.plan import Run, run_name
from obbp_lab.runner.results import rows_in, write_results
from obbp_lab.runner.yaml_text import parse

(NOTEBOOK,) = select(read_catalog(), ["14"])  # it has `seed`, and the list `offered_mbps`


def table(name, text, keys=None, gain=None, **matrix):
    """Return the rows of a table, in which a space ends a line."""
    run = Run(run_name(NOTEBOOK, matrix, list(matrix)), NOTEBOOK, matrix, list(matrix))
    return rows_in(text.replace(" ", "\n"), name, run, TableNote(keys, [gain] if gain else []))


def verdict_on(text, rows, version=1, baseline=None):
    return judge(read_gate(parse(text), [NOTEBOOK], version), rows, baseline)


ROWS = table("t", "load,score,low 1.0,0.9, 2.0,0.97,0.9") + table("u", "verdict,low unclear,5")


@pytest.mark.parametrize(
    ("text", "passed", "detail"),
    [
        ("{load: 2, score: {min: 0.95}}", True, "its 1 row"),
        ("{score: {min: 0.9, max: 0.97}}", True, "all 2 rows"),
        ("{score: {min: 0.95}}", False, "load 1.0: score is 0.9 in t of 14_sectors."),
        ("{score: {max: 0.95}}", False, "score is 0.97"),
        ("{low: {min: 0}}", False, "low is empty"),
        ("{verdict: {equals: replicates}}", False, "verdict is unclear"),
        ("{verdict: {min: 0}}", False, "verdict is unclear"),
        ("{load: 3, score: {min: 0}}", False, "no row has load = 3. They have: 1.0; 2.0"),
        ("{scroe: {min: 0}}", False, "Did you mean 'score'"),
        ("{laod: 2, score: {min: 0}}", False, "Did you mean 'load'"),
        ("{score: {min: 0}, scroe: {min: 0}}", False, "Did you mean 'score'"),
        ("{score: {min: 0.95}, verdict: {equals: unclear}}", False, "score is 0.9"),
        (
            "{score: {min: 0}, verdict: {equals: unclear}}",
            True,
            "score is no column of 1 row, in u",
        ),
        ("{table: u, score: {min: 0}, low: {min: 0}}", False, "unknown column 'score'"),
    ],
)
def test_gates_of_version_1(text, passed, detail):
    verdict = verdict_on(text, ROWS)
    assert verdict.passed == passed and detail in verdict.detail


@pytest.mark.parametrize(
    ("text", "passed", "detail"),
    [
        ("{table: [t, u], low: {max: 1}}", False, "broken 2 times in 3 rows"),
        ("{table: [t, u], score: {min: 0}, verdict: {equals: unclear}}", True, "all 3 rows"),
        ("{table: [t, u], score: {min: 0}}", False, "in u, unknown column 'score'"),
        ("{table: [t, u], load: 2, low: {min: 0}}", False, "in u, unknown column 'load'"),
        ("{table: [t, v], score: {min: 0}}", False, "unknown table 'v'"),
    ],
)
def test_each_table_that_version_2_names_must_be_judged(text, passed, detail):
    verdict = verdict_on(text, ROWS, version=2)
    assert verdict.passed == passed and detail in verdict.detail


def test_a_column_is_selected_though_a_list_parameter_has_its_name():
    rows = table("t", "offered_mbps,x 1.0,5 3.0,7", offered_mbps=[1.0, 3.0])
    rows += table("u", "x 9", offered_mbps=[1.0, 3.0])
    assert verdict_on("{offered_mbps: 3, x: {equals: 7}}", rows).passed
    assert verdict_on("{offered_mbps: [1, 3], x: {equals: 9}}", rows).passed


def test_a_failure_lists_its_worst_rows_and_names_their_runs_by_the_matrix():
    text = "packer,load,x f,0,-1 f,1,2 f,2,-4 f,3,-2 f,4,-3"
    count, *worst = verdict_on("{x: {min: 0}}", table("t", text, seed=7)).detail.splitlines()
    assert count == "broken 4 times in 5 rows. The worst:"
    assert worst == [
        f"  f, load {load}: x is {x} in t of 14_sectors (seed=7)."
        for load, x in ((2, -4), (4, -3), (3, -2))
    ]


# Rows that later releases added


def test_version_1_says_which_newer_rows_it_did_not_judge():
    rows = table("extra12_class_delay", "packer,x obbp,9") + rows_of_kept_maps()
    broken, kept = (verdict_on(f"{{x: {{min: {least}}}}}", rows) for least in (5, 0))
    assert broken.passed and kept.passed
    assert "1 newer row was not judged. The bound is broken there" in broken.detail
    assert "None of them breaks the bound. With version: 2" in kept.detail
    assert not verdict_on("{packer: 'obbp, kept', x: {min: 5}}", rows).passed
    assert not verdict_on("{table: extra12_class_delay, x: {min: 5}}", rows, version=2).passed


def rows_of_kept_maps():
    (row,) = table("extra12_class_delay", "packer,x obbp,1")
    return [row._replace(cells=row.cells | {"packer": "obbp, kept"})]


def test_nor_does_a_newer_row_break_a_gate_on_an_added_one():
    rows = table("extra14_uneven", "x 9") + table("extra14_coverage", "x 1")
    for text in ("{x: {min: 5}}", "{table: extra14_coverage, x: {max: 5}}"):
        assert verdict_on(text, rows).passed


# Against a naive judge

COLUMNS_OF = {"t": "ab", "extra14_uneven": "bc", "extra14_coverage": "abc"}  # the oldest first
some_rows = st.lists(
    st.tuples(st.sampled_from(list(COLUMNS_OF)), *[st.integers(0, 3)] * 4), min_size=1, max_size=6
)
some_bounds = st.dictionaries(st.sampled_from("abc"), st.integers(0, 2), min_size=1)


def as_dicts(drawn):
    return [
        {"table": name, "kind": kind % 2, **dict(zip(COLUMNS_OF[name], values, strict=False))}
        for name, kind, *values in drawn
    ]


def passes(drawn, bounds, tables, version):
    rows = []
    for row in as_dicts(drawn):
        name = row.pop("table")
        rows += table(name, f"{','.join(row)} {','.join(map(str, row.values()))}")
    gate = {"kind": 0, **{column: {"min": least} for column, least in bounds.items()}}
    if version == 2:
        gate["table"] = sorted(tables)
    return verdict_on(str(gate), rows, version).passed


def naive_judge(drawn, bounds, tables):
    """Return whether nothing is broken, and whether each table and each bound was put to use."""
    rows = [row for row in as_dicts(drawn) if row["table"] in tables and row["kind"] == 0]
    cells = [(row, column) for row in rows for column in bounds if column in row]
    holds = all(row[column] >= bounds[column] for row, column in cells)
    used = {row["table"] for row, _ in cells}, {column for _, column in cells}
    return holds, used == (tables, set(bounds))


some_tables = st.sets(st.sampled_from(list(COLUMNS_OF)), min_size=1)


@given(some_rows, some_rows, some_bounds, some_tables)
def test_version_2_is_the_naive_judge_and_no_row_mends_a_broken_gate(rows, more, bounds, tables):
    holds, is_in_use = naive_judge(rows, bounds, tables)
    assert passes(rows, bounds, tables, version=2) == (holds and is_in_use)
    if not holds:
        assert not passes(rows + more, bounds, tables, version=2)


@given(some_rows, some_bounds, some_bounds, some_tables, st.sampled_from([1, 2]))
def test_a_further_bound_never_mends_a_broken_gate(rows, bounds, more, tables, version):
    if version == 1 or not naive_judge(rows, bounds, tables)[0]:
        before = passes(rows, bounds, tables, version)
        assert before or not passes(rows, more | bounds, tables, version)


# Gains


def mine(sizes, frame):
    return []


def note_of(packers):
    return note_on(Gain("gain", over=next(iter(packers)), packers=packers), ["gain", "gain_low"])


GAIN = note_of({"obbp": ("obbp", {"factors": "frame"}), "mine": mine, "eocsa": "eocsa"})
GAINS = table("t", "packer,gain,gain_low obbp,0,0 mine,0.1,0.1 eocsa,0.1,0.1", gain=GAIN)


@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize("column", ["gain", "gain_low"])
def test_a_gate_on_the_baselines_own_gain_fails(version, column):
    verdict = verdict_on(f"{{table: t, packer: obbp, {column}: {{min: 0}}}}", GAINS, version)
    assert not verdict.passed and "obbp is the baseline" in verdict.detail
    assert verdict_on(f"{{table: t, {column}: {{min: 0}}}}", GAINS, version).passed


def test_version_2_needs_a_real_gain_from_each_run():
    turned = GAIN._replace(baseline="mine")
    rows = GAINS + table("t", "packer,gain mine,0 obbp,0.5", gain=turned, seed=2)
    gate = "{table: t, packer: mine, gain: {min: 0}}"
    assert [verdict_on(gate, rows, version).passed for version in (1, 2)] == [True, False]


def test_a_verdict_on_a_gain_states_the_terms():
    verdict = verdict_on("{packer: mine, gain: {min: 0}}", GAINS)
    assert "obbp (with factors='frame'). Beside it: mine (with its default options)" in verdict.text
    assert "unequal terms, since they differ in factors." in verdict.text


def with_most(sizes, frame, prefer="most", depth=3):
    return []


@pytest.mark.parametrize(
    ("baseline", "other", "unequal"),
    [
        ("obbp", mine, None),
        ("obbp", ("eocsa", {"admit": True}), None),
        ("obbp", "eocsa", "admit"),
        ("eocsa", "obbp", "admit"),
        (mine, ("eocsa", {"admit": True}), "admit"),
        ("obbp", with_most, "prefer"),
        (("obbp", {"prefer": "most"}), with_most, None),
        (("obbp", {"prefer": "most"}), (with_most, {"depth": 4}), "depth"),
    ],
)
def test_terms_are_unequal_by_the_values_that_each_side_runs_with(baseline, other, unequal):
    rows = table("t", "packer,gain a,0 b,1", gain=note_of({"a": baseline, "b": other}))
    verdict = verdict_on("{gain: {min: 0}}", rows)
    named = [warning.rpartition("differ in ")[2] for warning in verdict.warnings]
    assert named == ([unequal] if unequal else [])
    assert not unequal or f"{unequal}=" in verdict.detail


def test_what_a_table_does_not_state_of_its_gain_is_told():
    text, gate = "packer,gain a,0 b,1", "{gain: {min: 0}}"
    assert "does not say what its gain is over" in verdict_on(gate, table("t", text)).text
    bare = note_on(Gain("gain", over="a"), ["gain"])
    assert "does not state each side" in verdict_on(gate, table("t", text, gain=bare)).text
    with pytest.raises(ValueError, match="Did you mean 'obbp'"):
        note_on(Gain("gain", over="OBBP", packers=["obbp"]), ["gain"])


# Runs


def test_a_run_that_gave_no_row_is_named_unless_the_gate_rules_it_out():
    rows = table("t", "kind,x a,1", seed=1) + table("t", "kind,x b,0", seed=2)
    runs = [row.table.run for row in rows]

    def verdict(text, rows, failed=()):
        return judge(read_gate(parse(text), [NOTEBOOK], 2), rows, runs=runs, failed=failed)

    gate = "{table: t, kind: a, x: {min: 1}}"
    assert verdict(gate, rows).warnings == ["no row was judged of 14_sectors (seed=2)"]
    assert not verdict(gate, rows[:1], failed=[runs[1].name]).passed
    by_seed = verdict("{table: t, seed: 1, x: {min: 1}}", rows[:1], failed=[runs[1].name])
    assert by_seed.passed and not by_seed.warnings


def test_a_column_that_is_there_twice_is_not_judged_and_true_has_two_spellings():
    assert "several columns" in verdict_on("{x: {max: 0}}", table("t", "x,x 50,0")).detail
    assert verdict_on("{x: {equals: true}}", table("t", "x True")).passed


# Moves


@pytest.fixture
def moved(tmp_path):
    def moved(before, now, within=0.002, where=""):
        write_results(tmp_path / "results.csv", [row.table.run for row in before], before)
        baseline = read_baseline("results.csv", tmp_path)
        return verdict_on(f"{{table: t, {where} x: {{within: {within}}}}}", now, 2, baseline)

    return moved


def keyed(text, **matrix):
    return table("t", f"load,x {text}", keys=["load"], **matrix)


@pytest.mark.parametrize(
    ("before", "now", "passed", "detail"),
    [
        ("1,0.910 2,0.5", "2.0,0.5 1.0,0.912", True, "load 1.0: x was 0.910 and is 0.912"),
        ("1,0.910", "1,0.912001", False, "too far in 1"),
        ("1,0.910", "1,0.907999", False, "too far in 1"),
        ("1, 2,nan 3,inf 4,yes", "1, 2,nan 3,inf 4,yes", True, "holds in all 4 rows"),
        ("1,", "1,0", False, "x was empty and is 0"),
        ("1,0", "1,nan", False, "x was 0 and is nan"),
        ("1,yes", "1,no", False, "x was yes and is no"),
        ("1,0", "1,0 2,0", False, "1 row is only in this batch:\n  load 2"),
        ("1,0 2,0", "1,0", False, "1 row is only in the baseline:\n  load 2"),
        ("1,0 1,5", "1,0", False, "not told from others"),
        ("1,0", "1,0 1,5", False, "not told from others"),
    ],
)
def test_each_row_is_held_to_the_baselines(moved, before, now, passed, detail):
    verdict = moved(keyed(before), keyed(now))
    assert verdict.passed == passed and detail in verdict.detail


def test_the_largest_move_comes_first_and_only_selected_rows_count(moved):
    before, now = keyed("1,1 2,1 3,1"), keyed("1,2 2,9 3,1 4,1")
    assert moved(before, now).detail.splitlines()[-2].startswith("  load 2: x was 1 and is 9")
    assert moved(before, now, within=0, where="load: 3,").passed


def test_rows_are_matched_by_their_matrix_values(moved):
    first, second = keyed("1,1", seed=1), keyed("1,2", seed=2)
    assert moved(first + second, second + first, within=0).passed
    assert not moved(first + second, keyed("1,2", seed=1) + keyed("1,1", seed=2)).passed
    assert "only in the baseline" in moved(first + second, first).detail


@pytest.mark.parametrize("start", [[], [0.125] * 20], ids=["short", "cut short in the name"])
def test_also_where_a_column_hides_the_matrix_value(moved, start):
    def run(x, loads):
        return table("t", f"offered_mbps,x 3,{x}", ["offered_mbps"], offered_mbps=[*start, *loads])

    before = run(1, [1.0, 3.0]) + run(2, [2.0, 3.0])
    assert moved(before, before, within=0).passed
    assert not moved(before, run(2, [1.0, 3.0]) + run(1, [2.0, 3.0])).passed


def test_a_comparison_that_means_little_is_told(moved):
    assert moved(keyed("1,"), keyed("1,")).warnings == [
        "x is empty in every row, here and in the baseline"
    ]
    (row,) = keyed("1,1")
    other = row._replace(cells=row.cells | {"seed": "9"})
    assert moved([other], [row]).warnings == ["the baseline had other parameters: seed=9"]


def test_keys_are_not_guessed_and_a_column_must_be_on_both_sides(moved):
    rows = table("t", "load,x 1,0")
    assert "keys=" in moved(rows, rows).detail and not moved(rows, rows).passed
    verdict = moved(table("t", "load,y 1,0"), keyed("1,0"))
    assert not verdict.passed and "has no column x" in verdict.detail


def saved_as(path, encoding="utf-8", **dialect):
    lines = [["run", "notebook", "table", "x"], ["r", "n", "t", "1, 2"]]
    csv.writer(text := io.StringIO(), **dialect).writerows(lines)
    path.write_bytes(text.getvalue().encode(encoding))
    return read_baseline(str(path), Path()).rows


def test_a_baseline_may_have_been_through_a_spreadsheet(tmp_path):
    file = tmp_path / "results.csv"
    plain = saved_as(file)
    assert plain == [{"run": "r", "notebook": "n", "table": "t", "x": "1, 2"}]
    assert saved_as(file, "utf-8-sig", quoting=csv.QUOTE_ALL) == saved_as(file, "utf-16") == plain
    with pytest.raises(ValueError, match=r"is not the results\.csv of a batch"):
        saved_as(file, delimiter=";")
    file.write_text("run,notebook,table,x\nr,n,t")
    with pytest.raises(ValueError, match=r"line 2: it has 3 cells for 4 columns"):
        read_baseline(str(file), Path())
