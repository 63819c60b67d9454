"""Which packer is best for the traffic in a file?"""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from obbp_core.checks import unknown, whole
from obbp_core.model.frame import Frame, with_map_room
from obbp_core.packer import check_frame, name_of, pack
from obbp_lab._support.warning import warning_once
from obbp_lab.experiment.own_traffic.frames import MEASURES as MEASURES
from obbp_lab.experiment.own_traffic.frames import compare_on_frames, offers_in
from obbp_lab.experiment.own_traffic.packets import Progress, compare_on_packets
from obbp_lab.experiment.studies.stage_two import CONTROL, STAGE_III_ALONE
from obbp_lab.experiment.sweeps import Packers, variants
from obbp_lab.formats import read_bursts
from obbp_lab.formats.bursts import OPTION_OF, check_takes, takes
from obbp_lab.formats.packets import Times, read_packets
from obbp_lab.formats.pieces import check_roles
from obbp_lab.formats.reader import Apart
from obbp_lab.formats.roles import Columns, Where
from obbp_lab.formats.source import Source
from obbp_lab.packers import is_ours, options_of
from obbp_lab.packers.fragments.cutting import header_of, pack_fragments
from obbp_lab.packers.twin import choice
from obbp_lab.parallel import cores
from obbp_lab.trials import Variant

USUAL = ("obbp", CONTROL, "eocsa", "gsa", "strips")
NO_LIMIT = 2**62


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

    The packers run on equal terms: OBBP's rivals get `admit=True` unless their options say
    otherwise, and a frame that is given by name keeps room for its map. `options` go to each packer
    that has them. With `fragment`, bursts may be cut into pieces, as by `pack_fragments`. The
    `header` of a piece is 1 slot by default.

    A file of frames gives `league`'s table, with paired gains over the first packer. If `columns`
    gives a "time", the rows are packets, which are replayed through the scheduler with at most
    `queue_limit` bytes in a queue. The table then has throughput, delay and an account of bytes.
    `times` says whether the times are "moments" or "gaps". `where` picks the rows that count, as in
    `{"event": "send"}`.

    The table's `attrs` hold two texts: "read" says what was read, and "answer" which packer won.
    """
    if isinstance(frame, str):
        frame = with_map_room(Frame.parse(frame), "kept")
    check_frame(frame)
    columns = dict(columns or {})
    jobs = cores(jobs)
    demands = [role for role in OPTION_OF if columns.get(role)]  # "width", "value", both or none
    header = header_of(fragment, header)
    if header is not None:
        check_roles(demands)
    chosen = on_equal_terms(packers, options or {}, demands)

    if columns.get("time"):
        if apart:
            raise ValueError("packets have no frames, so --apart has nothing to do")
        limit = NO_LIMIT if queue_limit is None else whole(queue_limit, "queue_limit")
        packets = read_packets(
            source, columns=columns, mcs=mcs, time_unit=time_unit, times=times, where=where
        )
        _try_packers(chosen, frame, fragment)
        return compare_on_packets(packets, chosen, frame, limit, header, progress)

    if where or any(given is not None for given in (time_unit, times, queue_limit)):
        raise ValueError(
            "--time-unit, --times, --where and --queue-limit are for packets. "
            "Give --column time=NAME"
        )
    # Widths and values are ignored, unless the caller names their columns.
    ignored = dict.fromkeys(OPTION_OF, None)
    lists = read_bursts(source, columns=ignored | columns, mcs=mcs, apart=apart)
    largest = frame.largest_burst if header is None else NO_LIMIT
    offers = offers_in(lists, demands, largest)
    _try_packers(chosen, frame, fragment)
    return compare_on_frames(offers, chosen, frame, header, jobs, progress)


def on_equal_terms(
    packers: Packers | None, options: Mapping[str, Any], demands: Sequence[str] = ()
) -> dict[str, Variant]:
    """Return the packers by label, each with those of the `options` that it takes.

    OBBP's rivals also get `admit=True`. `demands` are the columns, "width" or "value", that every
    packer must be able to use.
    """
    if packers is None:
        packers = _usual_packers(demands)
    if isinstance(packers, list | tuple) and CONTROL in packers:
        packers = {
            name_of(packer): STAGE_III_ALONE if packer == CONTROL else packer for packer in packers
        }
    chosen: dict[str, Variant] = {}
    unused = set(options)
    for label, (algorithm, own) in variants(packers).items():
        for role in demands:
            check_takes(algorithm, role)
        valid = options_of(algorithm)  # None if the packer takes any option
        given = {name: value for name, value in options.items() if valid is None or name in valid}
        unused -= set(given)
        is_a_rival = is_ours(algorithm) and "admit" in (valid or ())
        admission = {"admit": True} if is_a_rival else {}
        chosen[label] = (algorithm, {**admission, **given, **own})
    if unused:
        raise ValueError(unknown("option", min(unused), _options_of_any(chosen)))
    return chosen


def _usual_packers(demands: Sequence[str]) -> list[str]:
    """Return the packers to compare when none is named: those that can meet the demands."""
    packers = list(USUAL)
    if not choice.has_numba():
        packers.remove("strips")
    if "value" in demands:
        packers = ["strips-fill"]
    for role in demands:
        packers = [name for name in packers if name != CONTROL and takes(name, role)]
    return packers


def _options_of_any(packers: dict[str, Variant]) -> list[str]:
    every: set[str] = set()
    for algorithm, _ in packers.values():
        every.update(options_of(algorithm) or ())
    return sorted(every)


def _try_packers(chosen: dict[str, Variant], frame: Frame, fragment: bool) -> None:
    """Pack an empty frame with each packer, to refuse a bad option before the real work starts.

    Call this after reading the file. It may compile a packer, which would delay any error there.
    """
    pack_one = pack_fragments if fragment else pack
    for algorithm, options in chosen.values():
        pack_one([], frame, algorithm, **options)
