"""The command line that gives the numbers which the page shows."""

from collections.abc import Mapping, Sequence
from inspect import signature
from typing import Any

from obbp_core import Frame
from obbp_lab.packers import find_packer


def changed_options(packer: str, options: Mapping[str, Any]) -> dict[str, str]:
    """Return, as they are typed, the options that differ from the packer's own defaults."""
    parameters = signature(find_packer(packer)).parameters
    return {
        option: str(value).lower()
        for option, value in options.items()
        if value != parameters[option].default
    }


def pack_command(
    sizes: Sequence[int], frame_name: str, frame: Frame, packer: str, options: Mapping[str, Any]
) -> str:
    """Return the call of `obbp pack` for one packing.

    The sizes are written afresh, so that no text from a link can reach the reader's shell.
    """
    typed = " ".join(map(str, sizes)) or "0"
    parts = [f"echo {typed} | obbp pack - --frame {frame_name}"]
    if frame.overhead and frame.map_room != "grows":
        parts.append(f"--map-room {frame.map_room}")
    if frame.overhead and frame.overhead.repetition != 1:
        parts.append(f"--repetition {frame.overhead.repetition}")
    parts.append(f"--algorithm {packer}")
    for option, value in changed_options(packer, options).items():
        parts.append(f"--option {option} {value}")
    return " ".join(parts)
