"""A packing one move at a time: for the playground, and as an animation."""

from collections.abc import Sequence
from io import BytesIO
from typing import Any

from PIL import Image

from obbp_core._support.files import write_whole
from obbp_core.model.frame import Frame
from obbp_core.packers.story import Step as Step  # released under this path
from obbp_core.packers.story import tell
from obbp_core.plots import style
from obbp_core.plots.frames import outline, plot_packing
from obbp_core.plots.output import FIGURES


class Steps:
    """The moves that make one packing. OBBP's are its sets and best fits; another's, its bursts."""

    def __init__(
        self, sizes: Sequence[int], frame: Frame, algorithm: str = "obbp", **options: Any
    ) -> None:
        self._story = tell(sizes, frame, algorithm, **options)
        self._steps = [step for step in self._story.steps if step.caption]
        self.packing = self._story.packing

    def __len__(self) -> int:
        return len(self._steps)

    def png(self, number: int) -> bytes:
        """Return the picture of the frame after this step."""
        step = self._steps[number]
        so_far = self._story.after(step)
        colours = {burst: style.STAGE_COLOURS[stage] for burst, stage in self._story.stages.items()}
        with style.styled():
            title = f"{step.caption}\nEfficiency {so_far.efficiency:.1%}"
            figure = plot_packing(so_far, title=title, colours=colours)
            if step.host:
                outline(figure.axes[0], step.host, style.HOST, fill=0)
            return style.render(figure, "png", dpi=100)


def save_animation(steps: Steps, name: str) -> None:
    """Write the steps to out/figures/NAME.gif. It rests on the finished frame."""
    first, *rest = (Image.open(BytesIO(steps.png(n))).convert("RGB") for n in range(len(steps)))
    buffer = BytesIO()
    durations = [800] * len(rest) + [3000]
    first.save(buffer, "GIF", save_all=True, append_images=rest, duration=durations, loop=0)
    write_whole(FIGURES / f"{name}.gif", buffer.getvalue())
