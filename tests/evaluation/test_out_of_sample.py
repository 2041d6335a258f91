"""A run knows nothing past an origin, and equals the plain loop of fits and forecasts."""

from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial
from multiprocessing import get_context

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

import volcourse as vc
from volcourse import evaluation as ev

run = partial(ev.out_of_sample, progress=False)
SCHEMES = ["fixed", "rolling", "expanding"]
FORECASTS = ["mean", "variance", "error_variance", "cumulative_variance"]


def assert_blind_to_the_future(model, returns, scheme, horizon, fixed=None):
    """The returns change after the fourth origin, by when two refits have started warm."""
    returns = returns.iloc[:1006]
    origin, altered = returns.index[1002], returns.copy()
    altered.iloc[1003:] = [1.5, -0.9, 1.1]
    before, after = (run(model, r, 1000, horizon, scheme, fixed=fixed) for r in (returns, altered))
    known = before.table["origin"] <= origin
    assert_frame_equal(*(x.table.loc[known, FORECASTS] for x in (before, after)), check_exact=True)
    assert_frame_equal(*(x.params.loc[:origin] for x in (before, after)), check_exact=True)
    if scheme != "fixed" or not isinstance(getattr(model, "variance", 0), vc.ConstantVariance):
        assert (before.table["variance"] != after.table["variance"])[~known].any()


@pytest.mark.parametrize("scheme", SCHEMES)
def test_no_model_sees_past_its_origin(family, scheme, returns):
    variance, params = family
    # Holding these spares the long-memory models their slow search, and leaves plenty to estimate.
    held = {name: params[name] for name in ("phi", "beta", "delta") if name in params}
    assert_blind_to_the_future(vc.Model(vc.ARMA(ar=1), variance), returns, scheme, 2, held)


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize(
    "model", [ev.EWMA(), ev.Historical(20), ev.Historical(None), vc.Model(vc.ARMA(ma=1))], ids=repr
)
def test_nor_does_a_benchmark_or_a_one_step_run(model, scheme, returns):
    assert_blind_to_the_future(model, returns, scheme, horizon=1)


def test_one_step_and_several_equal_the_forecasts_of_the_filter(family, returns):
    variance, params = family
    model, returns = vc.Model(vc.ARMA(ar=1, ma=[2]), variance), returns.iloc[:306]
    params = params | {"mu": 0.1, "ar1": 0.4, "ma2": -0.2}
    fit = model.fit(returns.iloc[:300], fixed=params)
    steps = [fit.filter(returns.iloc[:n]).forecast(3).iloc[: 306 - n] for n in range(300, 306)]
    expected = pd.concat(steps).reset_index()
    for horizon in (1, 3):
        table, rows = run(model, returns, 300, horizon, fixed=params).table, expected["step"]
        for column in ("origin", "target", "step"):
            assert list(table[column]) == list(expected.loc[rows <= horizon, column])
        assert_allclose(table[FORECASTS], expected.loc[rows <= horizon, FORECASTS], rtol=1e-10)


@pytest.mark.parametrize(
    ("scheme", "window", "every"), [("expanding", None, 1), ("rolling", 1500, 4)]
)
@pytest.mark.parametrize("warm", [True, False])
def test_refits_equal_a_loop_of_fits(scheme, window, every, warm, returns):
    model = vc.Model()
    found = run(model, returns, -30, 1, scheme, refit_every=every, window=window, warm_start=warm)
    for n in range(len(returns) - 30, len(returns)):
        if (n - len(returns) + 30) % every == 0:
            begin = n - window if window else 0
            fit = model.fit(returns.iloc[begin:n])
            gaps = (found.params.loc[returns.index[n - 1]] - fit.params) / fit.std_errors()
            assert gaps.abs().max() <= (0.002 if warm else 0)
        expected = fit.filter(returns.iloc[begin:n]).forecast(1)["variance"][1]
        assert found.variance[returns.index[n]] == pytest.approx(expected, 5e-4 if warm else 1e-12)
    assert len(found.params) == np.ceil(30 / every)


@pytest.mark.parametrize(
    "pool", [partial(ThreadPoolExecutor, 2), partial(ProcessPoolExecutor, 1, get_context("spawn"))]
)
def test_the_executor_changes_no_digit(pool, returns):
    with pool() as executor:
        shared = run(vc.Model(), returns, -60, scheme="rolling", executor=executor)
    alone = run(vc.Model(), returns, -60, scheme="rolling")
    assert_frame_equal(shared.table, alone.table, check_exact=True)
    assert_frame_equal(shared.params, alone.params, check_exact=True)


def test_a_peg_fails_its_refits_and_the_last_estimate_carries_on(returns):
    returns = returns.iloc[:500]
    returns.iloc[200:400] = 0.0
    with pytest.warns(RuntimeWarning, match="2 of 3 estimations failed"):
        found = run(vc.Model(), returns, 200, scheme="rolling", window=100, refit_every=100)
    assert list(found.failures.index) == list(returns.index[[299, 399]])
    assert found.failures["reason"].str.contains("constant").all()
    assert set(found.failures["used"]) == {f"the estimates of {returns.index[199]:%Y-%m-%d}"}
    fit = vc.Model().fit(returns.iloc[100:200])
    assert_allclose(found.params, [fit.params] * 3)
    assert_allclose(found.variance, fit.filter(returns.iloc[100:]).variance.iloc[100:])
    assert "estimations failed" in found._repr_html_()


def test_fits_that_do_not_converge_are_listed(returns, monkeypatch):
    fit = vc.Model.fit
    monkeypatch.setattr(vc.Model, "fit", lambda *a, **k: fit(*a, max_iterations=0, **k))
    with pytest.warns(RuntimeWarning):
        found = run(vc.Model(), returns, -3, scheme="expanding")
    assert list(found.failures["reason"]) == ["The fit did not converge."] * 3
    assert found.failures["used"].iloc[0] == "its last trial"


def test_seasons_follow_the_targets_over_a_holiday(returns):
    returns = returns.iloc[:510].drop(returns.index[503])
    weekday = pd.Series(returns.index.day_of_week, returns.index)
    by_calendar, by_label = (
        run(vc.Model(variance=vc.PeriodicGARCH(seasons=seasons)), returns, 500, 4)
        for seasons in ("weekday", weekday)
    )
    assert_allclose(by_calendar.table[FORECASTS], by_label.table[FORECASTS])
    fit = vc.Model(variance=vc.PeriodicGARCH(seasons=weekday)).fit(returns.iloc[:500])
    assert_allclose(by_calendar.variance, fit.filter(returns).variance.iloc[500:])
    assert_allclose(by_calendar.table["variance"].iloc[:4], fit.forecast(4)["variance"])


def test_counted_seasons_keep_their_names_as_the_window_rolls(returns):
    returns.iloc[::3] *= 3
    model = vc.Model(variance=vc.PeriodicGARCH(seasons=3, garch=0))
    omegas = run(model, returns, -5, scheme="rolling", window=600).params.filter(like="omega")
    assert set(omegas.idxmax(axis=1)) == {"omega[1]"}


def test_held_parameters_stay_held(returns):
    found = run(vc.Model(variance=vc.APARCH()), returns, -4, 1, "rolling", fixed={"delta": 1.0})
    assert list(found.params["delta"]) == [1.0] * 4
    assert found.params["beta1"].nunique() == 4


def test_benchmarks_equal_pandas_and_are_flat(returns):
    squares = returns**2
    for benchmark, averages in (
        (ev.Historical(60), squares.rolling(60).mean()),
        (ev.Historical(None), squares.expanding().mean()),
        (ev.EWMA(0.97), squares.ewm(alpha=0.03).mean()),
    ):
        found = run(benchmark, returns, 60, 5)
        assert_allclose(found.variance, averages.shift(1).iloc[60:], rtol=1e-9)
        total = found.by_target("cumulative_variance", 5)
        assert_allclose(total, 5 * averages.shift(5).iloc[64:], rtol=1e-9)
        assert total.index.equals(returns.index[64:])
    assert_allclose(found.by_target("cumulative_return", 5), returns.rolling(5).sum().iloc[64:])


def test_every_way_to_name_the_start(returns):
    monday = returns.index[1000]
    sunday = monday - pd.Timedelta(days=1)
    for start in (1000, 1000 - len(returns), monday, f"{monday:%Y-%m-%d}", sunday):
        assert run(ev.EWMA(), returns, start).returns.equals(returns.iloc[1000:])
    for other, start in (
        (returns.tz_localize("Africa/Nairobi"), f"{monday:%Y-%m-%d}"),
        (returns.to_period("D"), f"{monday:%Y-%m-%d}"),
        (returns.to_numpy(), 1000),
    ):
        assert list(run(ev.EWMA(), other, start).returns) == list(returns.iloc[1000:])


def test_a_run_shows_what_it_is_and_keeps_labels_as_text(returns):
    labelled = returns.iloc[:600].set_axis([f"<b>{i}</b>" for i in range(600)])
    found = run(vc.Model(variance=vc.APARCH()), labelled, 590, 3)
    assert "estimated once, on 590 returns" in repr(found)
    assert "(E sigma^delta)^(2/delta)" in found.notes[0]
    assert "<b>590" not in found._repr_html_()
    with pytest.raises(ValueError, match="horizon=4"):
        found.by_target(step=4)
    with pytest.raises(ValueError, match="no column 'h'"):
        found.by_target("h")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"start": 5000}, "nothing to forecast"),
        ({"start": "2030-01-01"}, "nothing to forecast"),
        ({"start": "1990-01-01"}, "nothing to estimate on"),
        *(({"start": bad}, "start must be") for bad in (0.8, "soon", None, True)),
        ({"start": 5}, "Too few observations"),
        ({"horizon": 11}, "only 10 returns"),
        ({"scheme": "recursive"}, "'rolling' or 'expanding'"),
        ({"refit_every": 5}, "never refits"),
        ({"scheme": "rolling", "refit_every": 0}, "refit_every must be"),
        ({"scheme": "expanding", "window": 500}, "needs 'rolling'"),
        ({"scheme": "rolling", "window": 5000}, "come before start"),
        ({"fixed": {"nu": 5}}, "Unknown parameters"),
        ({"model": ev.Historical(5000)}, "is longer than"),
        ({"model": ev.EWMA(), "fixed": {"mu": 0}}, "no parameters"),
    ],
)
def test_bad_runs(arguments, message, returns):
    with pytest.raises(ValueError, match=message):
        run(**{"model": vc.Model(), "returns": returns, "start": -10} | arguments)


def test_bad_models(returns):
    for wrong in (vc.GARCH(), ev.EWMA):
        with pytest.raises(TypeError, match=r"like vc\.Model"):
            run(wrong, returns, -10)
    with pytest.raises(ValueError, match="decay must"):
        ev.EWMA(94)
    with pytest.raises(ValueError, match="window must"):
        ev.Historical(0)
