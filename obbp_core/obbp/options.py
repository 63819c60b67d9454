"""The values of each of OBBP's options, the default first, as read from `trace`'s signature."""

from inspect import signature
from typing import get_args

from .algorithm import trace

OPTIONS: dict[str, tuple[str, ...]] = {
    name: get_args(parameter.annotation)
    for name, parameter in signature(trace).parameters.items()
    if parameter.kind is parameter.KEYWORD_ONLY
}
# `sets` is a variant of our own, and no reading of the paper.
READINGS = {name: values for name, values in OPTIONS.items() if name != "sets"}
