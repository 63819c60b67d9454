"""Stage II: why this width, why this set, and where each set goes."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from obbp_core.model.frame import Frame
from obbp_core.obbp import Trace
from obbp_core.obbp.direction import Direction, turn
from obbp_core.obbp.matrix import Equal, Matrix
from obbp_core.obbp.packing_sets import (
    Overflow,
    PackingSet,
    Sets,
    Stairs,
    first_matrix,
    next_step,
    stack,
    take_sets,
)
from obbp_core.obbp.subset_sum import Prefer
from obbp_lab._support.words import count, listed
from obbp_lab.packers.story.steps import Cell, Column, OfMatrix, Stack, Stacks, Step
from obbp_lab.packers.story.words import bursts_of, sentences


class Terms(NamedTuple):
    """The words for one direction. In a vertical set, length is height and breadth is width."""

    length: str
    breadth: str
    long: str
    broad: str
    along: str
    """What a length is counted in."""
    across: str
    """What a breadth is counted in."""

    @property
    def sides(self) -> tuple[str, str]:
        return self.length, self.breadth


TERMS = {
    "vertical": Terms("height", "width", "tall", "wide", "row", "column"),
    "horizontal": Terms("width", "height", "wide", "tall", "column", "row"),
}


def tell_stage_two(
    run: Trace, direction: Direction, prefer: Prefer, overflow: Overflow, equal: Equal, sets: Sets
) -> Iterator[Step]:
    terms = TERMS[direction]
    numbers: dict[PackingSet, int] = {}  # sets are numbered from 1, in the order of selection
    matrix = first_matrix(run.prepacked, direction, overflow, equal)
    view = _matrix_now(matrix, terms, before=[])
    if not view.cells:
        sentence = "No burst has a shape that could join a set, so the matrix is empty."
        yield Step("", placed=0, heading="Stage II: which sets?", sentence=sentence)
        return
    yield _matrix_step(view, number=1, terms=terms, equal=equal)
    for number, chosen in enumerate(take_sets(matrix, prefer), start=1):
        numbers[chosen] = number
        yield from _choice(run, chosen, number, view, matrix.limit, direction, prefer)
        view = _matrix_now(matrix, terms, before=view.cells)
        yield _matrix_step(view, number + 1, terms, equal)

    stacks = [Stack(numbers[each], each.breadth, each.lengths) for each in run.stairs.sets]
    arranged = Stacks(terms.sides, stacks, matrix.limit)
    yield _arrangement(arranged, terms, run.prepacked.frame)
    yield from _stuffing(run, arranged, direction, sets)


# §4.2.1: selection


def _matrix_now(matrix: Matrix, terms: Terms, before: list[Cell]) -> OfMatrix:
    cells = []
    sums: dict[int, int] = {}
    for breadth in matrix.breadths:
        for length, bursts in matrix.lengths_in(breadth).items():
            cells.append(Cell(length, breadth, bursts))
            sums[breadth] = sums.get(breadth, 0) + length * breadth * bursts
    filled = {(length, breadth) for length, breadth, _ in cells}
    emptied = [cell for cell in before if (cell.length, cell.breadth) not in filled]
    return OfMatrix(terms.sides, cells, emptied, sums, matrix.heaviest_column())


def _matrix_step(view: OfMatrix, number: int, terms: Terms, equal: Equal) -> Step:
    """Return the step that finds the breadth of set `number`, or that finds nothing left."""
    if number == 1:
        opening = sentences(
            "Each burst writes its padded size into the OF matrix, once for every shape that it "
            f"can take. So a column holds the bursts that could share one {terms.breadth}.",
            "" if equal == "all" else "With this option, a cell counts only one burst.",
        )
    else:
        opening = f"The bursts of set {number - 1} leave every column of the matrix."
    if view.heaviest is None:
        sentence = f"{opening} It is now empty, so all the sets have been chosen."
        return Step("", placed=0, heading="Stage II: what is left?", sentence=sentence, view=view)
    most = view.sums[view.heaviest]
    equals = [breadth for breadth, total in view.sums.items() if total == most]
    if len(equals) > 1:
        finding = f"Columns {listed(equals)} have the largest sum, {most:,}. The first of them wins"
    else:
        finding = f"Column {view.heaviest} has the largest sum, {most:,}"
    sentence = f"{opening} {finding}, so set {number} is {view.heaviest} {terms.broad}."
    heading = f"Stage II: which {terms.breadth}?"
    return Step("", placed=0, heading=heading, sentence=sentence, view=view)


def _choice(
    run: Trace,
    chosen: PackingSet,
    number: int,
    matrix: OfMatrix,
    limit: int,
    direction: Direction,
    prefer: Prefer,
) -> Iterator[Step]:
    """Yield the lengths in the heaviest column, and then the subset that is taken from them."""
    terms = TERMS[direction]
    frame = run.prepacked.frame
    cells = [cell for cell in matrix.cells if cell.breadth == chosen.breadth]
    stock = Counter({cell.length: cell.bursts for cell in cells})
    lengths = sorted(stock.elements(), reverse=True)
    column = Column(terms.sides, chosen.breadth, lengths, limit, matrix)
    room = "the frame has" if limit in (frame.rows, frame.columns) else "the map leaves"
    sentence = (
        f"Column {chosen.breadth} of the matrix holds {count(len(lengths), 'burst')}. A burst's "
        f"{terms.length} is its padded size divided by {chosen.breadth}, which gives "
        f"{listed(lengths)}. That makes {count(sum(lengths), terms.along)}, and {room} {limit}."
    )
    heading = f"Stage II: which {terms.length}s?"
    yield Step("", placed=0, heading=heading, sentence=sentence, view=column)

    sizes = [run.prepacked.sizes[burst] for burst in chosen.bursts]
    has_equals_left = any(
        stock[length] > taken for length, taken in Counter(chosen.lengths).items()
    )
    sentence = sentences(
        _why_these(chosen.lengths, stock, limit, terms, prefer),
        f"So set {number} has {bursts_of(sizes)}.",
        "Of bursts with the same shape, the more urgent joins." if has_equals_left else "",
    )
    # The set is shown where it would lie if it were the first to be laid down.
    no_stairs = Stairs([], [], [])
    outline = next_step(no_stairs, chosen, frame, direction)
    yield Step(
        "",
        placed=0,
        heading="Stage II: which set?",
        sentence=sentence,
        view=column._replace(chosen=chosen.lengths),
        trial=tuple(stack(chosen, outline, direction)) if outline else (),
    )


def _why_these(
    taken: tuple[int, ...], stock: Counter[int], limit: int, terms: Terms, prefer: Prefer
) -> str:
    total = sum(taken)
    if len(taken) == stock.total():
        return f"The whole column fits, and takes {total} of the {count(limit, terms.along)}."
    subset = " + ".join(str(length) for length in taken)
    if len(taken) > 1:
        subset += f" = {total}"
    if total < limit:
        aim = f"come this close to {limit} {terms.along}s"
    elif limit == 1:
        aim = f"fill the single {terms.along}"
    else:
        aim = f"fill all {limit} {terms.along}s"
    subsets = _subsets_that_make(total, stock)
    if subsets == 1:
        return f"There is only one way to {aim}: {subset}."
    return (
        f"There are {subsets:,} ways to {aim}. OBBP takes the one with the {prefer} "
        f"bursts, and among those the one with the largest bursts: {subset}."
    )


def _subsets_that_make(total: int, stock: Counter[int]) -> int:
    """Return how many different choices of these lengths add up to `total`."""
    ways = [1] + [0] * total  # `ways[n]` counts the ways to make n from the lengths so far
    for length, bursts in stock.items():
        without_it = ways.copy()
        for added in range(length, min(bursts * length, total) + 1, length):
            for made in range(added, total + 1):
                ways[made] += without_it[made - added]
    return ways[total]


# §4.2.2 and §4.2.3: arrangement and stuffing


def _arrangement(view: Stacks, terms: Terms, frame: Frame) -> Step:
    totals = [sum(each.lengths) for each in view.stacks]
    has_equals = len(set(totals)) < len(totals)
    top_left = "free" if frame.map_room in (None, "area") else "to the map"
    sentence = sentences(
        f"The sets are sorted by their {terms.length}s, the largest first: {listed(totals)}.",
        "Equal ones stay in the order in which they were chosen." if has_equals else "",
        f"Laid down from the bottom right, they make stairs, and leave the top left {top_left}.",
    )
    return Step("", placed=0, heading="Stage II: in which order?", sentence=sentence, view=view)


def _stuffing(run: Trace, view: Stacks, direction: Direction, sets: Sets) -> Iterator[Step]:
    """Yield a step for each set, which is either laid down or passed over."""
    terms = TERMS[direction]
    frame = run.prepacked.frame
    stuffed = {placement.burst for placement in run.stairs.placements}
    so_far = Stairs([], [], [])
    placed = 0
    for index, each in enumerate(run.stairs.sets):
        is_laid = each.bursts[0] in stuffed
        view = _after_its_turn(view, index, fate="laid down" if is_laid else "passed over")
        step = Step("", placed, heading="Stage II: where does it go?", view=view)
        outline = next_step(so_far, each, frame, direction)
        length = sum(each.lengths)
        opening = f"Set {view.current} is {each.breadth} {terms.broad} and {length} {terms.long}"
        if outline and is_laid:
            caption = f"Stage II: a set of {len(each.bursts)}, {each.breadth} across, {length} long"
            sentence = f"{opening}. It is laid down {_where_laid(each, so_far, direction)}."
            placed += len(each.bursts)
            so_far.steps.append(outline)
            yield step._replace(caption=caption, placed=placed, sentence=sentence)
            continue

        if sets == "full" and length < view.limit:
            cause = "with this option only full sets are laid down"
        elif outline:
            cause = _no_entries(frame)
            step = step._replace(trial=tuple(stack(each, outline, direction)))
        else:
            cause = _no_room(so_far, frame, direction)
        bursts = bursts_of([run.prepacked.sizes[burst] for burst in each.bursts])
        sentence = f"{opening}, but {cause}. It is passed over, and Stage III gets {bursts}."
        yield step._replace(sentence=sentence)


def _after_its_turn(view: Stacks, index: int, fate: str) -> Stacks:
    """Return the view in which the set at this index is the current one, and has this fate."""
    stacks = view.stacks.copy()
    stacks[index] = stacks[index]._replace(fate=fate)
    return view._replace(stacks=stacks, current=stacks[index].number)


def _where_laid(laid: PackingSet, so_far: Stairs, direction: Direction) -> str:
    where = "next to the last set" if so_far.steps else "in the bottom right corner"
    if len(laid.bursts) == 1:
        return where
    start = "at the bottom" if direction == "vertical" else "on the right"
    return f"{where}, with its largest burst {start}"


def _no_entries(frame: Frame) -> str:
    if frame.overhead:
        return "it would take room that the map needs for its entries"
    return "it would pass the limit on bursts"


def _no_room(so_far: Stairs, frame: Frame, direction: Direction) -> str:
    if frame.reserved:
        return "the stairs and the reserved regions leave it no place"
    top, left, _, _ = so_far.steps[-1]  # the first set always has a place
    _, remaining = turn(top, left, direction)
    line = TERMS[direction].across
    if not remaining:
        return f"the stairs leave no {line}"
    return f"the stairs leave only {count(remaining, line)}"
