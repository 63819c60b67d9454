"""`paired` on the table of every sweep."""

import pandas as pd
import pytest

from obbp_core import Frame, Workload, cells, experiment
from obbp_lab.experiment import Study, paired, summarise
from obbp_lab.experiment.studies.cuts import sweep_cuts

FRAME, PAIR, FEW = Frame.preset("5mhz"), ["eocsa", "gsa"], {"frames": 2, "jobs": 1}
SITE, DROPS = cells.Network(sites=1), {"drops": 2, "warm_up": 0, **FEW}
POLICIES = {"one": cells.reuse_1, "three": cells.reuse_3}


def case(name, make, measure, by, extra=None):
    return pytest.param(
        make, measure, by, id=name, marks=[pytest.mark.needs(extra)] if extra else []
    )


SWEEPS = [
    case(
        "sweep",
        lambda: experiment.sweep(PAIR, FRAME, loads=[1, 2], bsrs=[0, 0.5], **FEW),
        "goodput",
        ["load", "bsr"],
    ),
    case(
        "awkward", lambda: experiment.sweep_awkward(PAIR, FRAME, **FEW), "goodput", ["load", "kind"]
    ),
    case(
        "suite",
        lambda: experiment.sweep_suite(PAIR, grids=["5mhz", "30x12"], **FEW),
        "goodput",
        ["load", "bsr"],
    ),
    case(
        "known fits",
        lambda: experiment.sweep_known_fits(PAIR, grids="30x12", **FEW),
        "refitted",
        [],
    ),
    case("values", lambda: experiment.sweep_values(**FEW), "share_of_value", ["kind"], "ortools"),
    case(
        "optimum",
        lambda: experiment.distance_to_optimum(PAIR, Frame(6, 6), Workload(bsr=1), **FEW),
        "share_of_optimum",
        ["load", "bsr"],
        "ortools",
    ),
    case(
        "queues",
        lambda: experiment.queue_sweep(PAIR, FRAME, loads=[1, 2], runs=2, **FEW),
        "sent",
        ["load", "service_class"],
    ),
    case(
        "sectors",
        lambda: experiment.sweep_sectors(POLICIES, PAIR, SITE, offered_mbps=[3, 30], **DROPS),
        "sector_mbps",
        ["policy", "site_distance_m", "offered_mbps"],
    ),
    case(
        "hindsight",
        lambda: experiment.sweep_with_hindsight({}, PAIR, SITE, [8], **DROPS),
        "sector_mbps",
        ["policy", "site_distance_m", "offered_mbps"],
    ),
    case(
        "regularity",
        lambda: experiment.regularity_sweep(Study.of({"frames": 2}), [1, 2]),
        "rectangles",
        ["load", "bsr"],
    ),
    case(
        "cuts",
        lambda: sweep_cuts(
            PAIR, {"a": (FRAME, Workload()), "b": (Frame(30, 12), Workload())}, **FEW
        ),
        "whole",
        ["load", "bsr"],
    ),
]


@pytest.mark.parametrize(("make", "measure", "by"), SWEEPS)
def test_the_paired_gain_is_the_difference_of_the_means(make, measure, by):
    table = make()
    baseline, other = table["packer"].unique()
    gains = paired(table, baseline, measure)
    assert list(gains) == ["packer", *by, "gain", "gain_low", "gain_high"]
    means = summarise(table, measure, ["packer", *by])
    theirs, ours = (means.loc[means["packer"] == p, measure].to_numpy() for p in (other, baseline))
    assert list(gains["gain"]) == pytest.approx(list(theirs - ours))


def test_a_gain_by_kind_has_the_interval_of_that_kind_alone():
    table = experiment.sweep_awkward(PAIR, FRAME, **FEW)
    alone = [
        paired(own, "gsa", by=("packer", "kind")) for _, own in table.groupby("kind", sort=False)
    ]
    together = paired(table, "gsa", by=("packer", "kind"))
    pd.testing.assert_frame_equal(together, pd.concat(alone, ignore_index=True))


def test_a_column_of_ones_own_is_a_key_only_where_it_is_needed():
    one, two = (experiment.sweep(PAIR, FRAME, seed=n, **FEW).assign(seed=n) for n in (1, 2))
    labelled = one.assign(kind=one["packer"])
    pd.testing.assert_frame_equal(paired(labelled, "gsa"), paired(one, "gsa"))
    both = pd.concat([one, two])
    gains = paired(both, "gsa", by=("packer", "seed"))["gain"]
    assert list(gains) == [paired(table, "gsa")["gain"][0] for table in (one, two)]
    with pytest.raises(ValueError, match="several rows for a frame"):
        paired(both, "gsa")


@pytest.mark.parametrize("kind", [tuple, list])
def test_the_default_columns_mean_the_same_when_they_are_spelt_out(kind):
    table = experiment.sweep_awkward(PAIR, FRAME, **FEW)
    gains = paired(table, "gsa", by=kind(["packer", "load", "bsr"]))
    assert list(gains)[:3] == ["packer", "load", "kind"]
    pd.testing.assert_frame_equal(gains, paired(table, "gsa"))
