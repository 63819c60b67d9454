"""Controls for trying bursts, frames and packers in JupyterLab."""

from collections.abc import Collection, Sequence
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

WIDTH = "330px"  # of the column of controls
FRAMES = (*PRESETS, "60x28", "60x14", "30x12")
CHOICES: dict[str, Sequence[object]] = {
    **OPTIONS,
    "order": get_args(Order),
    "effort": ("default", 1, 10, 100),
}


class Playground:
    """Controls that pack a frame and step through the result.

    It appears as widgets in a live notebook, and as a still picture anywhere else.
    """

    def __init__(self, sizes: Sequence[int], frame: str = "paper", algorithm: str = "obbp") -> None:
        wide = {"layout": widgets.Layout(width=WIDTH), "continuous_update": False}
        self.sizes = widgets.Textarea(_as_text(sizes), description="Sizes", rows=6, **wide)
        self.load = widgets.FloatSlider(1.25, min=0.1, max=2, step=0.05, description="Load", **wide)
        self.bsr = widgets.FloatSlider(0.5, min=0, max=1, step=0.05, description="BSR", **wide)
        self.draw = widgets.Button(description="Draw random sizes", layout={"margin": "2px 90px"})
        self.frame = _menu("Frame", FRAMES, frame)
        self.algorithm = _menu("Packer", list(PACKERS), algorithm)
        self.options = {name: _menu(name, values, values[0]) for name, values in CHOICES.items()}
        self.step = widgets.IntSlider(description="Step", **wide)
        self.message = widgets.HTML(layout={"width": WIDTH})
        self.account = widgets.HTML(layout={"width": WIDTH})
        self.picture = widgets.Image(format="png")
        self._random_offers_made = 0
        self._story: Story | None = None

        for control in [self.sizes, *self._menus()]:
            control.observe(self._repack, "value")
        self.step.observe(self._show_step, "value")
        self.draw.on_click(self._pick_random_sizes)
        self._box = self._lay_out()
        self._repack()

    def _menus(self) -> list[Any]:
        return [self.frame, self.algorithm, *self.options.values()]

    def _lay_out(self) -> Any:
        """Return one widget that has the controls in a column, and the picture beside them."""
        traffic = [self.sizes, self.load, self.bsr, self.draw]
        buttons = widgets.HBox([self._step_button("Back", -1), self._step_button("Next", 1)])
        controls = widgets.VBox(
            [*traffic, *self._menus(), self.step, buttons, self.account, self.message]
        )
        return widgets.HBox(
            [controls, self.picture], layout={"align_items": "flex-start", "flex_flow": "row wrap"}
        )

    def _step_button(self, label: str, change: int) -> Any:
        def move(_: object) -> None:
            self.step.value += change

        button = widgets.Button(description=label)
        button.on_click(move)
        return button

    def _pick_random_sizes(self, _: object) -> None:
        try:
            frame = Frame.parse(self.frame.value)
        except ValueError as error:
            self._show_problem(error)
            return
        workload = Workload(self.load.value, self.bsr.value)
        sizes = workload.draw(frame, index=self._random_offers_made)
        self._random_offers_made += 1
        self.sizes.value = _as_text(sizes)

    def _repack(self, _: object = None) -> None:
        """Pack with the controls' current values. Show the last step, or a message on failure."""
        algorithm = self.algorithm.value
        try:
            option_names = options_of(algorithm) or []
            self._show_menus_for(option_names)
            sizes, notes, _numbers = typed_sizes(self.sizes.value)
            frame = Frame.parse(self.frame.value)
            story = tell(sizes, frame, algorithm, **self._chosen(option_names))
        except (ValueError, ImportError) as error:
            self._show_problem(error)
            return
        lines = [*_what_was_left_out(story, algorithm), *notes]
        self.message.value = "<br>".join(escape(line, quote=False) for line in lines)

        self._story = None  # so that moving the slider draws nothing yet
        last_step = len(story.steps) - 1
        self.step.max = last_step
        self.step.value = last_step
        self._story = story
        self._show_step()

    def _show_problem(self, error: Exception) -> None:
        problem = escape(str(error))
        self.message.value = f'<b style="color: #b02a00">Cannot pack this: {problem}</b>'

    def _show_menus_for(self, option_names: Collection[str]) -> None:
        for name, menu in self.options.items():
            menu.layout.display = None if name in option_names else "none"

    def _chosen(self, option_names: Collection[str]) -> dict[str, Any]:
        """Return the value chosen for each of these options, unless that value is "default"."""
        return {
            name: menu.value
            for name, menu in self.options.items()
            if name in option_names and menu.value != "default"
        }

    def _show_step(self, _: object = None) -> None:
        if self._story:
            step = self._story.steps[self.step.value]
            self.picture.value = step_png(self._story, step)
            self.account.value = f"<b>{escape(step.heading)}</b><br>{escape(step.sentence)}"

    def _repr_mimebundle_(self, **arguments: Any) -> dict[str, Any]:
        still = {"image/png": bytes(self.picture.value), "text/plain": "<Playground>"}
        return dict(self._box._repr_mimebundle_(**arguments)) | still


def _what_was_left_out(story: Story, algorithm: str) -> list[str]:
    """Return a sentence for each reason that kept bursts out, with their sizes."""
    ending = story.steps[-1].view
    if not isinstance(ending, LeftOut) or not ending.reasons:
        return ["Sizes left out: none."]
    lines = [
        f"Left out, {reason}: {_as_text(sizes, separator=', ')}."
        for reason, sizes in ending.reasons.items()
    ]
    if algorithm not in TRACED:
        lines.append("These reasons describe the finished frame.")
    return lines


def _as_text(sizes: Sequence[int], separator: str = " ") -> str:
    return separator.join(str(size) for size in sizes)


def _menu(label: str, values: Sequence[object], value: object) -> Any:
    """Return a menu of the values, set to `value`, which is added if it is not among them."""
    choices = list(values)
    if value not in choices:
        choices.append(value)
    return widgets.Dropdown(
        options=choices, value=value, description=label, layout={"width": WIDTH}
    )
