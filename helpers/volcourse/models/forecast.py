"""A table of forecasts that says what its variance column holds."""

from textwrap import fill
from typing import Any

import pandas as pd

from volcourse.models.markup import html_text

EXPLANATIONS = {
    "E h": "",
    "(E sigma^delta)^(2/delta)": (
        "variance is (E sigma^delta)^(2/delta), which equals E h only one step ahead. "
        "For E h, pass method='simulation'."
    ),
    "exp(E log h)": (
        "variance is exp(E log h). Under errors with tails this heavy, EGARCH's E h is infinite "
        "once a future shock enters it."
    ),
}


class NotedForecast(pd.DataFrame):
    """A DataFrame that shows attrs["note"] beneath itself."""

    def __repr__(self) -> str:
        return f"{super().__repr__()}\n\n{fill('Note: ' + self.attrs.get('note', ''), 88)}"

    def _repr_html_(self) -> str:
        note = html_text(self.attrs.get("note", ""))
        return f"{super()._repr_html_() or self.to_html()}<p><b>Note.</b> {note}</p>"


def forecast_table(columns: dict[str, Any], meaning: str, note: str) -> pd.DataFrame:
    index = pd.RangeIndex(1, len(columns["variance"]) + 1, name="step")
    table = (NotedForecast if note else pd.DataFrame)(columns, index=index)
    table.attrs = {"variance": meaning, "note": note}
    return table
