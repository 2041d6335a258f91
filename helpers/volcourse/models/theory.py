"""What a set of parameters implies: moments, memory and stationarity."""

from abc import ABC, abstractmethod
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from volcourse.arrays import Array
from volcourse.models.distributions.moments import half_moments
from volcourse.models.lags import inverse_roots, one_minus, varying_recursion, whole_number
from volcourse.models.specification import Parts, Specification
from volcourse.models.variances.forms import PowerForm, sides

# Coefficients that sum to one may miss it by rounding, and must not pass as stationary.
ALMOST_ONE = 1 - 1e-10


class NotAvailable(ValueError):
    """The question has no answer for this family, or no known formula."""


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


class Theory(ABC):
    """The textbook's questions about the shocks e_t. A moment that does not exist is `inf`.

    A question that has no answer for the family raises a ValueError that says why.
    """

    def __init__(
        self, model: Specification, parts: Parts, ar: Array, sample_variance: float | None
    ) -> None:
        self._errors, self._ar, self._sample_variance = parts.errors, ar, sample_variance
        self._mean_ar = model.mean.polynomials(parts.mean)[0]

    @abstractmethod
    def persistence(self) -> float: ...

    @abstractmethod
    def unconditional_variance(self) -> float: ...

    @abstractmethod
    def kurtosis(self) -> float: ...

    @abstractmethod
    def lyapunov(self, *, steps: int = 200_000, seed: int = 0) -> float: ...

    @abstractmethod
    def _weights(self, lags: int, sign: int) -> Array: ...

    @abstractmethod
    def _next_variance(self, shocks: Array, variance: float) -> Array: ...

    def _resting_variance(self) -> float:
        return self.unconditional_variance()

    def _variance_roots(self) -> np.ndarray:
        return inverse_roots(self._ar)

    def half_life(self) -> float:
        """Periods in which a forecast closes half its gap to the long run, at the slowest root.

        The gap is in what the model is linear in: h, sigma^delta or log h.
        """
        if np.isinf(self._ar).any():
            return np.inf
        decay = Stationarity(inverse_roots(self._ar))
        if not decay.holds:
            return np.inf
        return float(np.log(0.5) / np.log(decay.radius)) if decay.radius else 0.0

    def acf_of_squares(self, lags: int = 20) -> pd.Series:
        """Corr(e_t^2, e_{t-k}^2) for k from 1."""
        raise NotAvailable(
            "The autocorrelations of the squares are worked out for GARCH only. "
            "Estimate them from a long path of model.simulate."
        )

    def arch_weights(self, lags: int = 20, *, sign: int = 0) -> pd.Series:
        """The weight of the shock k periods ago, from alpha(L) / (1 - beta(L)) or lambda(L).

        That is of e^2 in h, of the shock term in sigma^delta, or of |z| in log h. GJR's is the
        mean of its two. `sign=-1` or `1` gives the weight of the size of a shock of that sign.
        """
        if sign not in (-1, 0, 1):
            raise ValueError(f"sign must be -1, 0 or 1, not {sign!r}.")
        return _by_lag(self._weights(whole_number(lags, "lags", 1), int(sign)), "arch_weight")

    def news_impact(self, shocks: Any, variance: float | None = None) -> pd.Series:
        """Next period's h after each of `shocks` (Engle and Ng 1993).

        Today's and all earlier h equal `variance`, and earlier shocks have their average effect.
        The default is the level to which forecasts return or, if none, a fit's sample variance.
        """
        e = np.atleast_1d(np.asarray(shocks, dtype=float))
        if e.ndim != 1 or not np.isfinite(e).all():
            raise ValueError("shocks must be finite numbers, such as np.linspace(-3, 3, 61).")
        if variance is None:
            resting = self._resting_variance()
            variance = resting if 0 < resting < np.inf else self._sample_variance
        if variance is None:
            raise ValueError("There is no long-run variance to start from. Pass one: variance=1.")
        if not 0 < variance < np.inf:
            raise ValueError(f"variance must be positive and finite, not {variance!r}.")
        index = pd.Index(e, name="shock")
        return pd.Series(self._next_variance(e, variance), index=index, name="variance")

    def stationarity(self) -> Stationarity:
        """Second moments decay with the variance's roots, and with products of two AR roots."""
        mean_roots = inverse_roots(self._mean_ar)
        roots = np.concatenate([self._variance_roots(), np.kron(mean_roots, mean_roots)])
        return Stationarity(roots[np.argsort(-np.abs(roots), kind="stable")])

    def summary(self) -> pd.Series:
        """The answers that this family has."""
        questions = ("persistence", "unconditional_variance", "half_life", "kurtosis", "lyapunov")
        answers = {}
        for question in questions:
            with suppress(NotAvailable):
                answers[question] = getattr(self, question)()
        return pd.Series(answers)

    def __repr__(self) -> str:
        return self.summary().to_string(float_format="{:.4g}".format)


class PowerTheory(Theory):
    """GARCH, GJR and APARCH: E sigma^delta follows a linear recursion.

    For GARCH the rest comes from one fact: e_t^2 is an ARMA process with AR side
    1 - alpha(L) - beta(L), MA side 1 - beta(L) and shocks v_t = e_t^2 - h_t.
    """

    def __init__(
        self, model: Specification, parts: Parts, form: PowerForm, sample_variance: float | None
    ) -> None:
        self._form, self._alpha = form, form.expected(parts.errors)
        super().__init__(model, parts, one_minus(self._alpha + form.beta), sample_variance)
        self._ma, self._used = one_minus(form.beta), np.flatnonzero(self._alpha + form.beta)

    def persistence(self) -> float:
        """sum alpha E(|z| - gamma z)^delta + sum beta, which for GARCH is sum alpha + sum beta.

        E sigma^delta is finite exactly when this is below one.
        """
        return float(self._alpha.sum() + self._form.beta.sum())

    def unconditional_variance(self) -> float:
        """(omega / (1 - persistence))^(2 / delta), the level to which forecasts return.

        With delta = 2 it is E e^2. Otherwise it is (E sigma^delta)^(2 / delta), which lies below
        E e^2 if delta < 2 and above it if delta > 2.
        """
        form, persistence = self._form, self.persistence()
        if persistence >= ALMOST_ONE:
            return np.inf
        return float((form.omega / (1 - persistence)) ** (2 / form.delta))

    def kurtosis(self) -> float:
        """E e^4 / (E e^2)^2 = k / (1 - (k - 1) sum_j psi_j^2), with k = E z^4 and j from 1.

        With a threshold and one lag it is k (1 - (E c)^2) / (1 - E c^2), c being `carried`.
        """
        form, k = self._form, self._errors.kurtosis
        if form.delta == 2 and (self.persistence() >= ALMOST_ONE or np.isinf(k)):
            return np.inf
        if form.is_garch:
            slack = 1 - (k - 1) * (_autocovariances(self._ar, self._ma, 0)[0] - 1)
        elif form.delta == 2 and len(self._used) == 1:
            squares = half_moments(self._errors, 4.0) @ [form.down @ form.down, form.up @ form.up]
            slack = 1 - (squares - self._alpha.sum() ** 2) / (1 - self.persistence() ** 2)
        else:
            raise NotAvailable(
                "The kurtosis is worked out for GARCH, EGARCH and a GJR of one lag. "
                "Estimate it from a long path of model.simulate."
            )
        return float(k / slack) if slack > 0 else np.inf

    def acf_of_squares(self, lags: int = 20) -> pd.Series:
        """Corr(e_t^2, e_{t-k}^2) for k from 1."""
        if not self._form.is_garch:
            return super().acf_of_squares(lags)
        if np.isinf(self.kurtosis()):
            raise ValueError(
                "The fourth moment is infinite at these parameters, so the squares have no "
                "variance and no autocorrelations."
            )
        covariances = _autocovariances(self._ar, self._ma, whole_number(lags, "lags", 1))
        return _by_lag(covariances[1:] / covariances[0], "acf_of_squares")

    def _weights(self, lags: int, sign: int) -> Array:
        coefficients = {-1: self._form.down, 0: self._form.alpha, 1: self._form.up}[sign]
        return lfilter(coefficients, self._ma, np.eye(1, lags + 1)[0])[1:]

    def _next_variance(self, shocks: Array, variance: float) -> Array:
        form, (negative, positive) = self._form, sides(shocks, self._form.delta)
        news = form.down[1:2].sum() * negative + form.up[1:2].sum() * positive
        earlier = (self._alpha[2:].sum() + form.beta.sum()) * variance ** (form.delta / 2)
        return (form.omega + news + earlier) ** (2 / form.delta)

    def _carried(self, z: float) -> float:
        """c(z) = alpha (|z| - gamma z)^delta + beta, for a model of one lag."""
        form, lag = self._form, self._used[0]
        return (form.down if z < 0 else form.up)[lag] * abs(z) ** form.delta + form.beta[lag]

    def lyapunov(self, *, steps: int = 200_000, seed: int = 0) -> float:
        """The top Lyapunov exponent. The process is strictly stationary if it is negative.

        With one lag it is E log(alpha z^2 + beta), with the family's own shock term for z^2, by
        quadrature. With more it is the growth rate of the recursion without omega, simulated:
        its error is of order 1 / sqrt(steps).
        """
        used = self._used
        if len(used) == 0 or (len(used) == 1 and not self._carried(-1) * self._carried(1)):
            return -np.inf
        if len(used) == 1:
            return self._errors.expect(lambda z: np.log(self._carried(z))) / int(used[0])

        order, block = int(used[-1]), 50
        blocks = -(-whole_number(steps, "steps", 1) // block)
        z = self._errors.sample(order + blocks * block, np.random.default_rng(seed))
        recent, growth = np.ones(order), 0.0
        # Each block restarts from the last values, rescaled so that nothing overflows.
        for first in range(0, blocks * block, block):
            carried = self._form.carried(z[first : first + order + block])
            for lag in range(1, order):
                carried[lag - 1, : order - lag] = 0.0
            recent = varying_recursion(np.append(recent, np.zeros(block)), carried)[-order:]
            if not recent.any():
                return -np.inf
            growth += np.log(recent.sum())
            recent = recent / recent.sum()
        return float(growth / (blocks * block))

    def _variance_roots(self) -> np.ndarray:
        """With one lag and any power, E h is finite exactly when E c(z)^(2 / delta) < 1."""
        if self._form.delta == 2 or not self._alpha.any():
            return super()._variance_roots()
        if len(self._used) > 1:
            raise NotAvailable(
                "With several lags, no condition for a finite variance is known unless delta is "
                "2. persistence() below one is the condition for a finite E sigma^delta."
            )
        growth = self._errors.expect(lambda z: self._carried(z) ** (2 / self._form.delta))
        return np.array([growth ** (1 / self._used[0])])


def _by_lag(values: Array, name: str) -> pd.Series:
    return pd.Series(values, index=pd.RangeIndex(1, len(values) + 1, name="lag"), name=name)
