"""Whole fits against arch and statsmodels, and what a fit lets a user hold, keep and reuse."""

import pickle

import numpy as np
import pandas as pd
import pytest
from arch import arch_model
from numpy.testing import assert_allclose
from scipy.optimize import minimize
from statsmodels.tsa.arima.model import ARIMA

import volcourse as vc

ZERO = vc.ARMA(constant=False)


@pytest.fixture(scope="module")
def yen():
    return vc.log_returns(vc.datasets.load("fed_daily")["JPY"].dropna()).iloc[-2000:]


@pytest.mark.parametrize(("arch", "garch"), [(1, 1), (3, 0), (1, 2)])
@pytest.mark.parametrize(
    ("errors", "dist"),
    [(vc.Normal(), "normal"), (vc.StudentT(), "t"), (vc.SkewT(), "skewt"), (vc.GED(), "ged")],
)
def test_against_arch(yen, arch, garch, errors, dist):
    # With no mean the start-up is one number, which arch accepts: the likelihoods are the same.
    ours = vc.Model(ZERO, vc.GARCH(arch=arch, garch=garch), errors).fit(yen)
    theirs = arch_model(yen, mean="Zero", p=arch, q=garch, dist=dist, rescale=False).fit(
        disp="off", backcast=np.mean(yen**2), tol=1e-11
    )
    assert ours.converged
    assert ours.loglik == pytest.approx(theirs.loglikelihood, abs=1e-5)
    assert_allclose(ours.params, theirs.params, rtol=1e-3, atol=1e-4)
    forecast = theirs.forecast(ours.params.to_numpy(), horizon=10).variance.iloc[-1]
    assert_allclose(ours.forecast(10)["variance"], forecast, rtol=1e-8)


@pytest.mark.parametrize(
    ("mean", "params", "orders"),
    [
        (vc.ARMA(ar=1, ma=1), {"ar1": 0.6, "ma1": 0.3}, {"order": (1, 0, 1)}),
        (
            vc.ARMA(ma=1, seasonal_ar=1, period=4),
            {"ma1": -0.4, "sar4": 0.5},
            {"order": (0, 0, 1), "seasonal_order": (1, 0, 0, 4)},
        ),
    ],
)
def test_against_exact_arima(mean, params, orders):
    model = vc.Model(mean, vc.ConstantVariance())
    r = model.simulate(params | {"mu": 2.0, "omega": 1.5}, 2000)["returns"]
    ours, theirs = model.fit(r), ARIMA(r, **orders).fit()
    # The start-ups differ, by a share of a standard error that shrinks as 1 / sqrt(n).
    assert_allclose((ours.params - theirs.params.to_numpy()) / theirs.bse.to_numpy(), 0, atol=0.2)
    assert_allclose(ours.std_errors("opg"), theirs.bse, rtol=0.02)


def test_constant_variance_has_a_closed_form(dem_gbp):
    fit = vc.Model(variance=vc.ConstantVariance()).fit(dem_gbp)
    n, variance = len(dem_gbp), dem_gbp.var(ddof=0)
    assert_allclose(fit.params, [dem_gbp.mean(), variance], rtol=1e-7)
    assert_allclose(fit.std_errors("hessian") ** 2, [variance / n, 2 * variance**2 / n], rtol=1e-5)


def test_a_joint_fit_recovers_the_truth():
    model = vc.Model(vc.ARMA(ar=1, ma=[2]), vc.GARCH(arch=[1, 5], garch=1), vc.SkewT())
    truth = pd.Series([0.1, 0.5, 0.3, 0.05, 0.08, 0.07, 0.8, 7, -0.3], index=model.names)
    fit = model.fit(model.simulate(truth, 20_000)["returns"])
    assert (np.abs(fit.params - truth) < 4 * fit.std_errors()).all()


@pytest.mark.parametrize("seed", range(8))
def test_another_optimiser_finds_nothing_higher(seed):
    rng, model = np.random.default_rng(seed), vc.Model()
    alpha, beta, omega = rng.dirichlet([1.5, 6, 1])
    truth = {"mu": 0.0, "omega": omega, "alpha1": alpha, "beta1": beta}
    r = model.simulate(truth, 400, seed=seed)["returns"]
    rival = minimize(
        lambda x: -model.filter(dict(zip(truth, x, strict=True)), r).loglik,
        list(truth.values()),
        bounds=[(None, None), (1e-6, None), (0, None), (0, 0.999)],
    )
    fit = model.fit(r)
    assert fit.converged
    assert fit.loglik >= -rival.fun - 1e-6


@pytest.mark.parametrize("name", ["mu", "omega", "alpha1", "beta1"])
def test_holding_one_estimate_leaves_the_others(dem_gbp, dem_gbp_fit, name):
    fit = vc.Model().fit(dem_gbp, fixed={name: dem_gbp_fit.params[name]})
    assert fit.params[name] == dem_gbp_fit.params[name]
    assert_allclose(fit.params, dem_gbp_fit.params, rtol=1e-5)
    assert fit.n_estimated == 3
    assert list(fit.std_errors().isna()) == [other == name for other in fit.params.index]


def test_holding_everything_is_filtering(dem_gbp):
    params = {"mu": 0.0, "omega": 0.02, "alpha1": 0.1, "beta1": 0.8}
    fit = vc.Model().fit(dem_gbp, fixed=params)
    assert fit.params.to_dict() == params
    assert fit.converged
    assert fit.loglik == vc.Model().filter(params, dem_gbp).loglik
    assert fit.std_errors().isna().all()


@pytest.mark.parametrize(
    "fixed", [{"beta1": 0.999}, {"alpha1": 0.9}, {"omega": 5.0}, {"beta2": 0.95}, {"nu": 2.01}]
)
def test_holding_a_value_far_from_the_starts(dem_gbp, fixed):
    fit = vc.Model(variance=vc.GARCH(garch=2), errors=vc.StudentT()).fit(dem_gbp, fixed=fixed)
    assert fit.converged
    assert fit.params[list(fixed)].to_dict() == fixed


def test_series_keep_the_index_and_arrays_give_the_same_fit(dated):
    fit = vc.Model().fit(dated)
    for series in (fit.residuals, fit.variance, fit.volatility, fit.std_residuals, fit.scores):
        assert series.index.equals(dated.index)
    for plain in (dated.to_numpy(), list(dated), dated.to_frame()):
        assert vc.Model().fit(plain).params.equals(fit.params)


def test_a_fit_shares_no_memory_with_its_user(dated):
    fit = vc.Model().fit(dated)
    before = fit.forecast(3)
    for series in (dated, fit.returns, fit.residuals, fit.variance, fit.params):
        series.iloc[-1] = 99.0
    assert fit.forecast(3).equals(before)
    assert fit.returns.iloc[-1] != 99.0


@pytest.mark.parametrize("variance", [vc.GARCH(), vc.IGARCH(), vc.ConstantVariance()], ids=repr)
def test_pickling(dated, variance):
    fit = vc.Model(vc.ARMA(ar=1), variance, vc.SkewT()).fit(dated)
    fresh = pickle.dumps(fit)
    text = repr(fit)
    for copy in map(pickle.loads, (fresh, pickle.dumps(fit))):
        assert copy.model == fit.model
        assert repr(copy) == text
        assert copy.forecast(3).equals(fit.forecast(3))


def test_renaming_one_results_index_leaves_the_others_alone(dem_gbp_fit):
    dem_gbp_fit.std_errors().index.name = "mine"
    assert dem_gbp_fit.std_errors().index.name is None
    assert dem_gbp_fit.params.index.name is None
