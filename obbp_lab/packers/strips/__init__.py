"""Our own packers: strips of equal breadth, chosen by knapsack, in rounds. See notebook 12."""

from collections.abc import Sequence

from obbp_core.checks import Values, Widths, choose
from obbp_core.model.frame import Frame
from obbp_lab._support.arguments import names
from obbp_lab.packers.strips.calling import DEFAULT_EFFORT as DEFAULT_EFFORT
from obbp_lab.packers.strips.calling import IDEAS as IDEAS
from obbp_lab.packers.strips.calling import Settings, search_one
from obbp_lab.packers.strips.kernel.state import Ints

__all__ = ["strips_ablated"]


def strips(
    sizes: Sequence[int],
    frame: Frame,
    *,
    effort: int = DEFAULT_EFFORT,
    narrow: bool = False,
    widths: Widths | None = None,
) -> Ints:
    """Serve the longest prefix of the priority order that can be found, then fill from the rest."""
    settings = Settings.of(in_order=True, effort=effort, narrow=narrow)
    return search_one(sizes, frame, settings, widths)


def strips_fill(
    sizes: Sequence[int],
    frame: Frame,
    *,
    effort: int = DEFAULT_EFFORT,
    narrow: bool = False,
    widths: Widths | None = None,
    values: Values | None = None,
) -> Ints:
    """Place the most payload, or else the most value, whatever the order."""
    settings = Settings.of(in_order=False, effort=effort, narrow=narrow)
    return search_one(sizes, frame, settings, widths, values)


def strips_ablated(
    sizes: Sequence[int],
    frame: Frame,
    *,
    ideas: Sequence[str] = tuple(IDEAS),
    in_order: bool = False,
    narrow: bool = False,
) -> Ints:
    """Return what `strips-fill` places when it may use only the given `ideas`.

    With `in_order`, the packer is `strips` instead.
    """
    ideas = names(ideas)
    for idea in ideas:
        choose(idea, "idea", IDEAS)
    flags = sum(IDEAS[idea] for idea in set(ideas))
    settings = Settings.of(in_order, narrow=narrow)._replace(ideas=flags)
    if "rounds" not in ideas:
        settings = settings._replace(budget=0)
    return search_one(sizes, frame, settings)
