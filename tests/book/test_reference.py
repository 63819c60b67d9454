"""The reference is drawn from docstrings, so every public name needs one."""

import inspect
import re
from functools import cached_property
from importlib import import_module

import pytest
from oracles import ROOT

PACKAGES = re.findall(r"^\| \[`([\w.]+)`\]", (ROOT / "docs/api.md").read_text("utf-8"), re.M)
MEMBERS = (property, cached_property, classmethod, type(lambda: None))


def has_its_own(thing, name):
    """Python makes up "Name(field, …)" for a dataclass or a named tuple that has none."""
    return bool(thing.__doc__) and not thing.__doc__.startswith(f"{name}(")


@pytest.mark.parametrize("package", PACKAGES)
def test_every_public_name_has_a_docstring(package):
    module = import_module(package)
    public = {name: getattr(module, name) for name in module.__all__}
    for cls in filter(inspect.isclass, list(public.values())):
        members = {k: v for k, v in vars(cls).items() if k[0] != "_" and isinstance(v, MEMBERS)}
        public |= {f"{cls.__name__}.{name}": member for name, member in members.items()}
    assert public and [name for name, thing in public.items() if not has_its_own(thing, name)] == []
