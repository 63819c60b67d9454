"""Which packer is best for the traffic in a file?"""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import pandas as pd

from obbp_core.checks import unknown, whole
from obbp_core.model.frame import Frame, with_map_room
from obbp_core.packer import check_frame, name_of, pack
from obbp_lab._support.files import warn, warning_once
from obbp_lab._support.words import count
from obbp_lab.experiment.comparison import league
from obbp_lab.experiment.own_traffic.answers import (
    answer_for_frames,
    answer_for_packets,
    clear_leads,
)
from obbp_lab.experiment.own_traffic.packets import AT_ONCE, Progress, replayed
from obbp_lab.experiment.studies.stage_two import CONTROL, STAGE_III_ALONE
from obbp_lab.experiment.sweeps import Packers, variants
from obbp_lab.formats import BurstList, read_bursts
from obbp_lab.formats.bursts import OPTION_OF, check_takes, takes
from obbp_lab.formats.packets import Times, read_packets
from obbp_lab.formats.pieces import check_roles
from obbp_lab.formats.reader import Apart
from obbp_lab.formats.roles import Columns, Where
from obbp_lab.formats.source import Source
from obbp_lab.packers import is_ours, options_of
from obbp_lab.packers.arrays.many import pack_many
from obbp_lab.packers.fragments.cutting import header_of, pack_fragments
from obbp_lab.packers.twin import choice
from obbp_lab.parallel import cores, run_tasks
from obbp_lab.scheduler import FRAME_MS
from obbp_lab.trials import FRAMES_PER_TASK, Variant

MEASURES = ("goodput", "share_of_ideal", "served_in_order", "mean_width")
USUAL = ("obbp", CONTROL, "eocsa", "gsa", "strips")
NO_LIMIT = 2**62
Offers = dict[str, list[Any]]
Parts = Iterator[pd.DataFrame]  # of a table of MEASURES, with a row for each frame


@warning_once()
def compare_file(
    source: Source,
    packers: Packers | None = None,
    frame: Frame | str = "paper",
    *,
    columns: Columns | None = None,
    mcs: str | None = None,
    apart: Apart | None = None,
    time_unit: str | None = None,
    times: Times | None = None,
    where: Where | None = None,
    queue_limit: int | None = None,
    options: Mapping[str, Any] | None = None,
    fragment: bool = False,
    header: int | None = None,
    jobs: int = 1,
    progress: Progress = lambda label, done, total: None,
) -> pd.DataFrame:
    """Return a row for each packer, on the traffic in a file, as `obbp compare` prints it.

    The terms are equal: a rival gets `admit=True` unless its own options say otherwise, and a
    frame that is given by name keeps room for its map. `options` go to each packer that has them.
    With `fragment`, each works through `pack_fragments`, with a `header` of 1 slot unless given.

    A file of frames gives `league`'s table, with paired gains over the first packer. If `columns`
    gives a "time", the rows are packets, which are replayed through the scheduler with at most
    `queue_limit` bytes in a queue. The table then has throughput, delay and an account of bytes.
    `times` says whether they are "moments" or "gaps", and `where` which rows count, as in
    `{"event": "send"}`.

    The table's `attrs` say in words what was "read", and the "answer" that it comes to.
    """
    frame = with_map_room(Frame.parse(frame), "kept") if isinstance(frame, str) else frame
    check_frame(frame)
    columns, jobs = dict(columns or {}), cores(jobs)
    demands = [role for role in OPTION_OF if columns.get(role)]
    if (header := header_of(fragment, header)) is not None:
        check_roles(demands)
    chosen = on_equal_terms(packers, options or {}, demands)
    if columns.get("time"):
        if apart:
            raise ValueError("packets have no frames, so --apart has nothing to do")
        limit = NO_LIMIT if queue_limit is None else whole(queue_limit, "queue_limit")
        how: dict[str, Any] = {"time_unit": time_unit, "times": times, "where": where}
        packets = read_packets(source, columns=columns, mcs=mcs, **how)
        _try_packers(chosen, frame, fragment)
        run, total = partial(replayed, packets, frame, limit, header, progress), len(packets.length)
        rows = [run(*packer) for packer in chosen.items()]
        if clear_leads(table := pd.DataFrame(rows), total):  # they may be luck
            rows += [run(*packer, ms) for packer in chosen.items() for ms in range(1, FRAME_MS)]
        answer = answer_for_packets(pd.DataFrame(rows), frame, total, len(packets.priorities))
        table = table.drop(columns="shift_ms")
        table.attrs = {"read": packets.account, "answer": answer}
        return table
    if where or any(given is not None for given in (time_unit, times, queue_limit)):
        raise ValueError(
            "--time-unit, --times, --where and --queue-limit are for packets. "
            "Give --column time=NAME"
        )
    lists = read_bursts(source, columns=dict.fromkeys(OPTION_OF) | columns, mcs=mcs, apart=apart)
    offers = _offers(lists, demands, largest=frame.largest_burst if header is None else NO_LIMIT)
    _try_packers(chosen, frame, fragment)
    measure, total = _packed if header is None else partial(_cut, header), len(offers["sizes"])
    parts = []
    for label, packer in chosen.items():
        progress(label, done := 0, total)
        for part in measure(offers, frame, packer, jobs):
            parts.append(part.assign(packer=label, index=done + part.index))
            progress(label, done := done + len(part), total)
    by_frame = pd.concat(parts).astype({"packer": pd.CategoricalDtype(list(chosen))})
    table, sizes = league(by_frame, None, MEASURES), offers["sizes"]
    read = f"Read {count(sum(map(len, sizes)), 'burst')} in {count(total, 'frame')}."
    table.attrs = {"read": read, "answer": answer_for_frames(by_frame, frame)}
    return table


def on_equal_terms(
    packers: Packers | None, options: Mapping[str, Any], demands: Sequence[str] = ()
) -> dict[str, Variant]:
    """Return the packers with admission for the rivals, and the `options` that each one has."""
    if packers is None:
        usual = [name for name in USUAL if name != "strips" or choice.has_numba()]
        packers = ["strips-fill"] if "value" in demands else usual
        packers = [n for n in packers if all(n != CONTROL and takes(n, role) for role in demands)]
    if isinstance(packers, list | tuple) and CONTROL in packers:
        packers = {name_of(p): STAGE_III_ALONE if p == CONTROL else p for p in packers}
    chosen, unused = variants(packers), set(options)
    for label, (algorithm, own) in chosen.items():
        for role in demands:
            check_takes(algorithm, role)
        valid = options_of(algorithm)
        given = {name: v for name, v in options.items() if valid is None or name in valid}
        admit = {"admit": True} if is_ours(algorithm) and "admit" in (valid or ()) else {}
        chosen[label], unused = (algorithm, {**admit, **given, **own}), unused - set(given)
    if unused:
        every = sorted({name for packer, _ in chosen.values() for name in options_of(packer) or ()})
        raise ValueError(unknown("option", min(unused), every))
    return chosen


def _try_packers(chosen: dict[str, Variant], frame: Frame, fragment: bool) -> None:
    """Refuse a bad option before any packer runs. This may compile, so read the input first."""
    for algorithm, options in chosen.values():
        (pack_fragments if fragment else pack)([], frame, algorithm, **options)


def _offers(lists: list[BurstList], demands: list[str], largest: int) -> Offers:
    """Return the frames' sizes, and any widths and values, as `pack_many` takes them."""
    frames = [own for source in lists if (own := [source.bursts[at] for at in source.order])]
    if not frames:
        raise ValueError("every burst in the file is idle, so there is nothing to compare")
    if len(frames) < len(lists):
        warn(f"{len(lists) - len(frames):,} frames have only idle bursts, and are not counted")
    if large := sum(burst.slots > largest for own in frames for burst in own):
        warn(
            f"{large:,} bursts are larger than the frame, so no packer places them. If the rows "
            "are packets, give --column time=NAME, with --column bytes=NAME and no column of "
            "slots, and they will be sent over several frames"
        )
    fields = {"sizes": "slots"} | {OPTION_OF[role]: role for role in demands}
    return {n: [[getattr(b, field) for b in own] for own in frames] for n, field in fields.items()}


def _packed(offers: Offers, frame: Frame, packer: Variant, jobs: int) -> Parts:
    algorithm, options = packer
    twin = choice.chosen(frame, algorithm, options, sum(map(len, offers["sizes"])))
    for start in range(0, len(offers["sizes"]), AT_ONCE):
        some = {name: lists[start : start + AT_ONCE] for name, lists in offers.items()}
        with choice.using(twin):
            many = pack_many(some.pop("sizes"), frame, algorithm, jobs=jobs, **options, **some)
        yield pd.DataFrame({name: getattr(many, name) for name in MEASURES})


def _cut(header: int, offers: Offers, frame: Frame, packer: Variant, jobs: int) -> Parts:
    sizes = offers["sizes"]
    tasks = [sizes[at : at + FRAMES_PER_TASK] for at in range(0, len(sizes), FRAMES_PER_TASK)]
    yield from run_tasks(partial(_cut_some, frame, packer, header), tasks, jobs)


def _cut_some(frame: Frame, packer: Variant, header: int, some: list[list[int]]) -> pd.DataFrame:
    algorithm, options = packer
    cuts = (pack_fragments(sizes, frame, algorithm, header=header, **options) for sizes in some)
    return pd.DataFrame({name: getattr(cut, name) for name in MEASURES} for cut in cuts)
