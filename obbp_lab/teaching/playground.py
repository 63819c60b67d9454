"""Controls for trying bursts, frames and packers in JupyterLab."""

from collections.abc import Sequence
from html import escape
from typing import Any, get_args

import ipywidgets as widgets

from obbp_core.model.frame import PRESETS, Frame
from obbp_core.model.traffic import Workload
from obbp_core.obbp.conventional import Order
from obbp_core.obbp.options import OPTIONS
from obbp_lab.formats.typed import typed_sizes
from obbp_lab.packers import PACKERS, options_of
from obbp_lab.packers.story import Story, tell
from obbp_lab.packers.story.steps import LeftOut
from obbp_lab.packers.traced import TRACED
from obbp_lab.plots.steps import step_png

__all__ = ["Playground"]

FRAMES = (*PRESETS, "60x28", "60x14", "30x12")
CHOICES: dict[str, Sequence[object]] = {
    **OPTIONS,
    "order": get_args(Order),
    "effort": ("default", 1, 10, 100),
}


class Playground:
    """Shows itself as widgets in a live notebook, and as a still picture anywhere else."""

    def __init__(self, sizes: Sequence[int], frame: str = "paper", algorithm: str = "obbp") -> None:
        wide = {"layout": widgets.Layout(width="330px"), "continuous_update": False}
        self.sizes = widgets.Textarea(
            " ".join(map(str, sizes)), description="Sizes", rows=6, **wide
        )
        self.load = widgets.FloatSlider(1.25, min=0.1, max=2, step=0.05, description="Load", **wide)
        self.bsr = widgets.FloatSlider(0.5, min=0, max=1, step=0.05, description="BSR", **wide)
        self.draw = widgets.Button(description="Draw random sizes", layout={"margin": "2px 90px"})
        self.frame = _menu("Frame", [*FRAMES, frame], frame)
        self.algorithm = _menu("Packer", [*PACKERS, algorithm], algorithm)
        self.options = {name: _menu(name, values, values[0]) for name, values in CHOICES.items()}
        self.step = widgets.IntSlider(description="Step", **wide)
        self.message = widgets.HTML(layout={"width": "330px"})
        self.account = widgets.HTML(layout={"width": "330px"})
        self.picture = widgets.Image(format="png")
        self._draws = 0
        self._story: Story | None = None

        settings = [self.frame, self.algorithm, *self.options.values()]
        for control in [self.sizes, *settings]:
            control.observe(self._repack, "value")
        self.step.observe(self._show, "value")
        self.draw.on_click(self._draw_sizes)
        stepper = widgets.HBox([self._mover("Back", -1), self._mover("Next", 1)])
        traffic = [self.sizes, self.load, self.bsr, self.draw]
        controls = widgets.VBox(
            [*traffic, *settings, self.step, stepper, self.account, self.message]
        )
        self._box = widgets.HBox(
            [controls, self.picture], layout={"align_items": "flex-start", "flex_flow": "row wrap"}
        )
        self._repack()

    def _mover(self, label: str, change: int) -> Any:
        button = widgets.Button(description=label)
        button.on_click(lambda _: setattr(self.step, "value", self.step.value + change))
        return button

    def _draw_sizes(self, _: object) -> None:
        workload = Workload(self.load.value, self.bsr.value)
        sizes = workload.draw(Frame.parse(self.frame.value), index=self._draws)
        self._draws += 1
        self.sizes.value = " ".join(map(str, sizes))

    def _repack(self, _: object = None) -> None:
        try:
            taken = options_of(self.algorithm.value) or []
            for name, menu in self.options.items():
                menu.layout.display = None if name in taken else "none"
            options = {name: menu.value for name, menu in self.options.items() if name in taken}
            options = {name: value for name, value in options.items() if value != "default"}
            sizes, notes = typed_sizes(self.sizes.value)
            story = tell(sizes, Frame.parse(self.frame.value), self.algorithm.value, **options)
        except (ValueError, ImportError) as error:
            self.message.value = (
                f'<b style="color: #b02a00">Cannot pack this: {escape(str(error))}</b>'
            )
            return
        ending = story.steps[-1].view
        reasons = ending.reasons if isinstance(ending, LeftOut) else {}
        lines = [f"Left out, {why}: {', '.join(map(str, out))}." for why, out in reasons.items()]
        if lines and self.algorithm.value not in TRACED:
            lines.append("These reasons describe the finished frame.")
        lines = [*(lines or ["Sizes left out: none."]), *notes]
        self.message.value = "<br>".join(escape(line, quote=False) for line in lines)
        self._story = None  # so that moving the slider draws nothing yet
        self.step.max = self.step.value = len(story.steps) - 1
        self._story = story
        self._show()

    def _show(self, _: object = None) -> None:
        if self._story:
            step = self._story.steps[self.step.value]
            self.picture.value = step_png(self._story, step)
            self.account.value = f"<b>{escape(step.heading)}</b><br>{escape(step.sentence)}"

    def _repr_mimebundle_(self, **arguments: Any) -> dict[str, Any]:
        still = {"image/png": bytes(self.picture.value), "text/plain": "<Playground>"}
        return dict(self._box._repr_mimebundle_(**arguments)) | still


def _menu(label: str, values: Sequence[object], value: object) -> Any:
    choices = list(dict.fromkeys(values))
    return widgets.Dropdown(
        options=choices, value=value, description=label, layout={"width": "330px"}
    )
