"""The weights lambda(L) = 1 - (1 - phi L) (1 - L)^d / (1 - beta L), their slopes and their sums."""

from functools import lru_cache

import numpy as np
from numpy.fft import irfft, rfft
from scipy.fft import next_fast_len
from scipy.signal import lfilter

from volcourse.arrays import Array


def fractional_difference(d: float, lags: int) -> Array:
    """The coefficients of (1 - L)^d from lag 0: each is the last times (k - 1 - d) / k."""
    k = np.arange(1.0, lags + 1)
    return np.concatenate([[1.0], ((k - 1 - d) / k).cumprod()])


def _difference_slope(d: float, lags: int) -> Array:
    """Its derivative by d. The factors d and 1 - d are kept apart, as either may be zero."""
    k = np.arange(3.0, lags + 1)
    factors = k - (1 + d)
    slope = (factors / k).cumprod() * (d - 0.5 + d * (1 - d) / 2 * (1 / factors).cumsum())
    return np.concatenate([[0.0, -1.0, d - 0.5], slope])[: lags + 1]


def fractional_weights(phi: float, d: float, beta: float, lags: int) -> Array:
    """lambda_1, ..., lambda_lags"""
    return lfilter([-1.0, phi], [1.0, -beta], fractional_difference(d, lags))[1:]


@lru_cache(maxsize=8)
def weights_and_slopes(phi: float, d: float, beta: float, lags: int) -> Array:
    """A row of the weights, and one of their derivatives by each of phi, d and beta.

    A step of the search needs them several times over, so the last few are kept.
    """
    difference, rows = fractional_difference(d, lags), np.empty((4, lags + 1))
    rows[::2] = lfilter([-1.0, phi], [1.0, -beta], [difference, _difference_slope(d, lags)])
    rows[1] = lfilter([0.0, 1.0], [1.0, -beta], difference)
    rows[3] = lfilter([-1.0, phi], [1.0, -beta], rows[1])
    rows.flags.writeable = False
    return rows[:, 1:]


def _history(terms: Array, before: float | Array, lags: int) -> Array:
    """The terms from time 1 - lags to n - 1, then zeros up to a length that suits the FFT."""
    n = terms.shape[-1]
    history = np.zeros((*terms.shape[:-1], next_fast_len(lags + n, real=True)))
    history[..., :lags], history[..., lags : lags + n - 1] = before, terms[..., :-1]
    return history


def lag_sums(weights: Array, terms: Array, before: float | Array) -> Array:
    """sum_k weights_k terms_{t-k} by FFT, with `before` for terms before the sample."""
    lags, n = weights.shape[-1], terms.shape[-1]
    history = _history(terms, before, lags)
    size = history.shape[-1]
    return irfft(rfft(history) * rfft(weights, size), size)[..., lags - 1 : lags - 1 + n]


def lag_sum_slopes(weights: Array, terms: Array, by_sum: Array) -> tuple[Array, Array]:
    """The slopes of by_sum @ lag_sums(weights, terms, terms.mean()) by each weight and term."""
    lags, n = len(weights), len(terms)
    history = _history(terms, terms.mean(), lags)
    others = np.zeros((3, len(history)))
    others[0], others[1, :lags], others[2, lags - 1 : lags - 1 + n] = history, weights, by_sum
    spectra = rfft(others)
    by_weight, by_history = irfft(spectra[2] * spectra[:2].conj(), len(history))
    return by_weight[:lags], by_history[lags : lags + n] + by_history[:lags].sum() / n
