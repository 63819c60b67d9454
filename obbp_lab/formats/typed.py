"""Read sizes that were typed into a playground.

A playground has no command line, so advice about flags is taken out of errors and warnings.
"""

import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from obbp_lab.formats.plain_list import read_list
from obbp_lab.formats.reader import parse_bursts

MOST_TYPED = 2000  # bursts
BETWEEN_SENTENCES = re.compile(r"(?<=\.) (?=[A-Z])")
FLAG = re.compile(r" --(column|mcs|apart) ")
QUOTED = re.compile(r"""(?<!\w)('[^']*'|"[^"]*")""")
TABLE = re.compile(r"\s*(\[\s*\{|[^\[{(\n]*[^\W\d].*\n\s*\S)")  # records, or a header and a row
EXAMPLE = "Type each burst's slots, as in 100 88 48 or {100, 88, 48}"


class Typed(NamedTuple):
    sizes: list[int]
    """The sizes in order of priority, without those of idle bursts."""
    notes: list[str]
    """Whatever the user should know of how the text was read, as sentences."""
    numbers: list[int]
    """Each size's place in the text, from 0, which is its number in `obbp pack`."""


def typed_sizes(text: str) -> Typed:
    """Return one frame's sizes from any text that `obbp pack` reads."""
    try:
        with _warnings() as notes:
            frames = parse_bursts(text)
    except ValueError as error:
        message = _without_flags(str(error)) if TABLE.match(text) else _as_a_list(text, error)
        raise ValueError(message) from None
    source = frames[0]
    if len(frames) > 1 or len(source.bursts) > MOST_TYPED:
        raise ValueError(f"the playground takes one frame of up to {MOST_TYPED:,} bursts")
    sizes = [source.bursts[index].slots for index in source.order]
    idle = len(source.bursts) - len(sizes)
    if idle:
        notes.append(f"A size of 0 is idle and takes no room. Idle: {idle}")
    return Typed(sizes, [f"{_without_flags(note)}." for note in notes], source.order)


def _as_a_list(text: str, error: ValueError) -> str:
    """Return why the text is not a list of sizes, with an example in place of advice on tables."""
    try:
        with _warnings():
            cause = str(error) if read_list(text) else "there are no sizes"
    except ValueError as fault:
        cause = str(fault)
    first_sentence = BETWEEN_SENTENCES.split(cause)[0]
    return f"{first_sentence.removesuffix('.')}. {EXAMPLE}"


def _without_flags(message: str) -> str:
    """Return the cause, which is the first sentence, and the advice that needs no flag."""
    cause, *advice = BETWEEN_SENTENCES.split(message)
    usable = [sentence for sentence in advice if not _names_a_flag(sentence)]
    return " ".join([cause, *usable]).removesuffix(".")


def _names_a_flag(sentence: str) -> bool:
    """Return whether a flag stands outside the quotes, which hold the user's own text."""
    return bool(FLAG.search(QUOTED.sub("", sentence)))


@contextmanager
def _warnings() -> Iterator[list[str]]:
    """Yield a list that collects our warnings, which then do not reach standard error."""
    messages: list[str] = []

    def keep(record: logging.LogRecord) -> bool:
        messages.append(record.getMessage())
        return False  # so that the logger drops it

    logger = logging.getLogger("obbp")
    logger.addFilter(keep)
    try:
        yield messages
    finally:
        logger.removeFilter(keep)
