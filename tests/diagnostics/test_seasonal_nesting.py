"""Likelihood ratios of the seasonal models against the plain ones inside them."""

import pytest

import volcourse as vc


@pytest.fixture(scope="module")
def mark():
    return vc.datasets.load("dem_gbp")


def test_garch_is_a_periodic_model_whose_seasons_are_alike(mark):
    periodic = vc.Model(variance=vc.PeriodicGARCH(seasons=mark["after_holiday"], vary=["alpha"]))
    small, large = vc.Model().fit(mark["returns"]), periodic.fit(mark["returns"])
    found = vc.diagnostics.likelihood_ratio(small, large)
    assert (found.df, found.null) == (1, "the seasons are alike")
    assert found.statistic == pytest.approx(2 * (large.loglik - small.loglik))
    with pytest.raises(ValueError, match="not nested"):
        vc.diagnostics.likelihood_ratio(large, small)


def test_charma_nests_arch_but_not_garch(mark):
    charma = vc.Model(variance=vc.CHARMA(shocks=[1, 5])).fit(mark["returns"])
    arch = vc.Model(variance=vc.GARCH(garch=0)).fit(mark["returns"])
    with pytest.warns(UserWarning, match="boundary"):
        assert vc.diagnostics.likelihood_ratio(arch, charma).null == "alpha5 = 0"
    with pytest.raises(ValueError, match="only the first has beta1"):
        vc.diagnostics.likelihood_ratio(vc.Model().fit(mark["returns"]), charma)
