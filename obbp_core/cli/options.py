"""Arguments that several commands share."""

import argparse
from contextlib import suppress

from obbp_core.runner.plan import Settings

LONGEST_TIMEOUT = 1_000_000  # seconds


def positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"expected a whole number of at least 1, not {text!r}")
    return int(text)


def seconds(text: str) -> float:
    with suppress(ValueError):
        if 0 < float(text) <= LONGEST_TIMEOUT:
            return float(text)
    raise argparse.ArgumentTypeError(
        f"expected seconds, above 0 and up to {LONGEST_TIMEOUT:,}, not {text!r}"
    )


def add_run_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--jobs", type=positive, metavar="N", help="cores to use (default: all)")
    parser.add_argument("--html", action="store_true", help="write a report to DIR/report/")
    parser.add_argument("--pdf", action="store_true", help="write each figure as PDF too")
    parser.add_argument(
        "--timeout", type=seconds, metavar="SECONDS", help="fail a run that takes longer"
    )


def jobs_of(arguments: argparse.Namespace) -> int:
    from joblib import cpu_count  # it heeds a container's limits, which os.cpu_count does not

    return int(arguments.jobs or cpu_count())


def settings_of(arguments: argparse.Namespace) -> Settings:
    return Settings(jobs_of(arguments), arguments.timeout, arguments.html, arguments.pdf)
