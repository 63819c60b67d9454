"""Slow, plain checks that share no code with the package, and inputs to try them on."""

from contextlib import suppress
from dataclasses import replace
from itertools import combinations, product
from math import ceil
from pathlib import Path

from hypothesis import strategies as st

from obbp_core import Frame, Overhead
from obbp_lab.runner.catalog import BOOK

ROOT = Path(__file__).parent.parent
NOTEBOOKS = [ROOT / f"notebooks/{name}.ipynb" for name in BOOK]


def overhead_of(frame, bursts):
    """Eq. (5), from the standard's field sizes."""
    if frame.overhead is None:
        return 0
    cids, repetition = frame.overhead.cids_per_burst, frame.overhead.repetition
    bits = 12 + bursts * (44 + 16 * cids) if cids else 36 * bursts
    dl_map = ceil((23 + ceil(bits / 8)) / 6) * repetition
    ul_map = ceil((6 + 8 + 4 * frame.overhead.uplink_grants + 4) / 6) * repetition
    if frame.overhead.compressed:
        length = 11 + ceil(bits / 8) + 6 + 4 * frame.overhead.uplink_grants + 4
        dl_map, ul_map = ceil(length / 6) * repetition, 0
        assert bursts + bool(cids) <= 255
    assert dl_map <= 255
    slots = frame.rows * frame.overhead.preamble + 4 + dl_map + ul_map
    if frame.overhead.map_room != "columns":
        return slots
    columns = frame.overhead.columns or ceil(slots / frame.rows)
    assert slots <= columns * frame.rows
    return columns * frame.rows


def by_area(frame):
    return frame.overhead is not None and frame.overhead.map_room == "area"


def paint(packing):
    """Return the owner of each cell in use, having checked every rule cell by cell."""
    frame, sizes = packing.frame, packing.sizes
    overhead = overhead_of(frame, len(packing.placements))
    assert packing.overhead_slots == overhead
    in_grid = 0 if by_area(frame) else overhead
    owner = {(slot % frame.rows, slot // frame.rows): "overhead" for slot in range(in_grid)}
    reserved = reserved_cells(frame)
    assert reserved.isdisjoint(owner) and packing.reserved_slots == len(reserved)
    assert len(packing.placements) <= (frame.burst_limit or frame.slots)
    owner |= dict.fromkeys(reserved, "reserved")
    for p in packing.placements:
        cells = list(product(range(p.row, p.row + p.height), range(p.column, p.column + p.width)))
        assert len(cells) >= sizes[p.burst]
        for row, column in cells:
            assert 0 <= row < frame.rows and 0 <= column < frame.columns
            assert (row, column) not in owner
            owner[row, column] = p.burst
    placed = [p.burst for p in packing.placements]
    assert sorted([*placed, *packing.unplaced]) == list(range(len(sizes)))
    assert packing.free_slots == frame.rows * frame.columns - len(owner) - overhead + in_grid >= 0
    payload, slots = sum(sizes[b] for b in placed), frame.slots - len(reserved)
    assert (packing.efficiency, packing.goodput) == (payload / (slots - overhead), payload / slots)
    return owner


def cells_of(row, column, height, width):
    return frozenset(product(range(row, row + height), range(column, column + width)))


def reserved_cells(frame):
    return frozenset().union(*(cells_of(*region) for region in frame.reserved))


def all_rectangles(frame):
    for row, column in product(range(frame.rows), range(frame.columns)):
        heights, widths = range(1, frame.rows - row + 1), range(1, frame.columns - column + 1)
        yield from ((row, column, height, width) for height, width in product(heights, widths))


overheads = st.builds(
    Overhead,
    preamble=st.booleans(),
    repetition=st.sampled_from([1, 2, 4, 6]),
    uplink_grants=st.integers(0, 5),
    cids_per_burst=st.integers(0, 2),
    compressed=st.booleans(),
)
frames = st.one_of(
    st.builds(Frame, st.integers(1, 60), st.integers(1, 30)),
    st.builds(Frame, st.integers(12, 60), st.integers(12, 30), overheads),
    st.sampled_from(["paper", "20mhz", "10mhz", "5mhz"]).map(Frame.preset),
)
MAP_ROOMS = ["grows", "kept", "columns", "area"]
frames_of_every_reading = st.builds(
    lambda rows, columns, overhead, room: Frame(rows, columns, replace(overhead, map_room=room)),
    st.integers(12, 60),
    st.integers(14, 30),
    overheads,
    st.sampled_from(MAP_ROOMS[1:]),
)
tiny_frames = st.one_of(
    st.builds(Frame, st.integers(1, 7), st.integers(1, 7)),
    st.builds(Frame, st.integers(4, 7), st.integers(5, 7), st.just(Overhead())),
)


@st.composite
def with_regions(draw, plain_frames):
    """One of these frames with up to four regions, which may overlap, and perhaps a limit."""
    frame = draw(plain_frames)
    for _ in range(draw(st.integers(0, 4))):
        row, column = draw(st.integers(0, frame.rows - 1)), draw(st.integers(0, frame.columns - 1))
        height = draw(st.integers(1, frame.rows - row))
        width = draw(st.integers(1, min(frame.columns - column, 6)))
        with suppress(ValueError):  # it lies on the map, or leaves no slot
            frame = replace(frame, reserved=[*frame.reserved, (row, column, height, width)])
    return replace(frame, burst_limit=draw(st.none() | st.integers(1, 12)))


sizes = st.one_of(
    st.lists(st.integers(1, 20) | st.integers(1, 300) | st.integers(1, 2000), max_size=40),
    st.lists(st.integers(1, 60), min_size=30, max_size=90),
    st.builds(lambda size, count: [size] * count, st.integers(1, 40), st.integers(1, 400)),
)


def best_payload(sizes, frame, widths=None, values=None):
    """Return the optimum, by trying every subset in every place and shape."""
    bursts = zip(sizes, widths or [None] * len(sizes), values or sizes, strict=True)
    bursts = [(size, widest or frame.columns, value) for size, widest, value in bursts]
    places = [(cells_of(*r), r[1] * frame.rows + r[0], *r[2:]) for r in all_rectangles(frame)]

    def fits(subset, used, overhead):
        if len(used) + sum(size for size, _, _ in subset) + overhead > frame.slots:
            return False
        return not subset or any(
            fits(subset[1:], used | cells, overhead)
            for cells, corner, height, width in places
            if max((height - 1) * width, height * (width - 1)) < subset[0][0] <= height * width
            and width <= subset[0][1]
            and (corner >= overhead or by_area(frame))
            and used.isdisjoint(cells)
        )

    def worth(subset):
        return sum(value for _, _, value in subset)

    def in_the_clear(overhead):
        return by_area(frame) or all(c * frame.rows + r >= overhead for r, c in reserved)

    reserved = reserved_cells(frame)
    ordered = sorted(bursts, reverse=True)
    counts = range((frame.burst_limit or len(sizes)) + 1)
    subsets = {subset for count in counts for subset in combinations(ordered, count)}
    for subset in sorted(subsets, key=worth, reverse=True):
        overhead = overhead_of(frame, len(subset))
        if in_the_clear(overhead) and fits(subset, reserved, overhead):
            return worth(subset)
