"""Every sector's bursts for one frame, by the rules of `scheduler.Scheduler.grants`."""

from typing import NamedTuple

import numpy as np

from obbp_lab.cells.link import BYTES, COPIES
from obbp_lab.cells.network import Ints
from obbp_lab.packers.arrays.offers import Offers


class Waiting(NamedTuple):
    """The users who have something queued and can be reached, with four numbers for each."""

    users: Ints
    areas: Ints
    """Counted through every sector."""
    ranks: Ints
    queued: Ints
    modes: Ints


class Grants(NamedTuple):
    """A burst for each user who waits: area by area, and within an area by rank."""

    users: Ints
    modes: Ints
    lengths: Ints
    """In bytes."""
    offers: Offers
    """Their slots, with an offer for each area of each sector."""


def grants(waiting: Waiting, rooms: Ints, bursts_to_fill: int) -> Grants:
    """Return the bursts for areas that have so many slots each."""
    users, areas, _, queued, mode = np.array(waiting)[:, np.lexsort((waiting.ranks, waiting.areas))]
    bursts = np.bincount(areas, minlength=len(rooms))
    shares = _fair_shares(Offers(_slots_for(queued, mode), bursts), areas, rooms)
    most = np.maximum(shares, rooms // bursts_to_fill)
    lengths = np.minimum(queued, np.maximum(most[areas] // COPIES[mode], 1) * BYTES[mode])
    return Grants(users, mode, lengths, Offers(_slots_for(lengths, mode), bursts))


def _slots_for(lengths: Ints, mode: Ints) -> Ints:
    return np.asarray((lengths + BYTES[mode] - 1) // BYTES[mode] * COPIES[mode])


def _fair_shares(whole_queues: Offers, areas: Ints, rooms: Ints) -> Ints:
    """Return the most slots for one burst in each area, if those who wait shared it fairly.

    Short queues are served whole for as long as all the others could have as much. The others then
    share what is left.
    """
    needs = whole_queues.sizes[np.lexsort((whole_queues.sizes, areas))]
    left = rooms[areas] - (whole_queues.so_far(needs) - needs)
    sharing = whole_queues.starts[1:][areas] - np.arange(len(needs))  # this user, and those behind
    must_share = (sharing == 1) | (needs * sharing > left)
    first = must_share & (whole_queues.so_far(must_share) == 1)
    shares = np.ones(len(rooms), np.int64)
    shares[areas[first]] = left[first] // sharing[first]
    return np.asarray(np.maximum(shares, 1))
