"""What a variance model must supply. Fitting, errors, forecasts and tests need nothing else."""

from abc import ABC, abstractmethod
from collections.abc import Collection
from dataclasses import dataclass, fields
from typing import ClassVar

import numpy as np

from volcourse.arrays import Array
from volcourse.models.distributions.base import Distribution
from volcourse.models.lags import lag_argument

# Estimation works in units where the shocks have variance one, so this floor is relative.
SMALLEST_OMEGA = 1e-10


@dataclass(frozen=True)
class Past:
    """What a variance recursion is run on."""

    shocks: Array
    errors: Distribution
    startup: Array


@dataclass(frozen=True, kw_only=True, repr=False)
class Variance(ABC):
    """A rule that turns past shocks e into h_t, the variance of the next one."""

    smooth: ClassVar[bool] = True

    def __repr__(self) -> str:
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        given = (f"{k}={lag_argument(v) if isinstance(v, tuple) else v}" for k, v in values.items())
        return f"{type(self).__name__}({', '.join(given)})"

    @property
    @abstractmethod
    def names(self) -> tuple[str, ...]:
        """The parameters, in the order of every `params` array. The first is omega."""

    @property
    @abstractmethod
    def longest_lag(self) -> int: ...

    @abstractmethod
    def equation(self) -> str:
        """The recursion, in LaTeX."""

    @abstractmethod
    def bounds(self) -> list[tuple[float, float]]:
        """Limits for estimation, for shocks of variance one."""

    @abstractmethod
    def starts(self) -> list[Array]:
        """Starting values in different basins of the likelihood, for shocks of variance one."""

    @abstractmethod
    def violation(self, params: Array) -> str | None:
        """The condition that these parameters break, if any."""

    def rescale(self, params: Array, scale: float) -> tuple[Array, Array]:
        """The parameters for shocks `scale` times as large, and that map's Jacobian."""
        factors = np.ones(len(params))
        factors[0] = scale**2
        return params * factors, np.diag(factors)

    def implied(self, given: Collection[str]) -> str | None:
        """The parameter that a restriction determines once the others are known."""
        return None

    def imply(self, name: str, params: Array, errors: Distribution) -> tuple[float, Array]:
        """Its value, and its gradient by the variance's and then the errors' parameters."""
        raise ValueError(f"{self!r} has no restriction that determines {name}.")

    def unidentified(self, params: Array) -> list[str]:
        """Parameters that the data cannot tell apart at this point."""
        return []

    def startup(self, params: Array, shocks: Array) -> Array:
        """The pre-sample values, of which the first is mean(e^2)."""
        return np.array([shocks @ shocks / len(shocks)])

    @abstractmethod
    def filter(self, params: Array, past: Past) -> Array:
        """h_1, ..., h_n."""

    @abstractmethod
    def derivatives(self, params: Array, past: Past, h: Array, d_shocks: Array) -> Array:
        """dh_t / d parameter, start-up included.

        Rows for the mean's parameters (whose de_t are `d_shocks`), then for `params`, then for
        the errors' parameters if h depends on them.
        """

    @abstractmethod
    def simulate(self, params: Array, z: Array, errors: Distribution) -> Array:
        """The h_t that the errors z produce."""

    @abstractmethod
    def forecast(self, params: Array, past: Past, h: Array, horizon: int) -> Array:
        """E h_{n+1}, ..., E h_{n+horizon} given the sample."""

    @abstractmethod
    def linear_form(self, params: Array) -> tuple[float, Array, Array]:
        """omega, alpha and beta, laid out by lag, of h_t = omega + alpha(L) e_t^2 + beta(L) h_t."""
