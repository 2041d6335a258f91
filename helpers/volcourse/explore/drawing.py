"""What several explorers draw alike."""

from collections.abc import Iterable
from typing import Any

from matplotlib.axes import Axes

from volcourse.plots import canvas

LIGHT_BLUE, MID_BLUE, LIGHT_GREY = "#c4e3f6", "#7fbde3", "#cccccc"


def quote_unit(currency: str, inverted: bool) -> str:
    """The direction of a quote, for an axis label."""
    return f"USD per {currency}" if inverted else f"{currency} per USD"


def labelled_bars(
    ax: Axes, names: Iterable[str], heights: Any, colours: Any = None, **label: Any
) -> None:
    """A bar for each name, with its height written on it in the style that `label` gives."""
    places = range(len(heights))
    ax.bar_label(ax.bar(places, heights, 0.6, color=colours), **label)
    ax.set_xticks(places, list(names))


def threshold(ax: Axes, level: float) -> None:
    """A dashed line to judge the bars against."""
    ax.axhline(level, color=canvas.INK, linestyle="--", linewidth=0.8)
