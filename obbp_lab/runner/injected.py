"""Give a notebook's parameters their declared types, whatever bare papermill has made of them."""

import json
from collections.abc import Iterable, Mapping, MutableMapping
from numbers import Real
from os import PathLike
from typing import Any

from obbp_lab._support.words import quoted
from obbp_lab.runner.catalog import Parameter, read_catalog, select
from obbp_lab.runner.values import convert, item_kind


def convert_parameters(notebook: str, variables: MutableMapping[str, Any]) -> None:
    """Give each parameter in `variables` the type that the `notebook` of this name declares.

    A notebook passes its `globals()`, right after its parameters. Papermill's `-p` knows no lists,
    so `-p loads 2` arrives as a number and `-p loads 1,2` as text. Here both become lists. A value
    that cannot be converted raises a `TypeError` that names the parameter.
    """
    (declaring,) = select(read_catalog(copies=True), [notebook])
    for name, parameter in declaring.parameters.items():
        if name in variables:
            try:
                variables[name] = _converted(variables[name], parameter.kind)
            except ValueError:
                raise TypeError(_complaint(parameter, variables[name])) from None


def _converted(value: Any, kind: str) -> Any:
    inner = item_kind(kind)
    if inner is None:
        return _single(value, kind)
    if value is None and inner == "str":  # as papermill reads the word None
        return []
    if isinstance(value, str):
        looks_like_a_list = "," in value or value.startswith("[")
        if inner == "str" and value and not looks_like_a_list:
            return [value]
        return convert(value, kind)
    if isinstance(value, Iterable) and not isinstance(value, Mapping):
        return [_single(item, inner) for item in value]
    return [_single(value, inner)]


def _single(value: Any, kind: str) -> Any:
    if kind == "str":
        if value is None:  # as papermill reads the word None
            return ""
        if isinstance(value, str | PathLike) or callable(value):  # a function may be a packer
            return value
    if kind == "bool" and isinstance(value, Real) and value in (0, 1):
        return bool(value)
    if isinstance(value, bool) or not isinstance(value, str | Real):
        raise ValueError(value)
    if kind == "float" and isinstance(value, Real):
        return value
    return convert(str(value), kind)


def _complaint(parameter: Parameter, value: object) -> str:
    example = quoted(f"{parameter.name}: {json.dumps(parameter.default)}")
    return (
        f"the parameter {parameter.name} must be of the type {parameter.kind}, not {value!r}. "
        f"With papermill, give it as YAML, as in: -y {example}"
    )
