"""A mean, a variance and an error distribution, and their one vector of parameters."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from volcourse.arrays import Array
from volcourse.models.arma import ARMA
from volcourse.models.distributions.base import Distribution
from volcourse.models.distributions.normal import Normal
from volcourse.models.variances.base import Past, Variance
from volcourse.models.variances.forms import Dates
from volcourse.models.variances.garch import GARCH

Params: TypeAlias = Mapping[str, float] | pd.Series


class Parts(NamedTuple):
    """A parameter vector handed out to the three parts."""

    mean: Array
    variance: Array
    errors: Distribution


@dataclass(frozen=True)
class Specification:
    """r_t = mean_t + e_t,  e_t = sqrt(h_t) z_t,  with z_t independent draws from `errors`."""

    mean: ARMA = field(default_factory=ARMA)
    variance: Variance = field(default_factory=GARCH)
    errors: Distribution = field(default_factory=Normal)

    def __post_init__(self) -> None:
        for role, kind, example in (
            ("mean", ARMA, "vc.ARMA(ar=1)"),
            ("variance", Variance, "vc.GARCH(arch=1, garch=1)"),
            ("errors", Distribution, "vc.StudentT()"),
        ):
            if not isinstance(getattr(self, role), kind):
                raise TypeError(f"{role} must be like {example}, not {getattr(self, role)!r}.")
        if self.errors.has_shape:
            raise ValueError(
                "A model takes the family of errors, without .at(...). "
                "To hold a shape parameter, pass it to fit: fixed={'nu': 5}."
            )

    @cached_property
    def names(self) -> tuple[str, ...]:
        return self.mean.names + self.variance.names + self.errors.names

    @cached_property
    def _index(self) -> pd.Index:
        return pd.Index(self.names)

    def labelled(self, values: Array, name: str) -> pd.Series:
        """One number for each parameter."""
        return pd.Series(values, index=self._index.view(), name=name)

    @cached_property
    def variance_slice(self) -> slice:
        return slice(len(self.mean.names), len(self.names) - len(self.errors.names))

    def split(self, vector: Array) -> Parts:
        middle = self.variance_slice
        errors = self.errors.with_shape(vector[middle.stop :])
        return Parts(vector[: middle.start], vector[middle], errors)

    def known_values(self, params: Params) -> dict[str, float]:
        """Some of the parameters, each with a valid name and a finite number."""
        if not isinstance(params, Mapping | pd.Series):
            raise TypeError(f"Give parameters by name, in a dict with keys {list(self.names)}.")
        given = dict(params.items())
        if unknown := [name for name in given if name not in self.names]:
            raise ValueError(f"Unknown parameters {unknown}. This model has {list(self.names)}.")
        for name, value in given.items():
            if not isinstance(value, int | float | np.number) or not np.isfinite(value):
                raise ValueError(f"{name} must be a finite number, not {value!r}.")
        return {name: float(value) for name, value in given.items()}

    def parts(self, params: Params) -> Parts:
        """All of the parameters, checked."""
        given = self.known_values(params)
        implied = self.variance.implied(given)
        if missing := [name for name in self.names if name not in given and name != implied]:
            raise ValueError(f"Missing parameters {missing}. This model has {list(self.names)}.")
        parts = self.split(np.array([given.get(name, 0.0) for name in self.names]))
        problem = parts.errors.violation()
        if implied and not problem:
            value, _ = self.variance.imply(implied, parts.variance, parts.errors)
            parts.variance[self.variance.names.index(implied)] = value
        problem = problem or self.variance.conflict(parts.variance, parts.errors)
        if problem := problem or self.variance.violation(parts.variance):
            raise ValueError(f"Impossible parameters: {problem}.")
        return parts

    def past(
        self, parts: Parts, returns: Array, dates: Dates, startup: Array | None = None
    ) -> Past:
        """Returns to shocks, with all else that the variance is run on."""
        shocks = self.mean.residuals(parts.mean, returns)
        levels = returns - self.mean.level(parts.mean) if self.mean.longest_lag else shocks
        if startup is None:
            startup = self.variance.startup(parts.variance, shocks)
            startup = np.concatenate([startup, self.variance.level_startup(levels)])
        return Past(shocks, parts.errors, startup, levels, self.mean, parts.mean, dates)

    def run(
        self, parts: Parts, returns: Array, dates: Dates, startup: Array | None = None
    ) -> tuple[Past, Array]:
        """Returns to shocks, and shocks to variances."""
        past = self.past(parts, returns, dates, startup)
        return past, self.variance.filter(parts.variance, past)
