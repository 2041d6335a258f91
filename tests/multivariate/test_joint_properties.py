"""What must hold for any sample, order and parameters."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import volcourse as vc
from volcourse.diagnostics.multivariate import constant_correlation, multivariate_arch
from volcourse.models.multivariate.model import CCC, DCC


@pytest.mark.parametrize("seed", range(16))
def test_every_correlation_matrix_is_one(draw_joint, matrices, seed):
    rng = np.random.default_rng(seed)
    k = int(rng.integers(2, 6))
    target = np.corrcoef(rng.standard_normal((k, k + 2)))
    returns = draw_joint({"a": 0.1, "b": 0.85, "nu": 4}, 300, seed, k, target).returns
    model = DCC(arch=int(rng.integers(1, 4)), garch=int(rng.integers(0, 3)))
    total = rng.choice([0.5, 0.99, 0.99999])
    extreme = dict(zip(model.names, total * rng.dirichlet(np.ones(len(model.names))), strict=True))
    fit = model.fit(returns, fixed=extreme if seed % 2 else None)
    shocked = returns.copy()
    shocked.iloc[-1] = 50 * returns.std()
    filtered = fit.filter(shocked)
    forecasts = [run.forecast(200, method=method) for run in (fit, filtered) for method in "RQ"]
    for result in (fit, filtered, *forecasts):
        r = matrices(result.correlations)
        assert (np.diagonal(r, axis1=1, axis2=2) == 1).all()
        assert_allclose(r, r.mT, atol=1e-14)
        assert np.linalg.eigvalsh(r).min() > 0
        assert np.linalg.eigvalsh(matrices(result.covariances)).min() > 0


@pytest.mark.parametrize(
    ("seed", "model"),
    list(enumerate([DCC(), DCC(errors=vc.StudentT()), DCC(arch=2), CCC(errors=vc.StudentT())])),
)
def test_the_order_and_scale_of_the_columns_change_nothing(currencies, matrices, seed, model):
    rng = np.random.default_rng(seed)
    order, scales = np.roll([2, 1, 0], seed), 10 ** rng.uniform(-4, 4, 3)
    one, other = model.fit(currencies), model.fit((currencies * scales).iloc[:, order])
    assert_allclose(other.params, one.params, rtol=1e-5, atol=1e-8)
    assert_allclose(other.std_errors(), one.std_errors(), rtol=1e-3)
    assert other.loglik == pytest.approx(one.loglik - len(currencies) * np.log(scales).sum())
    assert_allclose(other.std_residuals[currencies.columns], one.std_residuals, atol=1e-5)
    ratio = one.hedge_ratio("GBP", "CHF") * scales[0] / scales[2]
    assert_allclose(other.hedge_ratio("GBP", "CHF"), ratio, rtol=1e-5)
    forecasts = [(one.forecast(20, method=m), other.forecast(20, method=m)) for m in "RQ"]
    for before, after in [(one, other), *forecasts]:
        expected = matrices(before.correlations)[:, order][:, :, order]
        assert_allclose(matrices(after.correlations), expected, atol=1e-6)
    for before, after in ((one, other), (one.returns, other.returns)):
        tables = [multivariate_arch(values)["statistic"] for values in (before, after)]
        assert_allclose(*tables, rtol=1e-3)
        assert_allclose(*(constant_correlation(v).statistic for v in (before, after)), rtol=1e-4)
