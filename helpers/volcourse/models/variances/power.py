"""The shock term (|e| - gamma e)^delta, and what else APARCH and FIAPARCH share."""

import numpy as np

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
    positive = base > 0
    log_base = np.log(np.where(positive, base, 1.0))
    by_base = positive * np.exp((delta - 1) * log_base)
    term = by_base * base
    return term, delta * by_base * (np.sign(e) - gamma), -delta * by_base * e, term * log_base


def power_violation(gamma: float | Array, delta: float) -> str | None:
    if (np.abs(gamma) > 1).any():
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


def variance_slopes(h: Array, delta: float) -> tuple[Array, Array, Array]:
    """s = h^(delta / 2), and the derivatives of h = s^(2 / delta) by s and by delta."""
    log_h = np.log(h)
    s = np.exp(delta / 2 * log_h)
    return s, 2 / delta * h / s, h * log_h / -delta
