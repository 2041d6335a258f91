"""Rules of thumb that a model must beat. They estimate nothing, and take the mean to be zero."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from scipy.signal import lfilter

from volcourse.arrays import Array
from volcourse.models.lags import whole_number


class Benchmark(ABC):
    """An average of past squared returns, which is its forecast at every horizon."""

    @abstractmethod
    def _weighted_sums(self, x: Array) -> Array:
        """Entry t sums x up to and including t."""

    def averages(self, returns: Array) -> Array:
        """Entry t is the forecast made once return t is known. Its weights add up to one."""
        return self._weighted_sums(returns**2) / self._weighted_sums(np.ones_like(returns))


@dataclass(frozen=True)
class Historical(Benchmark):
    """The mean of the last `window` squared returns, or of all so far if it is None."""

    window: int | None = 250

    def __post_init__(self) -> None:
        if self.window is not None:
            whole_number(self.window, "window", 1)

    def _weighted_sums(self, x: Array) -> Array:
        if self.window is None:
            return np.cumsum(x)
        return np.convolve(x, np.ones(self.window))[: len(x)]


@dataclass(frozen=True)
class EWMA(Benchmark):
    """h_{t+1} = decay h_t + (1 - decay) r_t^2. RiskMetrics set 0.94 for daily returns."""

    decay: float = 0.94

    def __post_init__(self) -> None:
        if not isinstance(self.decay, float | np.floating) or not 0 < self.decay < 1:
            raise ValueError(f"decay must lie between 0 and 1, such as 0.94, not {self.decay!r}.")

    def _weighted_sums(self, x: Array) -> Array:
        return lfilter([1.0], [1.0, -self.decay], x)
