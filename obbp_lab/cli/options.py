"""Arguments that several commands share."""

import argparse
from contextlib import suppress

from obbp_lab._support.environment import JOBS
from obbp_lab.parallel.processes import cores, cores_in
from obbp_lab.runner.plan import Settings

LONGEST_TIMEOUT = 1_000_000  # seconds


def positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"expected a whole number of at least 1, not {text!r}")
    return int(text)


def job_count(text: str) -> int:
    """Return a number of cores. As in joblib, -1 is all of them."""
    if text.startswith("-"):
        magnitude = positive(text.removeprefix("-"))
        return cores(-magnitude)
    return positive(text)


def seconds(text: str) -> float:
    with suppress(ValueError):
        if 0 < float(text) <= LONGEST_TIMEOUT:
            return float(text)
    raise argparse.ArgumentTypeError(
        f"expected seconds, above 0 and up to {LONGEST_TIMEOUT:,}, not {text!r}"
    )


def add_run_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--jobs",
        type=job_count,
        metavar="N",
        help="cores, for your own packers too; -1 is all (default: all for ours, one for yours)",
    )
    parser.add_argument("--html", action="store_true", help="write a report to DIR/report/")
    parser.add_argument("--pdf", action="store_true", help="write each figure as PDF too")
    parser.add_argument(
        "--timeout", type=seconds, metavar="SECONDS", help="fail a run that takes longer"
    )


def settings_of(arguments: argparse.Namespace) -> Settings:
    asked_for = arguments.jobs or cores_in(JOBS)
    return Settings(
        jobs=asked_for or cores(-1),  # -1 is all of them
        jobs_are_asked_for=asked_for is not None,
        timeout=arguments.timeout,
        html=arguments.html,
        pdf=arguments.pdf,
    )
