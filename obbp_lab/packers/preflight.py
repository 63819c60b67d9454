"""Check a packer and its options without running it, so that a command can refuse them at once."""

import inspect
from collections.abc import Mapping
from typing import Any, Literal, get_args, get_origin, get_type_hints

from obbp_core.checks import choose, whole
from obbp_core.packer import Packer, check_option_names, name_of
from obbp_lab._support.arguments import switch
from obbp_lab.packers import find_packer, is_ours
from obbp_lab.packers.guard import GuardedPacker


def check_packer(algorithm: str | Packer, options: Mapping[str, Any]) -> None:
    """Raise ValueError for an unknown packer, an option that it lacks, or a bad value of one.

    For a user's packer only the options' names are checked, since we cannot know the valid values.
    """
    packer = find_packer(algorithm)
    if not _can_be_called_with(packer, options):
        check_option_names(packer, name_of(algorithm), options)
    if is_ours(algorithm):
        annotations = get_type_hints(packer)
        for name, value in options.items():
            _check_value(name, value, annotations[name])


def _can_be_called_with(packer: Packer, options: Mapping[str, Any]) -> bool:
    """Return whether the packer's signature accepts these options.

    We look at the outermost function, since a user's decorator may add an option of its own.
    """
    if isinstance(packer, GuardedPacker):
        packer = packer.__wrapped__
    try:
        inspect.signature(packer, follow_wrapped=False).bind("sizes", "frame", **options)
    except TypeError:
        return False
    return True


def _check_value(name: str, value: Any, annotation: Any) -> None:
    """Refuse a bad value for an option of this type, with the packer's own message."""
    if get_origin(annotation) is Literal:
        choose(value, f"value of {name}", get_args(annotation))
    elif annotation is bool:
        switch(value, name)
    elif annotation is int:
        try:
            whole(value, name)
        except TypeError as error:  # on a command line, text in place of a number is bad input
            raise ValueError(str(error)) from None
