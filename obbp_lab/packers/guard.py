"""Keeps the side effects of a user's code from spoiling our output or our exit status."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, chdir, contextmanager, redirect_stderr, redirect_stdout, suppress
from copy import copy
from io import StringIO
from pathlib import Path
from typing import Any

from obbp_lab._support.environment import WORKING_FOLDER
from obbp_lab._support.sharing import shared

STDOUT, STDERR = 1, 2  # the file descriptors


class PackerExitError(RuntimeError):
    """A user's packer tried to end the program."""


@contextmanager
def guarded(name: str) -> Iterator[None]:
    """Run a user's code. `sys.exit` is an error, and a change of folder is undone.

    Under the `obbp` command the whole process is ours, so the guard does more. The code runs in the
    folder where the command was given, what it prints goes to standard error, and it finds standard
    input empty.
    """
    surroundings = _for_a_command() if WORKING_FOLDER in os.environ else _in_this_folder()
    with surroundings:
        try:
            yield
        except SystemExit as error:
            status = "" if error.code is None else repr(error.code)
            raise PackerExitError(f"the packer {name} called sys.exit({status})") from error
        except FileNotFoundError as error:
            if isinstance(error.filename, str) and not Path(error.filename).is_absolute():
                error.strerror = (
                    f"The packer {name} looked for a file in the folder {Path.cwd()}. Give the "
                    "command where the file is, or open it as Path(__file__).parent / NAME. "
                    f"{error.strerror}"
                )
            raise


@contextmanager
def _in_this_folder() -> Iterator[None]:
    before = Path.cwd()
    try:
        yield
    finally:
        if Path.cwd() != before:
            os.chdir(before)


@shared
def _for_a_command() -> Iterator[None]:
    with chdir(os.environ[WORKING_FOLDER] or Path.cwd()), ExitStack() as undo:
        # Redirect the file descriptor too, since any program that the code starts will write to it.
        with suppress(OSError):
            our_output = os.dup(STDOUT)
            undo.callback(os.close, our_output)
            undo.callback(os.dup2, our_output, STDOUT)
            os.dup2(STDERR, STDOUT)
        undo.callback(setattr, sys, "stdin", sys.stdin)
        sys.stdin = StringIO()
        undo.enter_context(redirect_stdout(sys.stderr))
        undo.enter_context(redirect_stderr(sys.stderr))
        yield


class GuardedPacker:
    """A user's packer that runs under `guarded`. It has the packer's own signature."""

    def __init__(self, name: str, packer: Callable[..., Any]) -> None:
        self.__name__ = name
        self.__wrapped__ = packer

    def __call__(self, *arguments: Any, **options: Any) -> Any:
        with guarded(self.__name__):
            result = self.__wrapped__(*arguments, **options)
            if isinstance(result, Iterator):
                # Run a generator to its end here, under the guard. Copy each item, since it may
                # change one object and yield it again.
                return [copy(item) for item in result]
            return result
