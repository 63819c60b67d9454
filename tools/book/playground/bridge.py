"""The Python that runs in the browser. A request and its answer are JSON text.

There is no numpy here, so it imports only `obbp_core` and the plain parts of `obbp_lab`.
"""

import json
import traceback
from collections.abc import Callable, Mapping, Sequence
from contextlib import redirect_stderr, redirect_stdout, suppress
from functools import lru_cache
from inspect import isfunction, signature, unwrap
from io import TextIOBase
from statistics import fmean
from typing import Any

from obbp_core import Frame, InvalidPackingError, Packing, Workload, pack
from obbp_core.checks import choose, real
from obbp_core.model.frame import PRESETS, MapRoom
from obbp_core.model.placement import Placement
from obbp_lab.formats.typed import Typed, typed_sizes
from obbp_lab.packers import options_of, shown
from obbp_lab.packers.column_runs import down_columns
from obbp_lab.packers.story import Step, Story, tell
from obbp_lab.packers.story.steps import OfMatrix, View

from .command import changed_options, pack_command

OFFERED = ("obbp", "best-fit", "ocsa", "eocsa", "gsa", "lff")  # the rest need numba
MOST_LOAD = 5
SCORED_FRAMES = 20
MOST_PRINTED = 4000  # letters
OWN_FILE = "your packer"
ADMIT_ALONE = (
    "With admit=true, the bursts that fit by area get the first turn, as in OBBP. For the numbers "
    "of a plain obbp pack, set it to false under More settings."
)
SEE_COMMANDS = "The commands below give these numbers, and a plain obbp pack may not."
NO_ROOM = "No room is kept for the map, which holds back OBBP and best-fit but no other."
OWN_TERMS = (
    "Your packer gets every burst at once, and may pass over the urgent ones. So may a rival "
    "under its bare name. OBBP, and a rival with admit=true, give the first turn to the bursts "
    "that fit by area. That can cost efficiency, so compare Served in order too."
)

Request = dict[str, Any]
_remembered = lru_cache(maxsize=512)(pack)  # most runs change only the reader's code


def answer(text: str, show: Callable[[str], object]) -> str:
    """Return the answer to a request. Whatever is printed on the way goes to `show` at once."""
    request = json.loads(text)
    printed = _Printed(show)
    try:
        with redirect_stdout(printed), redirect_stderr(printed):
            action = ACTIONS[request["action"]]
            return json.dumps(action(request))
    except (ValueError, TypeError) as error:
        return json.dumps({"error": str(error)})


def packed(request: Request) -> dict[str, Any]:
    """Return a picture for each packer that is asked for, and a note on the terms they had."""
    compared = len(request["packers"]) > 1
    typed = typed_sizes(request["sizes"])
    frame = _frame(request, compared)
    pictures = []
    commands = []
    all_admit = True
    for name, options in request["packers"]:
        choose(name, "packer", OFFERED)  # so that no link can name code to import
        if "admit" in options:
            options["admit"] = options["admit"] == "true"
        if not options.get("admit", True) or options.get("overflow") == "stage2":
            all_admit = False
        picture = _picture(tell(typed.sizes, frame, name, **options), typed)
        pictures.append(picture | {"name": _label(name, options) + _map_settings(request)})
        commands.append(pack_command(typed.sizes, request["frame"], frame, name, options))
    if compared:
        terms = f"{_terms(frame, all_admit)} {SEE_COMMANDS}"
    elif options.get("admit"):
        terms = ADMIT_ALONE
    else:
        terms = ""
    return {
        "pictures": pictures,
        "notes": typed.notes,
        "terms": terms,
        "commands": commands,
        "renumbered": typed.numbers != list(range(len(typed.sizes))),
    }


def drawn(request: Request) -> dict[str, Any]:
    """Return the sizes of a random frame, as the reader would type them."""
    sizes = _workload(request).draw(_frame(request, compared=False), index=request["index"])
    if not sizes:
        raise ValueError("at this load not even one burst was drawn. Raise the load")
    return {"sizes": " ".join(map(str, sizes))}


def scored(request: Request) -> dict[str, Any]:
    """Return the reader's packer beside the others, on the typed sizes and on random frames."""
    typed = typed_sizes(request["sizes"])
    frame = _frame(request, compared=True)
    workload = _workload(request)
    offers = [typed.sizes, *(workload.draw(frame, index=index) for index in range(SCORED_FRAMES))]
    ran = ""
    try:
        own_name, packer = _own_packer(request["code"])
        ran = f"The page ran {own_name}(sizes, frame)."
        own = [pack(offer, frame, packer) for offer in offers]
    except BaseException as error:  # even sys.exit() is only a fault of that packer
        return {"error": _fault(error), "in_code": True, "ran": ran}
    rows = [_scores(own_name, own), *_rivals_scores(offers, frame)]
    packing = own[0]
    in_one_step = Story(packing, [Step(caption="", placed=len(packing.placements))], stages={})
    terms = f"{OWN_TERMS} {NO_ROOM}" if frame.map_room == "grows" else OWN_TERMS
    return {
        "picture": _picture(in_one_step, typed),
        "rows": rows,
        "terms": terms,
        "command": pack_command(typed.sizes, request["frame"], frame, "obbp", {}),
        "ran": ran,
    }


ACTIONS = {"pack": packed, "draw": drawn, "score": scored}


def _frame(request: Request, compared: bool) -> Frame:
    """Return the frame. Its map's usual room is as in `obbp pack`, or in `obbp compare`."""
    if request["frame"] not in PRESETS:
        return Frame.parse(request["frame"])
    usual_room: MapRoom = "kept" if compared else "grows"
    room = request["room"] or usual_room
    return Frame.preset(request["frame"], map_room=room, repetition=int(request["repetition"]))


def _terms(frame: Frame, all_admit: bool) -> str:
    if not all_admit:
        return "The terms are not equal, because a packer is free to pass over the urgent bursts."
    if frame.map_room == "grows":
        return NO_ROOM
    room = ", and room is kept for the map" if frame.map_room == "kept" else ""
    return f"The terms are equal: each packer gets the admitted bursts first{room}."


def _label(name: str, options: Mapping[str, Any]) -> str:
    """Return a packer's name, with each option that differs from the packer's own default."""
    changed = [f"{option}={value}" for option, value in changed_options(name, options).items()]
    return ", ".join([shown(name), *changed])


def _map_settings(request: Request) -> str:
    """Return, for a heading, what the reader has changed of the map. Its controls fold away."""
    changed = [f"room {request['room']}"] if request["room"] else []
    if request["repetition"] != "1":
        changed.append(f"repetition {request['repetition']}")
    return f" (map {', '.join(changed)})" if changed and request["frame"] in PRESETS else ""


def _workload(request: Request) -> Workload:
    def number(name: str, most: float) -> float:
        value = request[name]
        with suppress(ValueError):
            # No value reaches 1,000, so a comma is a decimal one. Some phones offer no point.
            value = float(value.replace(",", "."))
        return real(value, name, 0, most)

    return Workload(number("load", MOST_LOAD), number("bsr", 100) / 100)


def _picture(story: Story, typed: Typed) -> dict[str, Any]:
    """Return what the page needs to draw every step. Steps that place nothing share a state."""
    packing = story.packing
    states = {step.placed: step for step in story.steps}
    return {
        "rows": packing.frame.rows,
        "columns": packing.frame.columns,
        "bursts": [_burst(story, typed, placement) for placement in packing.placements],
        "states": {placed: _state(story.after(step)) for placed, step in states.items()},
        "steps": [_step(story, typed, step) for step in story.steps],
    }


def _step(story: Story, typed: Typed, step: Step) -> dict[str, Any]:
    fields = step._asdict()
    if step.view:
        fields["view"] = _view(step.view)
    fields["trial"] = [_burst(story, typed, placement) for placement in step.trial]
    return fields


def _view(view: View) -> dict[str, Any]:
    fields: dict[str, Any] = {"kind": type(view).__name__}
    for name, value in view._asdict().items():
        fields[name] = _view(value) if isinstance(value, OfMatrix) else value
    return fields


def _burst(story: Story, typed: Typed, placement: Placement) -> dict[str, Any]:
    """Return a placement with its name, its size, its stage, and the runs of its padding."""
    burst, _, _, height, width = placement
    size = story.packing.sizes[burst]
    padding = list(down_columns(0, height * width - size, height))
    return placement._asdict() | {
        "name": f"Burst {typed.numbers[burst]}",
        "size": size,
        "stage": story.stages.get(burst),
        "padding": padding,
    }


def _overhead_runs(frame: Frame, bursts: int) -> dict[str, list[tuple[int, int, int]]]:
    """Return the runs of slots that each part of the overhead takes, if it has a fixed place."""
    if frame.map_room == "area":
        return {}
    runs = {}
    start = 0
    for name, slots in frame.overhead_parts(bursts).items():
        runs[name] = list(down_columns(start, slots, frame.rows))
        start += slots
    return runs


def _state(packing: Packing) -> dict[str, Any]:
    placed = len(packing.placements)
    measures = {
        "Efficiency": f"{packing.efficiency:.1%}",
        "Served in order": f"{packing.served_in_order:.1%}",
        "Goodput": f"{packing.goodput:.1%}",
        "Bursts placed": f"{placed} of {len(packing.sizes)}",
        "Padding slots": packing.padding_slots,
        "Free slots": packing.free_slots,
    }
    return {"overhead": _overhead_runs(packing.frame, placed), "measures": measures}


def _rivals_scores(offers: Sequence[Sequence[int]], frame: Frame) -> list[list[str]]:
    """Return each packer's row at its defaults, and another with admission if it has that."""
    rows = []
    for name in OFFERED:
        variants = [{}, {"admit": True}] if "admit" in (options_of(name) or ()) else [{}]
        for options in variants:
            packings = [_remembered(tuple(offer), frame, name, **options) for offer in offers]
            rows.append(_scores(_label(name, options), packings))
    return rows


def _scores(name: str, packings: Sequence[Packing]) -> list[str]:
    typed, *random = packings
    efficiency = fmean(packing.efficiency for packing in random)
    in_order = fmean(packing.served_in_order for packing in random)
    return [name, f"{typed.efficiency:.1%}", f"{efficiency:.1%}", f"{in_order:.1%}"]


def _own_packer(code: str) -> tuple[str, Callable[..., Any]]:
    """Return the name and function of `my_packer`, or else of the code's last packer."""
    names: dict[str, Any] = {"__name__": "own"}
    exec(compile(code, OWN_FILE, "exec"), names)
    if callable(names.get("my_packer")):
        return "my_packer", names["my_packer"]
    ranked = []
    for name, function in names.items():
        if isfunction(function) and function.__module__ == "own":
            with suppress(TypeError):
                arguments = signature(function).bind("sizes", "frame").arguments
                # A helper may take two arguments as well, but hardly under these names.
                well_named = [given for given, meant in arguments.items() if given == meant]
                line = unwrap(function).__code__.co_firstlineno
                ranked.append((len(well_named), line, name))
    if not ranked:
        raise ValueError("the code must define a function such as my_packer(sizes, frame)")
    *_, name = max(ranked)
    return name, names[name]


def _fault(error: BaseException) -> str:
    if isinstance(error, InvalidPackingError):
        return str(error)
    calls = traceback.extract_tb(error.__traceback__)
    lines = [call.lineno for call in calls if call.filename == OWN_FILE]
    where = f"Line {lines[-1]}: " if lines else ""
    return where + "".join(traceback.format_exception_only(error)).strip()


class _Printed(TextIOBase):
    """Passes on only the start of what is printed, so that a loop cannot flood the page."""

    def __init__(self, show: Callable[[str], object]) -> None:
        self._show = show
        self._room = MOST_PRINTED

    def write(self, text: str) -> int:
        if text and self._room > 0:
            is_all = len(text) < self._room
            self._show(text if is_all else f"{text[: self._room]}\n(The rest is not shown.)")
            self._room -= len(text)
        return len(text)
