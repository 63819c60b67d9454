"""Every packer that `obbp_core.pack` can name. A new one takes a file and a line in PACKERS."""

import re
from collections.abc import Mapping
from functools import cache
from importlib import import_module
from typing import Any

from obbp_core.checks import burst_values, burst_widths, unknown
from obbp_core.model.frame import Frame
from obbp_core.model.packing import Packing
from obbp_core.packer import Packer, as_packing, call_packer, name_of, option_names
from obbp_lab._support.old_paths import keep_old_attributes
from obbp_lab.packers.checked import already_checked
from obbp_lab.packers.own import import_packer, is_import_path

# Packers are given by import path, so that a packer's libraries load only when it is first used.
PACKERS = {
    "obbp": "obbp_core.obbp.algorithm:trace",
    "best-fit": "obbp_core.obbp.conventional:best_fit",
    "eocsa": "obbp_lab.packers.rivals.eocsa:eocsa",
    "ocsa": "obbp_lab.packers.rivals.ocsa:ocsa",
    "lff": "obbp_lab.packers.rivals.lff:lff",
    "gsa": "obbp_lab.packers.rivals.gsa:gsa",
    "exact": "obbp_lab.packers.exact:exact",
    "strips": "obbp_lab.packers.strips:strips",
    "strips-fill": "obbp_lab.packers.strips:strips_fill",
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
    module = getattr(algorithm, "__module__", "")
    return f"{module}:{name_of(algorithm)}" in PACKERS.values()


def shown(label: object) -> str:
    """Return a packer's label for a reader, such as "GSA-like, admit" for "gsa, admit".

    GSA and LFF are only our reconstructions of the originals, so their labels add "-like".
    """
    name_at_the_start = r"^(gsa|lff)(?=$|[,:])"
    return re.sub(name_at_the_start, lambda found: f"{found.group().upper()}-like", str(label))


def options_of(algorithm: str | Packer) -> list[str] | None:
    """Return the names of a packer's options, or None if it accepts any keyword."""
    if isinstance(algorithm, str) and algorithm in PACKERS:
        return list(_options_of_ours(algorithm))
    return option_names(find_packer(algorithm))


@cache
def _options_of_ours(name: str) -> list[str]:
    return option_names(find_packer(name)) or []


def pack_with(
    sizes: tuple[int, ...], frame: Frame, algorithm: str | Packer, options: Mapping[str, Any]
) -> Packing:
    """Finish the work of `obbp_core.pack`, for a packer that the core does not have."""
    packer = find_packer(algorithm)
    name = name_of(algorithm)
    demands = _demands(algorithm, options, len(sizes))
    result = call_packer(packer, name, sizes, frame, {**options, **demands})
    if algorithm in COMPILED:
        return already_checked(sizes, frame, result.tolist(), **demands)
    return as_packing(result, name, sizes, frame, **demands)


def _demands(algorithm: str | Packer, options: Mapping[str, Any], bursts: int) -> dict[str, Any]:
    """Return the options `widths` and `values`, checked, if they were given to one of our packers.

    Return none for a user's packer, which may use those names for something else.
    """
    given = [name for name in DEMANDS if name in options]
    if not given or not is_ours(algorithm):
        return {}
    return {name: DEMANDS[name](options[name], bursts) for name in given}


keep_old_attributes(__name__)
