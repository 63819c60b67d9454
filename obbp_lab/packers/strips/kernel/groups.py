"""The groups of bursts that `splits` works on: their shapes, and the ways to divide them."""

from typing import NamedTuple

import numpy as np

from obbp_lab.packers.compiled.compiling import allocating, inline, inner
from obbp_lab.packers.strips.kernel.state import (
    ENDLESS,
    PLACED,
    Ints,
    Records,
    Search,
    ceil_div,
    record,
)

MAP = -1  # the map's last, partly filled column is treated as a burst of this kind
MOST_BURSTS = 60  # a choice of bursts must fit in a 64-bit number, with one bit for each
REMEMBERED = 4096  # the size of the hash table of failures

SHAPE = record("height", "width", "padding")
MEMBER = record(
    "kind",
    "slots",
    "key",  # for the hash table of failures
    "shapes",  # its row of `Groups.shapes`
    "options",  # how many of its shapes the frame's slack allows
    # The least slots, the least height and the least width among its shapes that fit its part:
    "padded",
    "height",
    "width",
)
FAILURE = record("key", "allowance")  # a group in a part, and the work that failed to pack it
COUNTS = record(
    "work",
    "stop",  # the work at which splitting is given up
    "cells",  # how many of `Groups.cells` are in use
)


class Groups(NamedTuple):
    counts: Records  # an array that holds one COUNTS record
    # A row of shapes for each kind, least padded first. An ENDLESS padding marks the row's end.
    shapes: Records
    members: Records  # a row for each depth: the group whose part is being split
    picks: Ints  # a row for each depth: the members chosen for one side of the cut
    cells: Records  # the parts that hold a single burst, and so need no more cuts
    failures: Records  # a hash table of FAILUREs, so that none is tried again with no more work


@allocating
def new_groups(search: Search) -> Groups:
    most = min(len(search.kind_of), MOST_BURSTS) + 1
    return Groups(
        counts=np.zeros(1, COUNTS),
        shapes=np.empty((most, min(search.task.rows, search.task.columns) + 1), SHAPE),
        members=np.empty((most, most), MEMBER),
        picks=np.empty((most, most), np.int64),
        cells=np.empty(most, PLACED),
        failures=np.zeros(REMEMBERED, FAILURE),
    )


@inline
def stirred(number: int) -> int:
    """Return a 64-bit hash of a number. The products are meant to overflow."""
    number *= 0x2545F4914F6CDD1D
    number = (number ^ (number >> 29)) * 0x5851F42D4C957F2D
    return number ^ (number >> 32)


@inline
def _add_shape(groups: Groups, row: int, count: int, height: int, width: int, slots: int) -> None:
    """Insert a shape in a row that has `count` shapes, keeping the least padded first."""
    padding = height * width - slots
    groups.shapes[row, count + 1].padding = ENDLESS
    at = count
    while at > 0 and groups.shapes[row, at - 1].padding > padding:
        groups.shapes[row, at] = groups.shapes[row, at - 1]
        at -= 1
    shape = groups.shapes[row, at]
    shape.height, shape.width = height, width
    shape.padding = padding


@inline
def _add_member(
    groups: Groups, count: int, kind: int, slots: int, shapes: int, options: int
) -> None:
    """Insert a member in the group at depth 0, which has `count` members.

    The members with the fewest shapes to choose from are kept first.
    """
    at = count
    while at > 0 and groups.members[0, at - 1].options > options:
        groups.members[0, at] = groups.members[0, at - 1]
        at -= 1
    member = groups.members[0, at]
    member.kind = kind
    member.slots = slots
    member.shapes = shapes
    member.options = options
    member.key = stirred(((kind - MAP) << 32) | slots)


@inner
def list_top_group(search: Search, groups: Groups, notch: int, slack: int) -> int:
    """Fill the group at depth 0, and return how many members it has.

    They are the bursts that go in first and then, if there is a notch, the map's last column.
    """
    count = 0
    for number in range(len(search.kinds)):
        kind = search.kinds[number]
        if kind.first == 0:
            continue
        row = count  # all bursts of a kind share one row of shapes
        groups.shapes[row, 0].padding = ENDLESS
        options = 0
        last_height = 0
        for width in range(kind.narrowest, min(kind.widest, kind.slots) + 1):
            height = ceil_div(kind.slots, width)
            if height != last_height and height * width - kind.slots <= slack:
                _add_shape(groups, row, options, height, width, kind.slots)
                options += 1
                last_height = height
        for _ in range(kind.first):
            _add_member(groups, count, number, kind.slots, row, options)
            count += 1
        groups.counts[0].work += kind.widest
    # The map's last column has one shape. Claiming ENDLESS options sorts it last in the group.
    if notch:
        row = count
        _add_shape(groups, row, 0, notch, 1, notch)
        _add_member(groups, count, MAP, notch, row, ENDLESS)
        count += 1
    return count


@inline
def measure(groups: Groups, depth: int, count: int, height: int, width: int) -> tuple[int, int]:
    """Note each member's least slots, height and width, among its shapes that fit a part.

    Return the least slots that the whole group needs, and the hash key of this group in a part of
    this size. The slots are ENDLESS if some member has no shape that fits.
    """
    slack = height * width
    key = stirred(-((height << 32) | width))
    for at in range(count):
        slack -= groups.members[depth, at].slots
        key += groups.members[depth, at].key

    needed = 0
    for at in range(count):
        member = groups.members[depth, at]
        padding = lowest = narrowest = ENDLESS
        turn = 0
        while groups.shapes[member.shapes, turn].padding <= slack:
            shape = groups.shapes[member.shapes, turn]
            if shape.height <= height and shape.width <= width:
                padding = min(padding, shape.padding)
                lowest = min(lowest, shape.height)
                narrowest = min(narrowest, shape.width)
            turn += 1
        groups.counts[0].work += turn + 1
        if padding == ENDLESS:
            return ENDLESS, key
        member.padded = member.slots + padding
        member.height, member.width = lowest, narrowest
        needed += member.padded
        slack -= padding
    return needed, key


@inline
def pick_next(groups: Groups, depth: int, count: int, picked: int) -> int:
    """Change `groups.picks` to the next choice of members, and return how many it picks.

    `picked` is the size of the present choice. Return 0 when every choice of up to half the members
    has been made.

    Smaller choices come first, and among those the members with the fewest shapes. Bursts of one
    kind are interchangeable, so choices that differ only in which of them they take count as one.
    """
    # Move the last pick that can move on to the next kind, and line up the later picks behind it.
    for at in range(picked - 1, -1, -1):
        pick = groups.picks[depth, at]
        kind = groups.members[depth, pick].kind
        while pick < count and groups.members[depth, pick].kind == kind:
            pick += 1
        if pick + picked - at <= count:
            for later in range(at, picked):
                groups.picks[depth, later] = pick + later - at
            return picked
    # No pick can move, so start again with one more.
    for at in range(picked + 1):
        groups.picks[depth, at] = at
    return picked + 1 if picked < count // 2 else 0


@inline
def picked_members(groups: Groups, depth: int, picked: int) -> tuple[int, int]:
    """Return the choice, as one bit for each member, and the least slots that the chosen need."""
    choice = needed = 0
    for at in range(picked):
        choice |= 1 << groups.picks[depth, at]
        needed += groups.members[depth, groups.picks[depth, at]].padded
    return choice, needed


@inline
def least_breadth(groups: Groups, depth: int, count: int, choice: int, upright: bool) -> int:
    """Return the least breadth of a piece in which each chosen member would fit on its own.

    The breadth is a width if the cut is upright, and a height if it is not.
    """
    least = 1
    for at in range(count):
        member = groups.members[depth, at]
        breadth = member.width if upright else member.height
        is_chosen = (choice >> at) & 1
        least = max(least, breadth if is_chosen else 0)
    return least


@inline
def hand_down(groups: Groups, depth: int, count: int, choice: int) -> int:
    """Copy the chosen members to the next depth, and return their number."""
    found = 0
    for at in range(count):
        # Every member is copied, but one that is not chosen is overwritten by the next. That is
        # quicker than a branch around the copy.
        groups.members[depth + 1, found] = groups.members[depth, at]
        is_chosen = (choice >> at) & 1
        if is_chosen:
            found += 1
    return found
