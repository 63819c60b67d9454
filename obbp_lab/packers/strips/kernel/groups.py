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
REMEMBERED = 4096

SHAPE = record("height", "width", "padding")
MEMBER = record(
    "kind",
    "slots",
    "key",  # for the hash table
    "shapes",  # its row of that table
    "options",  # how many of its shapes the frame's slack allows
    "padded",  # among the shapes that fit its present part: the least slots, height and width
    "height",
    "width",
)
FAILURE = record("key", "allowance")
COUNTS = record("work", "stop", "cells")


class Groups(NamedTuple):
    counts: Records
    shapes: Records  # a row for each burst, least padded first, and ended by endless padding
    members: Records  # a row for each depth: the group whose part is being split
    picks: Ints  # a row for each depth: the members that go to the smaller side
    cells: Records  # the parts that have come down to one burst
    failures: Records  # a hash table of groups in parts, with the work that did not suffice


@allocating
def new_groups(s: Search) -> Groups:
    most = min(len(s.kind_of), MOST_BURSTS) + 1
    return Groups(
        counts=np.zeros(1, COUNTS),
        shapes=np.empty((most, min(s.task.rows, s.task.columns) + 1), SHAPE),
        members=np.empty((most, most), MEMBER),
        picks=np.empty((most, most), np.int64),
        cells=np.empty(most, PLACED),
        failures=np.zeros(REMEMBERED, FAILURE),
    )


@inline
def stirred(number: int) -> int:
    """Return 64 bits that look random. The products are meant to overflow."""
    number *= 0x2545F4914F6CDD1D
    number = (number ^ number >> 29) * 0x5851F42D4C957F2D
    return number ^ number >> 32


@inline
def _add_shape(g: Groups, row: int, count: int, height: int, width: int, slots: int) -> None:
    """Put a shape among the first `count` of a row, in order of padding."""
    padding = height * width - slots
    g.shapes[row, count + 1].padding = ENDLESS
    while count and g.shapes[row, count - 1].padding > padding:
        g.shapes[row, count] = g.shapes[row, count - 1]
        count -= 1
    shape = g.shapes[row, count]
    shape.height, shape.width, shape.padding = height, width, padding


@inline
def _add_member(g: Groups, count: int, kind: int, slots: int, shapes: int, options: int) -> None:
    """Put a member among the first `count` of the top group, those with fewest options first."""
    while count and g.members[0, count - 1].options > options:
        g.members[0, count] = g.members[0, count - 1]
        count -= 1
    member = g.members[0, count]
    member.kind, member.slots, member.shapes, member.options = kind, slots, shapes, options
    member.key = stirred((kind - MAP) << 32 | slots)


@inner
def list_top_group(s: Search, g: Groups, notch: int, slack: int) -> int:
    """List the bursts that go in first, and last of all the map's end. Return their number."""
    count = 0
    for number in range(len(s.kinds)):
        kind, shapes, taller = s.kinds[number], 0, 0
        if not kind.first:
            continue
        g.shapes[count, 0].padding = ENDLESS
        for width in range(kind.narrowest, min(kind.widest, kind.slots) + 1):
            height = ceil_div(kind.slots, width)
            if height != taller and height * width - kind.slots <= slack:
                _add_shape(g, count, shapes, height, width, kind.slots)
                shapes, taller = shapes + 1, height
        for copy in range(kind.first):
            _add_member(g, count + copy, number, kind.slots, count, shapes)
        count += kind.first
        g.counts[0].work += kind.widest
    if notch:
        _add_shape(g, count, 0, notch, 1, notch)
        _add_member(g, count, MAP, notch, count, ENDLESS)
    return count + (notch > 0)


@inline
def measure(g: Groups, depth: int, count: int, height: int, width: int) -> tuple[int, int]:
    """Fit each member's shapes to a part. Return the least slots that all need, and their key."""
    slack, key = height * width, stirred(-(height << 32 | width))
    for at in range(count):
        slack -= g.members[depth, at].slots
        key += g.members[depth, at].key
    needed = 0
    for at in range(count):
        member, turn = g.members[depth, at], 0
        padding = lowest = narrowest = ENDLESS
        while g.shapes[member.shapes, turn].padding <= slack:
            shape = g.shapes[member.shapes, turn]
            if shape.height <= height and shape.width <= width:
                padding = min(padding, shape.padding)
                lowest, narrowest = min(lowest, shape.height), min(narrowest, shape.width)
            turn += 1
        g.counts[0].work += turn + 1
        if padding == ENDLESS:
            return ENDLESS, key
        member.padded, member.height, member.width = member.slots + padding, lowest, narrowest
        needed, slack = needed + member.padded, slack - padding
    return needed, key


@inline
def pick_next(g: Groups, depth: int, count: int, picked: int) -> int:
    """Move on to the next choice of members, and return how many it has; 0 past half of them.

    Choices come with the fewest and the most awkward first. None differs from another only in which
    bursts of a kind it takes.
    """
    for at in range(picked - 1, -1, -1):
        pick = g.picks[depth, at]
        kind = g.members[depth, pick].kind
        while pick < count and g.members[depth, pick].kind == kind:
            pick += 1
        if pick + picked - at <= count:
            for later in range(at, picked):
                g.picks[depth, later] = pick + later - at
            return picked
    for at in range(picked + 1):
        g.picks[depth, at] = at
    return picked + 1 if picked < count // 2 else 0


@inline
def picked_members(g: Groups, depth: int, picked: int) -> tuple[int, int]:
    """Return the choice, as a bit for each member, and the least slots that those need."""
    choice = needed = 0
    for at in range(picked):
        choice |= 1 << g.picks[depth, at]
        needed += g.members[depth, g.picks[depth, at]].padded
    return choice, needed


@inline
def least_breadth(g: Groups, depth: int, count: int, choice: int, upright: bool) -> int:
    """Return the least width, or else height, of a part that holds each chosen member."""
    least = 1
    for at in range(count):
        member = g.members[depth, at]
        least = max(least, (member.width if upright else member.height) * (choice >> at & 1))
    return least


@inline
def hand_down(g: Groups, depth: int, count: int, choice: int) -> int:
    """Copy the chosen members to the next depth, and return their number."""
    found = 0
    for at in range(count):
        g.members[depth + 1, found] = g.members[depth, at]
        found += choice >> at & 1
    return found
