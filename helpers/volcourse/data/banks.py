"""The two central banks' own series. Nothing is cleaned here: the studies do that in the open."""

import hashlib
import io
import json
from functools import partial

import pandas as pd

from volcourse.data.download import Remote, obtain

_KENYA = (
    "https://raw.githubusercontent.com/m-mburu/m-mburu.github.io/"
    "3adbdeb60e061a6410b43c308042b1a52a9e3e5c/posts/cbk_data/data/"
    "Key%20CBK%20Indicative%20Exchange%20Rates_dollar.csv"
)
_KENYA_SHA256 = "821c629796bda838acfd6387881e05156ed86c7711b5cdd1a8d95db87a8846e2"
_GAMBIA = "https://www.cbg.gm/ajax/indicative-exchange-rates/"
# The feed grows, so it has no hash. It is known by two old quotes instead.
_GAMBIA_KNOWN = {
    "USD": {"2000-01-07": 11.56, "2015-05-07": 39.38},
    "EUR": {"2000-01-07": 12.07, "2015-05-07": 43.08},
    "GBP": {"2000-01-07": 18.26, "2015-05-07": 55.45},
}


def _shilling(content: bytes) -> pd.DataFrame:
    if (found := hashlib.sha256(content).hexdigest()) != _KENYA_SHA256:
        raise ValueError(f"its sha256 is {found}, not {_KENYA_SHA256}")
    table = pd.read_csv(io.BytesIO(content), encoding="utf-8-sig")
    table.index = pd.to_datetime(table["Date"], format="%d/%m/%Y").rename("date")
    return table[["Mean", "Buy", "Sell"]].astype(float)


def _dalasi(currency: str, content: bytes) -> pd.DataFrame:
    try:
        stamps, rates = zip(*json.loads(content), strict=True)
        dates = pd.DatetimeIndex(pd.to_datetime([int(s) for s in stamps], unit="ms"), name="date")
        table = pd.DataFrame({currency: rates}, index=dates.as_unit("us"), dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise ValueError("it is not a list of [milliseconds, rate] pairs") from None
    for date, rate in _GAMBIA_KNOWN[currency].items():
        if not (table.loc[table.index == date, currency] == rate).any():
            raise ValueError(f"it lacks the {currency} rate of {rate} on {date}")
    return table


REMOTES = {
    "kes_cbk": [Remote("cbk_usd.csv", _KENYA, _shilling)],
    "gmd_cbg": [
        Remote(f"cbg_{code.lower()}.json", _GAMBIA + code, partial(_dalasi, code))
        for code in _GAMBIA_KNOWN
    ],
}


def published_rows(name: str) -> pd.DataFrame:
    """Every row, oldest first. A date's second quote is on a second row, in the bank's order."""
    numbered = [
        table.set_index(table.groupby("date").cumcount().rename("quote"), append=True)
        for table in obtain(REMOTES[name])
    ]
    return pd.concat(numbered, axis=1).sort_index().droplevel("quote")
