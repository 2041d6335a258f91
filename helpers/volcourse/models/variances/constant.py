"""No volatility model at all: the benchmark, and plain ARMA."""

import numpy as np

from volcourse.arrays import Array
from volcourse.models.distributions.base import Distribution
from volcourse.models.variances.base import SMALLEST_OMEGA, Past, Variance


class ConstantVariance(Variance):
    """h_t = omega"""

    names = ("omega",)
    longest_lag = 0

    def equation(self) -> str:
        return r"h_{t} = \omega"

    def bounds(self) -> list[tuple[float, float]]:
        return [(SMALLEST_OMEGA, np.inf)]

    def starts(self) -> list[Array]:
        return [np.ones(1)]

    def violation(self, params: Array) -> str | None:
        return None if params[0] > 0 else "omega must be positive"

    def filter(self, params: Array, past: Past) -> Array:
        return np.full(len(past.shocks), params[0])

    def derivatives(self, params: Array, past: Past, h: Array, d_shocks: Array) -> Array:
        return np.vstack([np.zeros_like(d_shocks), np.ones_like(h)])

    def simulate(self, params: Array, z: Array, errors: Distribution) -> Array:
        return np.full(len(z), params[0])

    def forecast(self, params: Array, past: Past, h: Array, horizon: int) -> Array:
        return np.full(horizon, params[0])

    def linear_form(self, params: Array) -> tuple[float, Array, Array]:
        return params[0], np.zeros(1), np.zeros(1)
