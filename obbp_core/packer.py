"""`pack` runs a packer on one frame's bursts, and checks what it returns."""

import inspect
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from . import bridge
from .checks import burst_sizes, unknown
from .model.area import set_columns_aside
from .model.frame import Frame
from .model.packing import InvalidPackingError, Packing
from .obbp.algorithm import trace
from .obbp.conventional import best_fit

Packer = Callable[..., Any]
"""Takes `(sizes, frame, **options)`.

It returns placements, or an object with `.placements` and perhaps `.bound`.
"""

PAPERS_PACKERS: dict[str, Packer] = {"obbp": trace, "best-fit": best_fit}


def pack(
    sizes: Iterable[int], frame: Frame, algorithm: str | Packer = "obbp", **options: Any
) -> Packing:
    """Return the packing of bursts of these sizes, in slots, highest priority first.

    `sizes` is a list, tuple or array. A burst larger than the `frame` stays unplaced, and holds up
    no other. `algorithm` is a packer's name, a function of your own, or its import path, and
    `options` go to it. Whatever it returns is checked.
    """
    offered = burst_sizes(sizes)
    check_frame(frame)
    frame = set_columns_aside(offered, frame)
    packer = PAPERS_PACKERS.get(algorithm) if isinstance(algorithm, str) else algorithm
    # The lab deals with every other name, and with its own functions.
    if not callable(packer) or bridge.is_the_labs(packer):
        return bridge.pack_in_the_lab(offered, frame, algorithm, options)
    name = name_of(algorithm)
    result = call_packer(packer, name, offered, frame, options)
    return as_packing(result, name, offered, frame)


def check_frame(frame: object) -> None:
    if not isinstance(frame, Frame):
        raise TypeError(
            f'frame must be a Frame, such as Frame(60, 28) or Frame.preset("paper"), not {frame!r}'
        )


def name_of(algorithm: str | Packer) -> str:
    """Return what to call a packer in a table or a message."""
    if isinstance(algorithm, str):
        return algorithm
    return getattr(algorithm, "__name__", type(algorithm).__name__)


def call_packer(
    packer: Packer, name: str, sizes: tuple[int, ...], frame: Frame, options: Mapping[str, Any]
) -> Any:
    """Return whatever the packer returns. If it cannot take these options, say which it can."""
    try:
        return packer(sizes, frame, **options)
    except TypeError:
        # Reading a signature takes longer than some packers do, so it waits for a failure.
        check_option_names(packer, name, options)
        raise
    except InvalidPackingError as error:  # as from a wrong answer in one of OBBP's stages
        raise _blamed(error, name, sizes, frame) from error


def check_option_names(packer: Packer, name: str, options: Mapping[str, Any]) -> None:
    """Refuse an option that the packer does not have, and a rule that is given as a packer."""
    valid = option_names(packer)
    if valid is None:
        return
    # A rule for Stage III takes (size, shapes, rectangles), so its third looks like an option.
    if valid == ["rectangles"] and not options:
        advice = "Name a packer that passes it to fill_gaps, as in examples/my_rule.py"
        raise ValueError(f"{name} is a rule for Stage III. {advice}") from None
    for option in options:
        if option not in valid:
            raise ValueError(unknown(f"{name} option", option, valid)) from None


def option_names(packer: Packer) -> list[str] | None:
    """Return the names of what a packer takes after `sizes` and `frame`, or None if any will do."""
    parameters = list(inspect.signature(packer).parameters.values())
    if any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters):
        return None
    return [parameter.name for parameter in parameters[2:]]


def as_packing(
    result: Any, name: str, sizes: tuple[int, ...], frame: Frame, **demands: Any
) -> Packing:
    """Return a packer's result as a checked `Packing`. `demands` are its widths and values."""
    placements = getattr(result, "placements", result)
    bound = getattr(result, "bound", None)
    try:
        return Packing(sizes, frame, placements, bound=bound, **demands)
    except InvalidPackingError as error:
        raise _blamed(error, name, sizes, frame) from None


def _blamed(
    error: InvalidPackingError, name: str, sizes: tuple[int, ...], frame: Frame
) -> InvalidPackingError:
    """Return the error with the packer's name, and the arguments that bring it about."""
    return InvalidPackingError(
        f"{name} made an invalid packing: {error}\n"
        f"To reproduce it: sizes = {list(sizes)}; frame = {frame!r}",
        error.bursts,
    )
