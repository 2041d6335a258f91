"""Theory for the logarithmic and the fractional models, and which theory a model has."""

import numpy as np

from volcourse.arrays import Array
from volcourse.models.charma_theory import CharmaTheory
from volcourse.models.distributions.moments import half_moments
from volcourse.models.lags import one_minus
from volcourse.models.periodic_theory import PeriodicTheory
from volcourse.models.power_theory import PowerTheory
from volcourse.models.specification import Parts, Specification
from volcourse.models.theory import NotAvailable, Theory
from volcourse.models.variances.charma import CHARMA
from volcourse.models.variances.egarch import EGARCH
from volcourse.models.variances.figarch import Fractional
from volcourse.models.variances.forms import PowerForm
from volcourse.models.variances.fractional import fractional_weights
from volcourse.models.variances.logarithmic import LogForm, mean_size
from volcourse.models.variances.periodic import PeriodicGARCH
from volcourse.models.variances.power import tilt


def theory_of(model: Specification, parts: Parts, sample_variance: float | None = None) -> Theory:
    variance, params = model.variance, parts.variance
    if isinstance(variance, CHARMA):
        quadratic = variance.form(params, *model.mean.polynomials(parts.mean))
        return CharmaTheory(model, parts, quadratic, sample_variance)
    if isinstance(variance, PeriodicGARCH):
        return PeriodicTheory(model, parts, variance, sample_variance)
    if isinstance(variance, EGARCH):
        return LogTheory(model, parts, variance.log_form(params), sample_variance)
    if not isinstance(variance, Fractional):
        return PowerTheory(model, parts, variance.power_form(params), sample_variance)
    omega, phi, d, beta, gamma, delta = (*params, 0.0, 2.0)[:6]
    if d > 0:
        return FractionalTheory(model, parts, variance.power_form(params), sample_variance)
    alpha = np.array([0.0, max(phi - beta, 0.0)])
    down, up = np.outer(tilt(gamma, delta), alpha)
    form = PowerForm(omega, alpha, down, up, np.array([0.0, beta]), delta)
    return PowerTheory(model, parts, form, sample_variance)


class LogTheory(Theory):
    """EGARCH: log h is an ARMA process in independent shocks, so h is a product."""

    def __init__(
        self, model: Specification, parts: Parts, form: LogForm, sample_variance: float | None
    ) -> None:
        super().__init__(model, parts, one_minus(form.beta), sample_variance)
        self._form = form

    def persistence(self) -> float:
        """The sum of the betas: the share of a change in log h that is passed on."""
        return float(self._form.beta.sum())

    def _convexity(self, power: float) -> float:
        # The terms fall with the square of the weights: by 2^-40 in twenty half-lives.
        lags = int(20 * self.half_life()) + 20 * len(self._ar)
        gaps = self._form.convexity(self._errors, min(lags, 5000), power)
        if lags <= 5000 or np.isinf(gaps[-1]):
            return float(gaps[-1])
        decay = 0.25 ** (2 / self.half_life())
        return float(gaps[-1] + (gaps[-1] - gaps[-3]) * decay / (1 - decay))

    def unconditional_variance(self) -> float:
        """E h. Student t errors make it infinite, unless no shock can raise the variance."""
        with np.errstate(over="ignore"):
            return float(np.exp(self._form.mean_log + self._convexity(1.0)))

    def kurtosis(self) -> float:
        """E z^4 E h^2 / (E h)^2"""
        if np.isinf(second := self._convexity(2.0)):
            return np.inf
        with np.errstate(over="ignore"):
            return float(self._errors.kurtosis * np.exp(second - 2 * self._convexity(1.0)))

    def lyapunov(self, *, steps: int = 200_000, seed: int = 0) -> float:
        """The log of the slowest root of log h, log |beta| with one lag. Always negative."""
        return float(np.log(0.5) / self.half_life()) if self.half_life() else -np.inf

    def _weights(self, lags: int, sign: int) -> Array:
        size, signed = self._form.responses(lags + 1)
        return (size + sign * signed)[1:]

    def _resting_variance(self) -> float:
        mean = self.unconditional_variance()
        return mean if np.isfinite(mean) else float(np.exp(self._form.mean_log))

    def _next_variance(self, shocks: Array, variance: float) -> Array:
        form, z = self._form, shocks / np.sqrt(variance)
        news = form.alpha[1] * (np.abs(z) - mean_size(self._errors)) + form.gamma[1] * z
        return np.exp(form.omega + news + form.beta.sum() * np.log(variance))

    def _variance_roots(self) -> np.ndarray:
        roots = super()._variance_roots()
        return roots if self._form.has_moments(self._errors) else np.append(roots, np.inf)


class FractionalTheory(PowerTheory):
    """FIGARCH and FIAPARCH with d > 0, before truncation: the weights then sum to one."""

    def __init__(
        self, model: Specification, parts: Parts, form: PowerForm, sample_variance: float | None
    ) -> None:
        super().__init__(model, parts, form, sample_variance)
        self._phi, self._d, self._beta, self._gamma = (*parts.variance[1:], 0.0)[:4]

    def persistence(self) -> float:
        """E(|z| - gamma z)^delta, which is 1 for FIGARCH. d, not this, measures the memory."""
        if self._form.is_garch:
            return 1.0
        moments, delta = half_moments(self._errors, self._form.delta), self._form.delta
        return np.inf if np.isinf(moments[0]) else float(moments @ tilt(self._gamma, delta))

    def half_life(self) -> float:
        raise NotAvailable(
            "A fractional model has no half-life: shocks fade like a power of the lag, not by a "
            "fixed share each period. Read d, or arch_weights()."
        )

    def lyapunov(self, *, steps: int = 200_000, seed: int = 0) -> float:
        raise NotAvailable(
            "A fractional model has no Lyapunov exponent: it is no recursion of finite order."
        )

    def _weights(self, lags: int, sign: int) -> Array:
        multiple = (1 - sign * self._gamma) ** self._form.delta
        return multiple * fractional_weights(self._phi, self._d, self._beta, lags)

    def _variance_roots(self) -> np.ndarray:
        if self._form.delta != 2:
            raise NotAvailable(
                "No condition for a finite variance is known for FIAPARCH unless delta is 2. "
                "persistence() below one is the condition for a finite E sigma^delta."
            )
        return np.array([self.persistence()])
