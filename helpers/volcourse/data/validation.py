"""Refusals shared by everything that takes a series: how many, the first, and the way out."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

# A year (2024-01-31, Jan 2024, 20240131, 2024Q1), or a short date (31/01/24, 31-Jan-24).
_LOOKS_LIKE_A_DATE = r"\b(?:1[89]|20)\d\d(?:\D|$|[01]\d)|\d\d?[-/. ]\w+[-/. ]\d\d"


def label(position: Any) -> str:
    """An index label as a reader would write it."""
    if isinstance(position, pd.Timestamp):
        midnight = position == position.normalize()
        return position.strftime("%Y-%m-%d" if midnight else "%Y-%m-%d %H:%M")
    if isinstance(position, int | np.integer):
        return f"row {position}"
    return str(position)


def refuse(bad: Any, index: pd.Index, what: str, problem: str, way_out: str) -> None:
    """Raise if any row is marked in `bad`."""
    rows = np.flatnonzero(bad)
    if rows.size:
        raise ValueError(
            f"Found {rows.size} {problem} in {what}, the first at {label(index[rows[0]])}. "
            f"{way_out}"
        )


def parse_dates(index: pd.Index, what: str) -> pd.Index:
    """The index as dates if it holds them in another form; otherwise the index itself.

    A file read without `parse_dates` has its dates as text or as numbers such as 20240131.
    Taken for mere labels, they would let a newest-first file give returns of the wrong sign.
    """
    if isinstance(index, pd.DatetimeIndex | pd.PeriodIndex | pd.MultiIndex) or index.empty:
        return index
    if index.inferred_type in ("date", "datetime"):
        return pd.to_datetime(index, utc=True).tz_localize(None)
    if index.dtype.kind in "iu" and index.min() >= 1800_01_01 and index.max() <= 2099_12_31:
        index = index.astype(str)
    if index.dtype.kind != "O":
        return index
    if np.mean(index.astype(str).str.contains(_LOOKS_LIKE_A_DATE, na=False)) < 0.5:
        return index
    try:
        return pd.to_datetime(index.astype(object), format="ISO8601", utc=True).tz_localize(None)
    except (TypeError, ValueError):
        # 03/04/2024 is March in one country and April in another, so do not guess.
        raise ValueError(
            f"The dates of {what} are text, such as {index[0]!r}, so their order is not known. "
            "Convert them with "
            "x.index = pd.to_datetime(x.index, format=...) and then use .sort_index()."
        ) from None


def require_ordered_dates(index: pd.Index, what: str) -> None:
    """Dates must be present, distinct and ascending. Other kinds of label are left alone."""
    index = parse_dates(index, what)
    if not isinstance(index, pd.DatetimeIndex | pd.PeriodIndex):
        return
    if index.is_monotonic_increasing and index.is_unique:
        return
    refuse(
        index.isna(), pd.RangeIndex(len(index)), what, "missing date(s)",
        "Correct the dates, or drop those rows with x[x.index.notna()].",
    )  # fmt: skip
    refuse(
        index.duplicated(), index, what, "repeated date(s)",
        "Look at them with vc.check_rates, then keep one row each: x[~x.index.duplicated()].",
    )  # fmt: skip
    refuse(
        index[1:] < index[:-1], index[1:], what, "date(s) out of order",
        "Sort the rates oldest first with .sort_index() before taking returns.",
    )  # fmt: skip


def as_floats(series: pd.Series, what: str) -> np.ndarray:
    """A copy of the values as floats. Words, dates and complex numbers are refused."""
    try:
        if series.dtype.kind in "mMc":
            raise TypeError(f"they have type {series.dtype}")
        return series.to_numpy(dtype=float, na_value=np.nan, copy=True)
    except (TypeError, ValueError) as error:
        raise ValueError(f"The {what} must be numbers: {error}.") from None


def as_series(values: Any, what: str) -> pd.Series:
    """One finite series of floats in time order, from a Series, an array or a list."""
    if isinstance(values, pd.DataFrame):
        if values.shape[1] != 1:
            raise ValueError(
                f"Expected one series of {what}, not a table of {values.shape[1]} columns. "
                f"Choose one of {list(values.columns)}."
            )
        values = values.iloc[:, 0]
    if np.ndim(values) != 1:
        raise ValueError(f"Expected one series of {what}, not shape {np.shape(values)}.")
    series = values if isinstance(values, pd.Series) else pd.Series(values)
    numbers = as_floats(series, what)
    require_ordered_dates(series.index, f"the {what}")
    refuse(
        ~np.isfinite(numbers), series.index, f"the {what}", "missing (NaN) or infinite value(s)",
        "Remove those days with .dropna() on the rates, or fill them with vc.fill_calendar.",
    )  # fmt: skip
    return pd.Series(numbers, index=series.index, name=series.name, copy=False)


def require_choice(name: str, value: Any, choices: Sequence[str]) -> None:
    """Raise unless the argument called `name` is one of `choices`."""
    if value not in choices:
        raise ValueError(f"{name} must be one of {list(choices)}, not {value!r}.")
