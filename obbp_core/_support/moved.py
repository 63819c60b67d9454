"""Import paths that were released, and the modules that now answer to them."""

import sys
from collections.abc import Callable
from importlib import import_module
from importlib.abc import Loader
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVED = {
    "obbp_core.area": "obbp_core.model.area",
    "obbp_core.cells.sector": "obbp_core.cells.sent",
    "obbp_core.experiment.claims": "obbp_core.experiment.studies.claims",
    "obbp_core.experiment.conjecture": "obbp_core.experiment.studies.conjecture",
    "obbp_core.experiment.cuts": "obbp_core.experiment.studies.cuts",
    "obbp_core.experiment.directions": "obbp_core.experiment.studies.directions",
    "obbp_core.experiment.hard_cases": "obbp_core.experiment.studies.hard_cases",
    "obbp_core.experiment.missing_table": "obbp_core.experiment.studies.missing_table",
    "obbp_core.experiment.on_the_air": "obbp_core.experiment.studies.on_the_air",
    "obbp_core.experiment.samples": "obbp_core.experiment.studies.samples",
    "obbp_core.experiment.stage_two": "obbp_core.experiment.studies.stage_two",
    "obbp_core.frame": "obbp_core.model.frame",
    "obbp_core.packers.offers": "obbp_core.packers.arrays.offers",
    "obbp_core.packers.packings": "obbp_core.packers.arrays.packings",
    "obbp_core.packing": "obbp_core.model.packing",
    "obbp_core.playground": "obbp_core.teaching.playground",
    "obbp_core.shapes": "obbp_core.model.shapes",
    "obbp_core.signalling": "obbp_core.model.signalling",
    "obbp_core.space": "obbp_core.model.space",
    "obbp_core.traffic": "obbp_core.model.traffic",
}


def old_attributes(module: str) -> Callable[[str], object]:
    """Return a module's `__getattr__`, by which an old path works as an attribute too."""

    def find(name: str) -> object:
        path = f"{module}.{name}"
        if path in MOVED or path == "obbp_core.trials":  # which is back where it was
            return import_module(path)
        raise AttributeError(f"module {module!r} has no attribute {name!r}")

    return find


def keep_old_attributes(module: str) -> None:
    """Give a module that `__getattr__`, unseen by type checkers, which would then pass any name."""
    vars(sys.modules[module])["__getattr__"] = old_attributes(module)


class Forwarder(Loader):
    """Makes both paths give the very same module, so that old pickles and patches work too."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(MOVED[module.__name__])


def forward_old_paths() -> None:
    # First in line, or a file left over from an older installation would answer instead.
    sys.meta_path.insert(0, Forwarder())
