"""Figures in the course's style. Each shows itself in a notebook and has `savefig`."""

from volcourse.plots.charts import bars, histograms, lines, panels
from volcourse.plots.statistical import correlograms, density, qq, roots, volatility

__all__ = [
    "bars",
    "correlograms",
    "density",
    "histograms",
    "lines",
    "panels",
    "qq",
    "roots",
    "volatility",
]
