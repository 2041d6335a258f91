"""The shape of a distribution, and tests of normality."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from volcourse.diagnostics.result import Result, chi_square, sample


def moments(values: Any) -> pd.Series:
    """Size, mean, standard deviation, skewness, kurtosis (3 for the normal) and the extremes."""
    x = sample(values)
    shape = {"skewness": stats.skew(x), "kurtosis": stats.kurtosis(x, fisher=False)}
    return pd.Series(
        {"n": len(x), "mean": x.mean(), "sd": x.std(ddof=1), **shape, "min": min(x), "max": max(x)}
    )


def jarque_bera(values: Any) -> Result:
    """n (skewness^2 / 6 + (kurtosis - 3)^2 / 24), chi-square with two degrees of freedom."""
    return chi_square("Jarque-Bera", "normal", stats.jarque_bera(sample(values)).statistic, 2)


def shapiro_wilk(values: Any) -> Result:
    """W, near one when the QQ plot is straight. SciPy warns about its p-value past n = 5,000."""
    x = sample(values)
    statistic, p_value = stats.shapiro(x / np.std(x))
    return Result("Shapiro-Wilk", "normal", float(statistic), float(p_value))
