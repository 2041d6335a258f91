"""What a forecast may know, where it tends, and how it is labelled."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import volcourse as vc

PARAMS = {"mu": 0.0, "omega": 0.05, "alpha1": 0.1, "beta1": 0.85}


def test_garch_decays_geometrically_to_its_long_run_variance(dem_gbp):
    h = vc.Model().filter(PARAMS, dem_gbp).forecast(20_000)["variance"]
    assert_allclose(h, 1 + 0.95 ** np.arange(20_000) * (h[1] - 1), rtol=1e-11)


def test_igarch_grows_by_omega(dem_gbp):
    filtered = vc.Model(variance=vc.IGARCH()).filter(PARAMS | {"beta1": 0.9}, dem_gbp)
    assert_allclose(np.diff(filtered.forecast(5000)["variance"]), 0.05, rtol=1e-9)


def test_later_data_change_nothing_earlier(dated):
    fit = vc.Model(vc.ARMA(ar=1, ma=[2])).fit(dated.iloc[:600])
    forecast = fit.forecast(1).loc[1]
    dated.iloc[600:] *= 30
    longer = fit.filter(dated)
    assert_allclose(longer.variance.iloc[:600], fit.variance, rtol=1e-14)
    assert_allclose(longer.residuals.iloc[:600], fit.residuals, rtol=1e-14)
    assert longer.variance[forecast["target"]] == pytest.approx(forecast["variance"])
    assert (dated - longer.residuals)[forecast["target"]] == pytest.approx(forecast["mean"])


def without_frequency(index):
    """As read from a file, where the calendar has to be worked out from the dates."""
    return pd.DatetimeIndex(list(index))


def calendar(frequency, **more):
    return pd.date_range("2015-01-01", periods=83, freq=frequency, **more)


SUNDAY_TO_THURSDAY = pd.offsets.CustomBusinessDay(weekmask="Sun Mon Tue Wed Thu")
INDEXES = {
    **{f: calendar(f) for f in ("B", "D", "W-FRI", "ME", "MS", "QE", "YS", "30min", "BME")},
    **{
        f"{f}, inferred": without_frequency(calendar(f))
        for f in ("B", "D", "W-FRI", "ME", "MS", "QE", "QS", "YE", "30min")
    },
    "a holiday": calendar("B").delete(70),
    "Sunday to Thursday": without_frequency(calendar(SUNDAY_TO_THURSDAY)),
    "time zone": without_frequency(calendar("B", tz="Africa/Nairobi")),
    "periods": pd.period_range("2015-01", periods=83, freq="M"),
    "rows": pd.RangeIndex(100, 183),
}


@pytest.mark.parametrize("index", INDEXES.values(), ids=INDEXES)
@pytest.mark.parametrize("horizon", [1, 7])
def test_targets_continue_the_calendar(index, horizon):
    sample = pd.Series(np.random.default_rng(0).normal(size=len(index)), index).iloc[:-horizon]
    forecast = vc.Model().filter(PARAMS, sample).forecast(horizon)
    assert list(forecast.index) == list(range(1, horizon + 1))
    assert list(forecast["origin"]) == [sample.index[-1]] * horizon
    assert list(forecast["target"]) == list(index[-horizon:])


def test_a_horizon_of_centuries_still_has_numbers():
    sample = pd.Series(np.random.default_rng(0).normal(size=83), calendar("ME"))
    assert vc.Model().filter(PARAMS, sample).forecast(5000)["variance"][5000] == pytest.approx(1)


@pytest.mark.parametrize("horizon", [0, -1, 2.5, "3"])
def test_bad_horizons(dem_gbp_fit, horizon):
    with pytest.raises(ValueError, match="horizon must be a whole number"):
        dem_gbp_fit.forecast(horizon)
