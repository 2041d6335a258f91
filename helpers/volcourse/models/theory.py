"""What a set of parameters implies: moments, memory and stationarity."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from volcourse.arrays import Array
from volcourse.models.lags import inverse_roots, one_minus, varying_recursion, whole_number
from volcourse.models.specification import Parts, Specification

# Coefficients that sum to one may miss it by rounding, and must not pass as stationary.
ALMOST_ONE = 1 - 1e-10


@dataclass(frozen=True, eq=False, repr=False)
class Stationarity:
    """Eigenvalues of the map that carries second moments from one period to the next."""

    eigenvalues: np.ndarray

    @property
    def radius(self) -> float:
        return float(np.abs(self.eigenvalues).max(initial=0.0))

    @property
    def holds(self) -> bool:
        """Whether the returns are weakly (second-order) stationary."""
        return self.radius < ALMOST_ONE

    def __repr__(self) -> str:
        return f"Stationarity(radius={self.radius:.6f}, holds={self.holds})"


def _autocovariances(ar: Array, ma: Array, lags: int) -> Array:
    """Lags 0 to `lags` of a stationary ARMA whose shocks have variance one."""
    from statsmodels.tsa.arima_process import arma_acovf

    return arma_acovf(np.trim_zeros(ar, "b"), ma, nobs=max(lags + 1, len(ar), len(ma)))[: lags + 1]


class Theory:
    """The textbook's questions about the shocks e_t. A moment that does not exist is `inf`.

    Most answers come from one fact: e_t^2 is an ARMA process with AR side 1 - alpha(L) - beta(L),
    MA side 1 - beta(L) and shocks v_t = e_t^2 - h_t.
    """

    def __init__(self, model: Specification, parts: Parts) -> None:
        self._errors = parts.errors
        self._mean_ar = model.mean.polynomials(parts.mean)[0]
        self._omega, self._alpha, self._beta = model.variance.linear_form(parts.variance)
        self._ar, self._ma = one_minus(self._alpha + self._beta), one_minus(self._beta)

    def persistence(self) -> float:
        """The sum of the alphas and betas."""
        return float(self._alpha.sum() + self._beta.sum())

    def unconditional_variance(self) -> float:
        """E e^2 = omega / (1 - persistence), the level to which forecasts return."""
        persistence = self.persistence()
        return float(self._omega / (1 - persistence)) if persistence < ALMOST_ONE else np.inf

    def half_life(self) -> float:
        """Periods in which a forecast closes half its gap to the long run, at the slowest root."""
        decay = Stationarity(inverse_roots(self._ar))
        if not decay.holds:
            return np.inf
        return float(np.log(0.5) / np.log(decay.radius)) if decay.radius else 0.0

    def kurtosis(self) -> float:
        """E e^4 / (E e^2)^2 = k / (1 - (k - 1) sum_j psi_j^2), with k = E z^4 and j from 1."""
        k = self._errors.kurtosis
        if self.persistence() >= ALMOST_ONE or np.isinf(k):
            return np.inf
        slack = 1 - (k - 1) * (_autocovariances(self._ar, self._ma, 0)[0] - 1)
        return float(k / slack) if slack > 0 else np.inf

    def acf_of_squares(self, lags: int = 20) -> pd.Series:
        """Corr(e_t^2, e_{t-k}^2) for k from 1."""
        if np.isinf(self.kurtosis()):
            raise ValueError(
                "The fourth moment is infinite at these parameters, so the squares have no "
                "variance and no autocorrelations."
            )
        covariances = _autocovariances(self._ar, self._ma, whole_number(lags, "lags", 1))
        return _by_lag(covariances[1:] / covariances[0], "acf_of_squares")

    def arch_weights(self, lags: int = 20) -> pd.Series:
        """The weight of e_{t-k}^2 in h_t, from alpha(L) / (1 - beta(L))."""
        impulse = np.eye(1, whole_number(lags, "lags", 1) + 1)[0]
        return _by_lag(lfilter(self._alpha, self._ma, impulse)[1:], "arch_weight")

    def lyapunov(self, *, steps: int = 200_000, seed: int = 0) -> float:
        """The top Lyapunov exponent. The process is strictly stationary if it is negative.

        With one lag it is E log(alpha z^2 + beta), by quadrature. With more it is the growth
        rate of the recursion without omega, simulated: its error is of order 1 / sqrt(steps).
        """
        alpha, beta = self._alpha, self._beta
        used = np.flatnonzero(alpha + beta)
        if len(used) == 0:
            return -np.inf
        if len(used) == 1:
            lag = used[0]
            return self._errors.expect(lambda z: np.log(alpha[lag] * z * z + beta[lag])) / int(lag)

        order, block = int(used[-1]), 50
        blocks = -(-whole_number(steps, "steps", 1) // block)
        z = self._errors.sample(order + blocks * block, np.random.default_rng(seed))
        recent, growth = np.ones(order), 0.0
        # Each block restarts from the last values, rescaled so that nothing overflows.
        for first in range(0, blocks * block, block):
            carried = alpha[1:, None] * z[first : first + order + block] ** 2 + beta[1:, None]
            for lag in range(1, order):
                carried[lag - 1, : order - lag] = 0.0
            recent = varying_recursion(np.append(recent, np.zeros(block)), carried)[-order:]
            growth += np.log(recent.sum())
            recent = recent / recent.sum()
        return float(growth / (blocks * block))

    def stationarity(self) -> Stationarity:
        """Second moments decay with the variance's roots, and with products of two AR roots."""
        mean_roots = inverse_roots(self._mean_ar)
        roots = np.concatenate([inverse_roots(self._ar), np.kron(mean_roots, mean_roots)])
        return Stationarity(roots[np.argsort(-np.abs(roots), kind="stable")])

    def summary(self) -> pd.Series:
        questions = ("persistence", "unconditional_variance", "half_life", "kurtosis", "lyapunov")
        return pd.Series({question: getattr(self, question)() for question in questions})

    def __repr__(self) -> str:
        return self.summary().to_string(float_format="{:.4g}".format)


def _by_lag(values: Array, name: str) -> pd.Series:
    return pd.Series(values, index=pd.RangeIndex(1, len(values) + 1, name="lag"), name=name)
