"""Tests on a fit's residuals, against the published formula and a numerical derivation."""

from functools import partial

import numpy as np
import pytest
from statsmodels.tools.numdiff import approx_fprime

import volcourse as vc
from volcourse import diagnostics

GARCH = {"mu": 0.0, "omega": 0.05, "alpha1": 0.1, "beta1": 0.85}
absolute = partial(diagnostics.generalised_portmanteau, power=1)
each_test = pytest.mark.parametrize(
    "test",
    [diagnostics.li_mak, diagnostics.generalised_portmanteau, absolute],
    ids=["Li-Mak", "squared", "absolute"],
)


@pytest.fixture(scope="module")
def r():
    return vc.datasets.load("dem_gbp")["returns"]


def products(fit, values, power, lags):
    """u_t u_{t-k} at other parameter values, a column for each lag."""
    run = fit.model.filter(dict(zip(fit.params.index, values, strict=True)), fit.returns)
    u = np.abs(run.std_residuals.to_numpy()) ** power
    u -= u.mean()
    return np.column_stack([u * np.append(np.zeros(k), u[:-k]) for k in range(1, lags + 1)])


def slopes(fit, power, lags):
    def autocovariances(values):
        return products(fit, values, power, lags).mean(axis=0)

    return approx_fprime(fit.params.to_numpy(), autocovariances, centered=True)


def test_li_mak_is_the_published_statistic_under_normal_errors():
    # Q = n r' (I - X G^-1 X' / 4)^-1 r. Ours estimates V otherwise, so they agree only for large n.
    n, model = 200_000, vc.Model()
    fit = model.fit(model.simulate(GARCH, n)["returns"])

    def log_h(values):
        params = dict(zip(model.names, values, strict=True))
        return np.log(model.filter(params, fit.returns).variance.to_numpy())

    d_log_h = approx_fprime(fit.params.to_numpy(), log_h, centered=True)
    u = fit.std_residuals.to_numpy() ** 2 - 1
    x = np.array([u[:-k] @ d_log_h[k:] / n for k in range(1, 6)])
    g = d_log_h.T @ d_log_h / (2 * n) + np.diag([np.mean(1 / fit.variance), 0, 0, 0])
    inverse_g = np.linalg.inv(g)
    rho = diagnostics.acf(fit.std_residuals**2, 5).to_numpy()
    published = n * rho @ np.linalg.solve(np.eye(5) - x @ inverse_g @ x.T / 4, rho)
    assert diagnostics.li_mak(fit, 5).statistic == pytest.approx(published, rel=0.02)
    assert n * rho @ rho != pytest.approx(published, rel=0.02)


@pytest.mark.parametrize("power", [1, 2])
@pytest.mark.parametrize("errors", [vc.Normal(), vc.SkewT()], ids=repr)
def test_the_generalised_test_against_the_delta_method(errors, power):
    # Skewed errors and an AR term bring in every piece of the covariance.
    # The reference is a sample covariance of products of squares, which settles slowly.
    n, mean = 100_000 if power == 1 else 500_000, vc.ARMA(ar=1)
    truth = GARCH | {"ar1": 0.5, "nu": 20, "skew": -0.5}
    fit = vc.Model(mean, errors=errors).fit(
        vc.Model(mean, errors=vc.SkewT()).simulate(truth, n)["returns"]
    )
    terms = products(fit, fit.params, power, 5)
    influence = n * fit.scores.to_numpy() @ fit.covariance("hessian").to_numpy()
    covariance = np.cov((terms + influence @ slopes(fit, power, 5).T).T)
    c = terms.mean(axis=0)
    found = diagnostics.generalised_portmanteau(fit, 5, power=power)
    assert found.statistic == pytest.approx(n * c @ np.linalg.solve(covariance, c), rel=0.1)


@each_test
def test_with_nothing_estimated_it_is_box_pierce(test):
    model = vc.Model()
    fit = model.fit(model.simulate(GARCH, 50_000)["returns"], fixed=GARCH)
    rho = diagnostics.acf(fit.std_residuals.abs() ** (1 if test is absolute else 2), 10)
    assert test(fit).statistic == pytest.approx(50_000 * rho @ rho, rel=0.03)


@each_test
def test_a_parameter_on_its_bound_counts_as_known(r, test):
    on_bound = vc.Model(variance=vc.GARCH(arch=2)).fit(r)
    assert on_bound.params["alpha2"] == 0
    assert test(on_bound).statistic == pytest.approx(test(vc.Model().fit(r)).statistic, rel=1e-4)


@each_test
@pytest.mark.parametrize("errors", [vc.Normal(), vc.StudentT(), vc.GED()], ids=repr)
@pytest.mark.parametrize("variance", [vc.GARCH(), vc.IGARCH(), vc.ConstantVariance()], ids=repr)
def test_units_do_not_matter(r, test, variance, errors):
    model = vc.Model(variance=variance, errors=errors)
    percent, decimal = test(model.fit(r)), test(model.fit(r / 100))
    assert percent.statistic == pytest.approx(decimal.statistic, rel=1e-3)


def test_residual_checks_count_only_estimated_arma_terms(r):
    fit = vc.Model(vc.ARMA(ar=2, ma=[4])).fit(r, fixed={"ar2": 0})
    assert diagnostics.residual_checks(fit, 12)["df"].to_dict() == {
        "Ljung-Box": 10,
        "Li-Mak": 12,
        "Portmanteau, absolute": 12,
        "Jarque-Bera": 2,
    }


@each_test
def test_refusals(r, test):
    with pytest.raises(TypeError, match="model.fit"):
        test(r)
    with pytest.raises(ValueError, match="Too few"):
        test(vc.Model().fit(r), 1500)
