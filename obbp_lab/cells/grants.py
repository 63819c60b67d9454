"""Every sector's bursts for one frame, by the rules of `scheduler.Scheduler.grants`."""

from typing import NamedTuple

import numpy as np

from obbp_lab.cells.link import BYTES, COPIES
from obbp_lab.cells.network import Ints
from obbp_lab.packers.arrays.offers import Offers


class Waiting(NamedTuple):
    """The users who have something queued and can be reached. Each array has an item for each."""

    users: Ints
    areas: Ints
    """Areas are numbered through all the sectors, one sector after another."""
    ranks: Ints
    queued: Ints
    modes: Ints


class Grants(NamedTuple):
    """A burst for each user who waits: area by area, and within an area by rank."""

    users: Ints
    modes: Ints
    lengths: Ints
    """Each burst's length in bytes."""
    offers: Offers
    """The bursts' sizes in slots, with an offer for each area of each sector."""


def grants(waiting: Waiting, rooms: Ints, bursts_to_fill: int) -> Grants:
    """Return a burst for each user who waits. `rooms` has the slots available in each area.

    A burst is capped at a fair share of its area, or at the area ÷ `bursts_to_fill` if larger.
    """
    order = np.lexsort((waiting.ranks, waiting.areas))
    users, areas, _, queued, modes = np.array(waiting)[:, order]
    bursts = np.bincount(areas, minlength=len(rooms))
    whole_queues = Offers(_slots_for(queued, modes), bursts)
    most_slots = np.maximum(_fair_shares(whole_queues, areas, rooms), rooms // bursts_to_fill)
    slots_before_repetition = np.maximum(most_slots[areas] // COPIES[modes], 1)
    lengths = np.minimum(queued, slots_before_repetition * BYTES[modes])
    return Grants(users, modes, lengths, Offers(_slots_for(lengths, modes), bursts))


def _slots_for(lengths: Ints, modes: Ints) -> Ints:
    """Return the slots that each length in bytes takes, rounded up and then repeated."""
    bytes_per_slot = BYTES[modes]
    return np.asarray((lengths + bytes_per_slot - 1) // bytes_per_slot * COPIES[modes])


def _fair_shares(whole_queues: Offers, areas: Ints, rooms: Ints) -> Ints:
    """Return the most slots for one burst in each area, if those who wait shared it fairly.

    Starting from the shortest, a queue is served whole if every longer queue could still get as
    many slots. The remaining queues share what is left equally.
    """
    # Each of these has an item for each user: area by area, and the shortest queue first.
    needs = whole_queues.sizes[np.lexsort((whole_queues.sizes, areas))]
    taken_by_those_ahead = whole_queues.so_far(needs) - needs
    left = rooms[areas] - taken_by_those_ahead
    area_ends = whole_queues.starts[1:]
    sharing = area_ends[areas] - np.arange(len(needs))  # counts this user and those behind it
    must_share = (sharing == 1) | (needs * sharing > left)
    is_first = must_share & (whole_queues.so_far(must_share) == 1)

    # The first user of an area who must share sets the share for that area.
    shares = np.ones(len(rooms), np.int64)
    shares[areas[is_first]] = left[is_first] // sharing[is_first]
    return np.asarray(np.maximum(shares, 1))
