"""Pack many frames in one call."""

import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from obbp_core._support.checks import burst_sizes, whole
from obbp_core.model.area import sized_once
from obbp_core.model.frame import Frame
from obbp_core.model.packing import InvalidPackingError, Packing
from obbp_core.packers import COMPILED, DEMANDS, Packer, check_frame, find_packer, is_ours, pack
from obbp_core.packers.own import is_import_path, use_import_path
from obbp_core.packers.packings import Array, Arrays, Packings

MOST_IN_A_CHUNK = 512
CHUNKS_PER_JOB = 16  # so that no job is left to finish alone


class _Chunk(NamedTuple):
    """Some of the frames: their numbers, their sizes, and perhaps their widths and values."""

    numbers: range
    offers: Sequence[Any]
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
    "columns". Other packers run frame by frame, in processes. `widths` and `values` hold a list,
    or None, for each frame. An error names the frame.
    """
    offers, jobs = _one_per_frame(sizes, "sizes"), whole(jobs, "jobs")
    check_frame(frame)
    found, demands = find_packer(algorithm), {}
    if is_ours(algorithm):
        # This refuses bad options even if there are no frames, and compiles before threads start.
        pack([], frame, algorithm, **options | {n: [] for n in DEMANDS if n in options})
        given = {n: lists for n in DEMANDS if (lists := options.pop(n, None)) is not None}
        if given:
            offers = [_checked(n, burst_sizes, offer) for n, offer in enumerate(offers)]
        demands = {name: _per_burst(name, lists, offers) for name, lists in given.items()}
    chunks = _in_chunks(offers, demands, jobs)
    if algorithm in COMPILED and offers and not sized_once(frame):
        parts = _on_threads(partial(_in_one_go, frame, algorithm, options), chunks, jobs)
    else:
        packer = found if is_import_path(algorithm) else algorithm
        parts = _in_processes(partial(_one_by_one, frame, packer, options), chunks, jobs)
    return Packings(frame, Arrays(*map(np.concatenate, zip(*parts, strict=True))), **demands)


def _in_chunks(offers: list[Any], demands: Mapping[str, list[Any]], jobs: int) -> list[_Chunk]:
    """Return at least one chunk, which may be empty."""
    step = MOST_IN_A_CHUNK
    if jobs > 1:
        step = min(step, len(offers) // (CHUNKS_PER_JOB * jobs) + 1)
    return [
        _Chunk(range(len(offers))[part], offers[part], {n: d[part] for n, d in demands.items()})
        for part in (slice(at, at + step) for at in range(0, len(offers) or 1, step))
    ]


def _one_per_frame(items: Any, name: str) -> list[Any]:
    if isinstance(items, str | bytes | Mapping | Set) or not isinstance(items, Iterable):
        raise TypeError(f"{name} must be a list with a list for each frame, not {items!r:.60}")
    if hasattr(items, "columns"):  # iterating a DataFrame would give its header
        raise TypeError(f"{name} must be a list with a list for each frame. Use .to_numpy()")
    return list(items.tolist() if isinstance(items, np.ndarray) else items)


def _per_burst(name: str, lists: Any, offers: Sequence[Sequence[int]]) -> list[Any]:
    lists = _one_per_frame(lists, name)
    if len(lists) != len(offers):
        raise ValueError(f"{name} needs a list for each of {len(offers)} frames, not {len(lists)}")
    return [_checked(n, DEMANDS[name], lists[n], len(offer)) for n, offer in enumerate(offers)]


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


def _end_to_end(offers: Sequence[Sequence[int]]) -> Array:
    try:
        return np.fromiter(chain.from_iterable(offers), np.int64)
    except OverflowError:
        return np.array(list(chain.from_iterable(offers)), object)


def _compact(numbers: Array) -> Array:
    """Return the numbers in a quarter of the memory, if they are small enough."""
    return numbers.astype(np.int16) if numbers.max(initial=0) < 2**15 else numbers


def _plain_sizes(chunk: _Chunk) -> tuple[Array, Array]:
    """Return the chunk's sizes end to end, checked, and how many each frame has."""
    offers = chunk.offers
    listed = set(map(type, offers)) <= {list, tuple}
    plain = listed and set(map(type, chain.from_iterable(offers))) <= {int}
    if not plain or (sizes := _end_to_end(offers)).min(initial=1) < 1:
        offers = [_checked(n, burst_sizes, o) for n, o in zip(chunk.numbers, offers, strict=True)]
        sizes = _end_to_end(offers)
    return sizes, np.fromiter(map(len, offers), np.int64)


def _in_one_go(frame: Frame, algorithm: str, options: dict[str, Any], chunk: _Chunk) -> Arrays:
    from obbp_core.packers.strips.calling import Settings, search_frames

    sizes, bursts = _plain_sizes(chunk)
    settings = Settings.of(algorithm == "strips", **options)
    placements, placed, valid = search_frames(sizes, bursts, frame, settings, **chunk.demands)
    if not valid:  # `pack` checks a frame of any size, and names any fault
        offers = [offer.tolist() for offer in np.split(sizes, np.cumsum(bursts)[:-1])]
        return _one_by_one(frame, algorithm, options, chunk._replace(offers=offers))
    return Arrays(_compact(sizes), bursts, _compact(placements), placed, np.full(len(bursts), None))


def _one_by_one(frame: Frame, packer: Any, options: dict[str, Any], chunk: _Chunk) -> Arrays:
    packings: list[Packing] = []
    for at, number in enumerate(chunk.numbers):
        demands = {name: lists[at] for name, lists in chunk.demands.items()}
        with _blaming(number):
            packings.append(pack(chunk.offers[at], frame, packer, **options, **demands))
    numbers = chain.from_iterable(chain.from_iterable(p.placements for p in packings))
    return Arrays(
        sizes=_compact(_end_to_end([packing.sizes for packing in packings])),
        bursts=np.array([len(packing.sizes) for packing in packings], np.int64),
        placements=_compact(np.fromiter(numbers, np.int64).reshape(-1, 5)),
        placed=np.array([len(packing.placements) for packing in packings], np.int64),
        bounds=np.fromiter((packing.bound for packing in packings), object),
    )


def _on_threads(work: Any, chunks: list[_Chunk], jobs: int) -> list[Arrays]:
    if jobs == 1:
        return list(map(work, chunks))
    with ThreadPoolExecutor(jobs) as threads:
        return list(threads.map(work, chunks))


def _in_processes(work: Any, chunks: list[_Chunk], jobs: int) -> list[Arrays]:
    if jobs == 1 or len(chunks) == 1:
        return list(map(work, chunks))
    from joblib import Parallel, delayed

    for at, chunk in enumerate(chunks):  # an iterator of sizes could not be sent
        offers = zip(chunk.numbers, chunk.offers, strict=True)
        chunks[at] = chunk._replace(offers=[_checked(n, burst_sizes, o) for n, o in offers])
    setup = {"initializer": use_import_path, "initargs": (tuple(sys.path),)}
    return list(Parallel(n_jobs=jobs, **setup)(map(delayed(work), chunks)))
