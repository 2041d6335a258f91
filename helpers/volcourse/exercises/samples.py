"""The series that the exercises are set on."""

import numpy as np
import pandas as pd

from volcourse import datasets
from volcourse.arrays import Array
from volcourse.data.returns import log_returns


def rates(code: str, first: str, last: str = "2024", source: str = "fed_daily") -> pd.Series:
    """A currency's quotes from `first` to `last`, both included."""
    return datasets.load(source)[code].loc[first:last].dropna()


def daily(code: str, first: str, last: str = "2024") -> pd.Series:
    """Percent log returns of the Federal Reserve's daily rates."""
    return log_returns(rates(code, first, last))


def weekly(code: str, first: str, last: str = "2024") -> pd.Series:
    """Percent log returns of the weekly African rates."""
    return log_returns(rates(code, first, last, "africa_weekly"))


def unseen(n: int, skip: int = 0) -> Array:
    """Real returns that no exercise shows, given a mean and a scale that cannot be ignored."""
    return 0.3 + 2 * np.array(daily("NOK", "2007"))[skip : skip + n]
