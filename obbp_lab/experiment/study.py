"""Everything that an evaluation notebook holds fixed while it varies load and BSR."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any

import pandas as pd

from obbp_core.checks import choose, whole
from obbp_core.model.frame import Frame
from obbp_core.model.traffic import BsrReading, Workload
from obbp_core.obbp import trace
from obbp_core.obbp.options import OPTIONS
from obbp_core.obbp.options import READINGS as READINGS  # released under this path
from obbp_core.packer import Packer, name_of
from obbp_lab._support.arguments import switch
from obbp_lab.experiment.gain import Gain
from obbp_lab.experiment.own_traffic.sizes import sizes_in
from obbp_lab.experiment.sweeps import (
    Packers,
    distinct,
    packing_measures,
    tabulate,
    variants,
    warn_of_short_loads,
    without_the_too_large,
)
from obbp_lab.packers import is_ours, options_of
from obbp_lab.trials import COLUMNS, Variant
from obbp_lab.trials.workloads import Observed, SizeCounts

DEFAULT_OPTIONS = {name: values[0] for name, values in OPTIONS.items()}
# The parameters of a notebook that go to `Frame.parse`
MAP_PARAMETERS = ("repetition", "uplink_grants", "map_room", "compressed", "burst_limit")
# Options of OBBP whose names a notebook may well use for variables of its own. `Study.of` takes
# such a variable as an option only if it is a string.
COMMON_WORDS = ("equal", "sets")


@dataclass(frozen=True, kw_only=True)
class Study:
    """A packer, a frame and a kind of traffic.

    `algorithm` is the packer. `options` are OBBP's, and any other packer gets those that it takes.
    `frame`, `small`, `big`, `bsr_reading`, `frames` and `seed` are as in `sweep`.
    """

    frame: Frame = field(default_factory=lambda: Frame.preset("paper"))
    algorithm: str | Packer = "obbp"
    options: Mapping[str, Any] = field(default_factory=dict)
    small: Sequence[int] = Workload.small
    big: Sequence[int] = Workload.big
    bsr_reading: BsrReading = "share"
    frames: int = 1000
    seed: int = 1
    observed: SizeCounts = field(default=(), repr=False)
    """Sizes from real traffic, to draw from in place of uniform ones."""
    remix: bool = True
    """Whether the BSR sets the mix of the `observed` sizes. If not, they keep their own mix."""

    def __post_init__(self) -> None:
        whole(self.frames, "frames")
        whole(self.seed, "seed", least=0)
        if not switch(self.remix, "remix") and not self.observed:
            raise ValueError("remix is for sizes of your own, so it needs a sizes_file")
        options_of(self.algorithm)  # called only to refuse an unknown packer
        for name in self.options:
            choose(name, "OBBP option", OPTIONS)
        # The results of these two calls are not used. They refuse bad values before any sweep.
        trace([], self.frame, **self.options)
        Workload(small=self.small, big=self.big, bsr_reading=self.bsr_reading)

    @classmethod
    def of(cls, parameters: Mapping[str, Any]) -> "Study":
        """Return the study that a notebook's parameters describe. Pass it `globals()`."""

        def given(names: Iterable[str]) -> dict[str, Any]:
            return {name: parameters[name] for name in names if name in parameters}

        frame = Frame.parse(parameters.get("frame", "paper"), **given(MAP_PARAMETERS))
        field_names = [each.name for each in fields(cls)]
        others = given(name for name in field_names if name not in ("frame", "options", "observed"))
        if file := parameters.get("sizes_file"):
            columns = parameters.get("file_columns", ())
            mcs = parameters.get("file_mcs", "")
            others["observed"] = sizes_in(file, columns, mcs)
        options = given(OPTIONS)
        for name in COMMON_WORDS:
            if name in options and not isinstance(options[name], str):
                del options[name]
        return cls(frame=frame, options=options, **others)

    @classmethod
    def fitted(cls, **changes: Any) -> "Study":
        """Return the setting that notebook 13 fits to the paper, with any changes as in `but`.

        The largest burst size was fitted to the paper's efficiency of 89%. The `map_room` was then
        chosen to match the paper's other two numbers, 99.2% and 95%. Report its results as a fit,
        beside those of `Study()`.
        """
        frame = Frame.preset("paper", map_room="kept")
        return cls(frame=frame, big=(21, 140)).but(**changes)

    def but(self, **changes: Any) -> "Study":
        """Return this study with some fields, or some of OBBP's options, changed."""
        options = dict(self.options)
        for name in OPTIONS:
            if name in changes:
                options[name] = changes.pop(name)
        return replace(self, **changes, options=options)

    def workload(self, load: float = 1.0, bsr: float = 0.5) -> Workload:
        """Return this study's traffic at one load and BSR."""
        sizes: dict[str, Any] = {"small": self.small, "big": self.big}
        if not self.observed:
            return Workload(load, bsr, bsr_reading=self.bsr_reading, **sizes)
        fitting = without_the_too_large(self.observed, self.frame)
        if not self.remix:
            return Observed.as_seen(load, fitting, self.small)
        return Observed(load, bsr, fitting, bsr_reading=self.bsr_reading, **sizes)

    def workloads(self, loads: Iterable[float], bsrs: Iterable[float]) -> list[Workload]:
        """Return this study's traffic at every load and BSR."""
        bsrs = distinct(bsrs, "bsrs")
        if not self.remix:  # the BSR has no effect, so one is enough
            bsrs = bsrs[:1]
        return [self.workload(load, bsr) for load in distinct(loads, "loads") for bsr in bsrs]

    def takes(self, option: str) -> bool:
        """Return whether the packer has this option."""
        return option in (options_of(self.algorithm) or ())

    @property
    def own_options(self) -> dict[str, Any]:
        """Those of the options that the packer has."""
        return {name: value for name, value in self.options.items() if self.takes(name)}

    def variants(self, vary: str | None = None) -> dict[str, "Study"]:
        """Return, by label, a study for each value of the option `vary`.

        If `vary` is None, or the packer lacks that option, the only entry is this study itself.
        """
        name = name_of(self.algorithm)
        if vary is not None:
            choose(vary, "OBBP option", OPTIONS)
        if vary is None or not self.takes(vary):
            return {name: self}
        return {f"{name}, {value}": self.but(**{vary: value}) for value in OPTIONS[vary]}

    def sweep(
        self,
        loads: Iterable[float],
        bsrs: Iterable[float],
        vary: str | None = None,
        *,
        beside: Iterable[str | Packer] = (),
    ) -> pd.DataFrame:
        """Return the table of the function `sweep`, for this study's packer.

        `loads` are in frames' worth, and `bsrs` are shares of small bursts from 0 to 1. If the
        packer has the option `vary`, it runs under each value of it. The packers in `beside` get
        the same frames, on the `terms` that this study states.
        """
        table = self.sweep_of(self._curves(vary, beside), loads, bsrs)
        warn_of_short_loads(table, self.frame)
        return table

    def gain(self, vary: str | None = None, beside: Iterable[str | Packer] = ()) -> Gain | None:
        """Return the `Gain` that tells `save` that the baseline is the first curve of `sweep`.

        Give the same `vary` and `beside` as to `sweep`. If `beside` is empty, this returns None.
        """
        if not beside:
            return None
        packers = self._curves(vary, beside)
        return Gain("gain", over=next(iter(packers)), packers=packers)

    def _curves(self, vary: str | None, beside: Iterable[str | Packer]) -> dict[str, Variant]:
        """Return, by label, the variants of this study's packer and then the packers `beside`."""
        own: dict[str, Variant] = {
            label: (self.algorithm, variant.own_options)
            for label, variant in self.variants(vary).items()
        }
        return own | self._others(beside)

    def _others(self, beside: Iterable[str | Packer]) -> dict[str, Variant]:
        """Return the packers `beside` this study's, each with those of the options that it has.

        A built-in packer that has the option `admit` gets `admit=True`, so that it admits bursts as
        OBBP does. The exception is when this study's packer has that option too: it runs without
        admission, so the others do as well.
        """
        listed: list[str | Packer] = [beside] if isinstance(beside, str) else list(beside)
        if not listed:
            return {}
        name = name_of(self.algorithm)
        if any(name_of(packer) == name for packer in listed):
            raise ValueError(f"{name} is the algorithm, so it is not beside it")
        others: dict[str, Variant] = {}
        for label, (packer, _) in variants(listed).items():
            other = self.but(algorithm=packer)
            options = other.own_options
            if is_ours(packer) and other.takes("admit") and not self.takes("admit"):
                options["admit"] = True
            others[label] = (packer, options)
        return others

    def terms(self, beside: Iterable[str | Packer]) -> str:
        """Return a line for each of the packers `beside` this study's, with what it is given."""
        lines = []
        for label, (_, options) in self._others(beside).items():
            given = ", ".join(f"{name}={value!r}" for name, value in options.items())
            line = f"{label} gets the same frames, with {given or 'no options'}"
            if "admit" in options:
                line += ", so it packs the admitted bursts first, as OBBP does"
            lines.append(f"{line}.")
        if lines and self.frame.map_room == "grows":
            lines.append('OBBP may wall its map in. With map_room "kept" it leaves the map room.')
        return "\n".join(lines)

    def sweep_of(
        self, packers: Packers, loads: Iterable[float], bsrs: Iterable[float]
    ) -> pd.DataFrame:
        """Return `sweep`'s table for other packers, on this study's frame and traffic."""
        measures = packing_measures(packers)
        workloads = self.workloads(loads, bsrs)
        return tabulate(measures, COLUMNS, self.frame, workloads, self.frames, self.seed)

    def ignored(self) -> list[str]:
        """Return the options that were changed from their defaults, but that the packer lacks."""
        changed = [name for name, value in self.options.items() if value != DEFAULT_OPTIONS[name]]
        return [name for name in changed if not self.takes(name)]

    def __str__(self) -> str:
        frame = self.frame
        name = name_of(self.algorithm)
        overhead = "with overhead" if frame.overhead else "without overhead"
        if frame.map_room not in (None, "grows"):
            overhead += f' (map_room "{frame.map_room}")'
        lines = [
            f"{name} on {frame.rows} subchannels × {frame.columns} columns, "
            f"{overhead}; "
            f"{self.frames:,} frames a point from seed {self.seed}.",
            self._sizes_in_words(),
        ]
        lines += [f"{name} has no option {key!r}, so it has no effect." for key in self.ignored()]
        return "\n".join(lines)

    def _sizes_in_words(self) -> str:
        if not self.observed:
            return (
                f"Assumed sizes: small {_span(self.small)} slots, big {_span(self.big)}, uniform."
            )
        _, threshold = self.small
        total = sum(count for _, count in self.observed)
        small = sum(count for size, count in self.observed if size <= threshold)
        too_large = sum(count for size, count in self.observed if size > self.frame.largest_burst)
        mix = "The BSR sets the mix." if self.remix else "They keep that mix, whatever the BSR."
        words = (
            f"Sizes are drawn from {total:,} of your own, of which {small / total:.0%} are small "
            f"(up to {threshold} slots). {mix}"
        )
        if too_large:
            words += f" {too_large:,} are larger than the frame, and are never drawn."
        return words


def _span(sizes: Sequence[int]) -> str:
    least, greatest = sizes
    return f"{least}–{greatest}"
