"""Refusals shared by everything that takes a series: how many, the first, and the way out."""

from typing import Any

import numpy as np
import pandas as pd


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


def require_ordered_dates(index: pd.Index, what: str) -> None:
    """Dates must be present, distinct and ascending. Other kinds of label are left alone."""
    if not isinstance(index, pd.DatetimeIndex | pd.PeriodIndex):
        if index.inferred_type in ("date", "datetime"):
            require_ordered_dates(pd.to_datetime(index, utc=True), what)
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
    try:
        if series.dtype.kind in "mMc":
            raise TypeError(f"they have type {series.dtype}")
        numbers = series.to_numpy(dtype=float, na_value=np.nan, copy=True)
    except (TypeError, ValueError) as error:
        raise ValueError(f"The {what} must be numbers: {error}.") from None
    require_ordered_dates(series.index, f"the {what}")
    refuse(
        ~np.isfinite(numbers), series.index, f"the {what}", "missing (NaN) or infinite value(s)",
        "Remove those days with .dropna() on the rates, or fill them with vc.fill_calendar.",
    )  # fmt: skip
    return pd.Series(numbers, index=series.index, name=series.name, copy=False)
