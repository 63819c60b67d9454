"""Hold the twin to the plain version on many odd frames, for as long as you like.

NUMBA_BOUNDSCHECK=1 python tests/lab/packers/twin/long_comparison.py 200000
"""

import os
import sys
from contextlib import suppress
from dataclasses import replace
from itertools import product
from random import Random

from obbp_core import Frame, Overhead, pack, pack_many
from obbp_lab.packers.twin import choice
from obbp_lab.packers.twin.kernel.options import TWINS

PACKERS = [
    (name, dict(zip(options, values, strict=True)))
    for name, (_, options) in TWINS.items()
    for values in product(*options.values())
    if name in ("obbp", "best-fit")
]
OFFERS_A_FRAME = 10


def odd_frame(random):
    frame = Frame(*(random.randint(1, random.choice([3, 12, 30, 70])) for _ in range(2)))
    compressed = random.random() < 0.3
    overhead = Overhead(
        preamble=random.random() < 0.5,
        repetition=random.choice([1, 1, 2, 4, 6]),
        uplink_grants=random.choice([0, 3, 20]),
        cids_per_burst=random.choice([0, 0, 2]),
        map_room=random.choice(["grows", "kept", "columns", "area"]),
        compressed=compressed,
        ul_map_entry=not compressed and random.random() < 0.3,
    )
    changes = [{"overhead": overhead}] * (random.random() < 0.85)
    changes += [{"burst_limit": random.randint(1, 30)}] * (random.random() < 0.2)
    for change in changes:
        with suppress(ValueError):  # the frame is too small for it
            frame = replace(frame, **change)
    for _ in range(random.choice([0, 0, 1, 3, 25])):
        corner = random.randrange(frame.rows), random.randrange(frame.columns)
        region = *corner, random.randint(1, random.choice([1, 20])), random.randint(1, 3)
        with suppress(ValueError):
            frame = replace(frame, reserved=[*frame.reserved, region])
    return frame


def odd_sizes(random, frame):
    largest = random.choice([1, 4, 20, 100, frame.slots // 3 + 1, frame.slots + 2])
    pool = [random.randint(1, largest) for _ in range(random.choice([1, 3, 100]))]
    full = frame.slots * len(pool) / sum(pool)
    return random.choices(pool, k=min(int(3 * random.random() * (full + 1)), 250))


if __name__ == "__main__":
    count, random, agree = int(sys.argv[1]), Random(sys.argv[-1]), 0
    for _ in range(count // OFFERS_A_FRAME):
        frame = odd_frame(random)
        name, options = random.choice(PACKERS if random.random() < 0.8 else PACKERS[-4:])
        offers = [odd_sizes(random, frame) for _ in range(OFFERS_A_FRAME)]
        with choice.using(True):
            assert choice.chosen(frame, name, options, 0)
            many = pack_many(offers, frame, name, **options)
        for sizes, packing in zip(offers, many, strict=True):
            assert packing == pack(sizes, frame, name, **options), (sizes, frame, name, options)
            agree += 1
    checks = "on" if os.environ.get("NUMBA_BOUNDSCHECK") == "1" else "off"
    print(f"{agree:,} of {count:,} frames agree, with bounds checks {checks}.")
