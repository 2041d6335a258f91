"""Information criteria, and the choice of orders by them."""

import numpy as np
import pytest

import volcourse as vc


def test_criteria_are_totals(dem_gbp_fit):
    deviance, k, n = -2 * dem_gbp_fit.loglik, 4, 1974
    assert dem_gbp_fit.criteria.to_dict() == pytest.approx(
        {
            "AIC": deviance + 2 * k,
            "AICc": deviance + 2 * k + 2 * k * (k + 1) / (n - k - 1),
            "BIC": deviance + k * np.log(n),
            "HQ": deviance + 2 * k * np.log(np.log(n)),
            "Shibata": deviance + n * np.log((n + 2 * k) / n),
        },
        abs=1e-6,
    )


def test_bic_finds_the_true_mean():
    model = vc.Model(vc.ARMA(ar=2), vc.ConstantVariance())
    r = model.simulate({"mu": 0, "ar1": 0.5, "ar2": -0.4, "omega": 1}, 2000)["returns"]
    found = vc.select_order(r, model, ar=range(4), ma=range(2))
    assert len(found.table) == 8
    assert found.best.model == model
    assert found.table["BIC"].is_monotonic_increasing
    assert found.choices["BIC"] == found.table.index[0] == "ar=2, ma=0"


def test_a_larger_model_never_has_a_lower_likelihood(dem_gbp):
    fits = vc.select_order(dem_gbp.iloc[:500], arch=range(3), garch=range(3)).fits
    assert len(fits) == 7
    assert fits["arch=0, garch=0"].model.variance == vc.ConstantVariance()
    for small in fits.values():
        for large in fits.values():
            if set(small.model.names) < set(large.model.names):
                assert large.loglik >= small.loglik - 1e-6


def test_exact_lags_and_the_errors_are_kept(dem_gbp):
    found = vc.select_order(dem_gbp, vc.Model(errors=vc.StudentT()), ma=[0, [5]])
    direct = vc.Model(vc.ARMA(ma=[5]), errors=vc.StudentT()).fit(dem_gbp)
    assert found.table.loc["ma=[5]", "loglik"] == pytest.approx(direct.loglik, abs=1e-6)


def test_a_fit_that_did_not_converge_is_never_chosen(dem_gbp):
    with pytest.warns(RuntimeWarning, match="did not converge"):
        stopped = vc.Model().fit(dem_gbp, max_iterations=1)
    flat = vc.Model(variance=vc.ConstantVariance()).fit(dem_gbp)
    found = vc.compare({"flat": flat, "stopped": stopped})
    assert found.table.index[0] == "stopped"
    assert found.best is flat


def test_refusals(dem_gbp, dem_gbp_fit):
    with pytest.raises(ValueError, match="same returns"):
        vc.compare({"percent": dem_gbp_fit, "decimal": vc.Model().fit(dem_gbp / 100)})
    with pytest.raises(ValueError, match="Unknown criterion"):
        vc.select_order(dem_gbp, criterion="DIC", ar=range(2))
    with pytest.raises(ValueError, match="'arch'"):
        vc.select_order(dem_gbp, p=range(2))
    with pytest.raises(ValueError, match="orders to try"):
        vc.select_order(dem_gbp, ar=2)
