"""Arguments that several commands share."""

import argparse
from contextlib import suppress

from obbp_lab.parallel import cores
from obbp_lab.runner.plan import Settings

LONGEST_TIMEOUT = 1_000_000  # seconds


def positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"expected a whole number of at least 1, not {text!r}")
    return int(text)


def job_count(text: str) -> int:
    """Return a number of cores. As in joblib, -1 is all of them."""
    return cores(-positive(text[1:]) if text.startswith("-") else positive(text))


def seconds(text: str) -> float:
    with suppress(ValueError):
        if 0 < float(text) <= LONGEST_TIMEOUT:
            return float(text)
    raise argparse.ArgumentTypeError(
        f"expected seconds, above 0 and up to {LONGEST_TIMEOUT:,}, not {text!r}"
    )


def add_run_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--jobs", type=job_count, metavar="N", help="cores (default: -1, all)")
    parser.add_argument("--html", action="store_true", help="write a report to DIR/report/")
    parser.add_argument("--pdf", action="store_true", help="write each figure as PDF too")
    parser.add_argument(
        "--timeout", type=seconds, metavar="SECONDS", help="fail a run that takes longer"
    )


def settings_of(arguments: argparse.Namespace) -> Settings:
    return Settings(cores(arguments.jobs or -1), arguments.timeout, arguments.html, arguments.pdf)
