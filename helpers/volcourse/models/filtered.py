"""A model with known parameters, run over a series."""

from typing import Any

import numpy as np
import pandas as pd

from volcourse.arrays import Array
from volcourse.data.validation import as_series
from volcourse.models.distributions.base import Distribution
from volcourse.models.lags import whole_number
from volcourse.models.likelihood import log_densities
from volcourse.models.specification import Parts, Specification
from volcourse.models.targets import future_labels
from volcourse.models.theory import Theory


class Filtered:
    """Shocks, variances and forecasts. `variance` on a date is known the period before it."""

    def __init__(
        self, model: Specification, parts: Parts, returns: pd.Series, startup: Array | None = None
    ) -> None:
        if returns.empty:
            raise ValueError("There are no returns to filter.")
        if problem := model.mean.violation(parts.mean):
            raise ValueError(f"Impossible parameters: {problem}.")
        self.model, self._parts, self._returns = model, parts, returns
        self._past, self._h = model.run(parts, returns.to_numpy(), startup)

    def __repr__(self) -> str:
        return f"<{self.model!r} filtered over {self.nobs} returns>"

    def _series(self, values: Array, name: str) -> pd.Series:
        return pd.Series(values, index=self._returns.index, name=name, copy=True)

    @property
    def params(self) -> pd.Series:
        mean, variance, errors = self._parts
        return pd.Series([*mean, *variance, *errors.shape], index=self.model.names, name="estimate")

    @property
    def nobs(self) -> int:
        return len(self._returns)

    @property
    def returns(self) -> pd.Series:
        return self._returns.copy()

    @property
    def residuals(self) -> pd.Series:
        """e_t: the return less its conditional mean."""
        return self._series(self._past.shocks, "residuals")

    @property
    def variance(self) -> pd.Series:
        """h_t"""
        return self._series(self._h, "variance")

    @property
    def volatility(self) -> pd.Series:
        """sqrt(h_t), in the units of the returns."""
        return self._series(np.sqrt(self._h), "volatility")

    @property
    def std_residuals(self) -> pd.Series:
        """z_t = e_t / sqrt(h_t): independent draws from `distribution`, if the model is right."""
        return self._series(self._past.shocks / np.sqrt(self._h), "std_residuals")

    @property
    def distribution(self) -> Distribution:
        return self._parts.errors

    @property
    def loglik(self) -> float:
        """With its constant and all n terms."""
        return float(log_densities(self._parts, self._past.shocks, self._h).sum())

    @property
    def theory(self) -> Theory:
        return Theory(self.model, self._parts)

    def filter(self, returns: Any) -> "Filtered":
        """The same parameters and start-up on other data, usually this sample extended."""
        return Filtered(self.model, self._parts, as_series(returns, "returns"), self._past.startup)

    def forecast(self, horizon: int = 1) -> pd.DataFrame:
        """One row for each step past the last observation, the `origin`.

        `mean` is the expected return and `variance` the expected h. `error_variance` is the
        variance of the return around `mean`: larger than `variance` once ARMA terms pass on the
        shocks in between. `target` continues the sample's calendar and knows no holidays.
        """
        horizon = whole_number(horizon, "horizon", 1)
        model, (mean, variance, _) = self.model, self._parts
        h = model.variance.forecast(variance, self._past, self._h, horizon)
        weights = np.trim_zeros(model.mean.impulse_response(mean, horizon) ** 2, "b")
        columns = {
            "mean": model.mean.forecast(mean, self._past.shocks, horizon),
            "variance": h,
            "error_variance": np.convolve(h, weights)[:horizon],
            "origin": self._returns.index[-1],
            "target": future_labels(self._returns.index, horizon),
        }
        return pd.DataFrame(columns, index=pd.RangeIndex(1, horizon + 1, name="step"))
