"""The valid range of each notebook parameter. A name means the same in every notebook."""

from collections.abc import Callable, Mapping
from typing import Any

from obbp_core.checks import burst_sizes, real, whole
from obbp_lab.cells import Network
from obbp_lab.cells.simulation import MAX_MBPS
from obbp_lab.experiment import Study
from obbp_lab.experiment.studies.missing_table import LEAST_BIG
from obbp_lab.experiment.sweeps import distinct


def _some_sizes(sizes: list[int]) -> None:
    if not burst_sizes(sizes):
        raise ValueError("sizes must hold at least one burst")


def _each(values: list[float], name: str, least: float, most: float) -> None:
    for value in distinct(values, name):
        real(value, f"each of {name}", least, most)


RULES: dict[str, Callable[[Any], object]] = {
    "drops": lambda value: real(value, "drops", 1, 10_000),
    "offered_mbps": lambda values: _each(values, "offered_mbps", 0, MAX_MBPS),
    "site_distance_m": lambda value: Network(site_distance_m=value),
    "frames": lambda value: real(value, "frames", 1, 10_000_000),
    "header": lambda value: whole(value, "header", least=0),
    "index": lambda value: whole(value, "index", least=0),
    "largest": lambda value: real(value, "largest", 1, 10_000),
    "largest_sizes": lambda values: _each(values, "largest_sizes", LEAST_BIG, 10_000),
    "sizes": _some_sizes,
    "stations": lambda value: real(value, "stations", 1, 1000),
    "tolerance": lambda value: real(value, "tolerance", 0, 100),
}


def check_parameters(values: Mapping[str, Any]) -> list[str]:
    """Refuse a notebook's parameters if one is out of range. Return any warnings."""
    # A notebook with an `index` draws random sizes if it is given none.
    draws_its_sizes = "index" in values and not values.get("sizes")
    for name, rule in RULES.items():
        if name in values and not (name == "sizes" and draws_its_sizes):
            rule(values[name])
    # The next calls check the other parameters: each raises an error if it is given a bad one.
    study = Study.of(values)
    study.terms(values.get("beside", ()))
    loads = values.get("loads", [values.get("load", 1.0)])
    bsrs = values.get("bsrs", [values.get("bsr", 0.5)])
    study.workloads(loads, bsrs)
    return [f"{name} has no effect on the packer {study.algorithm}" for name in study.ignored()]
