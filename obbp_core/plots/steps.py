"""A packing one move at a time: for the playground, and as an animation."""

from collections.abc import Sequence
from io import BytesIO
from typing import Any, NamedTuple

from PIL import Image

from obbp_core._support.files import write_whole
from obbp_core.model.frame import Frame
from obbp_core.model.packing import Packing, Placement
from obbp_core.model.space import Rectangle
from obbp_core.obbp import Shape, trace
from obbp_core.packers import pack
from obbp_core.plots import style
from obbp_core.plots.frames import outline, plot_packing, stage_colours
from obbp_core.plots.output import FIGURES


class Step(NamedTuple):
    caption: str
    placed: int
    host: Rectangle | None = None


class Steps:
    """The moves that make one packing. OBBP's are its sets and best fits; another's, its bursts."""

    def __init__(
        self, sizes: Sequence[int], frame: Frame, algorithm: str = "obbp", **options: Any
    ) -> None:
        self.packing = pack(sizes, frame, algorithm, **options)
        self._colours: dict[int, str] = {}
        self._steps = [Step(f"{len(sizes)} bursts, {sum(sizes)} slots offered", 0)]
        if algorithm == "obbp":
            self._follow_obbp(options)
        else:
            for count, placement in enumerate(self.packing.placements, start=1):
                self._steps.append(Step(self._describe(placement), count))
        left_out = f"Done: {len(self.packing.unplaced)} left out"
        self._steps.append(Step(left_out, len(self.packing.placements)))

    def _describe(self, placement: Placement) -> str:
        return f"{self.packing.sizes[placement.burst]} slots as {Shape(*placement[3:])}"

    def _follow_obbp(self, options: dict[str, Any]) -> None:
        run = trace(self.packing.sizes, self.packing.frame, **options)
        self._colours = stage_colours(run)
        stuffed = {placement.burst for placement in run.stairs.placements}
        placed = 0
        for breadth, bursts, lengths in run.stairs.sets:
            if bursts[0] in stuffed:
                placed += len(bursts)
                caption = f"Stage II: a set of {len(bursts)}, {breadth} across, {sum(lengths)} long"
                self._steps.append(Step(caption, placed))
        for move in run.moves:
            if move.placement:
                placed += 1
                self._steps.append(
                    Step(f"Stage III: {self._describe(move.placement)}", placed, move.host)
                )

    def __len__(self) -> int:
        return len(self._steps)

    def png(self, number: int) -> bytes:
        """Return the picture of the frame after this step."""
        caption, placed, host = self._steps[number]
        whole = self.packing
        so_far = Packing(whole.sizes, whole.frame, whole.placements[:placed])
        with style.styled():
            title = f"{caption}\nEfficiency {so_far.efficiency:.1%}"
            figure = plot_packing(so_far, title=title, colours=self._colours)
            if host:
                outline(figure.axes[0], host, style.HOST, fill=0)
            return style.render(figure, "png", dpi=100)


def save_animation(steps: Steps, name: str) -> None:
    """Write the steps to out/figures/NAME.gif. It rests on the finished frame."""
    first, *rest = (Image.open(BytesIO(steps.png(n))).convert("RGB") for n in range(len(steps)))
    buffer = BytesIO()
    durations = [800] * len(rest) + [3000]
    first.save(buffer, "GIF", save_all=True, append_images=rest, duration=durations, loop=0)
    write_whole(FIGURES / f"{name}.gif", buffer.getvalue())
