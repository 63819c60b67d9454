"""The answer for a trace of packets names a winner only if it would win again."""

import io
import re
from random import Random

import numpy as np
import pandas as pd
import pytest

from obbp_core import Frame, pack
from obbp_lab.experiment import compare_file
from obbp_lab.experiment.own_traffic.answers import DEVIATIONS, answer_for_packets, clear_leads

MCS, LENGTHS = ("QPSK 3/4", "16QAM 1/2", "16QAM 3/4", "64QAM 2/3"), (60, 60, 200, 576, 1500, 1500)


def packets(seed, count=400):
    """Return (time, station, bytes), at a rate that just overloads a 10 MHz frame."""
    draw = Random(seed).random
    times = sorted(draw() * count / 1600 for _ in range(count))
    return [(1 + time, int(12 * draw()), LENGTHS[int(6 * draw())]) for time in times]


def compared(rows, packers, **more):
    text = "time,id,bytes,mcs\n" + "".join(f"{t:.5f},s{s},{n},{MCS[s % 4]}\n" for t, s, n in rows)
    return compare_file(io.StringIO(text), packers, "10mhz", columns={"time": "time"}, **more)


def winners(rows, packers):
    return tuple(re.findall(r"(\w+) is best", compared(rows, packers).attrs["answer"]))


def two_packers(**changes):
    """Return five replays of "a", whose figures are all 100, and of "b", which has the changes."""
    level = dict.fromkeys(["busy_mbps", "median_delay_ms", "p99_delay_ms"], 100.0)
    a = pd.DataFrame({"packer": "a", "shift_ms": range(5), "busy_frames": 1000, **level})
    return pd.concat([a, a.assign(packer="b", **changes)])


def timid(sizes, frame):
    return pack(sizes, frame).placements[:4]


@pytest.mark.parametrize(
    ("seed", "count"),
    [
        (1, 400),
        (2, 400),
        (3, 400),
        *(pytest.param(n, 1600, marks=pytest.mark.slow) for n in (2, 3)),
    ],
)
def test_moving_one_packet_does_not_change_the_answer(seed, count):
    (time, *first), *others = packets(seed, count)
    traces = ([(time - early / 1000, *first), *others] for early in range(5))
    assert len({winners(rows, ["obbp", "eocsa"]) for rows in traces}) == 1


def test_one_more_replay_falls_short_of_the_bound_once_in_twenty():
    *five, another = np.random.default_rng(1).normal(size=(6, 200_000))
    bound = np.mean(five, axis=0) - DEVIATIONS * np.std(five, axis=0, ddof=1)
    assert np.mean(another < bound) == pytest.approx(0.05, abs=0.002)


@pytest.mark.parametrize("late", [[], [(60.0, 1, 60)]])
def test_a_clear_lead_in_throughput_is_named_however_late_the_last_packet(late):
    answer = compared(packets(1) + late, [timid, "obbp"]).attrs["answer"]
    assert answer.startswith("obbp is best on throughput while busy")
    assert "Shifting them by 1 to 4 ms" in answer


def test_the_table_is_of_the_trace_as_it_is():
    alone = [compared(packets(1), packer) for packer in (timid, "obbp")]
    together = compared(packets(1), [timid, "obbp"])
    pd.testing.assert_frame_equal(together, pd.concat(alone, ignore_index=True))
    assert "shift_ms" not in together


def test_with_no_lead_to_check_there_is_one_replay():
    stages = set()
    compared(packets(1, 3), ["obbp", "eocsa"], progress=lambda stage, *_: stages.add(stage))
    assert stages == {"obbp", "eocsa"}


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"busy_mbps": [102] * 5}, "b is best on throughput"),
        ({"busy_mbps": [102, 102, 102, 102, 100.5]}, "^$"),
        ({"median_delay_ms": [80] * 5}, "b is best on median"),
        # Each of these is more than a tie, but they vary too much to count on a sixth.
        ({"median_delay_ms": [88, 70, 85, 65, 87]}, "^$"),
        # These vary far more, but never come near a tie.
        ({"median_delay_ms": [400, 3000, 500, 900, 350]}, "a is best on median"),
        ({"busy_mbps": [0] * 5}, "a is best on throughput"),
        ({"median_delay_ms": [80, 80, 95, 80, 80]}, "^$"),
        ({"p99_delay_ms": [120] * 5}, "a is best on the 99th"),
        # With a little more luck, b would have won on the median.
        ({"median_delay_ms": [80, 80, 95, 80, 80], "p99_delay_ms": [120] * 5}, "^$"),
        (
            {"median_delay_ms": [80, 80, 95, 80, 80], "p99_delay_ms": [80] * 5},
            "b is best on the 99",
        ),
    ],
)
def test_a_lead_must_be_more_than_a_tie_in_one_more_replay(changes, said):
    assert re.search(said, clear_leads(two_packers(**changes), 1000))


def test_the_answer_says_how_much_the_frame_clock_alone_does():
    runs = two_packers(busy_mbps=[100, 100.5, 100, 100, 100], median_delay_ms=[80, 80, 100, 90, 90])
    answer = answer_for_packets(runs.assign(fullness=0.9), Frame(30, 14), 1000, 12)
    assert answer.startswith("This traffic cannot tell the packers apart")
    assert "throughput by up to 0.5%, and its median delay by up to 25%." in answer
