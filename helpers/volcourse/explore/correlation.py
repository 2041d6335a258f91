"""DCC's two parameters against a real correlation, for lesson 14."""

from functools import cache
from typing import Any

from matplotlib.axes import Axes

from volcourse import datasets
from volcourse.data.returns import log_returns
from volcourse.explore.explorer import Explorer, choice, explain, slider
from volcourse.models.multivariate.fit import JointFit
from volcourse.models.multivariate.model import DCC
from volcourse.plots import canvas


@cache
def _best(pair: str) -> JointFit:
    rates = datasets.load("fed_daily").loc["2005":"2012", pair.split(" and ")]
    return DCC().fit(log_returns(rates.dropna()))


class CorrelationPath(Explorer):
    """a and b against the correlation of two dollar rates from 2005 to 2012.

    Start elsewhere with `CorrelationPath(a=0.03, b=0.95, pair="EUR and GBP")`.
    """

    layout = "A"

    def make_controls(self) -> dict[str, Any]:
        return {
            "a": slider("a", 0.1, 0.0, 0.3, 0.005),
            "b": slider("b", 0.6, 0.0, 0.995, 0.005),
            "pair": choice("currencies", ("JPY and AUD", "EUR and GBP", "EUR and CHF")),
        }

    def draw(self, axes: list[Axes], a: float, b: float, pair: str) -> str:
        ax, best = axes[0], _best(pair)
        returns = best.returns
        if a + b < 1 - 1e-9:
            margins = {name: margin.params for name, margin in best.margins.items()}
            fit = DCC().fit(returns, fixed={"a": a, "b": b}, fixed_margins=margins)
            canvas.line(ax, fit.correlation(*returns), color=canvas.RED, label="yours")
            said = (
                f"Your log-likelihood is {max(best.loglik - fit.loglik, 0):.1f} below the best. "
                f"The weight left for the long-run correlation is {1 - a - b:.3f}."
            )
        else:
            explain(ax, "a + b must be below one")
            said = "No positive weight is left for the long-run correlation, so nothing anchors it."
        canvas.line(
            ax, best.correlation(*returns), color=canvas.BLUE, label="the best", linewidth=1
        )
        ax.set_ylim(-1, 1)
        canvas.legend(ax, loc="lower right", ncols=2)
        canvas.describe(ax, f"{pair}, each per US dollar", "", "correlation")
        return said
