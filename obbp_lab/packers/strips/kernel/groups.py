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

MAP = -1  # the kind of the map's last column
MOST_BURSTS = 60  # a choice among them is the bits of one number
REMEMBERED = 4096  # the size of the hash table of failures

SHAPE = record("height", "width", "padding")
MEMBER = record(
    "kind",
    "slots",
    "key",  # for the hash table of failures
    "shapes",  # its row of `Groups.shapes`
    "options",  # how many of its shapes the frame's slack allows
    "padded",  # among the shapes that fit its present part: the least slots, height and width
    "height",
    "width",
)
FAILURE = record("key", "allowance")
COUNTS = record(
    "work",
    "stop",  # the work at which splitting is given up
    "cells",  # how many of `Groups.cells` are in use
)


class Groups(NamedTuple):
    counts: Records  # a single one of COUNTS
    shapes: Records  # a row for each burst, least padded first, and ended by endless padding
    members: Records  # a row for each depth: the group whose part is being split
    picks: Ints  # a row for each depth: the members that go to the smaller side
    cells: Records  # the parts that have come down to one burst
    failures: Records  # a hash table of groups in parts, with the work that did not suffice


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
    """Return 64 bits that look random. The products are meant to overflow."""
    number *= 0x2545F4914F6CDD1D
    number = (number ^ (number >> 29)) * 0x5851F42D4C957F2D
    return number ^ (number >> 32)


@inline
def _add_shape(groups: Groups, row: int, count: int, height: int, width: int, slots: int) -> None:
    """Put a shape among the first `count` of a row, in order of padding."""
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
    """Put a member among the first `count` of the top group, those with fewest options first."""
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
    """List the bursts that go in first, and last of all the map's end. Return their number."""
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
    if notch:  # the map's end has one shape, and endless options put it last
        row = count
        _add_shape(groups, row, 0, notch, 1, notch)
        _add_member(groups, count, MAP, notch, row, ENDLESS)
        count += 1
    return count


@inline
def measure(groups: Groups, depth: int, count: int, height: int, width: int) -> tuple[int, int]:
    """Fit each member's shapes to a part. Return the least slots that all need, and their key.

    The slots are ENDLESS if some member has no shape that fits.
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
    """Move on to the next choice of members, and return how many it has; 0 past half of them.

    Choices come with the fewest and the most awkward first. None differs from another only in which
    bursts of a kind it takes.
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
    """Return the choice, as a bit for each member, and the least slots that those need."""
    choice = needed = 0
    for at in range(picked):
        choice |= 1 << groups.picks[depth, at]
        needed += groups.members[depth, groups.picks[depth, at]].padded
    return choice, needed


@inline
def least_breadth(groups: Groups, depth: int, count: int, choice: int, upright: bool) -> int:
    """Return the least width, or else height, of a part that holds each chosen member."""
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
        # One that is not chosen is copied too, and then overwritten. That is quicker than a jump.
        groups.members[depth + 1, found] = groups.members[depth, at]
        is_chosen = (choice >> at) & 1
        if is_chosen:
            found += 1
    return found
