"""Autocorrelations, their bands and the Ljung-Box test."""

from typing import Any

import numpy as np
import pandas as pd

from volcourse.arrays import Array
from volcourse.diagnostics.result import Result, chi_square, sample
from volcourse.models.lags import whole_number


def autocorrelations(x: Array, lags: int) -> Array:
    """rho_1 to rho_lags of an array that is already checked."""
    from statsmodels.tsa import stattools

    return stattools.acf(x, nlags=lags, fft=True)[1:]


def _robust_variances(x: Array, lags: int) -> Array:
    """Var(rho_k) = sum x_t^2 x_{t-k}^2 / (sum x_t^2)^2, which holds under ARCH (Diebold 1986)."""
    squares = (x - x.mean()) ** 2
    return np.array([squares[k:] @ squares[:-k] for k in range(1, lags + 1)]) / squares.sum() ** 2


def acf(values: Any, lags: int = 20) -> pd.Series:
    """Sample autocorrelations, indexed by lag from 1."""
    rho = autocorrelations(sample(values, lags), lags)
    return pd.Series(rho, index=pd.RangeIndex(1, lags + 1, name="lag"), name="acf")


def correlogram(values: Any, lags: int = 20) -> pd.DataFrame:
    """`acf` and `pacf`, with two 95% limits for a series that has no autocorrelation.

    `band` assumes independence. `robust_band` allows the variance to move.
    """
    from statsmodels.tsa.stattools import levinson_durbin

    x = sample(values, lags)
    frame = acf(x, lags).to_frame()
    frame["pacf"] = levinson_durbin(np.append(1.0, frame["acf"]), nlags=lags, isacov=True)[2][1:]
    frame["band"] = 1.96 / np.sqrt(len(x))
    frame["robust_band"] = 1.96 * np.sqrt(_robust_variances(x, lags))
    return frame


def ljung_box(values: Any, lags: int = 10, *, fitted: int = 0, robust: bool = False) -> Result:
    """Q = n (n + 2) sum_k rho_k^2 / (n - k), chi-square with lags - fitted degrees of freedom.

    `fitted` counts the AR and MA coefficients behind residuals. The plain test rejects far too
    often under ARCH; `robust` divides each rho_k^2 by a variance that allows for it.
    """
    from statsmodels.stats.diagnostic import acorr_ljungbox

    x = sample(values, lags)
    if whole_number(fitted, "fitted", 0) >= lags:
        raise ValueError(f"lags ({lags}) must exceed the number of fitted coefficients ({fitted}).")
    if robust:
        rho, variances = autocorrelations(x, lags), _robust_variances(x, lags)
        statistic = np.sum(rho[variances > 0] ** 2 / variances[variances > 0])
    else:
        statistic = acorr_ljungbox(x, lags=[lags])["lb_stat"].iloc[0]
    name = "Robust Ljung-Box" if robust else "Ljung-Box"
    return chi_square(name, "no autocorrelation", statistic, lags - fitted, lags)
