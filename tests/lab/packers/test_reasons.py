"""Each reason, and each sentence for it, against a grid that is painted slot by slot."""

import json
import re
from collections import Counter
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from oracles import overhead_of, paint

from obbp_core import Frame, Workload
from obbp_core.model.frame import PRESETS
from obbp_core.obbp import reasons, why_passed_over
from obbp_lab.cli import main
from obbp_lab.packers.story import tell
from obbp_lab.packers.traced import pack_and_trace

FRAMES = [Frame.preset(name) for name in PRESETS]
FRAMES += [Frame.preset("5mhz", map_room=room) for room in ("kept", "columns", "area")]
FRAMES += [Frame(15, 9), replace(Frame.preset("5mhz"), burst_limit=7, reserved=[(9, 9, 2, 2)])]
PACKERS = [("obbp", {}), ("obbp", {"direction": "horizontal"}), ("best-fit", {})]


class Painted:
    """The frame at one moment. It knows nothing of maximal rectangles."""

    def __init__(self, packing):
        self.frame, self.placed = packing.frame, len(packing.placements)
        self.free = packing.free_slots
        self.blank = np.ones((self.frame.rows, self.frame.columns), bool)
        self.blank[tuple(np.array(list(paint(packing)), int).reshape(-1, 2).T)] = False

    def grown(self, entries):
        """Return the slots that more entries take from the grid."""
        if self.frame.map_room == "area":
            return set()
        ends = (overhead_of(self.frame, self.placed + more) for more in (0, entries))
        return {divmod(slot, self.frame.rows)[::-1] for slot in range(*ends)}

    def holds(self, shapes, without=()):
        blank = self.blank.copy()
        for slot in without:
            blank[slot] = False
        windows = np.lib.stride_tricks.sliding_window_view
        return any(windows(blank, shape).all(axis=(2, 3)).any() for shape in shapes)

    def fits(self, shapes, entries):
        if self.placed + entries > self.frame.max_bursts:
            return False
        taken = self.grown(entries)
        cost = overhead_of(self.frame, self.placed + entries) - overhead_of(self.frame, self.placed)
        can_grow = all(self.blank[slot] for slot in taken)
        return can_grow and shapes[0].slots + cost <= self.free and self.holds(shapes, taken)

    def largest(self):
        best, heights = 0, np.zeros(self.frame.columns, int)
        for row in self.blank:
            heights = (heights + 1) * row
            for left in range(len(heights)):
                lowest = np.minimum.accumulate(heights[left:])
                best = max(best, (lowest * np.arange(1, len(lowest) + 1)).max())
        return best


@cache
def checked(frame):
    """Check every burst that is passed over in some random frames, and count the reasons."""
    seen = Counter()
    for index in range(9 if frame.slots > 500 else 45):
        algorithm, options = PACKERS[index % 3]
        sizes = Workload(1 + index % 4 / 3, 0.6, big=(21, 70)).draw(frame, index=index)
        _, run = pack_and_trace(sizes, frame, algorithm, **options)
        why, story = why_passed_over(run), tell(sizes, frame, algorithm, **options)
        assert list(why) == list(story.packing.unplaced)
        steps = [step for step in story.steps if step.heading.endswith("hy left out?")]
        for number, move in enumerate(run.moves):
            if not move.placement:
                grid, size = Painted(run.packing(number)), sizes[move.burst]
                (step, *_) = [
                    step
                    for step in steps
                    if step.placed == grid.placed
                    and re.search(rf"bursts? of [\d, and]*\b({size}\b|\d+ more)", step.sentence)
                    and ("more" in step.sentence or size in sizes_in(step.sentence))
                    and kind_of(step.sentence) == why[move.burst]
                ]
                check(why[move.burst], step, grid, size, run.prepacked.shapes[size])
                seen[why[move.burst]] += 1
    return seen


def sizes_in(sentence):
    return list(map(int, re.findall(r"\d+", re.search(r"bursts? of [\d, and]+", sentence)[0])))


def kind_of(sentence):
    words = {
        "has its limit": reasons.LIMIT,
        "too few for|No slot is free": reasons.TOO_FEW,
        "With its padding": reasons.TOO_FEW_PADDED,
        "No free rectangle has the area": reasons.NO_RECTANGLE,
        "no rectangle holds that": reasons.NO_SHAPE,
        "can list no more": reasons.LONGEST_MAP,
        "its own map entry|is walled in": reasons.OWN_ENTRY,
        "later ones|could not also grow": reasons.OTHER_ENTRIES,
    }
    (kind,) = [reason for pattern, reason in words.items() if re.search(pattern, sentence)]
    return kind


def check(reason, step, grid, size, shapes):
    def said(pattern):
        return int(found[1].replace(",", "")) if (found := re.search(pattern, step.sentence)) else 0

    kept = {(row + down, column) for row, column, height in step.kept for down in range(height)}
    if reason == reasons.LIMIT:
        assert grid.placed == grid.frame.burst_limit == said(r"limit of (\d+)")
    elif reason == reasons.TOO_FEW:
        assert size > grid.free == said(r"Only (\d+)")
    elif reason == reasons.TOO_FEW_PADDED:
        assert size <= grid.free == said(r"leaves (\d+)") < shapes[0].slots
    elif reason == reasons.NO_RECTANGLE:
        assert grid.free >= size > grid.largest() == said(r"largest has (\d+)")
    elif reason == reasons.NO_SHAPE:
        assert grid.largest() >= size and not grid.holds(shapes)
    else:  # the map is blamed
        assert grid.fits(shapes, 0) and grid.fits(shapes, 1) == (reason == reasons.OTHER_ENTRIES)
        entries = said(r"(\d+) (?:map )?entries") or 1
        assert not grid.fits(shapes, entries)
        if "walled in" in step.sentence:
            assert not all(grid.blank[slot] for slot in grid.grown(1)) and not kept
        if "kept for" in step.sentence:
            assert kept == grid.grown(entries) and all(grid.blank[slot] for slot in kept)
            assert len(kept) == said(r"once (\d+)") or grid.frame.map_room == "area"
        return
    assert not kept and "map" not in step.sentence


@pytest.mark.parametrize("frame", FRAMES, ids=range(len(FRAMES)))
def test_every_reason_is_true_of_the_grid_at_its_turn(frame):
    assert checked(frame)[reasons.NO_SHAPE] > 0


def test_those_frames_meet_every_reason():
    named = {text for name, text in vars(reasons).items() if name.isupper()}
    named -= {reasons.NO_PLACE, reasons.NO_SHAPE_AT_ALL}  # only a user's function leads to these
    assert set(sum(map(checked, FRAMES[3:]), Counter())) == named


@pytest.mark.parametrize(
    ("sizes", "frame", "size", "at_its_turn", "at_the_end"),
    [
        ("129 98 104 131", "10mhz", 98, "none of its shapes fits", "too few free slots"),
        ("37 68 17 46 16 20 13", "5mhz", 13, "no room for its map entry", None),
        ("1 80 16 45 76", "5mhz", 76, "too few free slots", "too few free slots"),
    ],
)
def test_obbp_pack_gives_both_reasons(
    tmp_path, capsys, sizes, frame, size, at_its_turn, at_the_end
):
    (tmp_path / "sizes.txt").write_text(sizes)
    command = ["pack", str(tmp_path / "sizes.txt"), "--frame", frame]
    assert main([*command, "--json"]) == main(command) == 0
    data, text = capsys.readouterr().out.split("\n", 1)
    (burst,) = [each for each in json.loads(data)["left_out"] if each["slots"] == size]
    assert burst["at_its_turn"] == at_its_turn and at_the_end in (None, burst["reason"])
    assert re.search(f"left out, {at_its_turn}: .*{size} slots", text) and "finished" not in text
    steps = tell(list(map(int, sizes.split())), Frame.preset(frame), "obbp").steps
    assert not any("walled in" in step.sentence or "walls" in step.sentence for step in steps[-2:])


def test_another_packers_reasons_are_said_to_be_of_the_finished_frame(tmp_path, capsys):
    (tmp_path / "sizes.txt").write_text("200 200 200")
    command = ["pack", str(tmp_path / "sizes.txt"), "--frame", "10mhz", "--algorithm", "eocsa"]
    assert main([*command, "--json"]) == main(command) == 0
    data, text = capsys.readouterr().out.split("\n", 1)
    assert json.loads(data)["left_out"][0]["at_its_turn"] is None and "finished frame" in text
    assert "finished" in tell([200] * 3, Frame.preset("10mhz"), "eocsa").steps[-1].view.when


def test_a_frame_with_no_map_has_no_word_of_one_and_the_preamble_is_named():
    for frame in (Frame(30, 12), Frame(30, 12, burst_limit=4)):
        steps = tell(Workload(2).draw(Frame(30, 12)), frame, "obbp").steps
        assert not any("map" in step.sentence for step in steps)
    shapes = tell([84], Frame.preset("paper"), "obbp").steps[1].view.shapes
    assert "3×28 does not fit, because the preamble leaves 27 columns" in shapes[84].sentence
