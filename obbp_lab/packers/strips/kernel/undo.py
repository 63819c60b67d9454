"""Let a round that has wasted too much take back its last strips, and go on from there.

That is cheaper than starting afresh, but it gains little. You can skip this file on a first
reading.
"""

from obbp_lab.packers.compiled.compiling import inline, inner
from obbp_lab.packers.strips.kernel.spaces import list_live
from obbp_lab.packers.strips.kernel.state import NOW, Search, chance

RETRIES = 16


@inline
def leave_mark(search: Search, marks: int) -> int:
    """Remember this point of the round as a *mark*, and return the new number of marks.

    A mark is left only when a single space is on the stack, since there is then little to copy.
    """
    if search.progress.spaces > 1 or marks == len(search.marks):
        return marks
    search.marks[marks] = search.now
    search.marked_spaces[marks] = search.spaces[0]
    return marks + 1


@inner
def go_back(search: Search, marks: int) -> int:
    """Undo every strip since one of the last three marks, chosen at random.

    Return the number of marks that remain, which are those before the chosen one.
    """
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
