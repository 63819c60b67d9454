"""Pack many frames in one call."""

from array import array
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Set
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from obbp_core.checks import burst_sizes
from obbp_core.model.frame import Frame
from obbp_core.model.packing import InvalidPackingError
from obbp_core.packer import Packer, check_frame, pack
from obbp_lab.packers import DEMANDS, find_packer, is_ours
from obbp_lab.packers.arrays.dispatch import in_strips, pack_offers
from obbp_lab.packers.arrays.offers import Offers
from obbp_lab.packers.arrays.packings import Arrays, Packings
from obbp_lab.packers.own import is_import_path
from obbp_lab.packers.twin import choice
from obbp_lab.parallel import cores, run_tasks

MOST_IN_A_CHUNK = 512
CHUNKS_PER_JOB = 16  # so that no job is left to finish alone


class _Chunk(NamedTuple):
    """Some of the frames: their numbers, their sizes, and perhaps their widths and values."""

    numbers: range
    offers: Sequence[Sequence[Any]]
    demands: Mapping[str, Sequence[Any]]


def pack_many(
    sizes: Iterable[Iterable[int]],
    frame: Frame,
    algorithm: str | Packer = "obbp",
    *,
    jobs: int = 1,
    **options: Any,
) -> Packings:
    """Return what `pack` gives for each list of sizes, checked, and the same for any `jobs`.

    `strips` and `strips-fill` stay in compiled code and run on threads, unless `map_room` is
    "columns". So do `obbp` and `best-fit`, where there are enough frames for that to pay. Other
    packers run frame by frame, in processes. `widths` and `values` hold a list, or None, for each
    frame. `jobs=-1` uses every core. An error names the frame.
    """
    offers, jobs = _read(sizes), cores(jobs)
    check_frame(frame)
    found, demands = find_packer(algorithm), {}
    if is_ours(algorithm):
        # This refuses bad options even if there are no frames.
        pack([], frame, algorithm, **options | {n: [] for n in DEMANDS if n in options})
        given = {n: lists for n in DEMANDS if (lists := options.pop(n, None)) is not None}
        demands = {name: _per_burst(name, lists, offers) for name, lists in given.items()}
    twin = choice.chosen(frame, algorithm, options, sum(map(len, offers)))
    packer = found if is_import_path(algorithm) else algorithm
    work = choice.decided(twin, partial(_pack_chunk, frame, packer, options))
    spread = _on_threads if twin or in_strips(frame, algorithm, options) else run_tasks
    chunks = _in_chunks(offers, demands, jobs)
    parts = spread(work, chunks, jobs) if jobs > 1 and len(chunks) > 1 else map(work, chunks)
    return Packings(frame, Arrays(*map(np.concatenate, zip(*parts, strict=True))), **demands)


def _one_per_frame(items: Any, name: str) -> Iterable[Any]:
    if isinstance(items, str | bytes | Mapping | Set) or not isinstance(items, Iterable):
        raise TypeError(f"{name} must be a list with a list for each frame, not {items!r:.60}")
    if hasattr(items, "columns"):  # iterating a DataFrame would give its header
        raise TypeError(f"{name} must be a list with a list for each frame. Use .to_numpy()")
    return list(items.tolist()) if isinstance(items, np.ndarray) else items


def _read(sizes: Any) -> list[Sequence[Any]]:
    """Copy each offer as it comes, since asking for the next may use it up or write over it."""
    if type(sizes) is list and set(map(type, sizes)) <= {list, tuple}:  # then nothing can
        return sizes
    return [
        tuple(offer) if type(offer) in (list, tuple) else _checked(number, burst_sizes, offer)
        for number, offer in enumerate(_one_per_frame(sizes, "sizes"))
    ]


def _per_burst(name: str, lists: Any, offers: Sequence[Sequence[int]]) -> list[Any]:
    """Return each frame's widths or values, each checked and copied as it comes."""
    checked = [
        _checked(number, DEMANDS[name], items, len(offers[number])) if number < len(offers) else ()
        for number, items in enumerate(_one_per_frame(lists, name))
    ]
    if len(checked) != len(offers):
        raise ValueError(
            f"{name} needs a list for each of {len(offers)} frames, not {len(checked)}"
        )
    return checked


@contextmanager
def _blaming(number: int) -> Iterator[None]:
    """Say in which frame an error arose."""
    try:
        yield
    except Exception as error:
        if type(error) in (TypeError, ValueError, InvalidPackingError):
            error.args = (f"frame {number}: {error}",)
        else:
            error.add_note(f"This was in frame {number}.")
        raise


def _checked(number: int, check: Any, *arguments: Any) -> Any:
    with _blaming(number):
        return check(*arguments)


def _in_chunks(offers: list[Any], demands: Mapping[str, list[Any]], jobs: int) -> list[_Chunk]:
    """Return at least one chunk, which may be empty."""
    step = MOST_IN_A_CHUNK
    if jobs > 1:
        step = min(step, len(offers) // (CHUNKS_PER_JOB * jobs) + 1)
    return [
        _Chunk(range(len(offers))[part], offers[part], {n: d[part] for n, d in demands.items()})
        for part in (slice(at, at + step) for at in range(0, len(offers) or 1, step))
    ]


def _if_plainly_valid(lists: Sequence[Sequence[Any]]) -> Offers | None:
    """Return the offers if all sizes are ints from 1 up. This is quicker than `burst_sizes`."""
    given: list[Any] = []
    for offer in lists:
        given += offer
    try:
        sizes = np.frombuffer(array("q", given), np.int64)  # numpy alone would take 2.5 and "2"
    except (TypeError, OverflowError):
        return None
    # True is no size, but it has passed for 1. So look again at what each 1 was.
    has_true = any(given[at] is True for at in np.flatnonzero(sizes == 1).tolist())
    if has_true or sizes.min(initial=1) < 1:
        return None
    return Offers(sizes, np.fromiter(map(len, lists), np.int64))


def _pack_chunk(frame: Frame, packer: Any, options: dict[str, Any], chunk: _Chunk) -> Arrays:
    numbers, lists, demands = chunk
    if (offers := _if_plainly_valid(lists)) is None:
        numbered = zip(numbers, lists, strict=True)
        offers = Offers.of([_checked(number, burst_sizes, sizes) for number, sizes in numbered])
    frames = offers.set_columns_aside(frame)
    return pack_offers(offers, frames, packer, options, demands, lambda at: _blaming(numbers[at]))


def _on_threads(work: Callable[[_Chunk], Arrays], chunks: list[_Chunk], jobs: int) -> list[Arrays]:
    with ThreadPoolExecutor(jobs) as threads:
        return list(threads.map(work, chunks))
