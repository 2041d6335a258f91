"""The shock term (|e| - gamma e)^delta, and what else APARCH and FIAPARCH share."""

import numpy as np
from scipy.special import xlogy

from volcourse.arrays import Array

GAMMA_BOUNDS = (-1 + 1e-6, 1 - 1e-6)
DELTA_BOUNDS = (0.05, 5.0)


def shock_term(e: Array, gamma: float, delta: float) -> Array:
    return (np.abs(e) - gamma * e) ** delta


def tilt(gamma: float | Array, delta: float) -> Array:
    """The shock term of e = -1, and of e = 1."""
    return np.array([1 + gamma, 1 - gamma]) ** delta


def shock_term_slopes(e: Array, gamma: float, delta: float) -> tuple[Array, Array, Array, Array]:
    """The term, and its derivatives by e, gamma and delta.

    At e = 0 the term is zero whatever gamma and delta are. Its slope in e is zero too if
    delta > 1; otherwise there is a corner, and zero lies between the slopes on either side.
    """
    base = np.abs(e) - gamma * e
    term = base**delta
    by_base = delta * np.divide(term, base, out=np.zeros_like(e), where=base > 0)
    return term, by_base * (np.sign(e) - gamma), -by_base * e, xlogy(term, base)


def power_violation(gamma: float | Array, delta: float) -> str | None:
    if np.any(np.abs(gamma) > 1):
        return "gamma must lie between -1 and 1"
    return None if delta > 0 else "delta must be positive"


def rescale_power(params: Array, scale: float) -> tuple[Array, Array]:
    """omega, the first parameter, is in the units of e^delta, and delta is the last."""
    scaled, jacobian = params.copy(), np.eye(len(params))
    jacobian[0, 0] = scale ** params[-1]
    scaled[0] *= jacobian[0, 0]
    jacobian[0, -1] = scaled[0] * np.log(scale)
    return scaled, jacobian


def match_power(start: Array, omega: float, scale: float) -> Array:
    """The start with the delta at which its omega, rescaled, is the one given."""
    if omega <= 0 or scale == 1:
        return start
    return np.append(start[:-1], np.clip(np.log(omega / start[0]) / np.log(scale), 0.5, 3.0))


def variance_slopes(d_s: Array, h: Array, delta: float) -> Array:
    """From the derivatives of s = h^(delta / 2) to those of h. The last row is delta's."""
    d_h = d_s * (2 / delta * h ** (1 - delta / 2))
    d_h[-1] -= h * np.log(h) / delta
    return d_h
