"""The Hessian by formula for the everyday models, where it saves a third of a fit's time.

Every other model takes differences of its exact gradient, and tests hold the two ways equal.
"""

import numpy as np

from volcourse.arrays import Array
from volcourse.models.distributions.normal import Normal
from volcourse.models.distributions.student import StudentT
from volcourse.models.lags import filtered_backwards, lagged_dot, one_minus
from volcourse.models.likelihood import Evaluation
from volcourse.models.specification import Specification
from volcourse.models.variances.garch import GARCH
from volcourse.models.variances.gjr import GJR
from volcourse.models.variances.orders import WithOrders


def has_formula(model: Specification) -> bool:
    plain = type(model.variance) in (GARCH, GJR) and type(model.errors) in (Normal, StudentT)
    return plain and not model.mean.longest_lag


def _through_variance(top: Evaluation, by_h: Array) -> Array:
    """sum_t by_h_t d2h_t. As in the gradient, each input is weighted by all that it moves.

    h is linear in omega and the shocks' coefficients, so only the rows of mu and the betas count.
    """
    variance, params, e = top.likelihood.model.variance, top.parts.variance, top.past.shocks
    assert isinstance(variance, WithOrders)
    beta, d_h = variance.power_form(params).beta, top.channels[1] * top.h
    reach, rows = filtered_backwards(one_minus(beta), by_h), np.zeros((len(d_h), len(d_h)))
    d_before = np.zeros(len(d_h))
    if len(top.parts.mean):
        d_before[0] = -2 * e.mean()
        counted = [np.ones(len(e)), (e < 0).astype(float)][: 1 + isinstance(variance, GJR)]
        terms = [(share, lag) for share in counted for lag in variance.arch_lags]
        for at, (share, lag) in enumerate(terms, 1):
            rows[0, 1 + at] = -2 * lagged_dot(share * e, lag, (share * e).mean(), reach)
            rows[0, 0] += params[at] * lagged_dot(share, lag, share.mean(), reach)
    for at, lag in enumerate(variance.garch_lags, len(d_h) - len(variance.garch_lags)):
        rows[at] = d_h[:, :-lag] @ reach[lag:] + d_before * reach[:lag].sum()
        rows[0, 0] += len(top.parts.mean) * beta[lag] * reach[:lag].sum()
    return rows + rows.T


def hessian(top: Evaluation) -> Array:
    """By x. With u = de / sqrt(h), v = d log h, dz = u - z v / 2 and w the slope of l by log h,

    d2l = f'' dz dz' + f' (z v v' / 4 - (u v' + v u') / 2) + w (d2h / h - v v')
    """
    (u, v), (by_z, by_log_h, _), z = top.channels, top.weights, top.z
    dz, k, total = -0.5 * z * v, len(v), np.zeros((len(top.vector),) * 2)
    dz[: len(u)] += u
    bend: float | Array = -1.0
    if isinstance(top.parts.errors, StudentT):
        bend, by_z_and_nu, total[k, k] = top.parts.errors.second_derivatives(z)
        total[k, :k] = total[:k, k] = dz @ by_z_and_nu
    total[:k, :k] = (bend * dz) @ dz.T + ((by_z * z / 4 - by_log_h) * v) @ v.T
    total[:k, :k] += _through_variance(top, by_log_h / top.h)
    cross = (by_z * u) @ v.T / 2
    total[: len(u), :k] -= cross
    total[:k, : len(u)] -= cross.T
    return top.jacobian.T @ total @ top.jacobian
