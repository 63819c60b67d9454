"""Seeded fuzzing of the readers. OBBP_FUZZ=50 runs fifty times as long, on other inputs."""

import os
from datetime import timedelta

from hypothesis import settings
from hypothesis import strategies as st

SCALE = int(os.environ.get("OBBP_FUZZ", "1"))
PIECES = [
    *(bytes([byte]) for byte in b"019,;.:| \n\r\t\"'\\#%[]{}()=e-&*!?<>\0\xff"),
    *(word.encode() for word in ("slots", "bytes", "sep=", "NaN", "1e999", "9" * 5000, "²", "٣")),
    *(b"\\ud800", b'"\\U99999999"', b"\xef\xbb\xbf", b"\xff\xfe", b"---\n", b"[" * 2000),
]


def examples(count):
    """Run this many examples. In a long run, one that takes a minute counts as a hang."""
    deadline = timedelta(minutes=1) if SCALE > 1 else None
    return settings(max_examples=count * SCALE, derandomize=SCALE == 1, deadline=deadline)


def mutations(seeds):
    """Return a strategy for good files with a few pieces put in or cut out, and for any bytes."""

    def mutate(data, edits):
        for place, cut, piece in edits:
            at = place % (len(data) + 1)
            data = data[:at] + piece + data[at + cut :]
        return data

    piece = st.sampled_from(PIECES) | st.binary(max_size=2)
    edits = st.lists(st.tuples(st.integers(0, 400), st.integers(0, 4), piece), max_size=5)
    mutated = st.builds(mutate, st.sampled_from(seeds), edits)
    return st.one_of(mutated, mutated, mutated, st.binary(max_size=60))
