"""Which MCS an SINR allows, and whether a burst survives the columns that it gets."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from obbp_core.model.signalling import REPETITIONS
from obbp_lab._support.mcs import BYTES_PER_SLOT
from obbp_lab.cells.network import Floats, Ints, to_db

# From the WiMAX Forum's ns-2 module (BLER_LookupTable.txt, BetaTable.txt), for each MCS's largest
# block: the SINR in dB at which 10% of blocks are lost, the SINR at which 1% are lost, and the β
# of `effective_sinr` for the Pedestrian B channel.
FIGURES = {
    "QPSK 1/2": (1.2, 1.6, 1.98),
    "QPSK 3/4": (4.6, 5.2, 2.38),
    "16QAM 1/2": (6.5, 6.9, 6.89),
    "16QAM 3/4": (10.8, 11.5, 8.85),
    "64QAM 1/2": (10.9, 11.5, 11.09),
    "64QAM 2/3": (14.4, 15.3, 13.69),
    "64QAM 3/4": (16.1, 17.0, 14.59),
    "64QAM 5/6": (17.9, 18.8, 15.29),
}
SWITCHED_OFF = ("64QAM 1/2", "64QAM 5/6")  # as in that module
OUT_OF_REACH = -1
HIGHEST_SINR = 1e300  # stands in for infinity, since infinity minus infinity is NaN


class Mode(NamedTuple):
    """An MCS, and how often each slot is sent. We assume that the copies' SINRs add up."""

    mcs: str
    repetition: int = 1

    @property
    def bytes_per_slot(self) -> float:
        return BYTES_PER_SLOT[self.mcs] / self.repetition


MODES = (
    *(Mode("QPSK 1/2", repetition) for repetition in reversed(REPETITIONS) if repetition > 1),
    *(Mode(mcs) for mcs in FIGURES if mcs not in SWITCHED_OFF),
)
"""The modes, from the sturdiest to the quickest. A map is sent in one of the first four."""
MAP_MODES = len(REPETITIONS)

_TEN_PERCENT, _ONE_PERCENT, _BETA = np.array([FIGURES[mode.mcs] for mode in MODES]).T
COPIES = np.array([mode.repetition for mode in MODES])
BYTES = np.array([BYTES_PER_SLOT[mode.mcs] for mode in MODES])  # in a slot, before it is repeated
_RATES = np.array([*(mode.bytes_per_slot for mode in MODES), 0])  # OUT_OF_REACH indexes the 0
_LEAST_SINR_DB = _ONE_PERCENT - to_db(COPIES)  # at which each mode loses at most 1%


def effective_sinr(sinr: ArrayLike, beta: ArrayLike, weights: ArrayLike = 1) -> Floats:
    """Return −β ln(mean of exp(−SINR ÷ β)) along the last axis. All of it is linear, not in dB."""
    values = np.asarray(sinr, float)
    betas = np.asarray(beta, float)
    shares = np.broadcast_to(np.asarray(weights, float), values.shape)
    values = np.where(shares > 0, np.minimum(values, HIGHEST_SINR), np.inf)
    least = values.min(axis=-1)  # factored out, or exp would underflow to 0 at a high SINR
    terms = shares * np.exp((least[..., None] - values) / betas[..., None])
    return np.asarray(least - betas * np.log(terms.sum(axis=-1) / shares.sum(axis=-1)))


def block_error_rate(sinr: ArrayLike, mode: ArrayLike, weights: ArrayLike = 1) -> Floats:
    """Return the chance that a burst is lost, given its columns' SINRs and an index in MODES.

    The logarithm of that chance is a straight line against the SINR in dB. The line passes through
    the points for 10% and 1% in FIGURES.
    """
    index = np.asarray(mode)
    combined = np.asarray(sinr, float) * COPIES[index][..., None]
    decibels = to_db(effective_sinr(combined, _BETA[index], weights))
    decades = (decibels - _TEN_PERCENT[index]) / (_ONE_PERCENT - _TEN_PERCENT)[index]
    # The chance is 10% ÷ 10 ** decades, but at most 1.
    return np.asarray(10 ** -np.maximum(1 + decades, 0))


def mode_for(sinr_db: Floats) -> Ints:
    """Return the index of the quickest mode that loses at most 1%, or else OUT_OF_REACH."""
    # Below the first threshold this gives -1, which is OUT_OF_REACH.
    return np.searchsorted(_LEAST_SINR_DB, sinr_db, side="right") - 1


def rate_for(sinr_db: Floats) -> Floats:
    """Return the bytes in a slot of the mode that `mode_for` picks, or 0 if there is none."""
    return np.asarray(_RATES[mode_for(sinr_db)])
