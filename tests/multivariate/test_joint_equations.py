"""Filters, likelihood, forecasts and portfolios against plain loops and SciPy's densities."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import linalg, stats

import volcourse as vc
from volcourse.models.multivariate.model import CCC, DCC

CASES = {
    "ccc": (CCC(), {}, {}),
    "(1,1)": (DCC(), {1: 0.05}, {1: 0.9}),
    "no memory": (DCC(garch=0), {1: 0.2}, {}),
    "gaps": (DCC(arch=[1, 3], garch=2), {1: 0.03, 3: 0.04}, {1: 0.5, 2: 0.35}),
}


def scaled(q):
    return q / np.sqrt(np.outer(q.diagonal(), q.diagonal()))


def plain_loop(z, a, b, horizon=0):
    """R_t, carried past the sample by putting Q in the place of z z'."""
    target, products, q = np.cov(z.T), {}, {}
    for t in range(len(z) + horizon):
        q[t] = (1 - sum(a.values()) - sum(b.values())) * target
        q[t] += sum(a[i] * products.get(t - i, target) for i in a)
        q[t] += sum(b[j] * q.get(t - j, target) for j in b)
        products[t] = np.outer(z[t], z[t]) if t < len(z) else q[t]
    return np.array([scaled(matrix) for matrix in q.values()])


@pytest.mark.parametrize(("model", "a", "b"), CASES.values(), ids=CASES)
def test_correlations_and_q_forecasts_equal_the_loop(currencies, margin_z, matrices, model, a, b):
    fixed = dict(zip(model.names, [*a.values(), *b.values()], strict=True))
    fit = model.fit(currencies[:300], fixed=fixed)
    expected = plain_loop(margin_z(fit), a, b, horizon=12)
    assert_allclose(matrices(fit.correlations), expected[:300], atol=1e-12)
    assert_allclose(matrices(fit.forecast(12, method="Q").correlations), expected[300:], atol=1e-12)
    exact = max(model.longest_lag, 1)
    assert_allclose(matrices(fit.forecast(exact).correlations), expected[300 : 300 + exact])


def test_r_forecasts_follow_the_closed_form(joint, margin_z, matrices):
    a, b, _ = joint.params
    z = margin_z(joint)
    first, level = plain_loop(z, {1: a}, {1: b}, horizon=1)[-1], scaled(np.cov(z.T))
    kept = (a + b) ** np.arange(60)[:, None, None]
    forecast = matrices(joint.forecast(60).correlations)
    assert_allclose(forecast, (1 - kept) * level + kept * first, atol=1e-12)
    assert np.abs(forecast - matrices(joint.forecast(60, method="Q").correlations)).max() > 1e-4
    for method in "RQ":
        far = joint.forecast(8000, method=method).correlations.loc[8000]
        assert_allclose(far, joint.long_run_correlation, atol=1e-8)


def test_r_forecasts_of_a_higher_order(currencies, matrices):
    fixed = {"a1": 0.03, "a2": 0.02, "b1": 0.9}
    fit = DCC(arch=2).fit(currencies[:300], fixed=fixed)
    r = matrices(fit.forecast(6).correlations)
    assert_allclose(r[2:], 0.05 * fit.long_run_correlation.values + 0.93 * r[1:-1] + 0.02 * r[:-2])


@pytest.mark.parametrize("errors", [vc.Normal(), vc.StudentT()], ids=repr)
def test_loglik_is_the_density_of_the_returns(currencies, matrices, errors):
    fit = DCC(vc.Model(mean=vc.ARMA(ar=1)), errors).fit(currencies[:250])
    total, nu = 0.0, fit.params.get("nu")
    for x, mean, h in zip(
        fit.returns.values, fit.mean.values, matrices(fit.covariances), strict=True
    ):
        if nu:
            total += stats.multivariate_t.logpdf(x, mean, h * (nu - 2) / nu, df=nu)
        else:
            total += stats.multivariate_normal.logpdf(x, mean, h)
    assert fit.loglik == pytest.approx(total, abs=1e-8)
    estimated = 3 * 5 + 3 + len(fit.params)
    assert fit.criteria["BIC"] == pytest.approx(-2 * total + estimated * np.log(250))


def test_std_residuals_use_the_symmetric_root(joint, margin_z):
    date = joint.returns.index[700]
    expected = np.linalg.solve(linalg.sqrtm(joint.correlations.loc[date]), margin_z(joint)[700])
    assert_allclose(joint.std_residuals.loc[date], expected)


def test_portfolios_and_hedges(joint):
    date, w = "1992-09-17", np.array([2.0, 0.0, -0.5])
    h = joint.covariances.loc[date]
    assert h.loc["JPY", "JPY"] == pytest.approx(joint.margins["JPY"].variance[date])
    assert joint.correlation("CHF", "GBP")[date] == joint.correlations.loc[(date, "GBP"), "CHF"]
    for weights in (w, {"CHF": -0.5, "GBP": 2}, pd.Series({"CHF": -0.5, "GBP": 2})):
        assert joint.portfolio_variance(weights)[date] == pytest.approx(w @ h @ w)
    assert_allclose(joint.portfolio_mean(w), w @ [m.params["mu"] for m in joint.margins.values()])
    beta = joint.hedge_ratio("GBP", "CHF")[date]
    left = [joint.portfolio_variance({"GBP": 1, "CHF": -beta - d})[date] for d in (-1e-4, 0, 1e-4)]
    assert np.argmin(left) == 1


def test_filter_extends_the_sample_without_looking_ahead(currencies):
    fit = DCC(vc.Model(mean=vc.ARMA(ar=1)), vc.StudentT()).fit(currencies[:1000])
    longer, forecast = fit.filter(currencies[["CHF", "GBP", "JPY"]]), fit.forecast(3)
    assert_allclose(longer.covariances[:3000], fit.covariances)
    date = currencies.index[1000]
    assert_allclose(longer.covariances.loc[date], forecast.covariances.loc[1])
    assert_allclose(longer.mean.loc[date], forecast.mean.loc[1], atol=1e-12)
    assert (forecast.origin, forecast.target[1]) == (currencies.index[999], date)
    assert longer.distribution == forecast.distribution == vc.StudentT().at(nu=fit.params["nu"])

    changed = currencies.copy()
    changed.iloc[1200:] *= [3, -1, 1]
    other = fit.filter(changed).covariances
    assert other[: 3 * 1201].equals(longer.covariances[: 3 * 1201])
    assert not np.allclose(other.iloc[3 * 1201], longer.covariances.iloc[3 * 1201])


def test_a_simulation_is_what_filtering_its_returns_gives(garch_margin):
    model = DCC({"x": vc.Model(mean=vc.ARMA(ar=1)), "y": vc.Model(variance=vc.GJR())}, arch=2)
    params = {"a1": 0.02, "a2": 0.05, "b1": 0.85}
    margins = {"x": garch_margin | {"ar1": 0.3}, "y": garch_margin | {"gamma1": -0.04}}
    path = model.simulate(params, 1500, margins=margins, correlation=-0.4, seed=3)
    fit = model.fit(path.returns, fixed=params, fixed_margins=margins)
    assert_allclose(fit.variance[-500:], path.variance[-500:])
    assert_allclose(fit.mean[-500:], path.mean[-500:], atol=1e-12)
    z = ((path.returns - path.mean) / np.sqrt(path.variance)).to_numpy()
    from_fit, true = fit.correlation("x", "y")[-500:], path.correlation("x", "y")[-500:]
    assert np.corrcoef(from_fit, true)[0, 1] > 0.999  # The targets differ by sampling error.
    assert np.corrcoef(z.T)[0, 1] == pytest.approx(-0.4, abs=0.12)
    again = model.simulate(params, 1500, margins=margins, correlation=-0.4, seed=3)
    assert again.returns.equals(path.returns)
