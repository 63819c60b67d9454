"""The frames that the playground offers by name, and those that the notebooks load into it."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple
from urllib.parse import urlencode

from obbp_core import Frame, Workload
from obbp_lab.packers.story import tell


class Lesson(NamedTuple):
    """A frame that was picked because it shows one thing clearly. It is not a typical one."""

    title: str
    point: str
    controls: dict[str, str]
    """The values of the page's controls that differ from their defaults."""


def _typed(sizes: Sequence[int]) -> str:
    return " ".join(map(str, sizes))


LESSONS = {
    "paper": Lesson(
        "The paper's example",
        "These are the ten bursts of §4.2.1. Press Play, or Start and then Next, to see why "
        "nine of them end up 4 wide.",
        {"sizes": "{4, 100, 12, 88, 24, 48, 8, 80, 84, 40}"},
    ),
    "full": Lesson(
        "A full frame",
        "More is offered than fits, so Stage III has spare bursts with which to fill every gap.",
        {"sizes": "55 13 29 64 88 2 59 34 6 48 5 10 54 16 2 12", "frame": "10mhz"},
    ),
    "walled": Lesson(
        "A walled-in map",
        "Bursts of 1 slot are left out beside a large hole, because the map cannot list them. "
        "Under More settings, set the map room to kept and see them go in.",
        {"sizes": _typed(Workload(load=1.25, bsr=0.5).draw(Frame.preset("paper")))},
    ),
    "hurts": Lesson(
        "Stage II hurts",
        "The sets leave no room for a large burst. Stage III alone, which is best-fit with the "
        "largest first, places them all.",
        {
            "sizes": "100 28 64 40 2 72 58",
            "frame": "10mhz",
            "b-packer": "best-fit",
            "b-order": "size",
        },
    ),
}
# The heading of the step at which a notebook's example opens. Otherwise it opens finished.
OPENS_AT = {"02": "Stage I: which shapes", "03": "Stage II:", "04": "Stage III:"}


def link_for(notebook: str, parameters: Mapping[str, Any]) -> str:
    """Return what follows the # of a link that loads a notebook's example, if it has one."""
    if "sizes" not in parameters and "index" not in parameters:
        return ""
    frame = Frame.parse(parameters["frame"])
    sizes = parameters.get("sizes")
    if not sizes:
        workload = Workload(parameters["load"], parameters["bsr"])
        sizes = workload.draw(frame, parameters["seed"], parameters["index"])
    state = {"sizes": _typed(sizes), "frame": parameters["frame"]}
    if heading := OPENS_AT.get(notebook[:2]):
        steps = enumerate(tell(sizes, frame, "obbp").steps)
        state["a-step"] = next(at for at, step in steps if step.heading.startswith(heading))
    return urlencode(state)
