"""Controls, a picture and a caption that stay in step."""

import html
from abc import ABC, abstractmethod
from base64 import b64encode
from collections.abc import Callable, Sequence
from typing import Any, ClassVar

import ipywidgets as widgets
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.transforms import offset_copy

from volcourse.plots import canvas

_LOOK: dict[str, Any] = {"style": {"description_width": "initial"}}


def slider(name: str, value: float, low: float, high: float, step: float) -> widgets.Widget:
    look = _LOOK | {"description": name, "value": value, "min": low, "max": high, "step": step}
    if isinstance(step, int):
        return widgets.IntSlider(**look)
    return widgets.FloatSlider(readout_format=f".{len(f'{step:g}'.partition('.')[2])}f", **look)


def span(name: str, value: tuple[int, int], low: int, high: int) -> widgets.Widget:
    return widgets.IntRangeSlider(description=name, value=value, min=low, max=high, **_LOOK)


def choice(name: str, options: Sequence[Any], value: Any = None) -> widgets.Widget:
    value = options[0] if value is None else value
    layout = {"width": "auto", "margin": "2px 24px 2px 2px"}
    return widgets.Dropdown(description=name, options=options, value=value, layout=layout, **_LOOK)


def switch(name: str) -> widgets.Widget:
    return widgets.Checkbox(description=name, indent=False, layout={"width": "auto"})


class Explorer(ABC):
    """A subclass lays out its panels, makes its controls and draws. Each holds its own state.

    Keywords give the controls their first values: `GARCHRegions(alpha=0.3, beta=0.5)`.
    """

    layout: ClassVar[str]
    height: ClassVar[float] = 3.3
    margins: ClassVar[dict[str, float]] = {}

    @abstractmethod
    def make_controls(self) -> dict[str, widgets.Widget]: ...

    # Takes the axes, then each control's value by name, and returns the caption.
    draw: Callable[..., str]

    def __init__(self, **values: Any) -> None:
        self.controls = self.make_controls()
        self.figure = canvas.Picture(figsize=(canvas.WIDTH, self.height), dpi=canvas.DPI)
        FigureCanvasAgg(self.figure)
        margins = {"left": 0.08, "right": 0.98, "wspace": 0.32, "hspace": 0.5}
        margins |= {"bottom": 0.5 / self.height, "top": 1 - 0.3 / self.height} | self.margins
        mosaic = self.figure.subplot_mosaic(self.layout, gridspec_kw=margins)
        self._axes = [mosaic[key] for key in sorted(mosaic)]
        for ax in self._axes:
            canvas.style(ax)
            ax.locator_params(nbins=5)
            # A given place spares each redraw the measuring of every tick label under the axis.
            below = offset_copy(ax.transAxes, self.figure, y=-20, units="points")
            ax.xaxis.set_label_coords(0.5, 0, transform=below)

        self.image = widgets.Image(format="png", layout={"max_width": "860px", "width": "100%"})
        self.caption, self._caption = "", widgets.HTML(layout={"max_width": "860px"})
        row = widgets.HBox(list(self.controls.values()), layout={"flex_flow": "row wrap"})
        self.widget = widgets.VBox([row, self.image, self._caption])
        self.widget.add_class("volcourse-explorer")
        self._paused = False
        self.set(**values)
        for control in self.controls.values():
            control.observe(self._redraw, "value")

    def set(self, **values: Any) -> None:
        """Move several controls, and redraw once."""
        for name, value in values.items():
            self._require_possible(name, value)
        self._paused = True
        try:
            for name, value in values.items():
                self.controls[name].value = value
        finally:
            self._paused = False
        self._redraw()

    def _require_possible(self, name: str, value: Any) -> None:
        if name not in self.controls:
            raise ValueError(f"Unknown control {name!r}. This explorer has {list(self.controls)}.")
        control = self.controls[name]
        if hasattr(control, "options") and value not in control.options:
            raise ValueError(f"{name} must be one of {list(control.options)}, not {value!r}.")
        ends = value if isinstance(value, tuple) else (value,)
        if hasattr(control, "min") and not all(control.min <= end <= control.max for end in ends):
            raise ValueError(f"{name} runs from {control.min} to {control.max}; got {value!r}.")

    def _redraw(self, change: Any = None) -> None:
        if self._paused:
            return
        for ax in self._axes:
            _wipe(ax)
        values = {name: control.value for name, control in self.controls.items()}
        self.caption = self.draw(self._axes, **values)
        self._caption.value = f'<div style="line-height: 1.5">{html.escape(self.caption)}</div>'
        self.image.value = self.figure.png(small=False)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} explorer: run this cell in JupyterLab to use its controls>"

    def _repr_mimebundle_(self, **_: Any) -> dict[str, Any]:
        """The widget for a live page, its picture for a static one, and fixed text for tests."""
        still = {"image/png": b64encode(self.figure.png()).decode(), "text/plain": repr(self)}
        return self.widget._repr_mimebundle_() | still


def _wipe(ax: Axes) -> None:
    """Remove what was drawn but keep the ticks, whose making is most of a new figure's cost."""
    for artist in [*ax.lines, *ax.collections, *ax.patches, *ax.texts, *ax.images]:
        artist.remove()
    if legend := ax.get_legend():
        legend.remove()
    ax.containers.clear()
    ax.set_prop_cycle(color=canvas.COLOURS)
    ax.relim()
    ax.set_autoscale_on(True)


def explain(ax: Axes, text: str) -> None:
    """Say on the panel itself why there is nothing, or less, to draw."""
    box = {"facecolor": "white", "edgecolor": "none", "alpha": 0.85}
    ax.text(0.5, 0.6, text, transform=ax.transAxes, ha="center", color=canvas.RED, bbox=box)
