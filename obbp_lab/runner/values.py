"""Turn a parameter's text into the type that its notebook declares.

Nothing guesses a type from the text, so `010` is ten, `1e3` is a thousand, and `no` is False
only where a bool is declared.
"""

import re
from decimal import Decimal
from typing import Any

Text = str | list["Text"]

# Such as -3, 1_000, 2.5, .5 or 1e3. An exponent has at most two digits.
NUMBER = re.compile(r"[+-]?([0-9]+(_[0-9]{3})*\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]{1,2})?")
LONGEST_NUMBER = 100  # characters
BOOLS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


def convert(text: Text, kind: str) -> Any:
    """Return `text` as an int, float, bool, str, or list of one of those."""
    if inner := item_kind(kind):
        items = _split(text) if isinstance(text, str) else text
        return [convert(item, inner) for item in items]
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
    if len(word) > LONGEST_NUMBER or not NUMBER.fullmatch(word):
        expected = "a whole number" if kind == "int" else "a number"
        raise ValueError(f"expected {expected}, not {text!r}")
    number = Decimal(word)
    if kind == "float":
        return float(number) + 0.0  # which turns -0.0 into 0.0
    if number != number.to_integral_value():
        raise ValueError(f"expected a whole number, not {text!r}")
    return int(number)


def item_kind(kind: str) -> str | None:
    """Return "int" for "list[int]", or None if `kind` is not a list type."""
    if not kind.startswith("list["):
        return None
    return kind.removeprefix("list[").removesuffix("]")


def _split(text: str) -> list[Text]:
    """Return the items of "[1, 2]", "1,2" or "1 2"."""
    inner = text.strip()
    first_and_last = inner[:1] + inner[-1:]
    if first_and_last in ("[]", "()"):
        inner = inner[1:-1].strip()
    items = inner.removesuffix(",").split(",") if "," in inner else inner.split()
    return [item.strip().strip("'\"") for item in items]
