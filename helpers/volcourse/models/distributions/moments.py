"""Moments of each half of a distribution, fast and smooth enough to sit inside a likelihood."""

from functools import lru_cache

import numpy as np

from volcourse.arrays import Array
from volcourse.models.distributions.base import Distribution

# The double-exponential rule on (0, inf). Its nodes crowd towards both ends and reach 1e137,
# which copes with a kink at one end and the tail of a t at the other.
_STEP = 1 / 24
_GRID = np.arange(-4, 6, _STEP)
_NODES = np.exp(np.pi / 2 * np.sinh(_GRID))
_WIDTHS = _STEP * np.pi / 2 * np.cosh(_GRID) * _NODES


@lru_cache(maxsize=16)
def quadrature(errors: Distribution) -> tuple[Array, Array]:
    """Points z and log probabilities, so that E g(z) is a weighted sum."""
    knot, share = errors.knot, 1 / (1 + _NODES)
    size = np.concatenate([knot * _NODES * share, knot + _NODES])
    widths = np.concatenate([knot * _WIDTHS * share**2, _WIDTHS])
    z = np.concatenate([-size, size])
    with np.errstate(over="ignore", divide="ignore"):
        log_p = errors.logpdf(z) + np.log(np.tile(widths, 2))
    matters = log_p > -5000
    return z[matters], log_p[matters]


def _by_side(errors: Distribution, power: float) -> Array:
    z, log_p = quadrature(errors)
    return np.exp(power * np.log(np.abs(z)) + log_p) * np.array([z < 0, z > 0])


def half_moments(errors: Distribution, power: float) -> Array:
    """E |z|^power 1[z < 0] and E |z|^power 1[z > 0]."""
    if power >= errors.tail_index:
        return np.full(2, np.inf)
    return _by_side(errors, power).sum(axis=1)


def half_moment_slopes(errors: Distribution, power: float) -> Array:
    """Their derivatives: a row for the power, then one for each shape parameter."""
    z, _ = quadrature(errors)
    return np.vstack([np.log(np.abs(z)), errors.score(z)[1]]) @ _by_side(errors, power).T
