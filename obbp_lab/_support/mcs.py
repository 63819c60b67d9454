"""Modulation and coding schemes: their names, and the bytes that each puts in a slot."""

import re
import unicodedata
from functools import lru_cache

from obbp_core.checks import unknown
from obbp_core.model.rounding import divide_up

BYTES_PER_SLOT = {
    "QPSK 1/2": 6,
    "QPSK 3/4": 9,
    "16QAM 1/2": 12,
    "16QAM 3/4": 18,
    "64QAM 1/2": 18,
    "64QAM 2/3": 24,
    "64QAM 3/4": 27,
    "64QAM 5/6": 30,
}


def slots_for(length: int, mcs: str) -> int:
    """Return the slots that `length` bytes take at a modulation and coding scheme."""
    return divide_up(length, BYTES_PER_SLOT[mcs])


@lru_cache(maxsize=256)
def mcs_named(text: str) -> str:
    """Return the key of BYTES_PER_SLOT for a spelling such as "16-QAM 3/4" or "qam16_3_4"."""
    plain = unicodedata.normalize("NFKD", str(text)).lower()  # NFKD turns the sign ¾ into 3/4
    plain = re.sub(r"[\W_]", "", plain)
    # Drop the name of the error-correcting code, which has no effect on the bytes in a slot.
    plain = re.sub(r"ctc|btc|ldpc|ztcc|cc", "", plain)
    plain = re.sub(r"^qam(16|64)", r"\1qam", plain)
    for name in BYTES_PER_SLOT:
        if plain == re.sub(r"[ /]", "", name.lower()):
            return name
    raise ValueError(unknown("mcs", str(text)[:40], BYTES_PER_SLOT))
