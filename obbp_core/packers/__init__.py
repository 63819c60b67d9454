"""Every packer behind one function, `pack`. A new one takes a file and a line in PACKERS."""

import inspect
import re
from collections.abc import Callable, Iterable, Mapping
from functools import cache
from importlib import import_module
from typing import Any

from obbp_core._support.checks import burst_sizes, burst_values, burst_widths, unknown
from obbp_core._support.moved import keep_old_attributes
from obbp_core.model.area import set_columns_aside
from obbp_core.model.frame import Frame
from obbp_core.model.packing import InvalidPackingError, Packing, already_checked
from obbp_core.packers.own import import_packer, is_import_path

Packer = Callable[..., Any]
"""Takes `(sizes, frame, **options)`. Returns placements, or `.placements` and perhaps `.bound`."""

# Where each is defined, so that a packer's libraries load only when it is first used.
PACKERS = {
    "obbp": "obbp_core.obbp.algorithm:trace",
    "best-fit": "obbp_core.packers.best_fit:best_fit",
    "eocsa": "obbp_core.packers.rivals.eocsa:eocsa",
    "ocsa": "obbp_core.packers.rivals.ocsa:ocsa",
    "lff": "obbp_core.packers.rivals.lff:lff",
    "gsa": "obbp_core.packers.rivals.gsa:gsa",
    "exact": "obbp_core.packers.exact:exact",
    "strips": "obbp_core.packers.strips:strips",
    "strips-fill": "obbp_core.packers.strips:strips_fill",
}
COMPILED = ("strips", "strips-fill")  # these check their own packings, in compiled code
DEMANDS = {"widths": burst_widths, "values": burst_values}  # options with an item for each burst


def find_packer(algorithm: str | Packer) -> Packer:
    """Return the function that a packer's name stands for."""
    if callable(algorithm):
        return algorithm
    if is_import_path(algorithm):
        return import_packer(algorithm)
    if not isinstance(algorithm, str) or algorithm not in PACKERS:
        raise ValueError(f"{unknown('packer', algorithm, PACKERS)}, or your own as module:function")
    module, _, name = PACKERS[algorithm].partition(":")
    packer: Packer = getattr(import_module(module), name)
    return packer


def is_ours(algorithm: str | Packer) -> bool:
    """Return whether this is one of PACKERS, by its name or as a function."""
    if isinstance(algorithm, str):
        return algorithm in PACKERS
    return f"{getattr(algorithm, '__module__', '')}:{name_of(algorithm)}" in PACKERS.values()


def name_of(algorithm: str | Packer) -> str:
    """Return what to call a packer in a table or a message."""
    if isinstance(algorithm, str):
        return algorithm
    return getattr(algorithm, "__name__", type(algorithm).__name__)


def shown(label: object) -> str:
    """Return a packer's label for a reader. Two rivals are only our idea of the originals."""
    return re.sub(r"^(gsa|lff)(?=$|[,:])", lambda name: f"{name[0].upper()}-like", str(label))


def _parameters(packer: Packer) -> tuple[inspect.Parameter, ...]:
    return tuple(inspect.signature(packer).parameters.values())


_our_parameters = cache(_parameters)  # a user's packer need not be hashable


def options_of(algorithm: str | Packer) -> list[str] | None:
    """Return the names of a packer's options, or None if it takes any."""
    is_named = isinstance(algorithm, str) and algorithm in PACKERS
    parameters = (_our_parameters if is_named else _parameters)(find_packer(algorithm))
    if any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters):
        return None
    return [parameter.name for parameter in parameters[2:]]


def check_frame(frame: object) -> None:
    if not isinstance(frame, Frame):
        raise TypeError(
            f'frame must be a Frame, such as Frame(60, 28) or Frame.preset("paper"), not {frame!r}'
        )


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
    packer, demands = find_packer(algorithm), _demands(algorithm, options, len(offered))
    try:
        result = packer(offered, frame, **options | demands)
    except TypeError:
        # Reading a signature takes longer than some packers do, so it waits for a failure.
        valid = options_of(packer)
        if valid == ["rectangles"] and not options:
            advice = "Name a packer that passes it to fill_gaps, as in examples/my_rule.py"
            raise ValueError(f"{name_of(algorithm)} is a rule for Stage III. {advice}") from None
        for name in options:
            if valid is not None and name not in valid:
                raise ValueError(unknown(f"{name_of(algorithm)} option", name, valid)) from None
        raise
    if algorithm in COMPILED:
        return already_checked(offered, frame, result.tolist(), **demands)
    placements: Any = getattr(result, "placements", result)
    try:
        return Packing(offered, frame, placements, bound=getattr(result, "bound", None), **demands)
    except InvalidPackingError as error:
        raise InvalidPackingError(
            f"{name_of(algorithm)} made an invalid packing: {error}\n"
            f"To reproduce it: sizes = {list(offered)}; frame = {frame!r}",
            error.bursts,
        ) from None


def _demands(algorithm: str | Packer, options: Mapping[str, Any], bursts: int) -> dict[str, Any]:
    """Return the widths and values, checked. A user's packer may mean other things by them."""
    given = [name for name in DEMANDS if name in options]
    if not given or not is_ours(algorithm):
        return {}
    return {name: DEMANDS[name](options[name], bursts) for name in given}


keep_old_attributes(__name__)
