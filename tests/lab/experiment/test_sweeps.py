import pandas as pd
import pytest

from obbp_core import Frame, Workload, pack
from obbp_lab._support.environment import SHARED_FOLDER
from obbp_lab.experiment import Study, league, paired, summarise, sweep, sweep_suite
from obbp_lab.experiment.intervals import estimate, t_quantile
from obbp_lab.experiment.suite import frames_for
from obbp_lab.packers import find_packer

FRAME = Frame.preset("10mhz")


def test_each_row_is_the_packing_of_its_own_frame():
    packers = {"rows": ("obbp", {"direction": "horizontal"}), "best-fit": ("best-fit", {})}
    table = sweep(packers, FRAME, loads=[1, 2], bsrs=[0, 0.5], frames=103, seed=5, jobs=1)
    assert len(table.drop_duplicates(["packer", "load", "bsr", "index"])) == len(table) == 8 * 103
    for row in table.iloc[::7].to_dict("records"):
        sizes = Workload(row["load"], row["bsr"]).draw(FRAME, 5, row["index"])
        algorithm, options = packers[row["packer"]]
        assert row["offered"] == sum(sizes)
        assert row["efficiency"] == pack(sizes, FRAME, algorithm, **options).efficiency
    assert (table[["payload", "padding", "overhead", "free"]].sum(axis=1) == 420).all()


def test_jobs_and_other_points_change_nothing():
    alone = sweep("obbp", FRAME, loads=[2], frames=120, jobs=1)
    among = sweep("obbp", FRAME, loads=[1, 2], frames=120, jobs=2)
    pd.testing.assert_frame_equal(alone, among[among["load"] == 2].reset_index(drop=True))


@pytest.mark.parametrize(
    "bad", [{"loads": []}, {"loads": "[1, 2]"}, {"bsrs": [0.5, 0.5]}, {"frames": 0}, {"jobs": 0}]
)
def test_bad_sweeps(bad):
    with pytest.raises((ValueError, TypeError), match=next(iter(bad))):
        sweep("obbp", FRAME, **bad)


@pytest.mark.parametrize(
    ("freedom", "tabulated"), [(1, 12.706), (4, 2.776), (9, 2.262), (19, 2.093), (1000, 1.962)]
)
def test_students_t_against_tables(freedom, tabulated):
    assert t_quantile(freedom) == pytest.approx(tabulated, abs=0.002)


def test_interval_by_hand():
    assert estimate([1, 2, 3, 4, 5]) == pytest.approx((3, 1.037, 4.963), abs=0.002)


def test_pairing_cancels_the_luck_of_the_draw():
    rows = [
        (p, 1.0, 0.5, i, i / 10 + gain) for p, gain in [("a", 0), ("b", 0.01)] for i in range(5)
    ]
    table = pd.DataFrame(rows, columns=["packer", "load", "bsr", "index", "efficiency"])
    table = table.sample(frac=1, random_state=0)
    assert list(paired(table, "a").iloc[0, 3:]) == pytest.approx([0.01] * 3)
    assert (summarise(table).eval("efficiency_high - efficiency_low") > 0.3).all()


def test_a_study_says_which_options_its_packer_lacks():
    study = Study.of({"algorithm": "best-fit", "prefer": "most", "factors": "frame", "frames": 2})
    assert study.ignored() == ["prefer"] and "no option 'prefer'" in str(study)
    assert set(study.sweep([1], [0.5], vary="direction")["packer"]) == {"best-fit"}


def test_the_notebooks_of_one_command_pack_the_suite_once(tmp_path, monkeypatch):
    def suite(packers, **changes):
        return sweep_suite(packers, **{"grids": "5mhz", "frames": 3, "jobs": 1} | changes)

    first = {"a": "eocsa", "lff": "lff"}
    second = {"b": ("eocsa", {"admit": True}), "c": "obbp", "d": "eocsa", "e": "eocsa"}
    changes = [{}, {"seed": 2}, {"map_room": "columns"}, {"frames": 4}, {"grids": "10mhz"}]
    cases = [(first, {}), *((second, change) for change in changes)]
    alone = [suite(packers, **change) for packers, change in cases]
    monkeypatch.setenv(SHARED_FOLDER, str(tmp_path))
    for (packers, change), expected in zip(cases, alone, strict=True):
        pd.testing.assert_frame_equal(suite(packers, **change), expected)
    monkeypatch.setattr("obbp_lab.experiment.comparison.tabulate", lambda *_, **__: 1 / 0)
    pd.testing.assert_frame_equal(suite(first), alone[0])


@pytest.mark.parametrize(
    "frame",
    [
        Frame(30, 12),
        Frame(30, 12, reserved=[(8, 3, 12, 3)], burst_limit=5),
        FRAME,
        Frame.preset("10mhz", burst_limit=5),
    ],
)
@pytest.mark.parametrize("big", [(21, 100), (300, 400)])
def test_a_rival_with_and_without_admission_has_the_rows_of_its_own_packings(frame, big):
    rivals = [(name, {}) for name in ("ocsa", "eocsa", "lff", "gsa")] + [("gsa", {"order": "size"})]
    packers = {
        f"{name} {options} {admit}": (name, options | {"admit": admit})
        for name, options in rivals
        for admit in (False, True)
    }
    table = sweep(packers, frame, loads=[1, 2], bsrs=[0.5], big=big, frames=8, jobs=1)
    for row in table.itertuples():
        sizes = Workload(row.load, big=big).draw(frame, 1, row.index)
        name, options = packers[row.packer]
        packing = pack(sizes, frame, name, **options)
        assert (row.payload, row.mean_width) == (packing.payload_slots, packing.mean_width)
    with pytest.raises(ValueError, match="admit"):
        sweep({"a": "gsa", "b": ("gsa", {"admit": "yes"})}, frame, loads=[0.5], frames=2, jobs=1)


def test_one_load_of_the_suite_is_a_part_of_the_whole(tmp_path, monkeypatch):
    monkeypatch.setenv(SHARED_FOLDER, str(tmp_path))
    whole, part = (sweep_suite("eocsa", grids="5mhz", frames=3, loads=n) for n in ([1, 2], [2]))
    pd.testing.assert_frame_equal(part, whole[whole["load"] == 2].reset_index(drop=True))


def test_a_quick_packer_gets_every_frame_under_a_slow_ones_label():
    table = sweep_suite({"exact": "eocsa", "lff": "gsa"}, grids="5mhz", loads=1, frames=20, jobs=1)
    assert list(league(table)["frames"]) == [20, 20]


def exact(sizes, frame):
    """A user's packer, which has the name of a slow one of ours."""
    return []


@pytest.mark.parametrize(
    ("label", "algorithm", "frames"),
    [
        ("lff", "lff", 30),
        ("lff", find_packer("lff"), 30),
        ("lff, admit", "lff", 30),
        ("exact", "exact", 3),
        ("mine", "lff", 300),
        ("exact", "lff", 300),
        ("exact", exact, 300),
    ],
)
def test_only_a_slow_packer_under_its_usual_label_gets_fewer_frames(label, algorithm, frames):
    assert frames_for(label, 300, algorithm) == frames


def test_the_usual_measures_mean_the_same_when_they_are_spelt_out():
    usual = ["share_of_ideal", "served_in_order", "goodput", "admitted_served", "mean_width"]
    stored = sweep("eocsa", FRAME, frames=2, jobs=1).drop(columns=["admitted_served", "mean_width"])
    standing = league(stored, measures=tuple(usual))
    assert standing["goodput"][0] == pytest.approx(stored["goodput"].mean())
    pd.testing.assert_frame_equal(standing, league(stored))
