"""Every bold conclusion of the notebooks and the README, tried on the panel (docs/panel.md).

Results are in points. No notebook uses this seed.
"""

import json
import re
from functools import cache

import pandas as pd
import pytest
from oracles import NOTEBOOKS, ROOT

from obbp_core import Frame
from obbp_lab.cells import VariableZones, reuse_1
from obbp_lab.experiment import (
    Study,
    check_claims,
    paired,
    queue_sweep,
    sweep,
    sweep_sectors,
    sweep_suite,
)
from obbp_lab.experiment.studies import (
    NUMBERS,
    STAGE_III_ALONE,
    no_packer,
    obbp_any_width,
    panel,
    step_down,
    steps_down,
    sweep_cuts,
)

SEED = 7
ADMIT = {"admit": True}
PACKERS = {
    "obbp": "obbp",
    "control": STAGE_III_ALONE,
    "ocsa": ("ocsa", ADMIT),
    "eocsa": ("eocsa", ADMIT),
    "gsa": ("gsa", ADMIT),
    "gsa, largest first": ("gsa", ADMIT | {"order": "size"}),
    "lff": ("lff", ADMIT),
    "strips": "strips",
    "strips-fill": "strips-fill",
    "strips, narrow": ("strips", {"narrow": True}),
}
RIVALS = ["ocsa", "eocsa", "gsa", "gsa, largest first", "lff"]
TEN = [4, 100, 12, 88, 24, 48, 8, 80, 84, 40]  # the example of §4.2.1
PAPER = Frame.preset("paper", map_room="kept")

QUOTED = []
# Bold sentences that state a definition, an assumption or a fact of arithmetic
NO_CONCLUSIONS = [
    "A burst has no fixed shape.",
    "Some sizes make no usable rectangle.",
    "The overhead is not known in advance.",
    "the burst sizes, the number of frames and the size of the overhead are our assumptions.",
    "the share of bursts that are small",
    "each is our reconstruction",
    "The second is the fair comparison with OBBP.",
    "We added `kept`, `columns` and `area` after we had seen the misses.",
    "The network is our assumption",
]


def stands_for(*sentences):
    """Mark a slow test as the evidence for these words of the notebooks or the README."""
    QUOTED.extend(sentences)
    return pytest.mark.slow


def all_the_prose():
    texts = [(ROOT / "README.md").read_text("utf-8")]
    for path in NOTEBOOKS:
        cells = json.loads(path.read_bytes())["cells"]
        texts += ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "markdown"]
    without_links = re.sub(r"\[([^]]+)\]\([^)]+\)", r"\1", " ".join(texts))
    return " ".join(without_links.split())


def test_every_bold_conclusion_has_a_test_and_every_test_a_sentence():
    prose = all_the_prose()
    known = QUOTED + NO_CONCLUSIONS
    assert [sentence for sentence in known if sentence not in prose] == []
    bold = re.findall(r"\*\*(.+?)\*\*", prose)
    longer_than_a_term = [words for words in bold if len(words.split()) > 4]
    assert [words for words in longer_than_a_term if words not in known] == []


def points(table, measure, by):
    """Return the mean of a measure, with a row for each group and a column for each packer."""
    return 100 * table.groupby([*by, "packer"], observed=True)[measure].mean().unstack()


def means(study, packers, loads, bsrs, measure="efficiency"):
    return points(study.sweep_of(packers, loads, bsrs), measure, ["load", "bsr"])


def pair(*labels):
    return {label: PACKERS[label] for label in labels}


# The replication


def three_numbers(claims):
    ours = claims.set_index("claim")["ours"]
    return [ours[claim] for claim, _ in NUMBERS.values()]


@stands_for(
    "It does in outline, but we meet all three of its numbers only with a fit.",
    "efficiency is higher with only small bursts than with only big ones, and stairs leave tidier",
)
@pytest.mark.parametrize("kind", panel.SIZES)
def test_the_outline_replicates_with_every_kind_of_sizes(kind):
    claims = check_claims(panel.with_sizes(Study(frames=60, seed=SEED), kind))
    verdicts = claims.set_index("claim")["verdict"]
    assert verdicts["Efficiency rises with BSR"] == "replicates"
    assert verdicts["Stairs leave more regular space than one by one"] == "replicates"
    assert any(verdicts[claim] != "replicates" for claim, _ in NUMBERS.values())


@stands_for("Other distributions of sizes fit just as well.", "give 99.2%, 88.5% and 95.2%")
def test_skewed_sizes_fit_too():
    skewed = panel.with_sizes(Study.fitted(seed=2), "skewed")  # the seed of notebook 13's check
    assert [round(each, 1) for each in three_numbers(check_claims(skewed))] == [99.2, 88.5, 95.2]


@stands_for(
    "On their grid at BSR 50%, with either of our two guesses at the sizes, eOCSA is ahead at "
    "each of their loads.",
    "from load 1 up, it is ahead of eOCSA without admission when all bursts have 21 to 40 slots.",
    "In the paper's frame, the fitted setting puts it ahead at load 2.",
)
def test_the_outside_check():
    def lead_of_eocsa(study, loads, bsr):
        found = means(study, ["obbp", "eocsa"], loads, [bsr])
        return found["eocsa"] - found["obbp"]

    theirs = Study(frame=Frame(30, 12), frames=200, seed=SEED)
    loads = [0.8, *panel.LOADS, 3.2]
    assert lead_of_eocsa(theirs, loads, 0.5).min() > 0
    assert lead_of_eocsa(theirs.but(big=Study.fitted().big), loads, 0.5).min() > 0
    assert lead_of_eocsa(panel.with_sizes(theirs, "narrow"), loads[1:], 0).max() < 0
    assert lead_of_eocsa(Study.fitted(frames=200, seed=SEED), [2], 0.5).item() < 0


# Stage II


@stands_for(
    "It depends on the burst sizes and the load.",
    "In the paper's frame, Stage II can gain more than four points or lose more than ten, "
    "depending on the burst sizes and the load.",
    "Of the sizes pictured, the stacks gain most with a narrow range of big ones.",
    "It then loses at none of these points.",
    "With a wide range of sizes they mostly lose around load 1",
    "In a small frame they lose more often.",
)
def test_what_stage_two_gains():
    table = panel.sweep(pair("obbp", "control"), frames=150, seed=SEED)
    found = points(table, "efficiency", ["frame", "sizes", "load", "bsr"])
    gains = found["obbp"] - found["control"]
    large, small = gains["paper"], gains["10mhz"]
    assert large.max() > 4 and large.min() < -10
    assert large.idxmax()[::2] == ("narrow", 0)
    assert large["narrow"].xs(0, level="bsr").min() > 2
    assert large["multiples of 4"].min() > 0
    for wide in ("assumed", "skewed", "large"):
        assert large[wide].idxmin() == (1, 0.95) and large[wide].min() < -3
    assert (small < -0.5).sum() > (large < -0.5).sum()


@stands_for(
    "At load 1 it is gone if the multiples go on to 140, if they are multiples of 3, or if the "
    "frame is the small one. Even sizes drawn from the authors' own ten lose a little there.",
    "though other mixes of such sizes can lose",
)
@pytest.mark.parametrize(
    ("frame", "sizes"),
    [
        ("paper", range(4, 141, 4)),
        ("paper", range(3, 101, 3)),
        ("10mhz", range(4, 101, 4)),
        ("paper", TEN),
    ],
)
def test_a_common_divisor_need_not_help(frame, sizes):
    kept = Frame.preset(frame, map_room="kept")
    table = sweep(pair("obbp", "control"), kept, sizes=sizes, frames=200, seed=SEED)
    assert paired(table, "control")["gain_high"].item() < 0


@stands_for(
    "if all are multiples of 4 up to 100, as in the paper's example, it nearly vanishes",
    "both at load 1 and BSR 50%. With our sizes in the small frame `10mhz`, horizontal sets lead "
    "by several points. With the multiples of 4 up to 100 in the paper's frame, taking the most "
    "bursts loses several points.",
    "With our sizes at load 1, or in the small frame `10mhz`, small bursts alone deliver more",
)
def test_the_exceptions_that_notebooks_4_6_and_7_name():
    def gain(study, packer):
        found = means(study, {"obbp": "obbp", "other": packer}, [1], [0.5])
        return (found["other"] - found["obbp"]).item()

    usual = Study(frames=100, seed=SEED)
    fours = panel.with_sizes(usual, "multiples of 4")
    small = usual.but(frame=Frame.preset("10mhz"))
    assert abs(gain(fours.but(frame=Frame(60, 28)), obbp_any_width)) < 0.5
    assert gain(small, ("obbp", {"direction": "horizontal"})) > 2
    assert gain(fours, ("obbp", {"prefer": "most"})) < -2
    for study, load in [(usual, 1), (small, 1), (small, 2)]:
        only_big, only_small = means(study, "obbp", [load], [0, 1], "goodput")["obbp"]
        assert only_small > only_big


# Which packer to take


@cache
def league():
    """Return the panel's table for every packer. The slow ones allow only a few frames."""
    return panel.sweep(PACKERS, frames=5, seed=SEED)


def by_setting(measure):
    return points(league(), measure, ["frame", "sizes"])


@stands_for(
    "Not on average over the cases that we tried.",
    "In the paper's frame, OBBP places as much as any of these if the sizes are spread evenly over "
    "the multiples of 4 up to 100.",
    "With larger bursts, or with our sizes in the small frame, it falls well behind.",
    "For the most data over the suite, take our LFF-like packer,",
)
def test_who_places_the_most():
    shares = by_setting("share_of_ideal")
    best_rival = shares[RIVALS].max(axis="columns")
    behind = best_rival - shares["obbp"]
    assert behind.pop(("paper", "multiples of 4")) < 0.3
    assert behind.min() > 0.3
    assert behind["10mhz"].min() > 3 and behind["paper", "large"] > 3
    assert (best_rival - shares["lff"]).max() < 0.5
    assert shares[["obbp", *RIVALS]].mean().idxmax() == "lff"


@stands_for("With our assumed sizes it draws level with the rivals there at a load of about 1.5.")
def test_where_obbp_draws_level():
    packers = pair("obbp", "eocsa", "gsa, largest first")
    found = means(Study(frame=PAPER, frames=20, seed=SEED), packers, [1.1, 1.5], panel.BSRS)
    behind = found.max(axis="columns") - found["obbp"]
    assert behind[1.1].max() > 1 > behind[1.5].max()


@stands_for(
    "For narrow bursts, take `eocsa`.",
    "To keep the order of big bursts, take our GSA-like packer,",
)
def test_which_rival_is_narrow_and_which_keeps_the_order():
    widths = by_setting("mean_width")[["obbp", *RIVALS]]
    assert (widths["eocsa"] / widths.min(axis="columns")).max() < 1.1

    only_big = league().query("bsr == 0")
    order = points(only_big, "served_in_order", ["frame"])[["obbp", *RIVALS]]
    assert list(order.idxmax(axis="columns")) == ["gsa", "gsa"]
    order = points(only_big, "served_in_order", ["frame", "sizes"])
    assert (order["gsa"] > order[["obbp", "ocsa", "eocsa"]].max(axis="columns")).all()


@stands_for("With large bursts in a small frame, the LFF-like one is about as good.")
def test_where_lff_keeps_the_order_too():
    def lead_of_gsa(kind):
        study = panel.studies(frames=60, seed=SEED)["10mhz", kind]
        found = means(study, pair("gsa", "lff"), panel.LOADS, [0], "served_in_order")
        return (found["gsa"] - found["lff"]).mean()

    assert abs(lead_of_gsa("large")) < 4
    assert lead_of_gsa("narrow") > 8


@stands_for(
    "To keep a scheduler's order, take `strips`.",
    "With large bursts in a small frame, that price is about four points.",
    "When only the total counts, take `strips-fill`.",
    "To keep the order with narrow bursts, take `strips` with `narrow=True`.",
    "It is about as narrow as eOCSA",
)
def test_the_modes_of_strips():
    shares, order, widths = map(by_setting, ["share_of_ideal", "served_in_order", "mean_width"])
    assert (order["strips"] > order[["obbp", *RIVALS]].max(axis="columns")).all()
    assert (shares.idxmax(axis="columns") == "strips-fill").all()
    assert (order["strips, narrow"] > order["eocsa"]).all()
    assert (widths["strips, narrow"] / widths["eocsa"]).max() < 1.2

    large = panel.studies(frames=100, seed=SEED)["10mhz", "large"]
    found = means(large, pair("strips", "strips-fill"), panel.LOADS, panel.BSRS, "share_of_ideal")
    assert (found["strips-fill"] - found["strips"]).mean() == pytest.approx(4, abs=0.5)


@stands_for("the 30×12 grid is offered only about three quarters of its slots at load 1")
def test_the_suites_shortest_load():
    table = sweep_suite("obbp", grids=["30x12"], loads=[1], frames=100, seed=SEED)
    assert 0.7 < table.query("big == 300")["offered"].mean() / 360 < 0.8


# Real frames, queues and networks


def throughput(packers, stations, load, merge=False):
    settings = {"stations": stations, "frames": 100, "runs": 2, "seed": SEED}
    table = queue_sweep(packers, Frame.preset("20mhz"), loads=[load], merge=merge, **settings)
    return table.query("service_class == 'all'").groupby("packer")["throughput_mbps"].mean()


@stands_for(
    "With 10 there is little to merge, and OBBP and eOCSA lose about 1 Mbit/s or more.",
    "With 200 the map is long, and all three packers gain.",
    "With only 10 stations the bursts are larger, and at load 1.2 it carries 5% to 10% less.",
)
def test_few_and_many_stations():
    three = pair("obbp", "eocsa", "gsa")
    few, many = (
        throughput(three, stations, 1.2, merge=True) - throughput(three, stations, 1.2)
        for stations in panel.STATIONS
    )
    assert few[["obbp", "eocsa"]].max() < -1
    assert many.min() > 0.3
    few, many = (throughput(pair("eocsa", "strips"), count, 1.2) for count in panel.STATIONS)
    assert 0.9 < few["eocsa"] / few["strips"] < 0.95
    assert many["eocsa"] / many["strips"] > 0.98


@stands_for(
    "In this network, with ten users a sector, they carry more once the frames fill, and leave "
    "almost nobody out.",
    "With 3 users a sector or with 40, the same zones carry less than reuse 1 under even load.",
)
def test_zones_with_few_and_many_users():
    def zones_over_reuse_1(users):
        policies = {"reuse 1": reuse_1, "zones": VariableZones(least=10)}
        runs = {"drops": 2, "frames": 15, "warm_up": 12, "seed": SEED, "users_per_sector": users}
        table = sweep_sectors(policies, "obbp", offered_mbps=[3], **runs)
        found = table.groupby("policy")[["sector_mbps", "unserved"]].mean()
        carried = found["sector_mbps"]
        return carried["zones"] / carried["reuse 1"], found.loc["zones", "unserved"]

    ratio, unserved = zones_over_reuse_1(10)
    assert ratio > 1.05 and unserved < 0.005
    for users in panel.USERS_PER_SECTOR:
        ratio, _ = zones_over_reuse_1(users)
        assert ratio < 0.95


@stands_for(
    "At load 2 and BSR 50%, with either of our two guesses at the sizes, OBBP's 99.2% leaves a "
    "goodput of 71% to 72%.",
    "the last frame's goodput runs from about 53% to 75%.",
)
def test_the_goodput_on_the_air():
    for study in (Study(seed=SEED), Study.fitted(seed=SEED)):
        last = steps_down(study, repetition=4, uplink_grants=10, burst_limit=64)[-1]
        assert 0.7 < step_down(study, [last], "obbp", load=2, bsr=0.5)["goodput"].item() < 0.73
    real = Study(frame=last.frame, frames=200, seed=SEED)
    goodputs = pd.concat(
        means(panel.with_sizes(real, kind), "obbp", panel.LOADS, panel.BSRS, "goodput")["obbp"]
        for kind in panel.SIZES
    )
    assert [goodputs.min(), goodputs.max()] == pytest.approx([53, 75], abs=1.5)


@stands_for(
    "Cuts take most of the point out of the league.",
    "the packers are within about two points of one another, and pouring with no packer is within "
    "five. With whole bursts they can be 15 points apart.",
    "as it has with our assumed sizes in the paper's frame, there is little to win, and OBBP can "
    "lose by it.",
)
@pytest.mark.parametrize("header", [1, 2])
def test_cuts(header):
    settings = {
        f"{name}, {kind}, load {workload.load:g}, BSR {workload.bsr:g}": (study.frame, workload)
        for (name, kind), study in panel.studies(frames=1, seed=SEED).items()
        for workload in study.workloads(panel.LOADS, panel.BSRS)
    }
    packers = pair("obbp", "eocsa", "strips")
    table = sweep_cuts(packers | {"none": no_packer}, settings, header=header, frames=8, seed=SEED)
    cut, whole = (points(table, measure, ["setting"]) for measure in ("goodput", "whole"))

    def widest_gap(found):
        return (found.max(axis="columns") - found.min(axis="columns")).max()

    assert widest_gap(cut[list(packers)]) < 2.5
    assert widest_gap(cut) < 5
    assert widest_gap(whole[list(packers)]) > 15
    gain = cut["obbp"] - whole["obbp"]
    overloaded = gain.filter(like="paper, assumed, load 2")
    assert gain.min() > -1.5
    assert overloaded.min() < 0 and overloaded.max() < 2
    assert gain["paper, large, load 2, BSR 0"] > 3
