"""The account of a packing, against the paper's example, brute force and the trace itself."""

import re
from collections import Counter
from itertools import combinations

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from oracles import frames, frames_of_every_reading, tiny_frames, with_regions

from obbp_core import Frame, Overhead, Packing, Workload, pack
from obbp_core.obbp import trace
from obbp_lab.cli import main
from obbp_lab.experiment.study import OPTIONS
from obbp_lab.packers.story import tell
from obbp_lab.packers.story.steps import Column, Hosts, OfMatrix, Stacks, Ways
from obbp_lab.plots import Steps

PAPER = Frame.preset("paper")
EXAMPLE = [4, 100, 12, 88, 24, 48, 8, 80, 84, 40]
WALLED = Workload(load=1.25, bsr=0.5).draw(PAPER)

any_frame = frames | frames_of_every_reading | tiny_frames
any_options = st.fixed_dictionaries({n: st.sampled_from(values) for n, values in OPTIONS.items()})
any_sizes = st.lists(st.integers(1, 20) | st.integers(1, 120) | st.just(5000), max_size=40)


def views(story, kind):
    return [step.view for step in story.steps if isinstance(step.view, kind)]


def told(sizes, frame, words, **options):
    return [s for s in tell(sizes, frame, "obbp", **options).steps if words in s.sentence]


@pytest.mark.parametrize(
    ("sizes", "frame", "algorithm", "words"),
    [
        ([1], PAPER, "obbp", "1 burst, 1 slot offered"),
        ([1], PAPER, "eocsa", "1 slot as 1×1"),
        ([1], Frame(1, 1, None), "obbp", "with 1 of the 1 slot in the frame"),
        ([1, 1], Frame(1, 2, None), "obbp", "one way to fill the single row"),
    ],
)
def test_one_of_a_thing_is_in_the_singular(sizes, frame, algorithm, words):
    steps = tell(sizes, frame, algorithm).steps
    text = "\n".join(f"{step.caption}\n{step.sentence}" for step in steps)
    assert words in text
    assert not re.search(r"\b1 (bursts|slots|rows|columns)", text)


def test_stage_three_has_a_caption_in_the_singular_for_one_slot():
    steps = tell([1], PAPER, "obbp", sets="full").steps
    assert "Stage III: 1 slot as 1×1" in [step.caption for step in steps]


def test_the_papers_example():
    story = tell(EXAMPLE, PAPER, "obbp")
    first, second, *_, last = views(story, OfMatrix)
    assert (first.heaviest, first.sums[4], last.cells) == (4, sum(EXAMPLE), [])
    assert {length * breadth for length, breadth, _ in second.emptied} == {100, 88, 48, 4}
    heights, subset, *_ = views(story, Column)
    assert heights.lengths == [25, 22, 21, 20, 12, 10, 6, 3, 2, 1] and not heights.chosen
    assert subset.chosen == (25, 22, 12, 1)
    assert "16 ways to fill all 60 rows" in Steps(EXAMPLE, PAPER).account().text


def test_the_shapes_of_the_papers_88_and_87():
    shapes = tell([88, 87, 800, 9000], Frame(60, 28), "obbp").steps[1].view.shapes
    assert shapes[88].sentence.startswith("A burst of 88 slots can be 22×4, 11×8, 8×11 or 4×22.")
    assert "29×3" in shapes[87].sentence and "1 slot of padding" in shapes[87].sentence
    assert "so any that fits counts" in shapes[800].sentence and not shapes[9000].shapes


@settings(max_examples=250)
@example(WALLED, PAPER, {})
@given(any_sizes, any_frame | with_regions(any_frame), any_options)
def test_every_view_agrees_with_the_trace(sizes, frame, options):
    story, run = tell(sizes, frame, "obbp", **options), trace(sizes, frame, **options)
    counts = [step.placed for step in story.steps]
    assert counts == sorted(counts) and counts[-1] == len(run.placements)
    assert all(step.heading and step.sentence.endswith(".") for step in story.steps)

    subsets = [column for column in views(story, Column) if column.chosen]
    for matrix, column in zip(views(story, OfMatrix), subsets, strict=False):
        assert column.breadth == min(matrix.sums, key=lambda b: (-matrix.sums[b], b))
        assert sum(column.lengths) * column.breadth == matrix.sums[column.breadth]
        assert Counter(column.chosen) <= Counter(column.lengths)
    in_order = sorted(subsets, key=lambda column: -sum(column.chosen))
    assert [(c.breadth, c.chosen) for c in in_order] == [(b, ls) for b, _, ls in run.stairs.sets]
    if run.stairs.sets:
        _, *turns = views(story, Stacks)
        assert len(turns) == len(run.stairs.sets)
        assert [s.fate for s in turns[-1].stacks].count("laid down") == len(run.stairs.steps)

    choices = [view for view in views(story, Hosts) if any(h.is_tightest for h in view.hosts)]
    moves = [move for move in run.moves if move.placement]
    for move, choice, ways in zip(moves, choices, views(story, Ways), strict=True):
        assert [host.rectangle for host in choice.hosts] == move.rectangles
        (winner,) = [host for host in choice.hosts if host.name == ways.ways[0].host]
        assert (winner.rectangle, ways.ways[0].shape) == (move.host, move.placement[3:])
        assert winner.spare == min(host.spare for host in choice.hosts if host.holds)
    reasons = story.steps[-1].view.reasons if story.packing.unplaced else {}
    left_out = sorted(size for group in reasons.values() for size in group)
    assert left_out == sorted(sizes[burst] for burst in story.packing.unplaced)


@given(st.lists(st.integers(1, 12), min_size=1, max_size=10))
def test_the_ways_to_fill_a_column_are_counted_as_by_brute_force(heights):
    story = tell(heights, Frame(20, 1), "obbp", factors="frame", overflow="stage2")
    step = next(s for s in story.steps if isinstance(s.view, Column) and s.view.chosen)
    subsets = {s for n in range(11) for s in combinations(sorted(heights), n) if sum(s) <= 20}
    ways = [subset for subset in subsets if sum(subset) == max(map(sum, subsets))]
    said = re.search(r"There are (\d+) ways", step.sentence)
    assert (int(said[1]) if said else 1) == len(ways)


def test_the_step_that_walls_the_map_in_says_so():
    (step,) = told(WALLED, PAPER, "walls the map in")
    placements = pack(WALLED, PAPER).placements
    wall = placements[step.placed - 1]
    assert (wall.column, wall.row) == min((p.column, p.row) for p in placements)
    assert f"only {len(placements) - step.placed} more entries" in step.sentence
    with pytest.raises(ValueError, match="covers the overhead"):  # one more, in the hole
        Packing([*WALLED, 1], PAPER, [*placements, (len(WALLED), 0, 2, 1, 1)])
    assert not told(WALLED, Frame.preset("paper", map_room="kept"), "walls the map in")
    assert not told(WALLED, Frame(60, 28), "wall")


def test_the_reasons_are_those_of_obbp_pack(tmp_path, capsys):
    (tmp_path / "sizes.txt").write_text("{" + ",".join(map(str, [*WALLED, 9000])) + "}")
    assert main(["pack", str(tmp_path / "sizes.txt")]) == 0
    lines = re.findall(r"left out, (.+?): (.+)", capsys.readouterr().out)
    printed = {why: list(map(int, re.findall(r"\((\d+) slot", names))) for why, names in lines}
    assert len(printed) == 4 and printed["no room for its map entry"].count(1) == 4
    assert tell([*WALLED, 9000], PAPER, "obbp").steps[-1].view.reasons == printed


@pytest.mark.parametrize(
    ("sizes", "frame", "options", "words"),
    [
        ([100, 28, 64, 40, 2, 72, 58], Frame.preset("10mhz"), {}, "stairs leave only 4 columns"),
        (EXAMPLE, PAPER, {"sets": "full"}, "only full sets are laid down"),
        ([13] * 13, Frame(14, 13, Overhead()), {"overflow": "stage2"}, "room that the map needs"),
        ([6, 6], Frame(6, 6), {}, "Columns 1, 2, 3 and 6 have the largest sum, 12."),
        ([87, 88, 88], Frame(60, 28), {}, "the more urgent joins"),
        ([6], Frame(6, 3), {"sets": "full"}, "As 2×3 it leaves a rectangle of 12 slots"),
        ([6], Frame(7, 7), {"sets": "full"}, "The tie goes to the narrower shape."),
        ([1] * 9, Frame(6, 6, burst_limit=3), {}, "one more than the frame can list"),
    ],
)
def test_a_cause_is_named(sizes, frame, options, words):
    assert told(sizes, frame, words, **options)
