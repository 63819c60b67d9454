"""Write what a release does, for `test_promises.py` to hold later code to.

    git worktree add out/release 537ed2b
    PYTHONPATH=out/release python tests/released/record.py 537ed2b

A release offers each name in a documented package's `__all__`, whatever a page, notebook or example
imports (at that path), their arguments and public attributes, the flags, and the notebooks' names
and parameters. Each record uses only what its release has, so the tests can ask the same
questions.
"""

import argparse
import ast
import csv
import hashlib
import inspect
import json
import pickle
import re
import sys
from contextlib import suppress
from dataclasses import fields, is_dataclass
from importlib import import_module
from itertools import product
from pathlib import Path
from pkgutil import resolve_name
from random import Random
from unittest.mock import patch

import obbp_core
from obbp_core import Frame, Workload, pack
from obbp_core.obbp import trace

HERE = Path(__file__).parent
SHOWN = ("README.md", "docs/*.md", "examples/*.py", "notebooks/*.ipynb")
BETWEEN = " | "  # the arguments of one call, in a record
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
        lists = offers(frame, 5 if packer == "lff" else 20, seed)
        packings = [pack(sizes, frame, packer, **options).placements for sizes in lists]
        found[" ".join((packer, *options.values()))] = digest(packings)
    return found


def imports_shown(path):
    """Return the names that a notebook, a page or an example imports from each of our modules."""
    text, found = path.read_text("utf-8"), {}
    if path.suffix == ".ipynb":
        text = "\n".join("".join(cell["source"]) for cell in json.loads(text)["cells"])
    for module, listed in re.findall(r"^from (obbp_[\w.]*) import (\([^)]*\)|.*)", text, re.M):
        found.setdefault(module, set()).update(re.findall(r"\w+", listed))
    return found


def names(root):
    """Return, as module:name, what the documented packages export and what a reader is shown."""
    documented = re.findall(r"`(obbp_[\w.]*)`", (root / "docs/api.md").read_text("utf-8"))
    listed = [(path, getattr(resolve_name(path), "__all__", ())) for path in documented]
    for pattern in SHOWN:
        listed += [pair for path in root.glob(pattern) for pair in imports_shown(path).items()]
    return sorted({f"{module}:{name}" for module, its_names in listed for name in its_names})


def find(path):
    """Return what `from module import name` gives, which may be a module that is not loaded yet."""
    module, name = path.split(":")
    return getattr(__import__(module, fromlist=[name]), name)


def _is_ours(thing):
    return (getattr(thing, "__module__", None) or "").startswith(("obbp_core", "obbp_lab"))


def attributes(thing):
    """Return the public attributes that our source gives to a class, its objects, or a module."""
    found = set()
    if inspect.ismodule(thing):  # what it defines, and not what it imports
        for statement in ast.parse(inspect.getsource(thing)).body:
            targets = getattr(statement, "targets", [getattr(statement, "target", statement)])
            parts = [part for target in targets for part in getattr(target, "elts", [target])]
            found |= {getattr(part, "name", None) or getattr(part, "id", "_") for part in parts}
    for kind in filter(_is_ours, thing.__mro__ if inspect.isclass(thing) else ()):
        found |= {*vars(kind), *inspect.get_annotations(kind)}
        with suppress(OSError):  # a base that namedtuple made has no source
            found.update(re.findall(r"self\.(\w+)(?=[\w\[\]., :|]* = )", inspect.getsource(kind)))
    return sorted(name for name in found if name[0] != "_")


def _text(default):
    """Return a default in words that neither another machine nor a new field would change."""
    if is_dataclass(default):
        given = [(f.name, getattr(default, f.name), f.default) for f in fields(default) if f.repr]
        own = [f"{name}={_text(value)}" for name, value, usual in given if value != usual]
        return f"{type(default).__name__}({', '.join(own)})"
    return default.__name__ if inspect.isroutine(default) else repr(default)


def arguments(thing):
    """Return the arguments of one of our functions or classes, as its definition lists them."""
    if not (_is_ours(thing) and callable(thing)):
        return []
    found = []
    with suppress(ValueError):  # an exception that takes what all exceptions take
        for p in inspect.signature(thing).parameters.values():
            if p.kind is p.KEYWORD_ONLY and not any(each[0] == "*" for each in found):
                found.append("*")
            stars = {p.VAR_POSITIONAL: "*", p.VAR_KEYWORD: "**"}.get(p.kind, "")
            found.append(stars + p.name + ("" if p.default is p.empty else f"={_text(p.default)}"))
    # What is made from private parts, as a policy's View is, only we can make.
    return [] if any(each[0] == "_" and "=" not in each for each in found) else found


def interface(paths):
    """Return the arguments of each name, and of each of its attributes."""
    found = {}
    for path in paths:
        thing = find(path)
        found[path] = BETWEEN.join(arguments(thing))
        for name in attributes(thing):
            found[f"{path}.{name}"] = BETWEEN.join(arguments(getattr(thing, name, None)))
    return found


def flags():
    """Return the default of each command's every argument, and an entry for each of its choices."""
    with patch.object(argparse.ArgumentParser, "parse_args", autospec=True) as parse:
        parse.side_effect = SystemExit
        with suppress(SystemExit):
            import_module("obbp_core.cli").main([])

    def of(parser, command):
        for action in parser._actions:
            if isinstance(action, argparse._SubParsersAction):
                for name, inner in action.choices.items():
                    yield from of(inner, f"{command} {name}")
                continue
            for flag in action.option_strings or [action.dest]:
                yield f"{command} {flag}", "required" if action.required else str(action.default)
                yield from ((f"{command} {flag} {choice}", "") for choice in action.choices or ())

    return dict(of(parse.call_args.args[0], "obbp"))


def notebooks():
    """Return an entry for each notebook, and the type and default of each of its parameters."""
    found = {}
    for notebook in import_module("obbp_core.runner.catalog").read_catalog():
        found[notebook.name] = ""
        for name, p in notebook.parameters.items():
            found[f"{notebook.name} {name}"] = f"{p.kind} = {p.default!r}"
    return found


def offered(root):
    """Return all that a release offers, and so what every later one must keep."""
    return {"names": interface(names(root)), "flags": flags(), "notebooks": notebooks()}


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


def workloads_to_pickle():
    """Return things whose classes and functions have since left the core."""
    from obbp_core.packers import find_packer

    from obbp_core.model.traffic import Awkward, Observed

    observed = Observed.as_seen(1.5, ((4, 3), (50, 1)), small=(1, 20))
    return [observed, Awkward(kind="primes"), find_packer("best-fit"), find_packer("eocsa")]


if __name__ == "__main__":
    release, root = sys.argv[1], Path(obbp_core.__file__).parents[1]
    record = offered(root)
    if release == "537ed2b":
        record["placements"], stored = {name: placements_on(name) for name in FRAMES}, to_pickle()
    elif release == "449a751":
        record["simulations"], stored = simulations(), later_to_pickle()
    elif release == "d88af63":
        stored = [*latest_to_pickle(), *workloads_to_pickle()]
    else:
        stored = latest_to_pickle()
    if release != "537ed2b":
        record["tables"] = tables(root / "figures")
    (HERE / f"{release}.json").write_text(json.dumps(record, indent=1) + "\n")
    (HERE / f"{release}.pickle").write_bytes(pickle.dumps(stored, protocol=4))
