"""The mean's filters against its equation, written as a loop."""

from collections import Counter

import numpy as np
import pytest
from numpy.testing import assert_allclose

import volcourse as vc

CASES = [
    (vc.ARMA(), {"mu": 0.3}),
    (vc.ARMA(constant=False), {}),
    (vc.ARMA(ar=2, ma=1), {"mu": 0.3, "ar1": 0.5, "ar2": -0.2, "ma1": 0.4}),
    (vc.ARMA(ar=[3], ma=[5, 1], constant=False), {"ar3": 0.6, "ma1": -0.3, "ma5": 0.2}),
    (vc.ARMA(ma=1, seasonal_ma=1, period=12), {"mu": -1.0, "ma1": -0.4, "sma12": -0.6}),
    (
        vc.ARMA(ar=[1, 4], ma=[2], seasonal_ar=2, seasonal_ma=[8], period=4),
        {"mu": 0.2, "ar1": 0.3, "ar4": 0.2, "ma2": 0.4, "sar4": 0.3, "sar8": -0.2, "sma8": 0.5},
    ),
]
each_mean = pytest.mark.parametrize(("mean", "params"), CASES, ids=[repr(m) for m, _ in CASES])


def multiplied_out(params, side, sign):
    """Coefficients by lag, from lag 1, of the ordinary factor times the seasonal one."""
    ordinary, seasonal = (
        {0: 1.0} | {int(k[len(p) :]): sign * v for k, v in params.items() if k.startswith(p)}
        for p in (side, "s" + side)
    )
    product = Counter()
    for i, a in ordinary.items():
        for j, b in seasonal.items():
            product[i + j] += a * b
    del product[0]
    return product


def conditional_mean(params, returns, shocks):
    mu, t = params.get("mu", 0.0), len(shocks)
    ar, ma = multiplied_out(params, "ar", -1), multiplied_out(params, "ma", 1)
    from_returns = sum(-c * (returns[t - i] - mu) for i, c in ar.items() if i <= t)
    return mu + from_returns + sum(c * shocks[t - i] for i, c in ma.items() if i <= t)


def loop_shocks(params, returns):
    shocks = []
    for r in returns:
        shocks.append(r - conditional_mean(params, returns, shocks))
    return shocks


def loop_returns(params, shocks):
    returns = []
    for t, shock in enumerate(shocks):
        returns.append(conditional_mean(params, returns, shocks[:t]) + shock)
    return returns


@each_mean
@pytest.mark.parametrize("n", [3, 80])
def test_residuals_and_forecasts(mean, params, n):
    r = np.random.default_rng(0).normal(size=n)
    filtered = vc.Model(mean, vc.ConstantVariance()).filter(params | {"omega": 1.0}, r)
    shocks = loop_shocks(params, r)
    assert_allclose(filtered.residuals, shocks, atol=1e-12)
    future = loop_returns(params, shocks + [0.0] * 40)[n:]
    assert_allclose(filtered.forecast(40)["mean"], future, atol=1e-12)


@each_mean
def test_simulation(mean, params):
    garch = {"omega": 0.1, "alpha1": 0.2, "beta1": 0.7}
    shocks = vc.Model(vc.ARMA(constant=False)).simulate(garch, 80, seed=1, burn=0)["returns"]
    path = vc.Model(mean).simulate(params | garch, 80, seed=1, burn=0)
    assert_allclose(path["returns"], loop_returns(params, list(shocks)), atol=1e-12)


@each_mean
def test_forecast_errors_pass_through_the_mean(mean, params, dem_gbp):
    garch = {"omega": 0.1, "alpha1": 0.2, "beta1": 0.7}
    forecast = vc.Model(mean).filter(params | garch, dem_gbp).forecast(20)
    psi, h = loop_returns(params | {"mu": 0.0}, [1.0] + [0.0] * 19), list(forecast["variance"])
    expected = [sum(psi[j] ** 2 * h[k - j] for j in range(k + 1)) for k in range(20)]
    assert_allclose(forecast["error_variance"], expected, rtol=1e-12)


@each_mean
def test_names_and_repr(mean, params):
    assert list(mean.names) == list(params)
    assert eval(repr(mean), {"ARMA": vc.ARMA}) == mean


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"ar": -1}, "whole number"),
        ({"ar": 1.5}, "whole number"),
        ({"ar": True}, "whole number"),
        ({"ma": [0, 1]}, "at least 1"),
        ({"ma": [2, 2]}, "twice"),
        ({"seasonal_ar": 1}, "need a period"),
        ({"seasonal_ar": [1], "period": 12}, "multiples of the period"),
        ({"seasonal_ar": 1, "period": 1}, "at least 2"),
    ],
)
def test_bad_lags(arguments, message):
    with pytest.raises(ValueError, match=message):
        vc.ARMA(**arguments)
