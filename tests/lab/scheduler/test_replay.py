"""The replay keeps its stations in line. An oracle sorts them all afresh in every frame."""

from itertools import count
from math import ceil
from random import Random

from hypothesis import given, settings
from hypothesis import strategies as st

from obbp_core import Frame, pack
from obbp_lab.scheduler import BYTES_PER_SLOT, SERVICE_CLASSES, Station
from obbp_lab.scheduler.replay import Packet, replay

FRAMES = [Frame(12, 8), Frame.preset("5mhz"), Frame.preset("5mhz", burst_limit=4)]


def plain_offer(left, rate, frame, now):
    """Return (station, bytes) for each burst. `left` has the stations' bytes, in their order."""
    offer = [(s, min(length, frame.largest_burst * rate[s])) for s, length in left.items()]
    slots = sum(ceil(length / rate[s]) for s, length in offer)
    if len(offer) == 1 or (len(offer) <= frame.max_bursts and slots <= frame.capacity(len(offer))):
        return offer
    offer, slots, uniform = [], 0, Random(now).random
    while any(left.values()) and slots < 2 * frame.slots:
        for s in left:
            if left[s] and slots < 2 * frame.slots:
                cap = round(frame.largest_burst / min(8, frame.max_bursts) * (0.5 + uniform()))
                length = min(left[s], max(cap, 1) * rate[s])
                offer.append((s, length))
                left[s], slots = left[s] - length, slots + ceil(length / rate[s])
    return offer


def plain_replay(rows, frame, limit):
    """Return the sizes offered in each busy frame, and the delays in order of length."""
    queues, rate, offers, delays = {}, {}, [], []
    for now in count():
        while rows and rows[0][0] <= 5000 * now:
            (time, s, length, mcs), *rows = rows
            rate[s] = BYTES_PER_SLOT[mcs]
            if length + sum(unsent for _, unsent in queues.get(s, ())) <= limit:
                queues.setdefault(s, []).append([time, length])
        if not queues and not rows:
            return offers, sorted(delays)
        order = sorted(queues, key=lambda s: (s % 3, ceil(queues[s][0][0] / 5000)))
        if not order:
            continue
        offer = plain_offer({s: sum(n for _, n in queues[s]) for s in order}, rate, frame, now)
        offers.append(tuple(ceil(length / rate[s]) for s, length in offer))
        for placement in pack(offers[-1], frame, "gsa").placements:
            s, length = offer[placement.burst]
            queues[s][0][1] -= length
            while queues[s] and queues[s][0][1] <= 0:
                time, excess = queues[s].pop(0)
                delays.append(5000 * (now + 1) - time)
                if excess:
                    queues[s][0][1] += excess
        queues = {s: queue for s, queue in queues.items() if queue}


@settings(max_examples=40)
@given(st.integers(), st.sampled_from([1, 3, 12, 80]), st.sampled_from(FRAMES), st.booleans())
def test_the_line_offers_what_sorting_every_frame_would(seed, number, frame, drops):
    chance, limit = Random(seed), 700 if drops else 10**9
    times = sorted(chance.randrange(40_000) for _ in range(chance.randint(1, 100)))
    lengths, rates = [9, 60, 576], list(BYTES_PER_SLOT)
    rows = [
        (t, chance.randrange(number), chance.choice(lengths), chance.choice(rates)) for t in times
    ]
    stations = [Station("QPSK 1/2", SERVICE_CLASSES[s % 3], limit) for s in range(number)]
    offers, delays = [], []

    def watch(sizes, frame):
        offers.append(sizes)
        return pack(sizes, frame, "gsa").placements

    replay((Packet(t, stations[s], *rest) for t, s, *rest in rows), frame, watch, {}, delays.append)
    assert (offers, sorted(delays)) == plain_replay(rows, frame, limit)
