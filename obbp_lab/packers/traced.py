"""The packers that give each burst a turn, and so can say what happened at it."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from obbp_core.model.frame import Frame
from obbp_core.model.packing import Packing
from obbp_core.obbp import Trace, trace
from obbp_core.obbp.conventional import best_fit
from obbp_core.packer import Packer, check_frame, pack
from obbp_lab.packers import options_of

TRACED: dict[str, Callable[..., Trace]] = {"obbp": trace, "best-fit": best_fit}


def pack_and_trace(
    sizes: Sequence[int], frame: Frame, algorithm: str | Packer, **options: Any
) -> tuple[Packing, Trace | None]:
    """Return the packing that `pack` would, and the trace behind it if the packer has one."""
    tracer = TRACED.get(algorithm) if isinstance(algorithm, str) else None
    if tracer is None or _has_unknown_option(algorithm, options):
        return pack(sizes, frame, algorithm, **options), None
    check_frame(frame)
    run = tracer(sizes, frame, **options)
    return run.packing(), run


def _has_unknown_option(algorithm: str | Packer, options: Iterable[str]) -> bool:
    """Return whether the packer lacks one of these options. If so, `pack` will report it."""
    known = options_of(algorithm) or []
    return any(name not in known for name in options)
