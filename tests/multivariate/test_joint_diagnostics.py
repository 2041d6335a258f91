"""Size and power of the multivariate tests."""

import numpy as np
import pytest
from scipy import stats

import volcourse as vc
from volcourse.diagnostics.multivariate import constant_correlation, multivariate_arch
from volcourse.models.multivariate.model import CCC, DCC


def test_constant_correlation_keeps_its_size_under_fat_tails():
    """Margins are held, for speed. measure.py estimates GARCH margins in every sample."""
    draws = stats.multivariate_t.rvs(
        shape=[[1, 0.7], [0.7, 1]], df=6, size=(300, 600), random_state=0
    )
    model = CCC(vc.Model(mean=vc.ARMA(constant=False), variance=vc.ConstantVariance()))
    held = {0: {"omega": 1.5}, 1: {"omega": 1.5}}
    p_values = [constant_correlation(model.fit(x, fixed_margins=held)).p_value for x in draws]
    assert stats.binomtest(int(np.sum(np.less(p_values, 0.05))), 300, 0.05).pvalue > 0.01
    assert stats.kstest(p_values, "uniform").pvalue > 0.01


def test_constant_correlation_finds_a_dcc_whichever_model_was_fitted(draw_joint):
    returns = draw_joint({"a": 0.05, "b": 0.93}, 2000).returns
    result = constant_correlation(returns, lags=3)
    assert result.p_value < 1e-4
    assert result.df == 3
    assert constant_correlation(DCC().fit(returns), lags=3) == result


def test_arch_is_found_in_returns_and_gone_from_a_right_fit(draw_joint):
    returns = draw_joint({"a": 0.05, "b": 0.9}, 3000).returns
    assert (multivariate_arch(returns)["p_value"] < 1e-6).all()
    assert (multivariate_arch(DCC().fit(returns))["p_value"] > 0.001).all()
    wrong = CCC(vc.Model(variance=vc.ConstantVariance())).fit(returns)
    assert (multivariate_arch(wrong)["p_value"] < 1e-6).all()


@pytest.mark.parametrize("test", [multivariate_arch, constant_correlation])
def test_bad_input(currencies, test):
    with pytest.raises(ValueError, match="lags must be a whole number"):
        test(currencies, lags=0)
    with pytest.raises(ValueError, match="Too few observations: 100"):
        test(currencies[:100], lags=60)
    with pytest.raises(ValueError, match=r"\['GBP', 'copy'\] are collinear"):
        test(currencies.assign(copy=-currencies["GBP"]))
    with pytest.raises(ValueError, match="column per currency"):
        test(currencies["GBP"])
