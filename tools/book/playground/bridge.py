"""The Python that runs in the browser. A request and its answer are JSON text.

There is no numpy here, so it imports only the plain parts of `obbp_core`.
"""

import json
import traceback
from collections.abc import Callable, Sequence
from contextlib import redirect_stderr, redirect_stdout, suppress
from io import StringIO
from statistics import fmean
from typing import Any

from obbp_core import Frame, InvalidPackingError, Packing, Workload, pack
from obbp_core._support.checks import choose, real
from obbp_core.formats.reader import typed_sizes
from obbp_core.model.boxes import down_columns
from obbp_core.model.frame import PRESETS
from obbp_core.packers import options_of
from obbp_core.packers.story import Step, Story, tell

OFFERED = ("obbp", "best-fit", "ocsa", "eocsa", "gsa", "lff")  # the rest need numba
MOST_LOAD = 5
SCORED_FRAMES = 20
MOST_PRINTED = 4000  # letters
OWN_FILE = "your packer"

Request = dict[str, Any]


def answer(text: str) -> str:
    request = json.loads(text)
    try:
        return json.dumps(ACTIONS[request["action"]](request))
    except (ValueError, TypeError) as error:
        return json.dumps({"error": str(error)})


def packed(request: Request) -> dict[str, Any]:
    (sizes, idle), frame = typed_sizes(request["sizes"]), _frame(request)
    pictures = []
    for name, options in request["packers"]:
        choose(name, "packer", OFFERED)  # so that no link can name code to import
        if "admit" in options:
            options["admit"] = options["admit"] == "true"
        pictures.append(_picture(tell(sizes, frame, name, **options)))
    return {"pictures": pictures, "idle": idle}


def drawn(request: Request) -> dict[str, Any]:
    sizes = _workload(request).draw(_frame(request), index=request["index"])
    if not sizes:
        raise ValueError("at this load not even one burst was drawn. Raise the load")
    return {"sizes": " ".join(map(str, sizes))}


def scored(request: Request) -> dict[str, Any]:
    """Return the reader's packer beside the others, on the typed sizes and on random frames."""
    (sizes, _), frame, workload = typed_sizes(request["sizes"]), _frame(request), _workload(request)
    offers = [sizes, *(workload.draw(frame, index=index) for index in range(SCORED_FRAMES))]
    printed = _Printed()
    try:
        with redirect_stdout(printed), redirect_stderr(printed):
            packer = _own_packer(request["code"])
            own = [pack(offer, frame, packer) for offer in offers]
    except BaseException as error:  # even sys.exit() is only a fault of that packer
        return {"error": _fault(error), "printed": printed.getvalue()}
    rows = [_scores("my_packer", own)]
    for name in OFFERED:
        options = {"admit": True} if "admit" in (options_of(name) or ()) else {}
        rows.append(_scores(name, [pack(offer, frame, name, **options) for offer in offers]))
    whole = Story(own[0], [Step("", len(own[0].placements))], {})
    return {"picture": _picture(whole), "rows": rows, "printed": printed.getvalue()}


ACTIONS = {"pack": packed, "draw": drawn, "score": scored}


def _frame(request: Request) -> Frame:
    if request["frame"] not in PRESETS:
        return Frame.parse(request["frame"])
    return Frame.preset(
        request["frame"], map_room=request["room"], repetition=int(request["repetition"])
    )


def _workload(request: Request) -> Workload:
    def number(name: str, most: float) -> float:
        value = request[name]
        with suppress(ValueError):
            value = float(value)
        return real(value, name, 0, most)

    return Workload(number("load", MOST_LOAD), number("bsr", 100) / 100)


def _picture(story: Story) -> dict[str, Any]:
    """Return what the page needs to draw every step. A run is (row, column, height)."""
    packing = story.packing
    bursts = [
        placement._asdict()
        | {
            "size": (size := packing.sizes[placement.burst]),
            "stage": story.stages.get(placement.burst),
            "padding": list(
                down_columns(0, placement.height * placement.width - size, placement.height)
            ),
        }
        for placement in packing.placements
    ]
    return {
        "rows": packing.frame.rows,
        "columns": packing.frame.columns,
        "bursts": bursts,
        "steps": [step._asdict() | _state(story.after(step)) for step in story.steps],
        "left_out": [str(packing.sizes[burst]) for burst in packing.unplaced],
    }


def _state(packing: Packing) -> dict[str, Any]:
    frame, placed = packing.frame, len(packing.placements)
    overhead, start = {}, 0
    for name, slots in frame.overhead_parts(placed).items() if frame.map_room != "area" else ():
        overhead[name], start = list(down_columns(start, slots, frame.rows)), start + slots
    measures = {
        "Efficiency": f"{packing.efficiency:.1%}",
        "Goodput": f"{packing.goodput:.1%}",
        "Bursts placed": f"{placed} of {len(packing.sizes)}",
        "Padding slots": packing.padding_slots,
        "Overhead slots": packing.overhead_slots,
    }
    return {"overhead": overhead, "measures": measures}


def _scores(name: str, packings: Sequence[Packing]) -> list[str]:
    typed, *random = packings
    means = [
        fmean(getattr(p, measure) for p in random) for measure in ("efficiency", "served_in_order")
    ]
    return [name, *(f"{share:.1%}" for share in (typed.efficiency, *means))]


def _own_packer(code: str) -> Callable[..., Any]:
    names: dict[str, Any] = {"__name__": "own"}
    exec(compile(code, OWN_FILE, "exec"), names)
    packer: object = names.get("my_packer")
    if not callable(packer):
        raise ValueError("the code must define a function my_packer(sizes, frame)")
    return packer


def _fault(error: BaseException) -> str:
    if isinstance(error, InvalidPackingError):
        return str(error)
    lines = [f.lineno for f in traceback.extract_tb(error.__traceback__) if f.filename == OWN_FILE]
    where = f"Line {lines[-1]}: " if lines else ""
    return where + "".join(traceback.format_exception_only(error)).strip()


class _Printed(StringIO):
    """Keeps only the start of what is printed, so that a loop cannot fill the memory."""

    def write(self, text: str) -> int:
        room = MOST_PRINTED - self.tell()
        if room > 0:
            super().write(text if len(text) < room else f"{text[:room]}\n(The rest is not shown.)")
        return len(text)
