"""General charts. `data` is a Series, a DataFrame, or a dict of series by name."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from volcourse.plots import canvas
from volcourse.plots.canvas import COLOURS, GREY, INK, Picture

Marks = Mapping[str, Any] | None


def named(data: Any) -> dict[Any, Any]:
    """A dict of series by name, from one series, a DataFrame or such a dict."""
    if isinstance(data, Mapping | pd.DataFrame):
        return dict(data.items())
    return {getattr(data, "name", None) or "": data}


def _mark(ax: Axes, levels: Marks, events: Marks) -> None:
    note: dict[str, Any] = {"fontsize": 9, "color": INK, "textcoords": "offset points"}
    for name, y in (levels or {}).items():
        ax.axhline(y, color=INK, linewidth=0.8, linestyle="--")
        where = ax.get_yaxis_transform()
        ax.annotate(canvas.literal(name), (1, y), (-2, 3), xycoords=where, ha="right", **note)
    for name, x in (events or {}).items():
        x = ax.convert_xunits(pd.Timestamp(x) if isinstance(x, str) else x)
        ax.axvline(x, color=GREY, linewidth=0.8, linestyle="--", zorder=1)
        where = ax.get_xaxis_transform()
        ax.annotate(canvas.literal(name), (x, 1), (3, -2), xycoords=where, va="top", **note)


def lines(
    data: Any,
    *,
    title: str = "",
    xlabel: str = "",
    ylabel: str = "",
    log: str = "",
    levels: Marks = None,
    events: Marks = None,
) -> Picture:
    """Series on one pair of axes.

    `data` is a Series, a DataFrame or a dict of series by name. `log` lists the logarithmic axes:
    "x", "y" or "xy". `levels` and `events` are labelled horizontal and vertical lines, as in
    `levels={"zero": 0}` and `events={"Brexit vote": "2016-06-24"}`.
    """
    figure, (ax,) = canvas.new(title=title)
    for letter in log:
        ax.set(**{f"{letter}scale": "log"})
        getattr(ax, f"{letter}axis").set_major_formatter(StrMethodFormatter("{x:g}"))
        getattr(ax, f"{letter}axis").set_minor_formatter(NullFormatter())
    for name, values in named(data).items():
        canvas.line(ax, values, label=canvas.literal(name))
    for axis in (getattr(ax, f"{letter}axis") for letter in log):
        low, high = axis.get_data_interval()
        if high < 100 * low:
            axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    if len(ax.lines) > 1:
        canvas.legend(ax)
    _mark(ax, levels, events)
    canvas.describe(ax, "", xlabel, ylabel)
    return figure


def panels(
    data: Any,
    *,
    title: str = "",
    xlabel: str = "",
    ylabel: str = "",
    columns: int = 1,
    same_scale: bool = False,
) -> Picture:
    """Each series on its own axes.

    `data` is a Series, a DataFrame or a dict of series by name. The panels fill rows of `columns`,
    and `same_scale` gives them all one vertical range.
    """
    series = named(data)
    rows = -(-len(series) // columns)
    figure, axes = canvas.new(
        rows, columns, height=max(3.0, 0.6 + 1.6 * rows), title=title, sharey=same_scale
    )
    for position, (ax, (name, values)) in enumerate(zip(axes, series.items(), strict=False)):
        canvas.line(ax, values)
        last_row, first_column = position >= len(series) - columns, position % columns == 0
        canvas.describe(ax, name, xlabel * last_row, ylabel * first_column)
    for ax in axes[len(series) :]:
        ax.remove()
    return figure


def bars(
    data: Any, *, title: str = "", xlabel: str = "", ylabel: str = "", levels: Marks = None
) -> Picture:
    """A group of bars for each row, with a bar for each column.

    `data` is a Series, a DataFrame or a dict of series by name. `levels` are labelled horizontal
    lines, as in `levels={"5%": 0.05}`.
    """
    frame = pd.DataFrame(named(data))
    figure, (ax,) = canvas.new(title=title)
    places, width = np.arange(len(frame)), 0.8 / frame.shape[1]
    for position, (name, values) in enumerate(frame.items()):
        ax.bar(places - 0.4 + (position + 0.5) * width, values, width, label=canvas.literal(name))
    ax.set_xticks(places, [canvas.literal(name) for name in frame.index])
    ax.grid(False, axis="x")
    if frame.shape[1] > 1:
        canvas.legend(ax)
    _mark(ax, levels, None)
    canvas.describe(ax, "", xlabel, ylabel)
    return figure


def histograms(data: Any, *, title: str = "", xlabel: str = "", events: Marks = None) -> Picture:
    """Samples on common bins. Each bar is a share of its whole sample, per unit of x.

    `data` is a Series, a DataFrame or a dict of series by name. `events` are labelled vertical
    lines, as in `events={"truth": 0.1}`. The outer 0.1% on each side is not drawn.
    """
    samples = {name: np.asarray(values) for name, values in named(data).items()}
    figure, (ax,) = canvas.new(title=title)
    low, high = np.quantile(np.concatenate(list(samples.values())), [0.001, 0.999])
    edges = np.linspace(low, high, 61)
    for position, (name, values) in enumerate(samples.items()):
        heights = np.histogram(values, edges)[0] / (len(values) * np.diff(edges))
        colour = COLOURS[position % len(COLOURS)]
        ax.stairs(heights, edges, fill=True, alpha=0.55, color=colour, label=canvas.literal(name))
    if len(samples) > 1:
        canvas.legend(ax)
    ax.set_ylim(top=1.1 * ax.get_ylim()[1])
    _mark(ax, None, events)
    canvas.describe(ax, "", xlabel, "density")
    return figure
