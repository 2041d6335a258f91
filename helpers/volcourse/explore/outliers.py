"""What outliers do to the tests for ARCH, for lesson 05."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from scipy.special import chdtri

from volcourse import diagnostics
from volcourse.explore.drawing import labelled_bars, threshold
from volcourse.explore.explorer import Explorer, choice, slider
from volcourse.models.model import Model
from volcourse.models.variances.garch import GARCH
from volcourse.plots import canvas

N, LAGS = 1000, 5
TESTS = (diagnostics.arch_lm, diagnostics.mcleod_li, diagnostics.rank_portmanteau)


class Outliers(Explorer):
    """One simulated ARCH(1) sample, a planted outlier, and each test's statistic.

    Start elsewhere with `Outliers(size=20, alpha=0.0, kind="a wrong quote")`.
    """

    layout = "AB"
    KINDS = {"one jump": [1.0], "a wrong quote": [1.0, -1.0]}

    def make_controls(self) -> dict[str, Any]:
        return {
            "size": slider("outlier (sd)", 0, 0, 40, 1),
            "alpha": slider("α", 0.3, 0.0, 0.5, 0.05),
            "kind": choice("kind", tuple(self.KINDS)),
        }

    def draw(self, axes: list[Axes], size: int, alpha: float, kind: str) -> str:
        params = {"mu": 0.0, "omega": 1 - alpha, "alpha1": alpha}
        returns = Model(variance=GARCH(garch=0)).simulate(params, N)["returns"].to_numpy(copy=True)
        returns[N // 2 :][: len(self.KINDS[kind])] += size * np.array(self.KINDS[kind])
        results, critical = [test(returns, LAGS) for test in TESTS], chdtri(LAGS, 0.05)

        axes[0].plot(returns, linewidth=0.6)
        canvas.describe(axes[0], "Simulated returns", "t", "standard deviations")
        statistics = np.array([result.statistic for result in results])
        colours = np.where(statistics > critical, canvas.RED, canvas.SKY)
        labelled_bars(axes[1], [result.name for result in results], statistics, colours, fmt="%.1f")
        threshold(axes[1], critical)
        axes[1].set_ylim(0, max(40, 1.15 * statistics.max()))
        canvas.describe(axes[1], "Above the dashed line, ARCH is found at 5%", "", "statistic")

        has_arch = alpha > 1e-9
        misled = [result.name for result in results if (result.p_value < 0.05) != has_arch]
        truth = "These returns have ARCH." if has_arch else "These returns have no ARCH."
        return f"{truth} " + (f"Wrong: {', '.join(misled)}." if misled else "All three agree.")
