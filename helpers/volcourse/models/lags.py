"""Lag arguments, lag polynomials and the linear recursions that they define."""

from collections.abc import Iterable, Sequence
from numbers import Integral
from typing import Any

import numpy as np
from scipy.linalg.lapack import dtbtrs
from scipy.signal import lfilter

from volcourse.arrays import Array

Lags = int | Sequence[int]


def whole_number(value: Any, name: str, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise ValueError(f"{name} must be a whole number of at least {least}, not {value!r}.")
    return int(value)


def exact_lags(lags: Lags, name: str, step: int = 1) -> tuple[int, ...]:
    """A count n means step, 2 step, ..., n step; a list means exactly those lags."""
    if isinstance(lags, str) or not isinstance(lags, Iterable):
        return tuple(step * i for i in range(1, whole_number(lags, name, 0) + 1))
    exact = sorted(whole_number(lag, f"Each lag in {name}", 1) for lag in lags)
    if len(set(exact)) < len(exact):
        raise ValueError(f"{name} names a lag twice: {exact}.")
    if any(lag % step for lag in exact):
        raise ValueError(
            f"A list for {name} holds exact lags, which must be multiples of the period, "
            f"such as [{step}, {2 * step}]; got {exact}."
        )
    return tuple(exact)


def lag_argument(lags: Sequence[int], step: int = 1) -> int | list[int]:
    """The shortest argument that gives these lags."""
    return len(lags) if tuple(lags) == exact_lags(len(lags), "lags", step) else list(lags)


def by_lag(lags: Sequence[int], coefficients: Array, order: int = 0) -> Array:
    """The coefficients placed at their lags; entry 0, and every lag left out, is zero."""
    spread = np.zeros(max(order, *lags, 0) + 1)
    for lag, coefficient in zip(lags, coefficients.tolist(), strict=True):
        spread[lag] = coefficient
    return spread


def one_minus(coefficients: Array) -> Array:
    """The polynomial 1 - c_1 L - c_2 L^2 - ... for coefficients laid out by lag."""
    polynomial = -coefficients
    polynomial[0] = 1.0
    return polynomial


def lagged(x: Array, lag: int, before: float | Array = 0.0) -> Array:
    """x_{t-lag} along the last axis, with `before` standing for the pre-sample values."""
    shifted = np.empty_like(x)
    shifted[..., :lag] = np.asarray(before)[..., None]
    shifted[..., lag:] = x[..., : max(x.shape[-1] - lag, 0)]
    return shifted


def lagged_dot(x: Array, lag: int, before: float, weights: Array) -> float:
    """lagged(x, lag, before) @ weights, without the copy."""
    return x[:-lag] @ weights[lag:] + before * weights[:lag].sum()


def filtered(polynomial: Array, inputs: Array) -> Array:
    """The x for which polynomial(L) x = inputs, row by row. A pure ARCH has nothing to solve."""
    return lfilter([1.0], polynomial, inputs) if any(polynomial.tolist()[1:]) else inputs


def filtered_backwards(polynomial: Array, weights: Array) -> Array:
    """The u for which x @ weights is inputs @ u whenever polynomial(L) x = inputs.

    So one pass from the last date to the first serves the derivatives by every parameter.
    """
    return filtered(polynomial, weights[::-1])[::-1].copy()


def carried_forward(weights: Array, observed: Array, before: float, horizon: int) -> Array:
    """The terms of weights(L) x_{n+1}, ..., weights(L) x_{n+horizon} that are known at time n."""
    order = len(weights) - 1
    recent = np.concatenate([np.full(order, before), observed])[len(observed) :]
    return np.convolve(np.append(recent, np.zeros(horizon)), weights, "valid")


def inverse_roots(polynomial: Array) -> np.ndarray:
    """Reciprocals of a lag polynomial's roots: stable ones lie inside the unit circle."""
    return np.roots(polynomial) if len(polynomial) > 2 else -polynomial[1:] / polynomial[0]


def varying_recursion(inputs: Array, carried: Array, backwards: bool = False) -> Array:
    """Solve x_t = inputs_t + sum_i carried[i - 1, t - i] x_{t-i}, with no pre-sample.

    Written for all t at once this is a banded triangular system, which LAPACK solves without a
    Python loop. Rows of a two-dimensional `inputs` are solved together. `backwards` solves the
    transposed system, as `filtered_backwards` does.
    """
    bands = np.zeros((len(carried) + 1, carried.shape[1]), order="F")
    bands[1:] = -carried
    solution, _ = dtbtrs(bands, np.atleast_2d(inputs).T, uplo="L", trans="NT"[backwards], diag="U")
    return solution.T.reshape(inputs.shape)


def continued_recursion(inputs: Array, weights: Array, before: Array | None = None) -> Array:
    """Solve x_t = inputs_t + sum_i weights[i - 1, t] x_{t-i}, after `before` (oldest first)."""
    start = 0 if before is None else before.shape[-1]
    carried = np.zeros((len(weights), start + weights.shape[1]))
    for lag, row in enumerate(weights, 1):
        carried[lag - 1, max(start - lag, 0) : -lag] = row[max(lag - start, 0) :]
    inputs = inputs if before is None else np.concatenate([before, inputs], axis=-1)
    return varying_recursion(inputs, carried)[..., start:]


def cycle_roots(weights: Array) -> np.ndarray:
    """The growth per period of x_t = sum_i weights[i - 1, t] x_{t-i}, as the columns repeat."""
    order, length = weights.shape
    if order == 1:
        return np.exp(np.log(weights).mean(axis=1)) if weights.all() else np.zeros(1)
    carried, log_size = np.eye(order), 0.0
    # A long cycle is taken in blocks, rescaled so that nothing underflows.
    for block in np.array_split(weights, -(-length // 32), axis=1):
        path = continued_recursion(np.zeros((order, block.shape[1])), block, carried)
        carried = np.hstack([carried, path])[:, -order:]
        if not (size := carried.max()):
            return np.zeros(order)
        carried, log_size = carried / size, log_size + np.log(size)
    return np.linalg.eigvals(carried).astype(complex) ** (1 / length) * np.exp(log_size / length)


def arma_autocovariances(ar: Array, ma: Array, lags: int) -> Array:
    """Lags 0 to `lags` of a stationary ARMA whose shocks have variance one.

    sum_i ar_i gamma_{|k-i|} = sum_j ma_{k+j} psi_j, a linear system in the gammas.
    """
    size = max(len(ar), len(ma), lags + 1)
    psi = lfilter(ma, ar, np.eye(1, len(ma))[0])
    right = np.append(np.correlate(ma, psi, "full")[len(ma) - 1 :], np.zeros(size - len(ma)))
    system, k = np.zeros((size, size)), np.arange(size)
    for i in np.flatnonzero(ar):
        system[k, np.abs(k - i)] += ar[i]
    try:
        return np.linalg.solve(system, right)[: lags + 1].astype(float)
    except np.linalg.LinAlgError:
        return np.full(lags + 1, np.inf)
