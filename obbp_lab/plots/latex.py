"""Rewrite the characters in pandas' tabular that pdfTeX would refuse or misprint."""

import re
import unicodedata

from obbp_lab._support.warning import warn
from obbp_lab._support.words import listed

# fmt: off
IN_MATH = {
    "−": "-", "<": "<", ">": ">", "|": "|", "×": r"\times", "÷": r"\div", "·": r"\cdot",
    "≤": r"\leq", "≥": r"\geq", "≠": r"\neq", "≈": r"\approx", "±": r"\pm", "∞": r"\infty",
    "→": r"\rightarrow", "←": r"\leftarrow", "√": r"\surd", "∑": r"\Sigma", "∈": r"\in",
    "⌈": r"\lceil", "⌉": r"\rceil", "⌊": r"\lfloor", "⌋": r"\rfloor", "°": r"^\circ",
}
GREEK = [
    "alpha", "beta", "gamma", "delta", "epsilon", "zeta", "eta", "theta", "iota", "kappa",
    "lambda", "mu", "nu", "xi", "omicron", "pi", "rho", "varsigma", "sigma", "tau", "upsilon",
    "phi", "chi", "psi", "omega",
]
# TeX has no command for a Greek letter that looks like a Latin one.
LIKE_LATIN = {
    "omicron": "o", "Alpha": "A", "Beta": "B", "Epsilon": "E", "Zeta": "Z", "Eta": "H",
    "Iota": "I", "Kappa": "K", "Mu": "M", "Nu": "N", "Omicron": "O", "Rho": "P", "Tau": "T",
    "Chi": "X",
}
# fmt: on
IN_TEXT = {"–": "--", "—": "---", "’": "'", "…": r"\ldots{}"}
# After the \\ that ends a row, LaTeX would take either of these for an argument of that command.
AT_THE_START_OF_A_ROW = re.compile(r"^(?=[\[*])", re.MULTILINE)


def for_pdftex(tabular: str) -> str:
    """Return a tabular that compiles with booktabs alone. Warn of what pdfTeX cannot print."""
    text = "".join(_written(character) for character in tabular)
    if others := sorted({sign for sign in text if not _is_latin(sign)}):
        warn(
            f"pdfTeX has no {listed(others)}. Use other labels, or LuaTeX with a font that has them"
        )
    return AT_THE_START_OF_A_ROW.sub("{}", text)


def _written(character: str) -> str:
    if character in IN_TEXT:
        return IN_TEXT[character]
    math = IN_MATH.get(character) or _greek(character) or _raised_or_lowered(character)
    return f"${math}$" if math else character


def _greek(character: str) -> str | None:
    letter = unicodedata.normalize("NFKC", character)  # which makes the micro sign a mu
    position = ord(letter.lower()[0]) - ord("\N{GREEK SMALL LETTER ALPHA}")
    if len(letter) > 1 or not 0 <= position < len(GREEK):
        return None
    name = GREEK[position].capitalize() if letter.isupper() else GREEK[position]
    return LIKE_LATIN.get(name, f"\\{name}")


def _raised_or_lowered(character: str) -> str | None:
    """Return "^2" for ², and "_1" for ₁."""
    kind, _, _ = unicodedata.decomposition(character).partition(" ")
    plain = unicodedata.normalize("NFKC", character)
    if kind not in ("<super>", "<sub>") or not (plain.isascii() and len(plain) == 1):
        return None
    return f"^{plain}" if kind == "<super>" else f"_{plain}"


def _is_latin(character: str) -> bool:
    return character.isascii() or unicodedata.name(character, "").startswith("LATIN")
