"""Cycles in a series, found by frequency."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.ndimage import uniform_filter1d
from scipy.signal import periodogram
from scipy.special import chdtri

from volcourse.diagnostics.result import sample
from volcourse.models.lags import whole_number


def spectrum(values: Any, smooth: int = 1) -> pd.DataFrame:
    """The periodogram, by cycles per observation. For volatility pass `fit.residuals**2`.

    `power` is scaled so that white noise has 1 everywhere, and is the mean of `smooth`
    neighbouring frequencies. A season of d observations puts peaks at `period` d, d / 2, d / 3, ...
    White noise stays under `band` at about 95% of frequencies, so some always cross it.
    """
    x = sample(values)
    count = (len(x) - 1) // 2
    if whole_number(smooth, "smooth", 1) % 2 == 0 or smooth > count:
        raise ValueError(f"smooth must be odd and at most {count}, not {smooth}.")
    frequency, density = (part[1:] for part in periodogram(x))
    power = density / (2 * x.var())
    power[count:] *= 2  # A period of exactly two has no mirror image folded into it.
    columns = {
        "period": 1 / frequency,
        "power": uniform_filter1d(power, smooth),
        "band": np.full(len(power), chdtri(2 * smooth, 0.05) / (2 * smooth)),
    }
    return pd.DataFrame(columns, index=pd.Index(frequency, name="frequency"))
