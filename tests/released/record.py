"""Write what a release does, for `test_promises.py` to hold later code to.

    git worktree add out/release 537ed2b
    PYTHONPATH=out/release python tests/released/record.py

It uses only what that release has, so the tests can ask it the same questions.
"""

import hashlib
import json
import pickle
from importlib import import_module
from itertools import product
from pathlib import Path
from pkgutil import walk_packages
from random import Random

import obbp_core
from obbp_core import Frame, Workload, pack
from obbp_core.obbp import trace

HERE = Path(__file__).parent
FRAMES = {
    "60x28": Frame(60, 28),
    "30x12": Frame(30, 12),
    "9x40": Frame(9, 40),
    "paper": Frame.preset("paper"),
    "20mhz, CIDs and grants": Frame.preset("20mhz", cids_per_burst=1, uplink_grants=3),
    "10mhz, repeated": Frame.preset("10mhz", repetition=6),
}
READINGS = {
    "direction": ("vertical", "horizontal"),
    "prefer": ("fewest", "most"),
    "factors": ("listing", "frame"),
    "overflow": ("stage3", "stage2"),
}
OTHERS = [
    *(
        ("best-fit", {"order": o, "factors": f})
        for o in ("priority", "size")
        for f in READINGS["factors"]
    ),
    *((name, {}) for name in ("ocsa", "eocsa", "gsa")),
    ("gsa", {"order": "size"}),
]


def offers(frame, count, seed):
    """Yield lists of sizes: the usual traffic, and a few sizes many times over."""
    chance = Random(seed).random
    for index in range(count):
        if index % 5:
            big = (21, (100, 300, 2000)[index % 3])
            yield Workload(0.5 + 2 * chance(), chance(), big=big).draw(frame, seed, index)
        else:
            pool = [1 + int(60 * chance() ** 3) for _ in range(3)]
            yield [pool[int(3 * chance())] for _ in range(int(150 * chance()))]


def digest(results):
    return hashlib.sha256(json.dumps(results).encode()).hexdigest()[:16]


def every_step(sizes, frame, options):
    run = trace(sizes, frame, **options)
    moves = [(move.burst, move.rectangles, move.host, move.placement) for move in run.moves]
    return sorted(run.prepacked.shapes.items()), run.prepacked.admitted, run.stairs, moves


def placements_on(name):
    """Return a digest for each packer on this frame: 800 frames for OBBP, and 165 for others."""
    frame, found = FRAMES[name], {}
    for seed, values in enumerate(product(*READINGS.values())):
        options = dict(zip(READINGS, values, strict=True))
        runs = [every_step(sizes, frame, options) for sizes in offers(frame, 50, seed)]
        found[" ".join(("obbp", *values))] = digest(runs)
    for seed, (packer, options) in enumerate([*OTHERS, ("lff", {})]):
        offered = offers(frame, 5 if packer == "lff" else 20, seed)
        packings = [pack(sizes, frame, packer, **options).placements for sizes in offered]
        found[" ".join((packer, *options.values()))] = digest(packings)
    return found


def names():
    """Return each module's `__all__` or, in the core and the loose modules, all that it defines."""
    found = {}
    for name in ["obbp_core", *(m.name for m in walk_packages(obbp_core.__path__, "obbp_core."))]:
        if not name.endswith("__main__"):
            module = import_module(name)
            whole = name.count(".") == 1 or name.startswith("obbp_core.obbp.")
            own = [
                key
                for key, value in vars(module).items()
                if whole
                and key[0] != "_"
                and (key.isupper() or getattr(value, "__module__", "") == name)
            ]
            found[name] = " ".join(getattr(module, "__all__", own))
    return found


def to_pickle():
    frame = Frame.preset("5mhz")
    return [pack([30, 17, 500], frame), trace([30, 17, 90, 90], frame), Workload(2, 0.25)]


if __name__ == "__main__":
    record = {"names": names(), "placements": {name: placements_on(name) for name in FRAMES}}
    (HERE / "537ed2b.json").write_text(json.dumps(record, indent=1) + "\n")
    (HERE / "537ed2b.pickle").write_bytes(pickle.dumps(to_pickle(), protocol=4))
