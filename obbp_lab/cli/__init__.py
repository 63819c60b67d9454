"""The `obbp` command. It exits with 0 on success, 1 if a run failed, and 2 on bad input."""

import argparse
import logging
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from obbp_core.version import VERSION
from obbp_lab._support.environment import WORKING_FOLDER, variable
from obbp_lab._support.our_source import source_digest
from obbp_lab._support.streams import print_plainly
from obbp_lab._support.warning import warning_once
from obbp_lab.cli import batch, bench, compare, pack, reproduce
from obbp_lab.packers.guard import PackerExitError
from obbp_lab.packers.own import searching

COMMANDS = {
    "reproduce": reproduce,
    "batch": batch,
    "pack": pack,
    "compare": compare,
    "bench": bench,
}


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="obbp", description="A runnable companion to the OBBP burst packing paper."
    )
    version = f"{VERSION} (source {source_digest()[:12]})"
    parser.add_argument("--version", action="version", version=version)
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, module in COMMANDS.items():
        command = commands.add_parser(
            name, help=module.__doc__, description=module.__doc__, allow_abbrev=False
        )
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    print_plainly()
    arguments = _parser().parse_args(argv)
    warnings = logging.StreamHandler()
    warnings.setFormatter(logging.Formatter("obbp: warning: %(message)s"))
    logging.getLogger("obbp").addHandler(warnings)
    try:
        # Notebooks run in other folders, so a variable tells them where the command was given.
        with searching(), variable(WORKING_FOLDER, str(Path.cwd())), warning_once():
            return int(arguments.run(arguments))
    except BrokenPipeError:  # as in `obbp ... | head`
        # Python flushes standard output as it exits. Send that nowhere, or it would fail again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except (ValueError, ImportError, OSError, PackerExitError) as error:
        print(f"obbp: {error}", file=sys.stderr)
        return 1 if isinstance(error, OSError | PackerExitError) else 2
    except KeyboardInterrupt:
        print("obbp: interrupted. What had finished is kept.", file=sys.stderr)
        return 130  # the shell's status for a command that Ctrl-C stopped
    finally:
        logging.getLogger("obbp").removeHandler(warnings)
