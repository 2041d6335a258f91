"""Formula forecasts against paths and against arch, and intervals against what they promise."""

import numpy as np
import pytest
from arch import arch_model
from numpy.testing import assert_allclose
from scipy import stats

import volcourse as vc

ARMA = {"mu": 0.1, "ar1": 0.5, "ma1": 0.3}
GARCH = {"omega": 0.05, "alpha1": 0.1, "beta1": 0.8}


def with_arma(family, returns):
    variance, params = family
    return vc.Model(vc.ARMA(ar=1, ma=1), variance).filter(ARMA | params, returns)


def assert_mean_is(draws, expected):
    """Within 4.5 standard errors at every step."""
    error = draws.std(axis=1) / np.sqrt(draws.shape[1])
    assert (np.abs(draws.mean(axis=1) - expected) <= 4.5 * error + 1e-10).all()


def test_formulas_agree_with_paths(family, returns):
    filtered = with_arma(family, returns)
    forecast, paths = filtered.forecast(12), filtered.paths(12, paths=40_000)
    delta = filtered.params.get("delta", 2)
    assert_mean_is(paths["returns"], forecast["mean"])
    assert_mean_is(paths["variance"] ** (delta / 2), forecast["variance"] ** (delta / 2))
    if delta != 2:
        forecast = filtered.forecast(12, method="simulation", paths=40_000, seed=1)
    surprises = paths["returns"].sub(forecast["mean"], axis=0)
    assert_mean_is(surprises**2, forecast["error_variance"])
    assert_mean_is(surprises.cumsum() ** 2, forecast["cumulative_variance"])


def test_filtering_a_path_finds_its_variances(family, returns):
    filtered = with_arma(family, returns)
    paths = filtered.paths(9, paths=3, method="bootstrap")
    longer = returns.reindex([*returns.index, *filtered.forecast(9)["target"]])
    longer.iloc[-9:] = paths["returns"][2].to_numpy()
    assert_allclose(filtered.filter(longer).variance.iloc[-9:], paths["variance"][2], rtol=1e-9)


@pytest.mark.parametrize(
    ("variance", "params", "theirs"),
    [
        (vc.GARCH(), GARCH, {}),
        (vc.GJR(), {"omega": 0.05, "alpha1": 0.1, "gamma1": 0.1, "beta1": 0.8}, {"o": 1}),
        (vc.FIGARCH(), {"omega": 0.05, "phi": 0.2, "d": 0.4, "beta": 0.45}, {"vol": "FIGARCH"}),
    ],
    ids=["GARCH", "GJR", "FIGARCH"],
)
def test_formulas_equal_those_of_arch(variance, params, theirs, returns):
    model = vc.Model(vc.ARMA(ar=1), variance)
    ours = model.filter({"mu": 0.1, "ar1": 0.5} | params, returns).forecast(20)
    oracle = arch_model(returns.to_numpy(), mean="AR", lags=1, rescale=False, **theirs)
    expected = oracle.fix([0.05, 0.5, *params.values()]).forecast(horizon=20)
    assert_allclose(ours["mean"], expected.mean.iloc[-1], rtol=1e-9)
    assert_allclose(ours["variance"], expected.residual_variance.iloc[-1], rtol=1e-9)
    assert_allclose(ours["error_variance"], expected.variance.iloc[-1], rtol=1e-9)


@pytest.mark.parametrize("name", ["EGARCH", "APARCH"])
def test_where_arch_must_simulate_its_paths_have_our_mean(name, returns):
    params = {"mu": 0.0, "omega": 0.05, "alpha1": 0.15, "gamma1": -0.1, "beta1": 0.8}
    params |= {"delta": 1.4} if name == "APARCH" else {}
    ours = vc.Model(variance=getattr(vc, name)()).filter(params, returns).forecast(10)["variance"]
    oracle = arch_model(returns.to_numpy(), vol=name, o=1, rescale=False).fix([*params.values()])
    draw = np.random.default_rng(0).standard_normal
    paths = oracle.forecast(horizon=10, method="simulation", simulations=40_000, rng=draw)
    power = params.get("delta", 2) / 2
    assert_mean_is(paths.simulations.residual_variances[-1].T ** power, ours.to_numpy() ** power)


def test_cumulative_variance_sums_the_covariance_matrix(returns):
    forecast = with_arma((vc.GARCH(), GARCH), returns).forecast(30)
    psi = np.append(1, 0.8 * 0.5 ** np.arange(29))
    weights = np.array([[psi[i - j] if j <= i else 0 for j in range(30)] for i in range(30)])
    covariance = weights * forecast["variance"].to_numpy() @ weights.T
    expected = [covariance[:k, :k].sum() for k in range(1, 31)]
    assert_allclose(forecast["cumulative_variance"], expected, rtol=1e-12)


def test_an_infinite_variance_stays_infinite_in_the_sum(returns):
    model = vc.Model(vc.ARMA(ar=1, ma=1), vc.APARCH(), vc.StudentT())
    params = ARMA | GARCH | {"ma1": -0.9, "gamma1": 0.0, "delta": 4.0, "nu": 3.0}
    total = model.filter(params, returns).forecast(4)["cumulative_variance"]
    assert list(np.isposinf(total)) == [False, True, True, True]
    assert total[1] > 0


@pytest.mark.parametrize("cumulative", [False, True])
def test_formula_and_simulation_agree_where_the_formula_is_exact(cumulative, returns):
    filtered = with_arma((vc.ConstantVariance(), {"omega": 2.0}), returns)
    exact = filtered.intervals(10, 0.9, cumulative=cumulative)
    drawn = filtered.intervals(10, 0.9, cumulative=cumulative, method="simulation", paths=50_000)
    for end in ("lower", "upper"):
        assert_allclose(drawn[end] - drawn["mean"], exact[end] - exact["mean"], rtol=0.025)


@pytest.mark.parametrize("method", ["simulation", "bootstrap"])
def test_intervals_cover_fresh_paths_of_a_skewed_model(method):
    model = vc.Model(vc.ARMA(ar=1, ma=1), errors=vc.SkewT())
    params = ARMA | GARCH | {"nu": 6.0, "skew": -0.4}
    filtered = model.filter(params, model.simulate(params, 50_000, seed=1)["returns"])
    bands = filtered.intervals(8, 0.9, method=method, cumulative=True, paths=40_000)
    fresh = filtered.paths(8, paths=40_000, seed=2)["returns"].cumsum()
    assert_allclose(fresh.lt(bands["lower"], axis=0).mean(axis=1), 0.05, atol=0.008)
    assert_allclose(fresh.gt(bands["upper"], axis=0).mean(axis=1), 0.05, atol=0.008)


def test_the_bootstrap_draws_the_residuals_and_nothing_else(returns):
    filtered = vc.Model().filter({"mu": 0.0} | GARCH, returns.iloc[:40])
    paths = filtered.paths(3, method="bootstrap")
    drawn = (paths["returns"] / np.sqrt(paths["variance"])).to_numpy().ravel()
    gaps = np.abs(drawn[:, None] - stats.zscore(filtered.std_residuals.to_numpy()))
    assert gaps.min(axis=0).max() < 1e-12
    assert gaps.min(axis=1).max() < 1e-12


@pytest.mark.parametrize("method", ["formula", "simulation", "bootstrap"])
def test_several_levels_are_the_single_tables_stacked(method, returns):
    filtered = with_arma((vc.GARCH(), GARCH), returns)
    fan = filtered.intervals(5, [0.5, 0.95], method=method)
    for level in (0.5, 0.95):
        assert fan.loc[level].equals(filtered.intervals(5, level, method=method))
    assert (fan.loc[0.95, "upper"] > fan.loc[0.5, "upper"]).all()
    assert fan.loc[0.5, "target"].equals(filtered.forecast(5)["target"])
    assert fan.equals(filtered.intervals(5, [0.5, 0.95], method=method, seed=1)) == (
        method == "formula"
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        *(({"level": bad}, "between 0 and 1") for bad in (95, 1.0, "0.9", [], [0.5, 80], None)),
        ({"method": "exact"}, "'formula', 'simulation' or 'bootstrap'"),
        ({"method": "bootstrap", "paths": 0}, "paths must be a whole number"),
    ],
)
def test_bad_intervals(arguments, message, returns):
    with pytest.raises(ValueError, match=message):
        vc.Model().filter({"mu": 0.0} | GARCH, returns).intervals(5, **arguments)


def test_explosive_paths_are_refused(returns):
    filtered = vc.Model().filter({"mu": 0.0} | GARCH | {"alpha1": 50.0}, returns)
    with pytest.raises(ValueError, match="explosive"):
        filtered.paths(1000, paths=5)
