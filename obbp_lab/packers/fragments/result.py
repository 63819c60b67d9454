"""A frame whose bursts may be in pieces. One that breaks a rule cannot be built."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from copy import copy
from dataclasses import dataclass, field
from functools import cached_property

from obbp_core.checks import burst_sizes, whole
from obbp_core.model.area import admit
from obbp_core.model.frame import Frame
from obbp_core.model.packing import InvalidPackingError, Packing


@dataclass(frozen=True, repr=False)
class Fragments:
    """The front of a queue in one frame: bursts in order, and then at most one burst in part.

    A burst that is sent whole is one piece with no header. Every piece of any other burst spends
    `header` of its slots on a header. Pieces that overtake a burst, or hold more than their burst,
    raise `InvalidPackingError`. In a notebook it draws itself.
    """

    sizes: Sequence[int]
    """The slots that each burst needs, most urgent first."""
    packing: Packing
    """An ordinary packing, whose bursts are the pieces. A piece's size includes its header."""
    burst_of: Sequence[int]
    """For each piece, the position of its burst in `sizes`."""
    header: int = 1
    sent: Sequence[int] = field(init=False)
    """For each burst, the slots of its payload that go in this frame."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "sizes", burst_sizes(self.sizes))
        object.__setattr__(self, "burst_of", tuple(self.burst_of))
        object.__setattr__(self, "header", whole(self.header, "header", least=0))
        if self.packing.unplaced or len(self.burst_of) != len(self.packing.sizes):
            raise InvalidPackingError("every piece needs a placement, and a burst in burst_of")
        object.__setattr__(self, "sent", self._add_up())
        # `encode_dl_map` is given only the packing, and must know each piece's burst.
        object.__setattr__(self, "packing", copy(self.packing))
        object.__setattr__(self.packing, "_burst_of", self.burst_of)

    def _add_up(self) -> tuple[int, ...]:
        """Return what each burst sends, and check the rules independently of the search."""
        pieces_of = defaultdict(list)
        for burst, slots in zip(self.burst_of, self.packing.sizes, strict=True):
            pieces_of[whole(burst, "a piece's burst", least=0)].append(slots)
        sent = [0] * len(self.sizes)
        for burst, pieces in sorted(pieces_of.items()):
            if burst >= len(sent):
                raise _fault(burst, "does not exist")
            size = self.sizes[burst]
            header = 0 if pieces == [size] else self.header
            sent[burst] = sum(pieces) - header * len(pieces)
            if min(pieces) <= header:
                raise _fault(burst, "has a piece with no room for data behind its header")
            if sent[burst] > size:
                raise _fault(burst, f"has {size} slots, but its pieces carry {sent[burst]}")
            if burst > 0 and sent[burst - 1] < self.sizes[burst - 1]:
                raise _fault(burst, f"overtakes burst {burst - 1}")
        return tuple(sent)

    @property
    def payload_slots(self) -> int:
        """The slots that carry data. Unlike `packing.payload_slots`, this excludes headers."""
        return sum(self.sent)

    @cached_property
    def headers(self) -> tuple[int, ...]:
        """For each piece, the slots of its header. A burst that is sent whole has none."""
        pieces = Counter(self.burst_of)

        def is_whole(burst: int) -> bool:
            return pieces[burst] == 1 and self.sent[burst] == self.sizes[burst]

        return tuple(0 if is_whole(burst) else self.header for burst in self.burst_of)

    @property
    def header_slots(self) -> int:
        """The slots that the pieces' headers take."""
        return self.packing.payload_slots - self.payload_slots

    @property
    def cuts(self) -> int:
        """The number of cuts. Parting a burst from its unsent remainder counts as one."""
        finished = sum(sent == size for sent, size in zip(self.sent, self.sizes, strict=True))
        return len(self.burst_of) - finished

    @property
    def bound(self) -> int:
        """An upper bound on the payload with cuts. It allows for the map and for one header."""
        return most_sent(self.sizes, self.packing.frame, self.header)

    @property
    def goodput(self) -> float:
        """Payload ÷ frame slots. As in a `Packing`, reserved slots do not count."""
        return self.payload_slots / (self.packing.frame.slots - self.packing.reserved_slots)

    @property
    def efficiency(self) -> float:
        """Payload ÷ the slots beside the overhead: eq. (4), with headers counted as lost."""
        return self.payload_slots / self._capacity

    @property
    def share_of_ideal(self) -> float:
        """Payload ÷ the lesser of the slots offered and the slots beside the overhead."""
        return self.payload_slots / min(sum(self.sizes), self._capacity) if self.sizes else 1.0

    @property
    def served_in_order(self) -> float:
        """Payload ÷ the slots of the longest prefix to fit by area, but at most 1."""
        possible = sum(self.sizes[: admit(self.sizes, self.packing.frame)])
        return min(self.payload_slots / possible, 1.0) if possible else 1.0

    @property
    def mean_width(self) -> float:
        """The columns in which a burst has a piece, on average: how long its receiver is awake."""
        columns_of: dict[int, set[int]] = defaultdict(set)
        for piece, _, left, _, width in self.packing.placements:
            columns_of[self.burst_of[piece]].update(range(left, left + width))
        if not columns_of:
            return 0.0
        return sum(len(columns) for columns in columns_of.values()) / len(columns_of)

    @property
    def _capacity(self) -> int:
        return self.packing.frame.capacity(len(self.burst_of))

    def __repr__(self) -> str:
        return (
            f"<Fragments of {len(set(self.burst_of))} of {len(self.sizes)} bursts in "
            f"{len(self.burst_of)} pieces, goodput {self.goodput:.1%}>"
        )

    def _repr_png_(self) -> bytes:
        from obbp_lab.plots.frames import packing_png  # so that plotting loads only on demand

        return packing_png(self)


def _fault(burst: int, words: str) -> InvalidPackingError:
    return InvalidPackingError(f"burst {burst} {words}", [burst])


def most_sent(sizes: Iterable[int], frame: Frame, header: int) -> int:
    """Return what could be sent if shapes did not matter, and only the last burst had to be cut."""
    total = 0
    for count, size in enumerate(sizes, start=1):
        room = frame.capacity(count) - total if count <= frame.max_bursts else 0
        if size > room:
            return total + max(room - header, 0)
        total += size
    return total
