"""Value at risk against closed forms and long simulations, and its backtests against SciPy."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, stats

import volcourse as vc
from volcourse import evaluation as ev

GARCH = {"mu": 0.1, "omega": 0.05, "alpha1": 0.1, "beta1": 0.85}
SKEWED = vc.Model(errors=vc.SkewT()), GARCH | {"nu": 6.0, "skew": -0.3}
TAILS = {"lower": -1, "upper": 1}
MEASURES = ev.value_at_risk, ev.expected_shortfall


@pytest.mark.parametrize("nu", [2.1, 5.0, 100.0])
@pytest.mark.parametrize(("tail", "sign"), TAILS.items())
def test_student_t_has_a_closed_form(nu, tail, sign, returns):
    filtered = vc.Model(errors=vc.StudentT()).filter(GARCH | {"nu": nu}, returns)
    q, scale = stats.t.ppf(0.975, nu), filtered.volatility * np.sqrt((nu - 2) / nu)
    beyond = stats.t.pdf(q, nu) / 0.025 * (nu + q**2) / (nu - 1)
    for measure, multiple in zip(MEASURES, (q, beyond), strict=True):
        assert_allclose(measure(filtered, 0.975, tail=tail), sign * 0.1 + multiple * scale)


@pytest.mark.parametrize(
    ("errors", "shape"),
    [(vc.Normal(), {}), (vc.GED(), {"nu": 0.8}), (vc.SkewT(), {"nu": 5.0, "skew": 0.4})],
)
@pytest.mark.parametrize("tail", TAILS)
def test_shortfall_is_the_mean_of_the_values_at_risk_beyond(errors, shape, tail, returns):
    filtered = vc.Model(errors=errors).filter(GARCH | shape, returns.iloc[:1])
    sign, quantile = TAILS[tail], filtered.distribution.ppf
    mean_z = integrate.quad(quantile, *((0.99, 1) if sign > 0 else (0, 0.01)))[0] / 0.01
    expected = sign * (0.1 + filtered.volatility * mean_z)
    assert_allclose(ev.expected_shortfall(filtered, tail=tail), expected, rtol=1e-6)


@pytest.mark.parametrize(("tail", "sign"), TAILS.items())
def test_history_repairs_the_wrong_distribution(tail, sign):
    model, params = SKEWED
    r = model.simulate(params, 21_000, seed=1)["returns"]
    right, wrong = model.filter(params, r), vc.Model().filter(GARCH, r)

    def passes(source, **method):
        limit, shortfall = (each(source, tail=tail, **method).iloc[1000:] for each in MEASURES)
        hits = ev.exceedances(r.iloc[1000:], limit, tail=tail)
        beyond = ((sign * r - shortfall) / source.volatility).iloc[1000:][hits]
        return min(ev.kupiec(hits).p_value, stats.ttest_1samp(beyond, 0).pvalue) > 0.001

    assert passes(right)
    assert not passes(wrong)
    assert passes(wrong, method="historical", window=999)


def test_historical_simulation_sorts_the_residuals_before_each_date(returns):
    filtered = vc.Model().filter(GARCH, returns.iloc[:400])
    arguments = {"level": 0.95, "tail": "lower", "method": "historical", "window": 199}
    limit, shortfall = (measure(filtered, **arguments) for measure in MEASURES)
    worst = np.sort(filtered.std_residuals.iloc[101:300])[:10]
    outcomes = 0.1 + filtered.volatility.iloc[300] * worst
    assert_allclose([limit.iloc[300], shortfall.iloc[300]], [-outcomes.max(), -outcomes.mean()])
    assert list(limit.isna()) == [True] * 19 + [False] * 381
    with pytest.raises(ValueError, match="too short a history"):
        ev.exceedances(filtered.returns, limit, tail="lower")


@pytest.mark.parametrize("method", ["parametric", "historical"])
def test_a_run_has_the_risk_that_each_fit_saw_ahead(method, returns):
    model, arguments = vc.Model(vc.ARMA(ar=1), errors=vc.StudentT()), {"method": method}
    returns, arguments["tail"] = returns.iloc[:806], "upper"
    run = ev.out_of_sample(
        model, returns, 800, 2, "rolling", window=700, refit_every=3, warm_start=False
    )
    for refit in (800, 803):
        fit = model.fit(returns.iloc[refit - 700 : refit])
        for n, measure in ((n, m) for n in range(refit, refit + 3) for m in MEASURES):
            seen = measure(fit.filter(returns.iloc[refit - 700 : n]), ahead=True, **arguments)
            assert_allclose(measure(run, **arguments)[seen.index], seen, rtol=1e-10)


def test_a_benchmark_has_normal_errors_or_its_own_history(returns):
    run = ev.out_of_sample(ev.EWMA(), returns, 1000)
    sigma = np.sqrt((returns**2).ewm(alpha=0.06).mean().shift())
    assert_allclose(ev.value_at_risk(run, tail="lower"), 2.326347874 * sigma.iloc[1000:])
    fifth_worst = (returns / sigma).rolling(499).quantile(4 / 498, "nearest").shift()
    found = ev.value_at_risk(run, tail="lower", method="historical", window=499)
    assert_allclose(found, -(sigma * fifth_worst).iloc[1000:])


@pytest.fixture(scope="module")
def joint():
    rates = vc.datasets.load("fed_daily").loc["2015":"2018", ["GBP", "JPY"]]
    frame = vc.log_returns(rates.dropna())
    return vc.DCC(errors=vc.StudentT()).fit(frame.iloc[:-1]), frame


def test_a_portfolio_follows_its_covariance_matrix(joint):
    fit, frame = joint
    w, date, nu = np.array([2.0, -1.0]), frame.index[500], fit.params["nu"]
    scale = np.sqrt(w @ fit.covariances.loc[date].to_numpy() @ w * (nu - 2) / nu)
    expected = stats.t.ppf(0.99, nu, loc=fit.mean.loc[date] @ w, scale=scale)
    found = ev.value_at_risk(fit, tail="upper", weights={"JPY": -1, "GBP": 2})
    assert found[date] == pytest.approx(expected)
    for method in ("parametric", "historical"):
        arguments = {"tail": "lower", "weights": w, "method": method}
        ahead = ev.expected_shortfall(fit, ahead=True, **arguments)
        assert_allclose(ahead, ev.expected_shortfall(fit.filter(frame), **arguments).iloc[-1])
    alone = {"tail": "lower", "method": "historical"}
    assert_allclose(
        ev.value_at_risk(fit, weights={"JPY": 3}, **alone),
        3 * ev.value_at_risk(fit.margins["JPY"], **alone),
    )


def test_kupiec_accepts_the_textbook_range():
    """In 510 days, a 99% limit passes at the 5% level with 2 to 10 hits."""
    passing = [k for k in range(20) if ev.kupiec(np.arange(510) < k).p_value > 0.05]
    assert passing == list(range(2, 11))


def test_christoffersen_is_a_g_test_that_finds_bunching():
    hits = np.arange(1000) % 100 < 5
    found = ev.christoffersen(hits, 0.95)
    pairs = pd.crosstab(hits[:-1], hits[1:])
    g = stats.chi2_contingency(pairs, correction=False, lambda_="log-likelihood").statistic
    assert_allclose(found["statistic"], [0, g, g], atol=1e-9)
    assert list(found["df"]) == [1, 1, 2]
    assert list(found["p_value"] < 0.001) == [False, True, True]
    quiet = -200 * np.log(0.99)
    assert_allclose(ev.christoffersen([False] * 100)["statistic"], [quiet, 0, quiet])


def test_bad_risk(returns, joint):
    short = vc.Model().filter(GARCH, returns.iloc[:50])
    run = ev.out_of_sample(ev.EWMA(), returns, -5)
    for source, arguments, message in (
        (short, {"level": 0.01}, "0.99 for a 1% tail"),
        (short, {"level": 99}, "level must be"),
        (short, {"tail": "left"}, "'lower'"),
        (short, {"method": "fhs"}, "'parametric' or 'historical'"),
        (short, {"method": "historical"}, "at least 99 past residuals"),
        (short, {"window": 500}, "only method='historical'"),
        (short, {"weights": [1]}, "for nothing else"),
        (joint[0], {}, "Give weights"),
        (joint[0], {"weights": [0, 0]}, "no risk"),
        (run, {"ahead": True}, "pass a fit"),
    ):
        with pytest.raises(ValueError, match=message):
            ev.value_at_risk(source, **{"tail": "upper"} | arguments)
    with pytest.raises(TypeError, match="result of fit"):
        ev.value_at_risk(returns, tail="upper")
    with pytest.raises(ValueError, match="other than True and False"):
        ev.kupiec(returns)
    with pytest.raises(ValueError, match="as a loss"):
        ev.exceedances(run.returns, -ev.value_at_risk(run, tail="lower"), tail="lower")
