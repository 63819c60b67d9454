"""Packers side by side on the frames in a file."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import pandas as pd

from obbp_core.model.frame import Frame
from obbp_lab._support.warning import warn
from obbp_lab._support.words import count
from obbp_lab.experiment.comparison import league
from obbp_lab.experiment.own_traffic.answers import answer_for_frames
from obbp_lab.experiment.own_traffic.packets import AT_ONCE, Progress
from obbp_lab.formats import BurstList
from obbp_lab.formats.bursts import OPTION_OF
from obbp_lab.packers.arrays.many import pack_many
from obbp_lab.packers.fragments.cutting import pack_fragments
from obbp_lab.packers.twin import choice
from obbp_lab.parallel import run_tasks, sample_size
from obbp_lab.trials import FRAMES_PER_TASK, Variant

MEASURES = ("goodput", "share_of_ideal", "served_in_order", "mean_width")

Offers = dict[str, list[Any]]
"""The "sizes", and any "widths" and "values", each with a list for every frame."""


def offers_in(lists: list[BurstList], demands: list[str], largest: int) -> Offers:
    """Return the frames as `pack_many` takes them, and warn of bursts over `largest` slots."""
    frames = []
    for burst_list in lists:
        # `order` leaves out the idle bursts, which have no slots.
        bursts = [burst_list.bursts[at] for at in burst_list.order]
        if bursts:
            frames.append(bursts)
    if not frames:
        raise ValueError("every burst in the file is idle, so there is nothing to compare")
    if len(frames) < len(lists):
        warn(f"{len(lists) - len(frames):,} frames have only idle bursts, and are not counted")
    too_large = sum(burst.slots > largest for bursts in frames for burst in bursts)
    if too_large:
        warn(
            f"{too_large:,} bursts are larger than the frame, so no packer places them. If the "
            "rows are packets, give --column time=NAME, with --column bytes=NAME and no column of "
            "slots, and they will be sent over several frames"
        )

    def by_frame(field: str) -> list[list[Any]]:
        return [[getattr(burst, field) for burst in bursts] for bursts in frames]

    offers = {"sizes": by_frame("slots")}
    for role in demands:
        offers[OPTION_OF[role]] = by_frame(role)
    return offers


def compare_on_frames(
    offers: Offers,
    packers: dict[str, Variant],
    frame: Frame,
    header: int | None,
    jobs: int,
    progress: Progress,
) -> pd.DataFrame:
    """Return the table of `compare_file` for frames. With a `header`, bursts may be cut."""
    frames = len(offers["sizes"])
    parts = []
    for label, packer in packers.items():
        done = 0
        progress(label, done, frames)
        if header is None:
            batches = _packed_whole(offers, frame, packer, jobs)
        else:
            batches = _packed_with_cuts(offers["sizes"], frame, packer, header, jobs)
        for batch in batches:
            parts.append(batch.assign(packer=label, index=done + batch.index))
            done += len(batch)
            progress(label, done, frames)
    by_frame = pd.concat(parts).astype({"packer": pd.CategoricalDtype(list(packers))})
    table = league(by_frame, measures=MEASURES)
    read = f"Read {count(_bursts_in(offers), 'burst')} in {count(frames, 'frame')}."
    table.attrs = {"read": read, "answer": answer_for_frames(by_frame, frame)}
    return table


def _bursts_in(offers: Offers) -> int:
    return sum(len(sizes) for sizes in offers["sizes"])


def _packed_whole(
    offers: Offers, frame: Frame, packer: Variant, jobs: int
) -> Iterator[pd.DataFrame]:
    """Yield the MEASURES of the frames, a batch at a time."""
    algorithm, options = packer
    twin = choice.chosen(frame, algorithm, options, _bursts_in(offers))
    for start in range(0, len(offers["sizes"]), AT_ONCE):
        batch = {name: lists[start : start + AT_ONCE] for name, lists in offers.items()}
        sizes = batch.pop("sizes")
        with choice.using(twin):
            packings = pack_many(sizes, frame, algorithm, jobs=jobs, **options, **batch)
        yield pd.DataFrame({name: getattr(packings, name) for name in MEASURES})


def _packed_with_cuts(
    frames: list[list[int]], frame: Frame, packer: Variant, header: int, jobs: int
) -> Iterator[pd.DataFrame]:
    """Yield the MEASURES of the frames, a batch at a time, when bursts may be cut into pieces."""
    starts = range(0, len(frames), FRAMES_PER_TASK)
    batches = [frames[start : start + FRAMES_PER_TASK] for start in starts]
    work = partial(_cut_a_batch, frame, packer, header)
    samples = []
    if frames:  # a user's packer is checked on one batch of evenly spaced frames
        spacing = len(frames) // sample_size(len(frames))
        samples.append(frames[::spacing])
    for rows in run_tasks(work, batches, jobs, samples=samples):
        yield pd.DataFrame(rows)


def _cut_a_batch(
    frame: Frame, packer: Variant, header: int, batch: list[list[int]]
) -> list[dict[str, float]]:
    algorithm, options = packer
    rows = []
    for sizes in batch:
        fragments = pack_fragments(sizes, frame, algorithm, header=header, **options)
        rows.append({name: getattr(fragments, name) for name in MEASURES})
    return rows
