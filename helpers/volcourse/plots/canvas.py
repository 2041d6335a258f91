"""The course's look, set on each figure so that a student's own matplotlib settings stay as is."""

from io import BytesIO
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

# Okabe and Ito's palette, which stays distinct under the common kinds of colour blindness.
BLUE, RED, GREEN, ORANGE, PURPLE, SKY = COLOURS = (
    "#0072b2", "#d55e00", "#009e73", "#e69f00", "#cc79a7", "#56b4e9",
)  # fmt: skip
GREY, INK = "#999999", "#222222"
WIDTH, DPI = 8.6, 100


class Picture(Figure):
    """A figure that displays without pyplot."""

    def png(self, *, small: bool = True) -> bytes:
        """`small` uses a palette, which a slow connection likes; otherwise speed comes first."""
        canvas = self.canvas if isinstance(self.canvas, FigureCanvasAgg) else FigureCanvasAgg(self)
        canvas.draw()
        image, file = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB"), BytesIO()
        if small:
            image.quantize(128, Image.Quantize.MAXCOVERAGE).save(file, "png")
        else:
            image.save(file, "png", compress_level=1)
        return file.getvalue()

    def _repr_png_(self) -> bytes:
        return self.png()

    def __repr__(self) -> str:
        return "<Figure>"


def style(ax: Axes) -> None:
    ax.set_prop_cycle(color=[*COLOURS, INK])
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines[["left", "bottom"]].set_color(GREY)
    ax.tick_params(labelsize=9, color=GREY)
    ax.grid(color="#ebebeb")
    ax.set_axisbelow(True)


def new(
    rows: int = 1, columns: int = 1, *, height: float = 3.2, title: str = "", **sharing: Any
) -> tuple[Picture, list[Axes]]:
    figure = Picture(figsize=(WIDTH, height), dpi=DPI, layout="constrained")
    axes = list(figure.subplots(rows, columns, squeeze=False, **sharing).flat)
    for ax in axes:
        style(ax)
    if title:
        figure.suptitle(literal(title), x=0.01, ha="left", fontsize=11, fontweight="bold")
    return figure, axes


def literal(text: Any) -> str:
    """A name such as "US$ per A$" is text, not mathematics."""
    return str(text).replace("$", r"\$")


def describe(ax: Axes, title: Any = "", xlabel: Any = "", ylabel: Any = "") -> None:
    # A given y spares matplotlib a slow search for room above the axes.
    ax.set_title(literal(title), loc="left", fontsize=10, y=1.0)
    ax.set_xlabel(literal(xlabel), fontsize=9)
    ax.set_ylabel(literal(ylabel), fontsize=9)


def legend(ax: Axes, **placement: Any) -> None:
    ax.legend(fontsize=9, framealpha=0.85, edgecolor="none", **placement)


def line(ax: Axes, values: Any, **look: Any) -> None:
    """A series against its index: thinner when long, with markers when short."""
    series = values if isinstance(values, pd.Series) else pd.Series(values)
    width = 0.6 if len(series) > 1000 else 1.0 if len(series) > 250 else 1.6
    look = {"linewidth": width, "marker": "o" * (len(series) <= 25), "markersize": 4, **look}
    ax.plot(series.index, series.to_numpy(), **look)
    if isinstance(series.index, pd.DatetimeIndex):
        locator = dates.AutoDateLocator(minticks=3, maxticks=9)
        ax.xaxis.set_major_locator(locator)
        ax.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator))
    elif pd.api.types.is_integer_dtype(series.index) and ax.get_xscale() == "linear":
        ax.locator_params(axis="x", integer=True)


def stems(ax: Axes, values: pd.Series, **look: Any) -> None:
    look = {"color": BLUE, "linewidth": min(4.0, 90 / len(values)), **look}
    ax.vlines(values.index, 0, values.to_numpy(), **look)
    ax.axhline(0, color=GREY, linewidth=0.8)
    ax.locator_params(axis="x", integer=True, nbins=6)


def unit_circle(ax: Axes, groups: dict[str, Any], reach: float = 1.25) -> None:
    angle = np.linspace(0, 2 * np.pi, 200)
    ax.plot(np.cos(angle), np.sin(angle), color=GREY, linewidth=1)
    for (name, points), colour, marker in zip(groups.items(), COLOURS, "ox+s", strict=False):
        ax.plot(np.real(points), np.imag(points), marker, color=colour, label=literal(name), mew=2)
        reach = max(reach, 1.1 * np.abs(points).max(initial=0))
    ax.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal")
