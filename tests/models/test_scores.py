"""Exact derivatives against finite differences of the filtered likelihood."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from statsmodels.tools.numdiff import approx_fprime, approx_hess3

import volcourse as vc

MEANS = [
    vc.ARMA(),
    vc.ARMA(constant=False),
    vc.ARMA(ar=[1, 3], ma=[2]),
    vc.ARMA(ar=1, ma=[2], seasonal_ar=1, seasonal_ma=[8], period=4),
]
VARIANCES = [
    vc.ConstantVariance(),
    vc.GARCH(),
    vc.GARCH(arch=2, garch=0),
    vc.GARCH(arch=[1, 3], garch=[2, 4]),
    vc.IGARCH(),
    vc.IGARCH(arch=2, garch=1),
]
ERRORS = [vc.Normal(), vc.StudentT(), vc.SkewT(), vc.GED()]


def log_densities(fit, values):
    """l_t with the estimated parameters set to `values`; IGARCH's beta follows them."""
    params = fit.fixed | dict(zip(fit.scores.columns, values, strict=True))
    run = fit.model.filter(params, fit.returns)
    z, h = run.std_residuals.to_numpy(), run.variance.to_numpy()
    return run.distribution.logpdf(z) - np.log(h) / 2


@pytest.mark.filterwarnings("ignore:The optimiser did not converge")
@pytest.mark.parametrize("errors", ERRORS, ids=repr)
@pytest.mark.parametrize("variance", VARIANCES, ids=repr)
@pytest.mark.parametrize("mean", MEANS, ids=repr)
def test_scores(mean, variance, errors):
    model = vc.Model(mean, variance, errors)
    rng = np.random.default_rng(0)
    typical = {"omega": 2.0, "nu": 1.6 if isinstance(errors, vc.GED) else 6.0}
    truth = {name: typical.get(name, rng.uniform(0.1, 0.24)) for name in model.names}
    if isinstance(variance, vc.IGARCH):
        del truth["beta1"]
    # Without iterations the fit stays at a start, where no score is zero by construction.
    fit = model.fit(model.simulate(truth, 120, burn=0)["returns"], start=truth, max_iterations=0)
    scores = fit.scores
    at = fit.params[scores.columns].to_numpy()
    here = log_densities(fit, at)
    for step, name in zip(1e-8 * np.eye(len(at)), scores, strict=True):
        # One-sided, because a start may lie on a lower bound.
        slope = (log_densities(fit, at + step) - here) / 1e-8
        assert_allclose(scores[name], slope, rtol=1e-4, atol=1e-4, err_msg=name)


@pytest.mark.parametrize(
    ("model", "fixed"),
    [
        (vc.Model(vc.ARMA(ma=1), errors=vc.StudentT()), {}),
        (vc.Model(variance=vc.IGARCH(), errors=vc.SkewT()), {}),
        (vc.Model(vc.ARMA(ar=1)), {"omega": 0.02}),
    ],
)
def test_the_three_covariances(model, fixed, dem_gbp):
    fit = model.fit(dem_gbp, fixed=fixed)
    names = fit.scores.columns
    at = fit.params[names].to_numpy()
    scores = approx_fprime(at, lambda x: log_densities(fit, x), centered=True)
    steps = 1e-3 / np.sqrt(np.sum(scores**2, axis=0))
    bread = np.linalg.inv(-approx_hess3(at, lambda x: log_densities(fit, x).sum(), steps))
    outer = scores.T @ scores
    expected = {"hessian": bread, "opg": np.linalg.inv(outer), "robust": bread @ outer @ bread}
    for kind, matrix in expected.items():
        units = np.sqrt(np.outer(matrix.diagonal(), matrix.diagonal()))
        assert_allclose(fit.covariance(kind).loc[names, names] / units, matrix / units, atol=1e-3)
