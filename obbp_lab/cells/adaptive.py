"""A boundary that is free to go wherever the most data would get through."""

from contextlib import suppress
from dataclasses import dataclass

from obbp_core.checks import real, whole
from obbp_core.model.frame import Frame
from obbp_lab.cells.plans import Plan, View
from obbp_lab.cells.policies import weakest_first
from obbp_lab.cells.zones import checked_layout

# To save time, a boundary that scores less than this is rehearsed only now and then.
IN_THE_RUNNING = 0.9
REVIEWS_TO_RETRY = 4  # such a boundary is rehearsed once in this many reviews


@dataclass
class _Candidate:
    view: View
    """The view as it would be if this boundary's rehearsals had been the real frames."""
    score: float = 1.0
    """A running mean of the bytes that this boundary delivers ÷ those that the best one does."""


@dataclass(frozen=True)
class AdaptiveZones:
    """Two zones, with a boundary that may go anywhere: from reuse 1 to reuse 3.

    At a review, the stations pack their present queues under each boundary, send nothing, and work
    out how many bytes would arrive. Each boundary remembers the interference of its own rehearsals,
    since users would choose other modes if it were the real one. A boundary's score is a running
    mean of its bytes divided by the best boundary's, so no setting depends on the size of the load.
    """

    every: int = 6
    """Frames from one review to the next."""
    weight: float = 0.4
    """The weight of the latest review in a boundary's score."""
    margin: float = 0.025
    """The lead that a boundary needs to take over. A move loses bursts until the modes catch up."""

    def __post_init__(self) -> None:
        whole(self.every, "every")
        real(self.weight, "weight", 0, 1)
        real(self.margin, "margin", 0, 1)

    def __call__(self, view: View) -> Plan:
        notes = view.notes.setdefault(repr(self), {"frame": 0})
        if notes["frame"] == 0:
            notes["candidates"] = {
                boundary: _Candidate(view) for boundary in boundaries(view.frame)
            }
            notes["boundary"] = max(notes["candidates"])  # at reuse 3, every user hears the map
        review, frames_since = divmod(notes["frame"], self.every)
        if frames_since == 0:
            notes["boundary"] = self._review(view, notes["candidates"], notes["boundary"], review)
        notes["frame"] += 1
        return weakest_first(view, notes["boundary"])

    def _review(
        self, view: View, candidates: dict[int, _Candidate], present: int, review: int
    ) -> int:
        """Rehearse the boundaries and bring their scores up to date. Return the one to use."""
        expected = {}
        for boundary, candidate in candidates.items():
            # Adding the boundary spreads the retries over different reviews.
            is_due = (review + boundary) % REVIEWS_TO_RETRY == 0
            if candidate.score >= IN_THE_RUNNING or boundary == present or is_due:
                seen = view.after(candidate.view)
                arriving, candidate.view = seen.rehearse(weakest_first(seen, boundary))
                expected[boundary] = arriving.sum()
        most = max(expected.values())
        if most > 0:
            for boundary, total in expected.items():
                candidate = candidates[boundary]
                candidate.score += self.weight * (total / most - candidate.score)
        best = max(candidates, key=lambda boundary: candidates[boundary].score)
        takes_over = candidates[best].score > candidates[present].score + self.margin
        return best if takes_over else present


def boundaries(frame: Frame) -> list[int]:
    """Return every boundary that leaves the first zone room for a map."""
    possible = []
    for boundary in range(frame.columns + 1):
        with suppress(ValueError):
            possible.append(checked_layout(frame, boundary).boundary)
    return possible
