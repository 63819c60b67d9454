import codecs
import sys

import pytest
from fuzzing import examples, mutations
from hypothesis import given
from oracles import ROOT

from obbp_lab.cli.parameters import check_parameters
from obbp_lab.packers.own import searching
from obbp_lab.runner.batch_file import read_batch
from obbp_lab.runner.catalog import read_catalog

CATALOG = read_catalog()
HEAD = "notebooks: [06_offered_load]\n"
TWO = f"version: 2\n{HEAD}"
FIG07 = TWO + "expect: [{table: fig07a_fewest_or_most, "
BOMB = "a: &a [x, x, x, x, x, x, x, x, x]\n" + "".join(
    f"{new}: &{new} [{', '.join([f'*{old}'] * 9)}]\n"
    for old, new in zip("abcdefghi", "bcdefghij", strict=True)
)


@pytest.fixture
def read(tmp_path):
    def read(content):
        path = tmp_path / "batch.yaml"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_batch(path, CATALOG, check_parameters)

    return read


def test_each_notebook_runs_once_for_each_combination_that_it_takes(read):
    batch = read("notebooks: [01, 06]\nmatrix:\n  seed: [1, 2]\n  big: [[21, 50], [21, 60]]")
    assert [run.injected for run in batch.runs] == [
        {},
        *({"seed": seed, "big": [21, most]} for seed in (1, 2) for most in (50, 60)),
    ]
    assert len({run.name for run in batch.runs}) == 5


def test_yamls_traps_give_the_value_meant(read):
    (run,) = read(HEAD + "parameters: {frames: 1e3, seed: 010, bsr: 5e-1, frame: 60x28}").runs
    assert run.injected == {"seed": 10, "frames": 1000, "bsr": 0.5, "frame": "60x28"}


@pytest.mark.parametrize(
    ("mark", "encoding"),
    [
        (codecs.BOM_UTF8, "utf-8"),
        (b"", "utf-16"),
        (b"", "utf-16-le"),
        (codecs.BOM_UTF16_BE, "utf-16-be"),
        (b"", "cp1252"),
    ],
)
def test_encodings_and_line_ends(read, mark, encoding):
    text = f"# § 5\n{HEAD}matrix:\n  seed:\n    - 1\n    - 2\n"
    assert read(mark + text.replace("\n", "\r\n").encode(encoding)) == read(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEAD + "parameters: {frmaes: 5}", "line 2: .*Did you mean 'frames'"),
        (HEAD + "matirx: {}", "line 2: .*Did you mean 'matrix'"),
        (HEAD + "parameters:\n  seed: 1\n  seed: 2", "line 4: 'seed' is repeated from line 3"),
        (HEAD + "parameters:\n\tseed: 1", "line 3: .*tab"),
        (HEAD + "parameters: {frames: no}", "line 2: .*whole number"),
        (HEAD + "parameters:\n  frames:", "line 3: .*whole number"),
        (HEAD + "parameters:\n  seed: 1\nmatrix:\n  bsr: [0.5, 50]", "line 5: .*from 0 to 1"),
        (HEAD + "parameters: {frame: 60x28}\nmatrix: {repetition: [1, 2]}", "line 3: .*no maps"),
        (HEAD + "parameters: {seed: 1}\nmatrix: {seed: [2]}", "line 3: seed is in parameters too"),
        (HEAD + "matrix: {seed: 1}", "must be a list"),
        (HEAD + "matrix: {seed: []}", "no values"),
        (HEAD + "matrix: {seed: [1, 01]}", "twice"),
        (HEAD + f"matrix: {{seed: {[*range(101)]}, frames: {[*range(1, 101)]}}}", "10,100 runs"),
        (HEAD + "parameters: {seed: !!python/name:os.getpid ''}", "tag"),
        (HEAD + "expect:\n  - {load: 2}", "line 3: this expects nothing"),
        (HEAD + "expect:\n  - {efficiency: {mni: 1}}", "line 3: unknown bound"),
        (HEAD + "expect:\n  - {notebook: 07, efficiency: {min: 1}}", "line 3: unknown notebook"),
        (HEAD + "version: 3", "versions 1 and 2 only"),
        (HEAD + "expect: [{efficiency: {within: 0}}]", "line 2: within needs .* version: 2"),
        (TWO + "expect: [{efficiency: {min: 0}}]", "line 3: .*must name its table.*fig07a_fewest"),
        (TWO + "expect: [{table: [], efficiency: {min: 0}}]", "must name its table"),
        (TWO + "expect: [{table: fig08, ideal: {min: 0}}]", "line 3: unknown table .*fig07b_vert"),
        (FIG07 + "goodput: {min: 0}}]", "line 3: .*unknown column 'goodput'.*share_of_ideal"),
        (FIG07 + "ideal: {min: 0}, goodput: {min: 0}}]", "unknown column 'goodput'"),
        (FIG07 + "policy: x, ideal: {min: 0}}]", "unknown column 'policy'"),
        (FIG07 + "gain: {min: 0}}]", "needs packers in `beside`"),
        (FIG07 + "ideal: {within: -1}}]", "cannot be below 0"),
        (FIG07 + "ideal: {within: 0}}]", "line 3: within needs the results of a batch"),
        (FIG07 + "ideal: {within: 0}}]\nbaseline: none.csv", "line 4: .*none.csv: cannot read"),
        (FIG07 + "ideal: {within: 0}}]\nbaseline: batch.yaml", "is not the results.csv of a batch"),
        (FIG07 + "ideal: {min: 0}}]\nbaseline: none.csv", "line 4: nothing is compared"),
        (HEAD + "---\n" + HEAD, "line 2: expected a single document"),
        (BOMB, "aliases expand too far"),
        ("notebooks: &a [*a]", "nests too deeply"),
        ("[" * 5000, "nests"),
        ("#" * 300_000, "larger than the limit"),
        ("", "names no notebooks"),
        ("- 06", "name: value"),
    ],
    ids=lambda value: value[-30:],
)
def test_refusals_name_the_file_line_and_cause(read, text, message):
    with pytest.raises(ValueError, match=f"batch.yaml.*{message}"):
        read(text)


def test_an_option_that_the_packer_lacks_is_reported(read):
    batch = read(HEAD + "parameters: {algorithm: best-fit, prefer: most}")
    assert batch.warnings == ["prefer has no effect on the packer best-fit"]


@pytest.mark.parametrize("path", sorted(ROOT.glob("examples/*.yaml")), ids=lambda path: path.name)
def test_the_examples_are_valid(read, path, monkeypatch):
    monkeypatch.setattr(sys, "path", sys.path.copy())
    with searching(path.parent):
        assert read(path.read_bytes()).runs
    sys.modules.pop("my_rule", None)


SEEDS = [
    (ROOT / "examples/gate.yaml").read_bytes(),
    b"version: 1\nnotebooks: [06, 13]\nparameters: {frames: 2, frame: 9x9, bsr: 0.5}\n"
    b"matrix:\n  big: [&a [21, 50], [21, 60]]\n  small: [*a]\ninputs: [batch.yaml]\n",
    b"notebooks: 08\nexpect:\n- {topic: peak, ours: {min: 1, max: 2}, verdict: {equals: x}}\n",
]


@examples(400)
@given(mutations(SEEDS))
def test_any_bytes_are_read_or_refused(tmp_path_factory, data):
    path = tmp_path_factory.getbasetemp() / "batch.yaml"
    path.write_bytes(data)
    try:
        assert read_batch(path, CATALOG, check_parameters).runs
    except ValueError as error:
        assert str(error).startswith(str(path))


def test_a_merge_key_takes_in_a_mapping_and_its_own_keys_win(read):
    text = "expect:\n- &a {load: 2, efficiency: {min: 0.9}}\n"
    text += "- {load: 1.5, <<: [*a, {bsr: 0, load: 3}]}"
    first, second = read(HEAD + text).gates
    assert second.bounds == first.bounds
    assert str(second) == "efficiency at least 0.9 where bsr = 0.0, load = 1.5"
    with pytest.raises(ValueError, match="line 2: what the merge key <<"):
        read(HEAD + "parameters: {<<: 5}")
