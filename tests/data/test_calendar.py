from datetime import timedelta

import numpy as np
import pandas as pd
import pytest

from volcourse.data.calendar import fill_calendar, resample_rates
from volcourse.data.returns import log_returns
from volcourse.datasets import load


def january(quotes):
    """Quotes by day of January 2024, which starts on a Monday."""
    dates = pd.DatetimeIndex([f"2024-01-{day:02}" for day in quotes], name="date")
    return pd.Series(list(quotes.values()), dates, name="KES", dtype=float)


def by_day(rates):
    return {date.day: None if np.isnan(rate) else rate for date, rate in rates.items()}


def random_quotes(seed):
    rng = np.random.default_rng(seed)
    days = pd.bdate_range("2022-11-01", periods=400)
    return pd.Series(rng.lognormal(size=400), days)[rng.random(400) > 0.15]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("frequency", "ends"),
    [
        ("weekly", lambda day: day.weekday() == 4),
        ("monthly", lambda day: day.is_month_end),
        ("quarterly", lambda day: day.is_month_end and day.month % 3 == 0),
        ("yearly", lambda day: (day.month, day.day) == (12, 31)),
    ],
)
def test_resampling_matches_a_plain_loop(seed, frequency, ends):
    rates, periods = random_quotes(seed), {}
    for day, rate in rates.items():
        while not ends(day):
            day += timedelta(days=1)
        periods.setdefault(day, []).append(rate)
    assert resample_rates(rates, frequency).to_dict() == {k: v[-1] for k, v in periods.items()}
    means = {day: sum(quotes) / len(quotes) for day, quotes in periods.items()}
    assert resample_rates(rates, frequency, "mean").to_dict() == pytest.approx(means)


def test_an_empty_week_stays_but_empty_ends_do_not():
    weekly = resample_rates(january({1: None, 8: 1, 9: None, 20: 2, 30: None}), "weekly")
    assert by_day(weekly) == {12: 1, 19: None, 26: 2}
    assert (weekly.name, weekly.index.name) == ("KES", "date")


def test_intraday_quotes_give_one_row_for_each_trading_day():
    quotes = load("usd_chf_intraday")
    assert resample_rates(quotes, "daily")["CHF"].tolist() == quotes["CHF"].iloc[47::48].tolist()


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("calendar", "days_a_week"), [("weekdays", 5), ("days", 7)])
def test_filling_matches_a_plain_loop(seed, calendar, days_a_week):
    rates, expected, last = random_quotes(seed), {}, None
    for day in pd.date_range(rates.index[0], rates.index[-1]):
        last = rates.get(day, last)
        if day.weekday() < days_a_week:
            expected[day] = last
    assert fill_calendar(rates, calendar).to_dict() == expected


def test_nothing_is_invented_outside_a_columns_quotes():
    table = pd.DataFrame({"A": january({1: 1, 3: 2}), "B": january({3: 5, 5: 6})})
    before = table.copy()
    filled = fill_calendar(table)
    assert by_day(filled["A"]) == {1: 1, 2: 1, 3: 2, 4: None, 5: None}
    assert by_day(filled["B"]) == {1: None, 2: None, 3: 5, 4: 5, 5: 6}
    pd.testing.assert_frame_equal(table, before)


@pytest.mark.parametrize("calendar", ["weekdays", "days"])
def test_a_long_gap_is_left_whole_with_a_warning(calendar):
    rates = january({1: 1, 3: 2, 12: 3})  # six weekdays lie between the 3rd and the 12th
    with pytest.warns(UserWarning, match="1 gap.*5 weekdays in 'KES'.*after 2024-01-03"):
        assert by_day(fill_calendar(rates, calendar).dropna()) == {1: 1, 2: 1, 3: 2, 12: 3}
    for limit in (6, None):
        assert (fill_calendar(rates, calendar, limit)["2024-01-03":"2024-01-11"] == 2).all()


def test_a_weekend_quote_serves_an_empty_monday():
    assert by_day(fill_calendar(january({5: 1, 7: 2, 9: 3}))) == {5: 1, 8: 2, 9: 3}


@pytest.mark.parametrize("quotes", [{5: 1, 6: 2, 8: 3}, {5: 1, 6: 2}, {5: 1, 6: 2, 7: 3, 9: 4}])
def test_a_weekend_quote_is_never_lost(quotes):
    with pytest.raises(ValueError, match='1 weekend quote.*2024-01-06.*calendar="days"'):
        fill_calendar(january(quotes))
    assert by_day(fill_calendar(january(quotes), "days")).items() >= quotes.items()


def test_a_daily_fixing_keeps_its_local_date():
    rates = january({1: 1, 3: 2}).shift(freq="1h").tz_localize("Asia/Tokyo")
    assert by_day(fill_calendar(rates)) == {1: 1, 2: 1, 3: 2}
    assert by_day(resample_rates(rates, "daily")) == {1: 1, 3: 2}


def test_the_weekday_sample_of_1990_to_2003_has_3621_returns():
    filled = fill_calendar(load("fed_daily").loc["1989":, "JPY"])
    assert len(log_returns(filled["1990-01-01":"2003-11-18"])) == 3621


@pytest.mark.parametrize("change", [fill_calendar, lambda x: resample_rates(x, "weekly")])
@pytest.mark.parametrize(
    ("rates", "message"),
    [
        ([1.0, 2.0], "need a DatetimeIndex"),
        (january({2: 1, 1: 2}), "out of order"),
        (january({1: 1}).repeat(2), "repeated"),
        (january({1: 1, 2: 0}), "zero or negative"),
        (january({1: 1, 2: np.inf}), "infinite"),
        (january({1: None}), "no quotes"),
        (january({}), "no quotes"),
    ],
)
def test_bad_rates(change, rates, message):
    with pytest.raises(ValueError, match=message):
        change(rates)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda x: resample_rates(x, "W"), "frequency must be one of.*weekly"),
        (lambda x: resample_rates(x, "weekly", "sum"), "how must be one of.*mean"),
        (lambda x: fill_calendar(x, "B"), "calendar must be one of.*weekdays"),
        (lambda x: fill_calendar(x, limit=-1), "limit must be"),
        (lambda x: fill_calendar(x, limit="5"), "limit must be"),
        (lambda x: fill_calendar(x.asfreq("12h", "ffill")), "same day.*resample_rates"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises(ValueError, match=message):
        call(january({1: 1, 2: 2}))
