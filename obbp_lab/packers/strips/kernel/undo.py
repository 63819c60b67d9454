"""An aside to `rounds`: one that has wasted too much takes back its last strips, and goes on.

That is cheaper than starting afresh, but it gains little. A first reading can pass it over.
"""

from obbp_lab.packers.compiled.compiling import inline, inner
from obbp_lab.packers.strips.kernel.spaces import list_live
from obbp_lab.packers.strips.kernel.state import Search, chance

RETRIES = 16


@inline
def leave_mark(s: Search, marks: int) -> int:
    """Remember this point if one space is left, which is cheap. Return the number of marks."""
    if s.progress.spaces > 1 or marks == len(s.marks):
        return marks
    s.marks[marks], s.marked_spaces[marks] = s.now, s.spaces[0]
    return marks + 1


@inner
def go_back(s: Search, marks: int) -> int:
    """Undo every strip since one of the last three marks. Return the number of marks before it."""
    mark = max(marks - 1 - chance(s, 3), 0)
    for burst in range(s.marks[mark].placed, s.now.placed):
        kind = s.kinds[s.placed[burst].kind]
        kind.left += 1
        kind.used -= 1
    s.tallies[0], s.spaces[0], s.progress.spaces = s.marks[mark], s.marked_spaces[mark], 1
    list_live(s)
    return mark
