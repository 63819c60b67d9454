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
from obbp_lab.parallel import cores, run_tasks, sample_size

MOST_IN_A_CHUNK = 512
CHUNKS_PER_JOB = 16  # with many small chunks, all the jobs finish at about the same time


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
    offers = _read(sizes)
    jobs = cores(jobs)
    check_frame(frame)
    found = find_packer(algorithm)
    demands = {}
    if is_ours(algorithm):
        _check_options(frame, algorithm, options)
        demands = _take_demands(options, offers)

    twin = choice.chosen(frame, algorithm, options, sum(map(len, offers)))
    # An import path is replaced by its function. A name is kept, since kernels are chosen by name.
    packer = found if is_import_path(algorithm) else algorithm
    work = choice.decided(twin, partial(_pack_chunk, frame, packer, options))
    chunks = _in_chunks(offers, demands, jobs)
    if jobs == 1 or len(chunks) == 1:
        parts = [work(chunk) for chunk in chunks]
    elif twin or in_strips(frame, algorithm, options):
        parts = _on_threads(work, chunks, jobs)
    else:
        parts = list(run_tasks(work, chunks, jobs, samples=[_sample(offers, demands)]))
    return Packings(frame, Arrays.joined(parts), **demands)


def _check_options(frame: Frame, algorithm: str | Packer, options: Mapping[str, Any]) -> None:
    """Refuse bad options even if there are no frames, by packing an empty one."""
    empty_demands: dict[str, Any] = {name: [] for name in DEMANDS if name in options}
    pack([], frame, algorithm, **{**options, **empty_demands})


def _take_demands(options: dict[str, Any], offers: Sequence[Sequence[int]]) -> dict[str, list[Any]]:
    """Remove `widths` and `values` from the options. Check and return those that were given."""
    demands = {}
    for name in DEMANDS:
        lists = options.pop(name, None)
        if lists is not None:
            demands[name] = _per_burst(name, lists, offers)
    return demands


def _one_per_frame(items: Any, name: str) -> Iterable[Any]:
    """Return `items` ready to iterate over, or raise a TypeError if it cannot list frames."""
    if isinstance(items, str | bytes | Mapping | Set) or not isinstance(items, Iterable):
        raise TypeError(f"{name} must be a list with a list for each frame, not {items!r:.60}")
    if hasattr(items, "columns"):  # iterating a DataFrame would give its header
        raise TypeError(f"{name} must be a list with a list for each frame. Use .to_numpy()")
    return list(items.tolist()) if isinstance(items, np.ndarray) else items


def _read(sizes: Any) -> list[Sequence[Any]]:
    """Return the offers as a list.

    Each offer is copied as it comes, since an iterator may use up or overwrite one offer when it
    yields the next. That cannot happen in a plain list of lists or tuples, so such a list is
    returned as it is.
    """
    if type(sizes) is list and set(map(type, sizes)) <= {list, tuple}:
        return sizes
    offers: list[Sequence[Any]] = []
    for number, offer in enumerate(_one_per_frame(sizes, "sizes")):
        if type(offer) in (list, tuple):
            offers.append(tuple(offer))  # its sizes are checked later, with the rest of its chunk
        else:
            offers.append(_checked(number, burst_sizes, offer))
    return offers


def _per_burst(name: str, lists: Any, offers: Sequence[Sequence[int]]) -> list[Any]:
    """Return each frame's widths or values, each checked and copied as it comes."""
    checked = []
    given = 0
    for number, items in enumerate(_one_per_frame(lists, name)):
        given += 1
        if number < len(offers):
            checked.append(_checked(number, DEMANDS[name], items, len(offers[number])))
    if given != len(offers):
        raise ValueError(f"{name} needs a list for each of {len(offers)} frames, not {given}")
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
    """Return what the check returns. If it raises an error, name the frame."""
    with _blaming(number):
        return check(*arguments)


def _in_chunks(offers: list[Any], demands: Mapping[str, list[Any]], jobs: int) -> list[_Chunk]:
    """Divide the offers and their demands into chunks. With no offers, there is one empty chunk."""
    step = MOST_IN_A_CHUNK
    if jobs > 1:
        step = min(step, len(offers) // (CHUNKS_PER_JOB * jobs) + 1)
    chunks = []
    for start in range(0, max(len(offers), 1), step):
        stop = min(start + step, len(offers))
        own_demands = {name: lists[start:stop] for name, lists in demands.items()}
        chunks.append(_Chunk(range(start, stop), offers[start:stop], own_demands))
    return chunks


def _sample(offers: list[Any], demands: Mapping[str, list[Any]]) -> _Chunk:
    """Return a few frames from all over the list, on which a user's packer is tried in workers."""
    step = len(offers) // sample_size(len(offers))
    own_demands = {name: lists[::step] for name, lists in demands.items()}
    return _Chunk(range(0, len(offers), step), offers[::step], own_demands)


def _if_plainly_valid(lists: Sequence[Sequence[Any]]) -> Offers | None:
    """Return the lists as `Offers` if every size is an int from 1 up, and otherwise None.

    This is quicker than `burst_sizes`, which the caller needs only if this returns None.
    """
    given: list[Any] = []
    for offer in lists:
        given += offer
    try:
        # `array` refuses 2.5 and "2", which numpy would silently convert.
        sizes = np.frombuffer(array("q", given), np.int64)
    except (TypeError, OverflowError):
        return None
    # True is not a valid size, but `array` has turned it into 1. So check what each 1 was.
    has_true = any(given[at] is True for at in np.flatnonzero(sizes == 1).tolist())
    if has_true or sizes.min(initial=1) < 1:
        return None
    return Offers(sizes, np.fromiter(map(len, lists), np.int64))


def _pack_chunk(frame: Frame, packer: Any, options: dict[str, Any], chunk: _Chunk) -> Arrays:
    numbers, lists, demands = chunk
    offers = _if_plainly_valid(lists)
    if offers is None:
        numbered = zip(numbers, lists, strict=True)
        offers = Offers.of([_checked(number, burst_sizes, sizes) for number, sizes in numbered])
    frames = offers.set_columns_aside(frame)
    return pack_offers(offers, frames, packer, options, demands, lambda at: _blaming(numbers[at]))


def _on_threads(work: Callable[[_Chunk], Arrays], chunks: list[_Chunk], jobs: int) -> list[Arrays]:
    with ThreadPoolExecutor(jobs) as threads:
        return list(threads.map(work, chunks))
