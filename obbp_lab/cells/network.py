"""Sites, sectors and users, and the power that each user gets from each sector."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import inf, sqrt

import numpy as np
from numpy.typing import ArrayLike, NDArray

from obbp_core.checks import choose, real, whole
from obbp_lab._support.arguments import switch

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
Points = NDArray[np.complex128]
"""Places in metres, as x + iy. Multiplying a place by SIXTH turns it 60° about the origin."""

SEGMENTS = 3
RINGS = {1: 0, 7: 1, 19: 2, 37: 3, 61: 4}  # for each number of sites, the rings around site 0
SIXTH = np.exp(1j * np.pi / 3)  # a sixth of a full turn
USERS_AT_ONCE = 4096
# The least and the greatest value that each of these fields of `Network` may have.
RANGES = {
    "site_distance_m": (1, 1e6),
    "least_distance_m": (0.001, 1e6),
    "bandwidth_hz": (1, 1e12),
    "beamwidth_deg": (1, 1e6),
    "front_to_back_db": (0, 300),
    "shadowing_db": (0, 50),
    "site_correlation": (0, 1),
    "sector_correlation": (0, 1),
    "noise_dbm_hz": (-inf, 0),
    "power_dbm": (-300, 300),
    "antenna_gain_dbi": (-300, 300),
    "cable_loss_db": (-300, 300),
    "path_loss_db": (0, 300),
    "path_loss_slope_db": (0, 300),
    "wall_loss_db": (0, 300),
    "noise_figure_db": (0, 300),
}


def from_db(decibels: ArrayLike) -> Floats:
    return np.asarray(10 ** (np.asarray(decibels, float) / 10))


def to_db(ratio: ArrayLike) -> Floats:
    with np.errstate(divide="ignore"):
        return np.asarray(10 * np.log10(np.asarray(ratio, float)))


@dataclass(frozen=True, eq=False)
class Drop:
    """Users in a network. Powers are in mW, as if every subchannel were in use."""

    positions: Points
    received: Floats
    """A row for each user, and a column for each sector."""
    noise: float
    segments: Ints
    """Each sector's third of the subchannels: 0, 1 or 2."""

    @cached_property
    def serving(self) -> Ints:
        """The sector that each user hears best."""
        return np.asarray(self.received.argmax(axis=1))

    @cached_property
    def _powers(self) -> tuple[Floats, Floats, Floats]:
        """The powers that each user receives, as three arrays with a row for each user.

        The first is the signal from the user's own sector. The second is `received` with that
        sector set to 0. The third also has 0 for every sector that uses a different segment.
        """
        users = np.arange(len(self.received))
        signal = self.received[users, self.serving, None]
        others = self.received.copy()
        others[users, self.serving] = 0
        same_segment = self.segments == self.segments[self.serving, None]
        return signal, others, others * same_segment

    def sinr(self, fullness: Floats, boundary: int = 0) -> Floats:
        """Return each user's SINR in each column, as a ratio.

        `fullness` has a row for each sector: the share of its subchannels that it uses in each
        column. PUSC scatters the subcarriers, so a neighbour interferes in proportion to its
        fullness, whichever rows it uses. In the first `boundary` columns, only sectors that have
        the same segment interfere with each other.
        """
        signal, others, same_segment = self._powers
        boundary = whole(boundary, "boundary", least=0)
        if boundary > fullness.shape[1]:
            raise ValueError(f"the boundary {boundary} lies outside {fullness.shape[1]} columns")
        in_segmented_zone = same_segment @ fullness[:, :boundary]
        in_shared_zone = others @ fullness[:, boundary:]
        interference = np.concatenate([in_segmented_zone, in_shared_zone], axis=1)
        with np.errstate(divide="ignore"):
            return np.asarray(signal / (interference + self.noise))

    def _worst_ratio(self, past: Floats, segmented: bool) -> Floats:
        """Return 1 ÷ the lowest SINR over some frames, indexed by [column, user].

        `past` is the fullness in those frames, indexed by [frame, sector, column]. Every column
        is treated as segmented, or else none is.
        """
        signal, others, same_segment = self._powers
        frames, sectors, columns = past.shape
        fullness = past.transpose(0, 2, 1).reshape(-1, sectors)  # a row for each frame's column
        interferers = same_segment if segmented else others
        interference = (fullness @ interferers.T).reshape(frames, columns, -1)
        return np.asarray((interference.max(axis=0) + self.noise) / signal.T)

    def sinr_db(self, reuse: int = 1) -> Floats:
        """Return each user's SINR with every sector at full load. `reuse` is 1 or 3."""
        if isinstance(reuse, bool) or reuse not in (1, SEGMENTS):
            raise ValueError(
                f"reuse must be 1 (all subchannels) or 3 (a segment of them), not {reuse!r}"
            )
        one_full_column = np.ones((len(self.segments), 1))
        boundary = 1 if reuse == SEGMENTS else 0
        return to_db(self.sinr(one_full_column, boundary)[:, 0])


@dataclass(frozen=True, kw_only=True)
class Network:
    """Sites on a hexagonal grid. The defaults are our assumptions for a typical macro cell."""

    sites: int = 19
    """1, 7, 19, 37 or 61, in rings around site 0. Neighbours lie at 0°, 60° and so on."""
    site_distance_m: float = 1500
    wrap_around: bool = True
    """Whether the layout repeats on every side, so that no site is at an edge."""
    azimuths_deg: Sequence[float] = (30, 150, 270)
    """Where a site's sectors point. They take the three segments in turn."""
    least_distance_m: float = 35
    power_dbm: float = 46
    """A sector's power over all of `bandwidth_hz`. Each subchannel has a fixed share of it."""
    bandwidth_hz: float = 10e6
    antenna_gain_dbi: float = 17
    cable_loss_db: float = 2
    beamwidth_deg: float = 70
    """The pattern is −min(12 (θ ÷ `beamwidth_deg`)², `front_to_back_db`) dB."""
    front_to_back_db: float = 20
    path_loss_db: float = 130.19
    """The path loss at 1 km. Each tenfold distance adds `path_loss_slope_db`."""
    path_loss_slope_db: float = 37.6
    wall_loss_db: float = 10
    shadowing_db: float = 8
    """The standard deviation of log-normal shadowing."""
    site_correlation: float = 0.5
    """The correlation of a user's shadowing from two different sites."""
    sector_correlation: float = 1
    """The correlation of a user's shadowing from two sectors of the same site."""
    noise_dbm_hz: float = -174
    """For no noise, give minus infinity."""
    noise_figure_db: float = 7

    def __post_init__(self) -> None:
        object.__setattr__(self, "sites", whole(self.sites, "sites"))
        choose(self.sites, "number of sites", RINGS)
        switch(self.wrap_around, "wrap_around")
        for name, (least, most) in RANGES.items():
            object.__setattr__(self, name, real(getattr(self, name), name, least, most))
        if np.ndim(self.azimuths_deg) != 1 or not len(self.azimuths_deg):
            raise ValueError(
                f"azimuths_deg must list one angle for each sector, not {self.azimuths_deg!r}"
            )
        azimuths = tuple(real(angle, "an azimuth", -360, 360) for angle in self.azimuths_deg)
        object.__setattr__(self, "azimuths_deg", azimuths)
        if 2 * self.least_distance_m > self.site_distance_m:
            raise ValueError(
                f"sites {self.site_distance_m:g} m apart leave no room for users who keep "
                f"least_distance_m = {self.least_distance_m:g} from each"
            )
        if self.sector_correlation < self.site_correlation:
            raise ValueError("sector_correlation must be at least site_correlation")

    @property
    def sectors(self) -> int:
        """How many sectors there are. They are numbered site by site."""
        return self.sites * len(self.azimuths_deg)

    @cached_property
    def site_positions(self) -> Points:
        """The sites' places, from the centre outwards. Rings run anticlockwise from the x axis."""
        places = [0j]
        for ring in range(1, RINGS[self.sites] + 1):
            for side in range(6):
                corner = ring * SIXTH**side
                along_the_side = SIXTH ** (side + 2)
                places += [corner + step * along_the_side for step in range(ring)]
        return np.asarray(self.site_distance_m * np.array(places, complex))

    @cached_property
    def sector_centres(self) -> Points:
        """A place in the middle of each sector."""
        directions = np.exp(1j * np.radians(self.azimuths_deg))
        offsets = self.site_distance_m / 3 * directions
        return np.asarray((self.site_positions[:, None] + offsets).ravel())

    def distances(self, places: Points, centre: complex) -> Floats:
        """Return how far each place is from `centre`, or from its nearest wrap-around copy."""
        return np.asarray(np.abs(places[:, None] - centre - self._repeats).min(axis=1))

    @property
    def _repeats(self) -> Points:
        """The offset of each copy of the layout: 0 for itself, and six more if it wraps around."""
        rings = RINGS[self.sites]
        # The centre of the next copy is `rings + 1` sites along the x axis, then `rings` at 60°.
        shift = self.site_distance_m * (rings + 1 + rings * SIXTH)
        shifts = [0j]
        if self.wrap_around and rings:
            shifts += [shift * SIXTH**turn for turn in range(6)]
        return np.array(shifts, complex)

    def at(self, positions: ArrayLike, shadowing_db: ArrayLike = 0) -> Drop:
        """Return users at these places, each x + iy in metres, by default with no shadowing."""
        places = np.atleast_1d(np.asarray(positions, complex))
        if places.ndim != 1 or not np.isfinite(places).all():
            raise ValueError("positions must be a list of places, each x + 1j * y in metres")
        paths = self._paths_to(places)
        by_site_and_sector = self._sent_dbm(paths) - self._lost_db(paths)
        dbm = by_site_and_sector.reshape(len(places), self.sectors)
        received = from_db(dbm + np.asarray(shadowing_db, float))
        noise = float(from_db(self.noise_dbm_hz + self.noise_figure_db)) * self.bandwidth_hz
        segments = np.tile(np.arange(len(self.azimuths_deg)) % SEGMENTS, self.sites)
        return Drop(places, received, noise, segments)

    def _paths_to(self, places: Points) -> Points:
        """Return the vector to each place from the nearest copy of each site.

        The shape is (places, sites, 1), so that the last axis broadcasts over a site's sectors.
        """
        from_every_copy = places[:, None, None] - self.site_positions[:, None] - self._repeats
        nearest = np.abs(from_every_copy).argmin(axis=2)
        return np.take_along_axis(from_every_copy, nearest[..., None], axis=2)

    def _sent_dbm(self, paths: Points) -> Floats:
        """Return the power that each of a site's antennas sends along each path."""
        difference = np.angle(paths, deg=True) - np.array(self.azimuths_deg)
        off_axis = (difference + 180) % 360 - 180  # the same angle, from -180° to 180°
        pattern = -np.minimum(12 * (off_axis / self.beamwidth_deg) ** 2, self.front_to_back_db)
        return np.asarray(self.power_dbm + self.antenna_gain_dbi - self.cable_loss_db + pattern)

    def _lost_db(self, paths: Points) -> Floats:
        km = np.maximum(np.abs(paths), self.least_distance_m) / 1000
        outdoors = self.path_loss_db + self.path_loss_slope_db * np.log10(km)
        return np.asarray(outdoors + self.wall_loss_db)

    def drop(self, users: int, seed: int = 1, index: int = 0) -> Drop:
        """Return drop number `index`: users spread evenly over the hexagons, and shadowed."""
        parts = list(self._in_parts(users, seed, index))
        positions = np.concatenate([part.positions for part in parts])
        received = np.vstack([part.received for part in parts])
        return Drop(positions, received, parts[0].noise, parts[0].segments)

    def sinr_db(self, users: int = 20_000, reuse: int = 1, seed: int = 1) -> Floats:
        """Return the SINR of each of a drop's users, with every sector at full load."""
        parts = self._in_parts(users, seed, index=0)
        return np.concatenate([part.sinr_db(reuse) for part in parts])

    def _in_parts(self, users: int, seed: int, index: int) -> Iterator[Drop]:
        """Yield a drop a few thousand users at a time, which bounds the memory that it takes."""
        users = whole(users, "users")
        seed = whole(seed, "seed", least=0)
        index = whole(index, "index", least=0)
        random = np.random.default_rng([seed, index])
        for start in range(0, users, USERS_AT_ONCE):
            count = min(users - start, USERS_AT_ONCE)
            sites = self.site_positions[random.integers(self.sites, size=count)]
            # Drawn first, since the number of draws for the places depends on the distances.
            shadowing = self._shadowing(random, count)
            yield self.at(sites + self._in_hexagon(random, count), shadowing)

    def _in_hexagon(self, random: np.random.Generator, count: int) -> Points:
        """Return places that are uniformly distributed over a hexagon with its site at 0.

        The hexagon is three rhombuses that meet at the site. We pick one, and then a place in it.
        """
        corner = self.site_distance_m / sqrt(3) * np.exp(1j * np.pi / 6)
        places = np.zeros(count, complex)
        wanted = np.arange(count)  # a place that is too near the site is drawn again
        while len(wanted):
            along_one_side, along_the_other = random.random((2, len(wanted)))
            turn = SIXTH ** (2 * random.integers(3, size=len(wanted)))  # by 0°, 120° or 240°
            places[wanted] = corner * turn * (along_one_side + along_the_other * SIXTH**2)
            wanted = wanted[np.abs(places[wanted]) < self.least_distance_m]
        return places

    def _shadowing(self, random: np.random.Generator, count: int) -> Floats:
        """Return the shadowing in dB, with a row for each user and a column for each sector.

        It is the sum of three normal draws: one that all sectors share, one that the sectors of a
        site share, and one for each sector alone. Their weights give the two correlations.
        """
        of_user = random.standard_normal((count, 1, 1))
        of_site = random.standard_normal((count, self.sites, 1))
        of_sector = random.standard_normal((count, self.sites, len(self.azimuths_deg)))
        parts = (
            sqrt(self.site_correlation) * of_user
            + sqrt(self.sector_correlation - self.site_correlation) * of_site
            + sqrt(1 - self.sector_correlation) * of_sector
        )
        return np.asarray(self.shadowing_db * parts.reshape(count, self.sectors))
