"""When a rival packs the same with admission as without it, so that a sweep need not try both."""

from collections.abc import Mapping
from typing import Any

from obbp_core.model.frame import Frame

RIVALS = ("eocsa", "gsa", "lff", "ocsa")


def without_idle_admission(
    rival: object, options: Mapping[str, Any], frame: Frame, admits_all: bool
) -> Mapping[str, Any]:
    """Return a rival's options, less an `admit=True` that can change no placement.

    If every burst is admitted, there is no second turn. And GSA in order of priority comes to the
    admitted bursts first anyway, so its turns matter only to the room that it keeps for a map.
    """
    in_order = rival == "gsa" and options.get("order", "priority") == "priority"
    is_idle = admits_all or (in_order and frame.overhead is None)
    if is_idle and options.get("admit") is True:
        return {name: value for name, value in options.items() if name != "admit"}
    return options
