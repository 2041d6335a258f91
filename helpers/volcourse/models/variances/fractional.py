"""The weights lambda(L) = 1 - (1 - phi L) (1 - L)^d / (1 - beta L), their slopes and their sums."""

from functools import lru_cache

import numpy as np
from scipy.fft import irfft, next_fast_len, rfft
from scipy.signal import lfilter

from volcourse.arrays import Array
from volcourse.models.lags import filtered_backwards


def fractional_difference(d: float, lags: int) -> Array:
    """The coefficients of (1 - L)^d from lag 0: each is the last times (k - 1 - d) / k."""
    k = np.arange(1.0, lags + 1)
    return np.concatenate([[1.0], ((k - 1 - d) / k).cumprod()])


def _difference_and_slopes(d: float, lags: int, order: int) -> Array:
    """A row of those coefficients, and one for each derivative by d up to this order, 1 or 2.

    The factors d and d - 1 are kept apart from the running product, as either may be zero.
    """
    k, rows = np.arange(3.0, lags + 1), np.empty((order + 1, max(lags + 1, 3)))
    factors, front = k - (1 + d), d * (d - 1) / 2
    product, falls = (factors / k).cumprod(), (1 / factors).cumsum()
    rows[:, :3] = [[1.0, -d, front], [0.0, -1.0, d - 0.5], [0.0, 0.0, 1.0]][: order + 1]
    rows[0, 3:], rows[1, 3:] = front * product, (d - 0.5 - front * falls) * product
    if order == 2:
        bend = falls**2 - (1 / factors**2).cumsum()
        rows[2, 3:] = (1 - (2 * d - 1) * falls + front * bend) * product
    return rows[:, : lags + 1]


def fractional_weights(phi: float, d: float, beta: float, lags: int) -> Array:
    """lambda_1, ..., lambda_lags"""
    return lfilter([-1.0, phi], [1.0, -beta], fractional_difference(d, lags))[1:]


@lru_cache(maxsize=8)
def weights_and_slopes(phi: float, d: float, beta: float, lags: int) -> Array:
    """A row of the weights, and one of their derivatives by each of phi, d and beta.

    A step of the search needs them several times over, so the last few are kept.
    """
    carried, rows = np.zeros((3, lags + 1)), np.empty((4, lags))
    carried[:2] = lfilter([1.0], [1.0, -beta], _difference_and_slopes(d, lags, 1))
    carried[2, 1:] = lfilter([1.0], [1.0, -beta], carried[0, :-1])
    rows[0], rows[2], rows[3] = phi * carried[:, :-1] - carried[:, 1:]
    rows[1] = carried[0, :-1]
    rows.flags.writeable = False
    return rows


def weight_curvature(phi: float, d: float, beta: float, by_weight: Array) -> Array:
    """sum_k by_weight_k d2lambda_k, by phi, d and beta.

    In (1 - beta L) (lambda(L) - 1) = (phi L - 1) (1 - L)^d, beta multiplies the last weight.
    """
    lags, half = len(by_weight), np.zeros((3, 3))
    reach = filtered_backwards(np.array([1.0, -beta]), by_weight)
    _, once, twice = _difference_and_slopes(d, lags, 2)
    half[0, 1] = once[:-1] @ reach
    half[1, 1] = (phi * twice[:-1] - twice[1:]) @ reach / 2
    half[2] = weights_and_slopes(phi, d, beta, lags)[1:, :-1] @ reach[1:]
    return half + half.T


def _padded(weights: Array, terms: Array, before: float | Array, spare: int = 0) -> Array:
    """Rows of weights, rows of terms from time 1 - lags to n - 1, and spare rows, for one FFT."""
    (k, lags), (m, n) = weights.shape, terms.shape
    rows = np.zeros((k + m + spare, next_fast_len(lags + n, real=True)))
    rows[:k, :lags] = weights
    rows[k : k + m, :lags], rows[k : k + m, lags : lags + n - 1] = before, terms[:, :-1]
    return rows


def _sums(spectra: Array, size: int, lags: int, n: int) -> Array:
    return irfft(spectra, size)[..., lags - 1 : lags - 1 + n]


def lag_sums(weights: Array, terms: Array, before: float) -> Array:
    """sum_k weights_k terms_{t-k} by FFT, with `before` for terms before the sample."""
    rows = _padded(weights[None], terms[None], before)
    of_weights, of_terms = rfft(rows)
    return _sums(of_weights * of_terms, rows.shape[1], len(weights), len(terms))


def lag_sum_derivatives(weights: Array, terms: Array) -> Array:
    """The sums' derivatives through the weights and then the terms, whose mean goes before them.

    Each argument is a row of values above rows of derivatives.
    """
    (k, lags), rows = weights.shape, _padded(weights, terms, terms.mean(axis=1, keepdims=True))
    spectra = rfft(rows)
    products = np.concatenate([spectra[1:k] * spectra[k], spectra[k + 1 :] * spectra[0]])
    return _sums(products, rows.shape[1], lags, terms.shape[1])


def lag_sum_slopes(weights: Array, terms: Array, by_sum: Array) -> tuple[Array, Array]:
    """The slopes of by_sum @ lag_sums by each weight (for each row of terms) and by each term."""
    lags, n = len(weights), len(by_sum)
    rows = _padded(weights[None], terms, terms.mean(axis=1, keepdims=True), spare=1)
    rows[-1, lags - 1 : lags - 1 + n] = by_sum
    spectra = rfft(rows)
    slopes = irfft(spectra[-1] * spectra[:-1].conj(), rows.shape[1])
    return slopes[1:, :lags], slopes[0, lags : lags + n] + slopes[0, :lags].sum() / n
