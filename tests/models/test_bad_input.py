"""Input that has tripped other GARCH software, and what it gets here."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import volcourse as vc

PARAMS = {"mu": 0.0, "omega": 0.05, "alpha1": 0.1, "beta1": 0.85}


def noted(fit, *phrases):
    return any(all(phrase in note for phrase in phrases) for note in fit.notes)


@pytest.mark.parametrize("scale", [1e-4, 1e-2, 1e2, 1e4])
@pytest.mark.parametrize(
    "model",
    [vc.Model(), vc.Model(vc.ARMA(ar=1), errors=vc.SkewT()), vc.Model(variance=vc.IGARCH())],
    ids=["GARCH", "AR-GARCH-skewed", "IGARCH"],
)
def test_units_do_not_matter(dem_gbp, model, scale):
    base, fit = model.fit(dem_gbp), model.fit(scale * dem_gbp)
    units = [{"mu": scale, "omega": scale**2}.get(name, 1) for name in model.names]
    assert_allclose(fit.params / units, base.params, rtol=1e-6)
    assert_allclose(fit.std_errors() / units, base.std_errors(), rtol=1e-5)
    assert fit.loglik + len(dem_gbp) * np.log(scale) == pytest.approx(base.loglik, abs=1e-7)
    assert fit.notes == base.notes


@pytest.mark.parametrize("iterations", [0, 1])
def test_stopping_early_is_not_convergence(dem_gbp, iterations):
    with pytest.warns(RuntimeWarning, match="did not converge"):
        fit = vc.Model().fit(dem_gbp, max_iterations=iterations)
    assert fit.converged is False
    assert noted(fit, "did not converge")


def test_standing_still_at_the_top_is_convergence(dem_gbp, dem_gbp_fit):
    assert vc.Model().fit(dem_gbp, start=dem_gbp_fit.params, max_iterations=0).converged


def test_a_hopeless_start_does_no_harm(dem_gbp, dem_gbp_fit):
    fit = vc.Model().fit(dem_gbp, start={"mu": 50, "omega": 1e4, "alpha1": 0, "beta1": 0.999})
    assert fit.loglik == pytest.approx(dem_gbp_fit.loglik, abs=1e-6)


@pytest.mark.parametrize("bad", [np.nan, np.inf, -np.inf])
def test_missing_values(dated, dem_gbp_fit, bad):
    dated.iloc[[2, 50, 70]] = bad
    for use in (vc.Model().fit, dem_gbp_fit.filter, lambda r: vc.Model().filter(PARAMS, r)):
        with pytest.raises(ValueError, match=r"Found 3 .* 2001-01-03.*dropna"):
            use(dated)


def test_dates_out_of_order_or_repeated(dated):
    with pytest.raises(ValueError, match=r"Found 1 date.* out of order.* 2001-01-01.*sort_index"):
        vc.Model().fit(dated.iloc[[1, 0, *range(2, 500)]])
    with pytest.raises(ValueError, match=r"Found 1 repeated.* 2001-01-01.*duplicated"):
        vc.Model().fit(dated.iloc[[0, *range(500)]])


@pytest.mark.parametrize(
    ("returns", "message"),
    [
        (np.zeros(500), "constant"),
        (np.full(500, 0.1), "constant"),
        ([], "Too few"),
        ([0.1, -0.2, 0.3, 0.1], "Too few"),
        (np.ones((50, 2)), "one series"),
        (["a"] * 50, "numbers"),
    ],
)
def test_nothing_to_fit(returns, message):
    with pytest.raises(ValueError, match=message):
        vc.Model().fit(returns)


@pytest.mark.parametrize("transform", [np.positive, np.log], ids=["rates", "log rates"])
@pytest.mark.parametrize("currency", ["JPY", "GBP"])
def test_rates_instead_of_returns(currency, transform):
    rates = vc.datasets.load("fed_daily")[currency].dropna().iloc[-1500:]
    with pytest.warns(UserWarning, match="look like rates"):
        fit = vc.Model().fit(transform(rates))
    assert noted(fit, "vc.log_returns")


@pytest.mark.parametrize("errors", [vc.Normal(), vc.StudentT(), vc.GED()], ids=repr)
def test_many_zeros(dated, errors):
    r = dated.iloc[:1000].where(np.arange(1000) % 5 > 1, 0.0)
    fit = vc.Model(errors=errors).fit(r)
    assert np.isfinite(fit.params).all()
    assert noted(fit, "40%", "zero")


@pytest.mark.parametrize("row", [0, 700, -1])
def test_one_huge_outlier(dated, row):
    dated.iloc[row] = 50 * dated.std()
    fit = vc.Model().fit(dated)
    assert fit.converged
    assert noted(fit, "outlier", f"{dated.index[row]:%Y-%m-%d}")


def test_an_estimate_on_a_bound(dem_gbp, dem_gbp_fit):
    fit = vc.Model(variance=vc.GARCH(arch=2)).fit(dem_gbp)
    assert fit.params["alpha2"] == 0
    assert noted(fit, "alpha2", "lower bound")
    assert np.isnan(fit.std_errors()["alpha2"])
    assert_allclose(fit.std_errors().drop("alpha2"), dem_gbp_fit.std_errors(), rtol=1e-4)


def test_persistence_above_one_after_a_break(dem_gbp):
    fit = vc.Model().fit(dem_gbp * np.where(np.arange(len(dem_gbp)) < 1000, 1, 10))
    assert fit.params["alpha1"] + fit.params["beta1"] > 1
    assert noted(fit, "Persistence", "break")
    assert fit.theory.unconditional_variance() == fit.theory.half_life() == np.inf
    assert "Half-life" not in repr(fit)
    assert "Long-run volatility" not in repr(fit)


@pytest.mark.parametrize("seed", range(4))
def test_cancelling_roots(seed):
    noise = np.random.default_rng(seed).normal(size=1000)
    fit = vc.Model(vc.ARMA(ar=1, ma=1), vc.ConstantVariance()).fit(noise)
    assert noted(fit, "cancel")
    assert np.isfinite(fit.params).all()
    assert list(fit.std_errors().dropna().index) == ["mu", "omega"]


def test_a_singular_hessian():
    # Every square is one, so only omega + alpha1 reaches the likelihood.
    r = np.tile([1.0, -1.0], 200)
    fit = vc.Model(vc.ARMA(constant=False), vc.GARCH(arch=1, garch=0)).fit(r)
    assert fit.params.sum() == pytest.approx(1)
    assert noted(fit, "singular", "omega and alpha1")
    assert fit.std_errors().isna().all()


def test_a_variance_that_no_shock_moves(dem_gbp):
    fit = vc.Model().fit(dem_gbp, fixed={"alpha1": 0})
    assert noted(fit, "omega and beta1", "withheld")
    assert list(fit.std_errors().dropna().index) == ["mu"]


USES = {
    "fit": lambda model, params, r: model.fit(r, fixed=params),
    "filter": lambda model, params, r: model.filter(params, r),
    "simulate": lambda model, params, r: model.simulate(params, 10),
    "stationarity": lambda model, params, r: model.stationarity(params),
}


@pytest.mark.parametrize("use", USES)
@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"alpha": 0.1}, r"Unknown.*'alpha'.*'mu', 'omega', 'alpha1', 'beta1', 'nu'"),
        ({"omega": 0}, "omega must be positive"),
        ({"alpha1": -0.1}, "alpha1 must not be negative"),
        ({"beta1": 1.0}, "less than 1"),
        ({"nu": 2}, "nu must exceed 2"),
        ({"mu": np.nan}, "finite"),
        ({"mu": "0"}, "number"),
    ],
)
def test_unknown_or_impossible_parameters(dem_gbp, use, change, message):
    with pytest.raises(ValueError, match=message):
        USES[use](vc.Model(errors=vc.StudentT()), PARAMS | {"nu": 5} | change, dem_gbp)


def test_other_refusals(dem_gbp, dem_gbp_fit):
    with pytest.raises(ValueError, match=r"Missing.*beta1"):
        vc.Model().simulate({"mu": 0, "omega": 1, "alpha1": 0.1}, 10)
    with pytest.raises(ValueError, match="sum to 1"):
        vc.Model(variance=vc.IGARCH()).simulate(PARAMS, 10)
    with pytest.raises(ValueError, match="invertible"):
        vc.Model(vc.ARMA(ma=1)).filter(PARAMS | {"ma1": 1.5}, dem_gbp)
    with pytest.raises(ValueError, match="explosive"):
        vc.Model().simulate(PARAMS | {"alpha1": 50}, 1000)
    with pytest.raises(ValueError, match="ConstantVariance"):
        vc.GARCH(arch=0)
    with pytest.raises(ValueError, match="'robust', 'hessian', 'opg'"):
        dem_gbp_fit.std_errors("sandwich")
    with pytest.raises(TypeError, match=r"vc.StudentT\(\)"):
        vc.Model(errors="t")


def test_the_same_call_twice(dem_gbp):
    model = vc.Model(vc.ARMA(ar=1, ma=1), errors=vc.GED())
    fit = model.fit(dem_gbp)
    pd.testing.assert_series_equal(fit.params, model.fit(dem_gbp).params, check_exact=True)
    assert model.simulate(fit.params, 50).equals(model.simulate(fit.params, 50))
    assert not model.simulate(fit.params, 50, seed=1).equals(model.simulate(fit.params, 50, seed=2))
