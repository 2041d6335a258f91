"""The second step: the likelihood of the margins' standardised residuals, with exact scores."""

from functools import cached_property

import numpy as np

from volcourse.arrays import Array, gram
from volcourse.models.distributions.base import Distribution
from volcourse.models.lags import one_minus
from volcourse.models.multivariate import spherical
from volcourse.models.multivariate.matrices import diagonal, filter_symmetric, invert, outer, times
from volcourse.models.multivariate.recursion import Recursion
from volcourse.models.multivariate.specification import JointSpecification

LARGEST_SHARE = 1 - 1e-6
# A day is wild if z' R^-1 z is more than this many times its mean.
WILD = 3.0


class Density:
    """l_t = log f(z_t' R_t^-1 z_t) - log|R_t| / 2

    R_t is never formed. With w = z sqrt(diag Q), z' R^-1 z = w' Q^-1 w and |R| = |Q| / prod Q_ii.
    """

    def __init__(self, recursion: Recursion, errors: Distribution, z: Array, news: Array) -> None:
        self.recursion, self.errors, self.z, self.news = recursion, errors, z, news
        self.departures = recursion.departures(news)
        q = recursion.target[..., None] + self.departures
        self.scale = np.sqrt(diagonal(q))
        self.inverse, log_det = invert(q)
        self.w = z * self.scale
        self.solved = times(self.inverse, self.w)
        self.m = np.einsum("it,it->t", self.w, self.solved)
        terms = spherical.log_density(errors, self.m, len(z)) - 0.5 * log_det
        self.total = float(terms.sum() + np.log(self.scale).sum())

    @cached_property
    def pull(self) -> Array:
        """-dl_t / dw_t"""
        return spherical.weight(self.errors, self.m, len(self.z)) * self.solved

    @cached_property
    def by_q(self) -> Array:
        """dl_t / dQ_t"""
        slope = self.pull[:, None] * self.solved - self.inverse
        diagonal(slope)[:] += (1 - self.pull * self.w) / self.scale**2
        return 0.5 * slope

    def _carried(self, matrices: Array) -> Array:
        return filter_symmetric(np.ones(1), one_minus(self.recursion.b), matrices)

    def gradient(self, arch: tuple[int, ...], garch: tuple[int, ...]) -> Array:
        """The sum of the scores, for which one backward filter serves every a and b."""
        reach = self._carried(self.by_q[..., ::-1])[..., ::-1]
        slopes = [
            np.einsum("ijt,ijt->", reach[..., lag:], source[..., :-lag])
            for lags, source in ((arch, self.news), (garch, self.departures))
            for lag in lags
        ]
        shape = spherical.shape_scores(self.errors, self.m, len(self.z))
        return np.array(slopes + [row.sum() for row in shape])

    def scores(self, arch: tuple[int, ...], garch: tuple[int, ...]) -> Array:
        """dl_t by each a, b and nu. dQ/da is the filtered news, and dQ/db the filtered Q - S."""
        rows = []
        for lags, source in ((arch, self.news), (garch, self.departures)):
            d_q = self._carried(source) if lags else source
            for lag in lags:
                rows.append(np.zeros_like(self.m))
                rows[-1][lag:] = np.einsum("ijt,ijt->t", self.by_q[..., lag:], d_q[..., :-lag])
        rows += spherical.shape_scores(self.errors, self.m, len(self.z))
        return np.reshape(rows, (len(rows), len(self.m)))

    def by_inputs(self) -> tuple[Array, Array]:
        """The slope of the total by each z_t, with S = cov(z) following it; and by S alone.

        z_t reaches every later Q, so the filter runs backwards to collect those effects.
        """
        by_news = self.recursion.departures(self.by_q[..., ::-1])[..., ::-1]
        by_target = self.by_q.sum(axis=-1) - by_news.sum(axis=-1)
        centred = self.z - self.z.mean(axis=1, keepdims=True)
        by_z = 2 * times(by_news, self.z) - self.pull * self.scale
        return by_z + 2 * by_target @ centred / (len(self.m) - 1), by_target


class Likelihood:
    """A function of x, in which the limit a + b < 1 is a plain box.

    Each free coefficient is a share of what those before it leave of one: a = x_1 and
    b = x_2 (1 - a). The last x is 1 / nu, in which the likelihood is nearer a parabola.
    """

    def __init__(self, model: JointSpecification, z: Array, fixed: dict[str, float]) -> None:
        self.model, self.z, self.fixed = model, z, fixed
        self.target = np.cov(z)
        self.news = outer(z) - self.target[..., None]
        self.names = [name for name in model.names if name not in fixed]
        self.free = np.flatnonzero([name not in fixed for name in model.names])
        self.values = np.array([fixed.get(name, 0.0) for name in model.names])
        self.room = 1 - self.values[: len(model.coefficients)].sum()
        bounds = [(0.0, LARGEST_SHARE)] * len(model.coefficients)
        bounds += [(1 / high, 1 / low) for low, high in model.errors.bounds]
        self.lower, self.upper = np.reshape(bounds, (-1, 2))[self.free].T

    def natural(self, x: Array) -> tuple[Array, Array]:
        """Every parameter, and its derivatives by x."""
        vector, jacobian = self.values.copy(), np.zeros((len(self.values), len(x)))
        room, d_room = self.room, np.zeros(len(x))
        for i, (at, name) in enumerate(zip(self.free, self.names, strict=True)):
            if name == "nu":
                vector[at], jacobian[at, i] = 1 / x[i], -1 / x[i] ** 2
                continue
            vector[at], jacobian[at] = x[i] * room, x[i] * d_room
            jacobian[at, i] = room
            room, d_room = room - vector[at], d_room - jacobian[at]
        return vector, jacobian

    def __call__(self, x: Array) -> "Evaluation":
        return Evaluation(self, x)


class Evaluation:
    """The likelihood at one point. Derivatives are worked out only if they are asked for."""

    curvature = None

    def __init__(self, likelihood: Likelihood, x: Array) -> None:
        self.likelihood, self.x = likelihood, x
        self.vector, self.jacobian = likelihood.natural(x)
        parts = likelihood.model.split(self.vector, likelihood.target)
        # A trial Q may be singular. That is a verdict on the step, so it is no warning.
        with np.errstate(all="ignore"):
            self.density = Density(*parts, likelihood.z, likelihood.news)
        self.loglik = self.density.total if np.isfinite(self.density.total) else -np.inf

    @cached_property
    def scores(self) -> Array:
        """dl_t / dx: a row per free parameter, a column per observation."""
        return self.jacobian.T @ self.density.scores(*self.likelihood.model.lags)

    @cached_property
    def gradient(self) -> Array:
        if "scores" in vars(self):
            return self.scores.sum(axis=1)
        return self.jacobian.T @ self.density.gradient(*self.likelihood.model.lags)

    @cached_property
    def information(self) -> Array:
        """An always positive stand-in for minus the Hessian, which steers the optimiser.

        Wild days would swell the outer product and shorten every step, so they are scaled down.
        """
        density = self.density
        wildness = (density.pull * density.w).sum(axis=0) / (WILD * len(density.z))
        return gram(self.scores / np.maximum(wildness, 1.0))
