"""A step of the account, and the views that show what the packer was looking at."""

from collections.abc import Sequence
from typing import NamedTuple

from obbp_core.model.packing import Packing
from obbp_core.model.placement import Placement
from obbp_core.model.shapes import Shape
from obbp_core.model.space import Rectangle
from obbp_lab.packers.checked import already_checked


class Shapes(NamedTuple):
    """The orientation factors of one size, and a sentence that explains them."""

    shapes: tuple[Shape, ...]
    sentence: str


class Queue(NamedTuple):
    """Bursts in the order of their turns."""

    groups: dict[str, list[int]]
    """The bursts' sizes, under the keys "admitted", "waiting" and "too large"."""
    shapes: dict[int, Shapes]
    """The shapes of each size."""
    chosen: int | None = None
    """The size whose shapes are shown first."""


class Cell(NamedTuple):
    length: int
    breadth: int
    bursts: int


class OfMatrix(NamedTuple):
    """The matrix as Stage II has it. A column holds one breadth, whatever the direction."""

    sides: tuple[str, str]
    """What a length and a breadth are: "height" and "width", or the other way round."""
    cells: list[Cell]
    emptied: list[Cell]
    """The cells that the last set has emptied, with what they held before."""
    sums: dict[int, int]
    """The slots in each column, keyed by its breadth."""
    heaviest: int | None
    """The breadth of the column with the largest sum, or None if the matrix is empty."""


class Column(NamedTuple):
    """The bursts of the heaviest column, longest first."""

    sides: tuple[str, str]
    breadth: int
    lengths: list[int]
    limit: int
    matrix: OfMatrix
    """The matrix that the column is taken from."""
    chosen: tuple[int, ...] = ()


class Stack(NamedTuple):
    """A packing set, with its number in the order of selection."""

    number: int
    breadth: int
    lengths: tuple[int, ...]
    fate: str = ""
    """Empty until the set has had its turn, and then "laid down" or "passed over"."""


class Stacks(NamedTuple):
    """Every packing set, fullest first."""

    sides: tuple[str, str]
    stacks: list[Stack]
    limit: int
    current: int | None = None
    """The number of the set whose turn it is."""


class Host(NamedTuple):
    """A free rectangle as one burst sees it."""

    name: str
    rectangle: Rectangle
    spare: int
    holds: list[Shape]
    """Those of the burst's shapes that fit in it."""
    is_tightest: bool


class Hosts(NamedTuple):
    """The free rectangles at one burst's turn."""

    size: int
    shapes: tuple[Shape, ...]
    hosts: list[Host]


class Way(NamedTuple):
    """A shape in one of the tightest rectangles, and the largest rectangle that it leaves."""

    host: str
    shape: Shape
    left_over: int


class Ways(NamedTuple):
    """Every way to place one burst, the best first."""

    ways: list[Way]


class LeftOut(NamedTuple):
    reasons: dict[str, list[int]]
    """The sizes that the finished frame leaves out, under the words that `obbp pack` uses."""
    when: str
    """A heading for the reasons, which says what moment they describe."""


View = Queue | OfMatrix | Column | Stacks | Hosts | Ways | LeftOut


class Step(NamedTuple):
    caption: str
    """A title for its picture in an animation. A step that places nothing may have none."""
    placed: int
    """How many of the packing's placements have been made, this step's included."""
    host: Rectangle | None = None
    sentence: str = ""
    heading: str = ""
    """The stage, and the question that the step answers."""
    view: View | None = None
    trial: tuple[Placement, ...] = ()
    """Bursts that are drawn on the frame to show where they would go, but are not placed."""
    kept: Sequence[tuple[int, int, int]] = ()
    """The free slots that are kept for map entries, as runs of (row, column, height)."""


class Story(NamedTuple):
    packing: Packing
    steps: list[Step]
    stages: dict[int, str]
    """The stage of OBBP that placed each burst. Other packers have no stages."""

    def after(self, step: Step) -> Packing:
        """Return the frame as it stood after this step."""
        placements = self.packing.placements[: step.placed]
        return already_checked(self.packing.sizes, self.packing.frame, placements)
