from functools import cache

import numpy as np
import pytest
from scipy import stats

import volcourse as vc
from volcourse.diagnostics import likelihood_ratio, pairwise_wald, sign_bias, wald

pytestmark = pytest.mark.filterwarnings("error")

GJR = vc.Model(variance=vc.GJR())
TRUTH = {"mu": 0.0, "omega": 0.1, "alpha1": 0.04, "gamma1": 0.25, "beta1": 0.7}


@cache
def returns(seed=0):
    return GJR.simulate(TRUTH, 4000, seed=seed)["returns"]


@cache
def fit(variance="GARCH", errors="Normal", seed=0, **fixed):
    model = vc.Model(variance=getattr(vc, variance)(), errors=getattr(vc, errors)())
    return model.fit(returns(seed), fixed=fixed)


@pytest.mark.parametrize("kind", ["robust", "hessian", "opg"])
def test_one_restriction_is_a_squared_t_ratio(kind):
    power = fit("APARCH")
    t = (power.params["delta"] - 2) / power.std_errors(kind)["delta"]
    result = wald(power, {"delta": 2}, kind=kind)
    assert (result.statistic, result.p_value) == pytest.approx((t**2, 2 * stats.norm.sf(abs(t))))
    assert (result.df, result.null) == (1, "delta = 2")


def test_both_tests_are_chi_square_under_a_true_null():
    null = {"gamma1": 0.25, "beta1": 0.7}

    def experiment(rng):
        r = GJR.simulate(TRUTH | {"alpha1": 0.1}, 4000, seed=rng)["returns"]
        full = GJR.fit(r)
        ratio = likelihood_ratio(GJR.fit(r, fixed=null), full)
        return {"wald": wald(full, null).p_value, "ratio": ratio.p_value}

    p_values = vc.monte_carlo(experiment, 80, progress=False).results
    assert all(stats.kstest(p_values[test], "uniform").pvalue > 0.01 for test in p_values)


def test_a_smaller_family_is_the_same_null_as_fixed_parameters():
    by_family = likelihood_ratio(fit(), fit("APARCH"))
    by_fixing = likelihood_ratio(fit("APARCH", gamma1=0, delta=2), fit("APARCH"))
    assert by_family.statistic == pytest.approx(by_fixing.statistic)
    assert by_family.statistic == pytest.approx(2 * (fit("APARCH").loglik - fit().loglik))
    assert by_family.null == by_fixing.null == "gamma1 = 0, delta = 2"
    assert by_family.df == 2
    assert likelihood_ratio(fit("IGARCH"), fit()).null == "persistence = 1"
    assert likelihood_ratio(fit(), fit(errors="GED")).null == "nu = 2"


@pytest.mark.parametrize(
    ("test", "edge"),
    [
        (lambda: wald(fit(), {"alpha1": 0}), "alpha1 = 0"),
        (lambda: wald(fit("GJR"), {"alpha1": 0.1, "gamma1": -0.1}), r"alpha1 \+ gamma1 = 0"),
        (lambda: wald(fit("APARCH"), {"gamma1": 1}), "gamma1 = 1"),
        (lambda: likelihood_ratio(fit(beta1=0), fit()), "beta1 = 0"),
        (lambda: likelihood_ratio(fit("ConstantVariance"), fit()), "alpha1 = 0"),
        (lambda: likelihood_ratio(fit("IGARCH"), fit("GJR", "StudentT")), "nu = inf"),
        (lambda: likelihood_ratio(fit(), fit("FIAPARCH")), r"\(d = 0\)"),
        (lambda: likelihood_ratio(fit("FIGARCH", d=1), fit("FIGARCH")), "d = 1"),
    ],
)
def test_a_null_on_a_boundary_is_warned_of(test, edge):
    with pytest.warns(UserWarning, match=f"boundary.*{edge}"):
        test()


@pytest.mark.parametrize(
    ("test", "message"),
    [
        (lambda: wald(fit(), {"delta": 2}), "Unknown parameters"),
        (lambda: wald(fit(), {}), "empty"),
        (lambda: wald(fit(), {"alpha1": -0.1}), "outside the range"),
        (lambda: wald(fit(beta1=0), {"beta1": 0.5}), "was fixed"),
        (lambda: wald(fit("IGARCH"), {"alpha1": 0.1, "beta1": 0.9}), "ties"),
        (lambda: likelihood_ratio(fit(), fit("GJR", seed=1)), "different returns"),
        (lambda: likelihood_ratio(fit(), fit("EGARCH")), "no special case"),
        (lambda: likelihood_ratio(fit("GJR"), fit()), "smaller model first"),
        (lambda: likelihood_ratio(fit(), fit("APARCH", delta=1)), "holds delta at 1"),
        (lambda: likelihood_ratio(fit(), fit("APARCH", mu=0)), "holds mu at 0"),
        (lambda: likelihood_ratio(fit(), fit()), "fewer parameters"),
        (lambda: pairwise_wald({"a": fit()}, "mu"), "two or more"),
        (lambda: pairwise_wald({"a": fit("GJR"), "b": fit()}, "gamma1"), "b: Unknown"),
    ],
)
def test_questions_without_an_answer_are_refused(test, message):
    with pytest.raises(ValueError, match=message):
        test()


def test_pairwise_wald_has_a_row_for_each_pair():
    fits = {name: fit("GJR", seed=seed) for seed, name in enumerate("abc")}
    table = pairwise_wald(fits, "gamma1")
    assert list(table.index) == [("a", "b"), ("a", "c"), ("b", "c")]
    gap = fits["a"].params["gamma1"] - fits["c"].params["gamma1"]
    t = gap / np.hypot(*(fits[name].std_errors()["gamma1"] for name in "ac"))
    assert list(table.loc["a", "c"]) == pytest.approx([gap, t**2, 2 * stats.norm.sf(abs(t))])


def test_sign_bias_is_engle_and_ngs_regression():
    e, y = fit().residuals.to_numpy()[:-1], fit().std_residuals.to_numpy()[1:] ** 2
    x = np.column_stack([np.ones_like(e), e < 0, np.minimum(e, 0), np.maximum(e, 0)])
    slopes, (unexplained,), *_ = np.linalg.lstsq(x, y)
    t = slopes / np.sqrt(np.linalg.inv(x.T @ x).diagonal() * unexplained / (len(y) - 4))
    expected = [*t[1:], len(y) - unexplained / y.var()]
    assert list(sign_bias(fit())["statistic"]) == pytest.approx(expected)


def test_sign_bias_finds_an_asymmetry_only_where_the_model_lacks_it():
    assert sign_bias(fit()).loc["Joint", "p_value"] < 0.001
    assert sign_bias(fit("GJR")).loc["Joint", "p_value"] > 0.05
    with pytest.raises(TypeError, match="model.fit"):
        sign_bias(returns())
    with pytest.raises(ValueError, match="both signs"):
        sign_bias(GJR.filter(TRUTH, returns().abs()))
