"""Losses and realised variance, against sums worked one term at a time."""

from math import log, sqrt
from statistics import mean, median

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose

import volcourse as vc
from volcourse import evaluation as ev


def by_loop(returns, forecasts):
    pairs = list(zip(returns, forecasts, strict=True))
    errors = [h - r * r for r, h in pairs]
    mse, hmse = mean(e * e for e in errors), mean((1 - r * r / h) ** 2 for r, h in pairs)

    def heavier(e):
        return e * e if abs(e) > 1 else sqrt(abs(e))

    return {
        "R2": sm.OLS(returns**2, sm.add_constant(forecasts)).fit().rsquared,
        "MSE": mse,
        "RMSE": sqrt(mse),
        "MAE": mean(map(abs, errors)),
        "HMSE": hmse,
        "HRMSE": sqrt(hmse),
        "HRMSE1": sqrt(mean((1 - abs(r) / sqrt(h)) ** 2 for r, h in pairs)),
        "HMAE": mean(abs(1 - r * r / h) for r, h in pairs),
        "HMAE1": mean(abs(1 - abs(r) / sqrt(h)) for r, h in pairs),
        "AMAPE": mean(abs((h - r * r) / (h + r * r)) for r, h in pairs),
        "TIC": sqrt(mse) / (sqrt(mean(forecasts**2)) + sqrt(mean(returns**4))),
        "QLIKE": mean(log(h) + r * r / h for r, h in pairs),
        "R2LOG": mean(log(r * r / h) ** 2 for r, h in pairs if r),
        "MedSE": median(e * e for e in errors),
        "MME(U)": mean(heavier(e) if e < 0 else e for e in errors),
        "MME(O)": mean(heavier(e) if e > 0 else -e for e in errors),
    }


@pytest.mark.parametrize("zeros", [0, 7])
def test_every_row_equals_its_formula(zeros, contest):
    r, h = contest
    r = r.mask(np.arange(400) < zeros, 0.0)
    table = ev.loss_table(r, h)
    for name in h:
        expected = by_loop(r, h[name])
        assert list(table.index) == list(expected)
        assert_allclose(table[name], list(expected.values()), rtol=1e-10)
    assert table.attrs["zeros"] == zeros
    assert ("leaves out 7 of the 400" in table._repr_html_()) == bool(zeros)
    for loss in table.index.difference(["R2", "RMSE", "HRMSE", "HRMSE1", "TIC", "MedSE"]):
        per_date = ev.losses(r, h, loss)
        assert_allclose(per_date.mean(), table.loc[loss])
        assert per_date["true"].isna().sum() == (zeros if loss == "R2LOG" else 0)


def test_a_noisy_proxy_misleads_all_but_the_robust_losses():
    rng = np.random.default_rng(0)
    h = rng.lognormal(0, 0.3, 50_000)
    r, forecasts = np.sqrt(h) * rng.normal(size=len(h)), {"low": h / 2, "true": h, "high": 2 * h}
    winners = ev.loss_table(r, forecasts).idxmin(axis=1)
    assert set(winners[["MSE", "RMSE", "QLIKE"]]) == {"true"}
    assert set(winners[["MAE", "R2LOG", "MedSE"]]) == {"low"}
    assert set(winners[["HMSE", "HMAE"]]) == {"high"}
    assert set(ev.loss_table(r, forecasts, proxy=h).drop("R2").idxmin(axis=1)) == {"true"}


def test_forecasts_may_come_in_any_form(contest):
    r, h = contest
    expected = ev.loss_table(r, h)["true"]
    for given in (h["true"], h["true"].to_numpy(), dict(h.items()), h.to_numpy(), [*h["true"]]):
        assert_allclose(ev.loss_table(r, given).iloc[:, 0], expected)
    run = ev.out_of_sample(ev.EWMA(), r, 100)
    assert ev.loss_table(run.returns, {"variance": run}).equals(
        ev.loss_table(r.iloc[100:], run.variance)
    )
    assert ev.loss_table(r, np.ones(400)).loc["R2"].item() == 0


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda r, h: (r.iloc[1:], h.iloc[:-1]), "dates do not match: 1 of"),
        (lambda r, h: (r, h.iloc[5:]), "5 of those of the returns .* first at 2001-01-01"),
        (lambda r, h: (r, {"a": h["true"], "b": h["low"].iloc[1:]}), "from the forecasts 'b'"),
        (lambda r, h: (r, h.reset_index(drop=True)), "dates do not match"),
        (lambda r, h: (r, h.to_numpy()[1:]), "400 returns but 399"),
        (lambda r, h: (r, h.shift()), "NaN"),
        (lambda r, h: (h["true"], r), "returns come first"),
        (lambda r, h: (r, h[["low", "low"]]), "repeat a name"),
        (lambda r, h: (r, {}), "no forecasts"),
        (lambda r, h: (r.iloc[:0], h.iloc[:0]), "no returns"),
    ],
)
def test_bad_tables(spoil, message, contest):
    with pytest.raises(ValueError, match=message):
        ev.loss_table(*spoil(*contest))


def test_bad_proxies_and_losses(contest):
    r, h = contest
    with pytest.raises(ValueError, match="negative value"):
        ev.loss_table(r, h, proxy=r)
    with pytest.raises(ValueError, match="missing from the proxy"):
        ev.loss_table(r, h, proxy=r.iloc[1:] ** 2)
    with pytest.raises(ValueError, match="not a mean over dates"):
        ev.losses(r, h, "RMSE")


def quotes(log_rates):
    stamps = pd.to_datetime([f"2024-03-{stamp}" for stamp in log_rates])
    return pd.Series(np.exp(np.array(list(log_rates.values())) / 100), stamps)


@pytest.mark.parametrize("zone", [None, "America/New_York"])
def test_evenings_and_weekends_go_to_the_next_close(zone):
    # Thursday to Monday, over the night on which New York's clocks change.
    week = {"07 09:00": 9, "07 17:00": 0, "07 20:00": 1, "08 12:00": 3, "08 17:00": 0}
    week |= {"08 19:00": 1, "10 22:00": 5, "11 16:00": 4, "11 18:00": 50}
    rates = quotes(week).tz_localize(zone)
    found = ev.realised_variance(rates, close="17:00")
    assert list(found.index.day) == [8, 11]
    assert_allclose(found, [[0, 1 + 4 + 9, 3], [4, 1 + 16 + 1, 3]], atol=1e-10)
    sparse = ev.realised_variance(rates, close="17:00", every=2)
    assert_allclose(sparse, [[0, 9 + 9, 2], [4, 25 + 1, 2]], atol=1e-10)


def test_the_franc_adds_up_to_its_daily_returns():
    rates = vc.datasets.load("usd_chf_intraday")["CHF"]
    found, moves = ev.realised_variance(rates), vc.log_returns(rates)
    assert_allclose(found["variance"], (moves**2).groupby(moves.index.date).sum().iloc[1:])
    traded = rates[(rates.index.day_of_week < 4) | (rates.index.hour < 22)]
    found = ev.realised_variance(traded, close="21:30")
    assert_allclose(found["returns"], vc.log_returns(rates.at_time("21:30")), atol=1e-10)
    once = ev.realised_variance(traded, close="21:30", every=100)
    assert_allclose(once["variance"], found["returns"] ** 2, atol=1e-10)


def test_bad_intraday_rates():
    rates = quotes({"07 09:00": 0, "07 17:00": 1, "08 09:00": 2, "08 17:00": 3})
    for given, arguments, message in (
        (rates.iloc[::2], {}, "one quote a day"),
        (rates.to_numpy(), {}, "dates and times"),
        (rates.iloc[::-1], {}, "out of order"),
        (rates - 1, {}, "zero or negative"),
        (rates, {"close": "5pm"}, "time of day"),
        (rates, {"close": "08:00"}, "Only 0 day"),
    ):
        with pytest.raises(ValueError, match=message):
            ev.realised_variance(given, **arguments)
