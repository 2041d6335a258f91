"""A student's own file, for lesson 18."""

import warnings
from typing import Any

import ipywidgets as widgets
import pandas as pd
from matplotlib.axes import Axes

from volcourse import datasets
from volcourse.data.quality import check_rates
from volcourse.data.reading.reader import read_rates
from volcourse.data.returns import log_returns
from volcourse.explore.explorer import Explorer, choice, explain, switch
from volcourse.plots import canvas


class YourFile(Explorer):
    """Upload a file of rates and look at it. `.rates` is the chosen column."""

    layout = "A;B"
    height = 4.2

    def make_controls(self) -> dict[str, Any]:
        self._table, self._problem = read_rates(datasets.sample_file()), ""
        upload = widgets.FileUpload(description="Upload rates", layout={"width": "auto"})
        upload.observe(self._read, "value")
        return {
            "file": upload,
            "column": choice("column", tuple(self._table)),
            "inverted": switch("invert the quote"),
        }

    def _read(self, change: Any) -> None:
        if not change["new"]:
            return
        try:
            with warnings.catch_warnings():
                # The same sentences are in the table's notes, which the caption shows.
                warnings.simplefilter("ignore", UserWarning)
                self._table, self._problem = read_rates(change["new"][0]["content"]), ""
        except ValueError as error:
            self._problem = f"{error} To pass an argument, use vc.read_rates with the file's path."
            return
        self.controls["column"].options = tuple(self._table)
        self.controls["column"].value = self._table.columns[0]

    @property
    def rates(self) -> pd.Series:
        """The chosen column without its empty days, inverted if the box is ticked."""
        if self._problem:
            raise ValueError(f"The uploaded file was not read. {self._problem}")
        rates = self._table[self.controls["column"].value].dropna()
        return 1 / rates if self.controls["inverted"].value else rates

    def draw(self, axes: list[Axes], file: tuple, column: str, inverted: bool) -> str:
        canvas.describe(axes[0], f"1 / {column}" if inverted else column, "", "rate")
        canvas.describe(axes[1], "Its log return", "", "%")
        try:
            rates = self.rates
            report, returns = check_rates(rates), log_returns(rates)
        except ValueError as error:
            explain(axes[0], "nothing to show: see below")
            return str(error)
        canvas.line(axes[0], rates)
        canvas.line(axes[1], returns)
        return (
            f"{file[0]['name'] if file else 'The sample file'}: {len(rates):,} rates from "
            f"{rates.index[0]:%Y-%m-%d} to {rates.index[-1]:%Y-%m-%d}. Stale runs: "
            f"{len(report.stale)}; gaps: {len(report.gaps)}; spikes: {len(report.spikes)}. "
            + " ".join(self._table.attrs["notes"])
        ).strip()
