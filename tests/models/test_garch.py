"""The variance's filters against its equation, written as a loop."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import volcourse as vc

ZERO = vc.ARMA(constant=False)
CASES = [
    (vc.ConstantVariance(), {"omega": 0.7}),
    (vc.GARCH(), {"omega": 0.1, "alpha1": 0.1, "beta1": 0.85}),
    (vc.GARCH(), {"omega": 0.1, "alpha1": 0.2, "beta1": 0.81}),
    (vc.GARCH(arch=2, garch=0), {"omega": 0.5, "alpha1": 0.3, "alpha2": 0.2}),
    (vc.GARCH(arch=[1, 5], garch=[2]), {"omega": 0.1, "alpha1": 0.1, "alpha5": 0.2, "beta2": 0.6}),
    (vc.GARCH(arch=[2], garch=[1, 7]), {"omega": 0.1, "alpha2": 0.1, "beta1": 0.5, "beta7": 0.3}),
    (vc.IGARCH(), {"omega": 0.02, "alpha1": 0.1, "beta1": 0.9}),
    (vc.IGARCH(arch=2, garch=1), {"omega": 0.02, "alpha1": 0.1, "alpha2": 0.2, "beta1": 0.7}),
]
each_variance = pytest.mark.parametrize(("variance", "params"), CASES, ids=str)


def terms(params, prefix):
    return {int(k[len(prefix) :]): v for k, v in params.items() if k.startswith(prefix)}


def next_variance(params, squares, h, before):
    total = params["omega"]
    for prefix, past in (("alpha", squares), ("beta", h)):
        for lag, weight in terms(params, prefix).items():
            total += weight * (past[-lag] if lag <= len(past) else before)
    return total


def loop(params, shocks, horizon):
    """The sample's variances and then the forecasts, for which each e^2 is replaced by its h."""
    squares, h, before = [], [], np.mean(shocks**2)
    for t in range(len(shocks) + horizon):
        h.append(next_variance(params, squares, h, before))
        squares.append(shocks[t] ** 2 if t < len(shocks) else h[-1])
    return h[: len(shocks)], h[len(shocks) :]


@each_variance
@pytest.mark.parametrize(("n", "horizon"), [(1, 1), (3, 2), (3, 12), (200, 2000)])
def test_filter_likelihood_and_forecast(variance, params, n, horizon):
    r = np.random.default_rng(0).normal(size=n)
    filtered = vc.Model(variance=variance).filter(params | {"mu": 0.2}, r)
    h, future = loop(params, r - 0.2, horizon)
    assert_allclose(filtered.variance, h, rtol=1e-12)
    assert_allclose(filtered.volatility, np.sqrt(h), rtol=1e-12)
    assert_allclose(filtered.std_residuals, (r - 0.2) / np.sqrt(h), rtol=1e-12)
    assert_allclose(filtered.loglik, stats.norm.logpdf(r, 0.2, np.sqrt(h)).sum(), rtol=1e-12)
    assert_allclose(filtered.forecast(horizon)["variance"], future, rtol=1e-10)


@each_variance
@pytest.mark.parametrize("n", [1, 3, 300])
def test_simulation(variance, params, n):
    path = vc.Model(ZERO, variance).simulate(params, n, seed=4, burn=0)
    alpha, beta = (sum(terms(params, prefix).values()) for prefix in ("alpha", "beta"))
    before = params["omega"] / (1 - alpha - beta if alpha + beta < 0.9999 else 1 - beta)
    shocks, h = [], []
    for z in np.random.default_rng(4).standard_normal(n):
        h.append(next_variance(params, np.square(shocks), h, before))
        shocks.append(np.sqrt(h[-1]) * z)
    assert_allclose(path["variance"], h, rtol=1e-11)
    assert_allclose(path["returns"], shocks, rtol=1e-11)


@pytest.mark.parametrize("seed", range(20))
def test_random_lags_and_weights(seed):
    rng = np.random.default_rng(seed)
    arch, garch = (sorted(rng.choice(9, rng.integers(k, 4), replace=False) + 1) for k in (1, 0))
    variance = vc.GARCH(arch=arch, garch=garch)
    params = dict(zip(variance.names, rng.dirichlet(np.ones(len(variance.names))), strict=True))
    r = rng.standard_t(4, rng.integers(1, 40))
    filtered = vc.Model(ZERO, variance).filter(params, r)
    h, future = loop(params, r, 15)
    assert_allclose(filtered.variance, h, rtol=1e-12)
    assert_allclose(filtered.forecast(15)["variance"], future, rtol=1e-12)


def test_burn_in_drops_the_start_of_the_same_path():
    model, params = vc.Model(ZERO), CASES[1][1]
    whole = model.simulate(params, 50, seed=2, burn=0)
    assert_allclose(model.simulate(params, 20, seed=2, burn=30), whole[30:])


def test_igarch_implies_its_beta_and_does_not_count_it(dem_gbp):
    fit = vc.Model(variance=vc.IGARCH()).fit(dem_gbp)
    assert fit.params["alpha1"] + fit.params["beta1"] == pytest.approx(1, abs=1e-14)
    assert fit.n_estimated == 3
    assert fit.std_errors()["beta1"] == pytest.approx(fit.std_errors()["alpha1"])
    assert fit.model.filter(fit.params.drop("beta1"), dem_gbp).loglik == pytest.approx(fit.loglik)


def test_igarch_without_omega_is_the_exponential_moving_average(dem_gbp):
    fit = vc.Model(ZERO, vc.IGARCH()).fit(dem_gbp, fixed={"omega": 0, "beta1": 0.94})
    squares = (dem_gbp**2).shift(fill_value=np.mean(dem_gbp**2))
    assert_allclose(fit.variance, squares.ewm(alpha=0.06, adjust=False).mean(), rtol=1e-11)
