"""Write what a release does, for `test_promises.py` to hold later code to.

    git worktree add out/release 537ed2b
    PYTHONPATH=out/release python tests/released/record.py 537ed2b

Each record uses only what its release has, so the tests can ask the same questions.
"""

import csv
import hashlib
import inspect
import json
import pickle
import re
import sys
from importlib import import_module
from itertools import product
from pathlib import Path
from pkgutil import resolve_name, walk_packages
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


def imports_shown(path):
    """Return the names that a notebook, a page or an example imports from each of our modules."""
    text, found = path.read_text("utf-8"), {}
    if path.suffix == ".ipynb":
        text = "\n".join("".join(cell["source"]) for cell in json.loads(text)["cells"])
    for module, listed in re.findall(r"^from (obbp_core[\w.]*) import (\([^)]*\)|.*)", text, re.M):
        found.setdefault(module, set()).update(re.findall(r"\w+", listed))
    return found


def offered(root):
    """Return, as module:name, what the documented packages export and what a reader is shown."""
    packages = re.findall(r"^\| \[`([\w.]+)`\]", (root / "docs/api.md").read_text("utf-8"), re.M)
    found = {f"{package}:{name}" for package in packages for name in import_module(package).__all__}
    for pattern in ("README.md", "docs/*.md", "examples/*.py", "notebooks/*.ipynb"):
        for path in root.glob(pattern):
            shown = imports_shown(path).items()
            found |= {f"{module}:{name}" for module, listed in shown for name in listed}
    return sorted(found)


def members(paths):
    """Return each class's public attributes, and the arguments of it or of a function."""
    found = {}
    for path in paths:
        thing, own = resolve_name(path), set()
        if inspect.isclass(thing):
            assigned = re.findall(r"self\.(\w+)(?=[\w\[\]., :|]* = )", inspect.getsource(thing))
            own = {*dir(thing), *inspect.get_annotations(thing), *assigned}
        if callable(thing):
            own |= {f"{name}=" for name in inspect.signature(thing).parameters}
        found[path] = " ".join(sorted(name for name in own if name[0] != "_"))
    return found


def to_pickle():
    frame = Frame.preset("5mhz")
    return [pack([30, 17, 500], frame), trace([30, 17, 90, 90], frame), Workload(2, 0.25)]


def simulations():
    """Return a digest of every burst and counter in short runs of the sectors, by policy."""
    from obbp_core import cells

    policies = {
        "reuse 1": cells.reuse_1,
        "reuse 3": cells.reuse_3,
        "fixed": cells.FixedZones(3),
        "variable": cells.VariableZones(8),
        "by gain": cells.VariableZones(by_gain=True),
        "staggered": cells.staggered,
    }
    counters = "offered sent dropped queued packets_accepted total_delay_ms frames_served"
    found = {}
    for (label, policy), (load, packer) in product(policies.items(), [(1, "obbp"), (30, "eocsa")]):
        run, seen = cells.Simulation(cells.Network(sites=7), policy, load, algorithm=packer), []
        run.stations[3].queue_limit, run.stations[4].service_class = 900, "UGS"
        for sent in (run.step() for _ in range(12)):
            seen += [(f.layout.overheads, f.segment, f.sizes, f.placements) for f in sent.frames]
            seen += [(*b[:5], b.grant.mcs, *b.grant.shares.values()) for b in sent.bursts]
            seen += [sent.lost, sent.out_of_reach, [b.grant.slots for b in sent.bursts]]
        seen += [run.counter(name).tolist() for name in [*counters.split(), "slots_decoded"]]
        seen += [(s.mcs, s.repetition, s.slots_queued) for s in run.stations]
        found[f"{label}, {packer}"] = digest(seen)
    return found


def tables(folder, columns=None, keep=lambda row: True):
    """Return each CSV's columns, and a digest of those in the rows to keep, in any order."""
    found = {}
    for path in sorted(folder.glob("*.csv")):
        with path.open(encoding="utf-8", newline="") as file:
            rows = [row for row in csv.DictReader(file) if keep(row | {"table": path.stem})]
        if rows:
            names = columns[path.stem][0].split(",") if columns else list(rows[0])
            values = sorted([row[name] for name in names] for row in rows)
            found[path.stem] = [",".join(names), digest(values)]
    return found


def later_to_pickle():
    from obbp_core import cells, pack_many

    many = pack_many([[30, 17, 500], [90, 90, 9]], Frame.preset("5mhz", map_room="columns"))
    return [many, cells.Simulation(cells.Network(sites=1), cells.reuse_3, 1).step().bursts[0]]


def latest_to_pickle():
    many, burst = later_to_pickle()
    assert many.served_in_order.any()  # which it now remembers, with the offers behind it
    return [many, obbp_core.pack_fragments([9, 1000], Frame.preset("10mhz")), burst]


if __name__ == "__main__":
    release, record, root = sys.argv[1], {"names": names()}, Path(obbp_core.__file__).parents[1]
    if release == "537ed2b":
        record["placements"], stored = {name: placements_on(name) for name in FRAMES}, to_pickle()
    elif release == "449a751":
        record["simulations"], stored = simulations(), later_to_pickle()
    else:
        record["members"], stored = members(offered(root)), latest_to_pickle()
    if release != "537ed2b":
        record["tables"] = tables(root / "figures")
    (HERE / f"{release}.json").write_text(json.dumps(record, indent=1) + "\n")
    (HERE / f"{release}.pickle").write_bytes(pickle.dumps(stored, protocol=4))
