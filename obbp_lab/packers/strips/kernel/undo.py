"""An aside to `rounds`: one that has wasted too much takes back its last strips, and goes on.

That is cheaper than starting afresh, but it gains little. A first reading can pass it over.
"""

from obbp_lab.packers.compiled.compiling import inline, inner
from obbp_lab.packers.strips.kernel.spaces import list_live
from obbp_lab.packers.strips.kernel.state import NOW, Search, chance

RETRIES = 16


@inline
def leave_mark(search: Search, marks: int) -> int:
    """Remember this point if one space is left, which is cheap. Return the number of marks."""
    if search.progress.spaces > 1 or marks == len(search.marks):
        return marks
    search.marks[marks] = search.now
    search.marked_spaces[marks] = search.spaces[0]
    return marks + 1


@inner
def go_back(search: Search, marks: int) -> int:
    """Undo every strip since one of the last three marks. Return the number of marks before it."""
    mark = max(marks - 1 - chance(search, 3), 0)
    for burst in range(search.marks[mark].placed, search.now.placed):
        kind = search.kinds[search.placed[burst].kind]
        kind.left += 1
        kind.used -= 1
    search.tallies[NOW] = search.marks[mark]
    search.spaces[0] = search.marked_spaces[mark]
    search.progress.spaces = 1
    list_live(search)
    return mark
