"""Turn a parameter's text into the type that its notebook declares.

Nothing guesses a type from the text, so `010` is ten, `1e3` is a thousand, and `no` is False
only where a bool is declared.
"""

import re
from decimal import Decimal
from typing import Any

Text = str | list["Text"]

NUMBER = re.compile(r"[+-]?([0-9]+(_[0-9]{3})*\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]{1,2})?")
BOOLS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


def convert(text: Text, kind: str) -> Any:
    """Return `text` as an int, float, bool, str, or list of one of those."""
    if kind.startswith("list["):
        items = _split(text) if isinstance(text, str) else text
        return [convert(item, kind[5:-1]) for item in items]
    if not isinstance(text, str):
        raise ValueError(f"expected one {kind}, not the list {text}")
    if kind == "str":
        return text
    word = text.strip().lower()
    if kind == "bool":
        if word not in BOOLS:
            raise ValueError(f"expected true or false, not {text!r}")
        return BOOLS[word]
    if kind not in ("int", "float"):
        raise ValueError(f"its type {kind} is not int, float, bool, str or a list of those")
    if len(word) > 100 or not NUMBER.fullmatch(word):
        raise ValueError(f"expected a {'whole ' * (kind == 'int')}number, not {text!r}")
    number = Decimal(word)
    if kind == "float":
        return float(number) + 0.0
    if number != number.to_integral_value():
        raise ValueError(f"expected a whole number, not {text!r}")
    return int(number)


def _split(text: str) -> list[Text]:
    """Return the items of "[1, 2]", "1,2" or "1 2"."""
    inner = text.strip()
    if inner[:1] + inner[-1:] in ("[]", "()"):
        inner = inner[1:-1].strip()
    items = inner.removesuffix(",").split(",") if "," in inner else inner.split()
    return [item.strip().strip("'\"") for item in items]
