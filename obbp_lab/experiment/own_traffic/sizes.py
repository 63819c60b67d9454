"""The burst sizes in a user's file, for a study to draw from."""

from collections import Counter
from collections.abc import Iterable
from functools import lru_cache
from pathlib import Path
from typing import Any

from obbp_lab._support.arguments import names
from obbp_lab._support.digests import stamp
from obbp_lab.formats import read_bursts
from obbp_lab.formats.packets import read_packets
from obbp_lab.formats.roles import ON_REQUEST, columns_from
from obbp_lab.packers.own import find_file
from obbp_lab.trials.workloads import SizeCounts


def sizes_in(file: str, columns: Iterable[str] = (), mcs: str = "") -> SizeCounts:
    """Return each size in the file, with how often it occurs. A column is given as "bytes=4"."""
    path = find_file(file)
    try:
        return _counted(path, stamp(path), tuple(names(columns)), mcs or None)
    except ValueError as error:  # the message names command-line flags, so name the parameters
        advice = str(error).replace("--column ", "file_columns ").replace("--mcs", "file_mcs")
        raise ValueError(advice) from None


@lru_cache(maxsize=4)  # every run in a batch asks for the same file when its parameters are checked
def _counted(path: Path, _stamp: object, pairs: tuple[str, ...], mcs: str | None) -> SizeCounts:
    """Read and count the sizes. The stamp is there so that a changed file misses the cache."""
    # Widths and values are ignored, unless the caller names their columns.
    columns: dict[str, Any] = dict.fromkeys(ON_REQUEST, None)
    columns.update(columns_from(pairs))
    if columns.get("time"):  # only the sizes matter, so any unit of time will do
        packets = read_packets(path, columns=columns, mcs=mcs, time_unit="ns", times="moments")
        sizes = packets.slots.tolist()
    else:
        frames = read_bursts(path, columns=columns, mcs=mcs, apart="merge")
        sizes = [burst.slots for frame in frames for burst in frame.bursts if burst.slots]
    if not sizes:
        raise ValueError(f"{path} has no sizes to draw from")
    return tuple(sorted(Counter(sizes).items()))
