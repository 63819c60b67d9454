"""A packing one move at a time: for the playground, and as an animation."""

from collections.abc import Sequence
from io import BytesIO
from typing import Any

from matplotlib.axes import Axes
from PIL import Image

from obbp_core.model.frame import Frame
from obbp_core.model.space import Rectangle
from obbp_lab._support.writing import write_whole
from obbp_lab.packers.story import Step, Story, tell
from obbp_lab.packers.story.steps import Hosts
from obbp_lab.plots import style
from obbp_lab.plots.frames import mark_kept, outline, plot_packing
from obbp_lab.plots.output import FIGURES, Markdown

STEP_MS = 800
LAST_STEP_MS = 3000


class Steps:
    """The steps that make one packing.

    OBBP has a step for each packing set and each best fit. Other packers have one for each burst.
    """

    def __init__(
        self, sizes: Sequence[int], frame: Frame, algorithm: str = "obbp", **options: Any
    ) -> None:
        self._story = tell(sizes, frame, algorithm, **options)
        # Only a step with a caption gets a picture. The others place nothing.
        self._steps = [step for step in self._story.steps if step.caption]
        self.packing = self._story.packing

    def __len__(self) -> int:
        return len(self._steps)

    def png(self, number: int) -> bytes:
        """Return the picture of the frame after this step."""
        return step_png(self._story, self._steps[number])

    def account(self) -> Markdown:
        """Return the reason for every choice, as the numbered list that a notebook shows."""
        _the_offer, *choices = self._story.steps
        lines = [
            f"{number}. **{_as_a_sentence(step.heading)}** {step.sentence}"
            for number, step in enumerate(choices, start=1)
        ]
        return Markdown("\n".join(lines))


def _as_a_sentence(heading: str) -> str:
    return heading if heading.endswith("?") else f"{heading}."


def step_png(story: Story, step: Step) -> bytes:
    """Return the picture of the frame after a step, with the rectangles that the step names."""
    so_far = story.after(step)
    colours = {burst: style.STAGE_COLOURS[stage] for burst, stage in story.stages.items()}
    with style.styled():
        title = f"{step.caption or step.heading}\nEfficiency {so_far.efficiency:.1%}"
        figure = plot_packing(so_far, title=title, colours=colours)
        ax = figure.axes[0]
        mark_kept(ax, step.kept)
        if step.host:
            outline(ax, step.host, style.HOST, fill=0)
        for _burst, row, column, height, width in step.trial:
            outline(ax, Rectangle(row, column, height, width), style.BLUE, fill=0.1)
        if isinstance(step.view, Hosts):
            _mark_hosts(ax, step.view)
        return style.render(figure, "png", dpi=100)


def _mark_hosts(ax: Axes, view: Hosts) -> None:
    """Outline and name each rectangle that a burst could go in. The tightest stands out."""
    for host in view.hosts:
        row, column, height, width = host.rectangle
        colour = style.HOST if host.is_tightest else style.GREY
        outline(ax, host.rectangle, colour, fill=0.1)
        ax.text(column + width / 2, row + height / 2, host.name, ha="center", va="center")


def save_animation(steps: Steps, name: str) -> None:
    """Write the steps to out/figures/NAME.gif. The animation pauses on the finished frame."""
    pngs = [steps.png(number) for number in range(len(steps))]
    first, *rest = [Image.open(BytesIO(png)).convert("RGB") for png in pngs]
    durations = [STEP_MS] * (len(pngs) - 1) + [LAST_STEP_MS]
    buffer = BytesIO()
    first.save(buffer, "GIF", save_all=True, append_images=rest, duration=durations, loop=0)
    write_whole(FIGURES / f"{name}.gif", buffer.getvalue())
