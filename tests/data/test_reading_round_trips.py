"""Tables written by pandas, openpyxl and xlwt in random styles must come back exactly."""

import csv
import datetime as dt
import io
import re
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlwt

from volcourse.data.reading.reader import read_rates

FORMS = ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%d %b %Y", "%B %d, %Y", "%Y%m%d"]


def random_table(rng, rows, digits):
    start = pd.Timestamp("1975-01-01") + pd.Timedelta(days=int(rng.integers(17_000)))
    days = pd.date_range(start, periods=rows, freq=rng.choice(["D", "B", "W"]), name="date")
    names = [str(name) for name in rng.permutation(["USD", "Euro, spot", "円", 'A "B"'])]
    levels = 10 ** rng.uniform(-0.5, 4.5, 4) * np.exp(rng.normal(0, 0.01, (rows, 4)).cumsum(0))
    table = pd.DataFrame(levels, days.as_unit("us"), names).map(lambda x: float(f"{x:.{digits}f}"))
    holes = rng.random(table.shape) < 0.1
    holes[0] = holes[:, 0] = False
    return table.mask(holes).iloc[:, : rng.integers(1, 5)]


def write(table, rng, digits):
    """The table in a random style, and the arguments that describe that style."""

    def pick(*choices):
        return choices[rng.integers(len(choices))]

    decimal, group = pick((".", ""), (".", ","), (",", ""), (",", "."), (",", "\xa0"))
    marks, missing = str.maketrans({".": decimal, ",": group}), pick("", "N/A", ".", "-")
    text = table.map(lambda x: missing if np.isnan(x) else f"{x:,.{digits}f}".translate(marks))
    text = text.set_axis(table.index.strftime(form := pick(*FORMS)))[:: pick(1, -1)]
    if table.shape[1] > 1 and pick(True, False):
        rows = [["Date", "Currency", "Rate"], *([*key, x] for key, x in text.stack().items())]
    else:
        rows = [["Date", *text], *text.itertuples()]
    above = pick([], [["Rates; daily, 2024"], []], [["Updated", "2024-05-06"], ["Scale", "1"]])
    file = io.StringIO()
    csv.writer(
        file, delimiter=pick(*",;\t|"), lineterminator=pick("\n", "\r\n", "\r"),
        quoting=pick(csv.QUOTE_MINIMAL, csv.QUOTE_ALL),
    ).writerows([*above, *rows, *pick([], [[], ["Source: a bank"]])])  # fmt: skip
    order = "".join(re.findall("[dmy]", form.lower().replace("b", "m")))
    content = file.getvalue().encode(pick("utf-8", "utf-8-sig", "utf-16"))
    return content, {"date_order": order, "decimal": decimal}


def same(found, table):
    pd.testing.assert_frame_equal(found, table, check_freq=False, check_exact=True)


@pytest.mark.parametrize("seed", range(60))
def test_any_style_comes_back_exactly(seed):
    rng = np.random.default_rng(seed)
    table = random_table(rng, 40, digits := rng.choice([2, 4, 6]))
    same(read_rates(write(table, rng, digits)[0]), table)


@pytest.mark.filterwarnings("ignore:The point in")
@pytest.mark.parametrize("seed", range(60))
def test_a_short_file_is_read_rightly_or_names_the_argument_that_settles_it(seed):
    rng = np.random.default_rng(seed)
    table = random_table(rng, rng.integers(2, 6), 3)
    content, truth = write(table, rng, 3)
    given = {}
    for _ in range(3):
        try:
            found = read_rates(content, **given)
        except ValueError as error:
            argument = re.search(r"Pass (\w+)=", str(error))[1]
            given[argument] = truth[argument]
    same(found, table)


def new_workbook(sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


def old_workbook(sheets):
    book, dated = xlwt.Workbook(), xlwt.easyxf(num_format_str="dd/mm/yyyy")
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for r, row in enumerate(rows):
            for c, value in enumerate(row):
                if value == "#N/A":
                    sheet.row(r).set_cell_error(c, "#N/A!")
                else:
                    sheet.write(r, c, value, *[dated] * isinstance(value, dt.date))
    book.save(file := io.BytesIO())
    return file.getvalue()


@pytest.mark.parametrize("workbook", [new_workbook, old_workbook])
class TestWorkbooks:
    @pytest.mark.parametrize("seed", range(3))
    def test_stored_dates_and_numbers_are_never_ambiguous(self, workbook, seed):
        table = random_table(np.random.default_rng(seed), 5, 3)
        body = [[None, *row] for row in table.astype(object).fillna("#N/A").itertuples()]
        sheets = {
            "About": [["Updated", dt.date(2024, 5, 6)]],
            "Rates": [["Title"], [], [None, "Date", *table], *body],
        }
        same(read_rates(workbook(sheets)), table)

    def test_a_stored_number_says_nothing_about_text(self, workbook):
        content = workbook({"A": [["Date", "A", "B"], ["15/01/2024", 1.25, "1,234"]]})
        with pytest.raises(ValueError, match="row 2.*decimal="):
            read_rates(content)
        assert read_rates(content, decimal=",").loc["2024-01-15"].tolist() == [1.25, 1.234]

    def test_two_sheets_of_rates_need_a_choice(self, workbook):
        rows = [["2024-01-15", 1.5], ["2024-01-16", 1.6]]
        content = workbook({name: [["Date", name], *rows] for name in ("USD", "EUR")})
        for sheet in (None, "GBP"):
            with pytest.raises(ValueError, match="sheet=") as caught:
                read_rates(content, sheet=sheet)
            assert "'USD', 'EUR'" in str(caught.value)
        assert list(read_rates(content, sheet="EUR")) == ["EUR"]

    def test_half_a_workbook(self, workbook):
        with pytest.raises(ValueError, match="damaged"):
            read_rates(workbook({"A": [["Date", "USD"]]})[:900])


def test_a_workbook_that_understates_its_size_is_read_whole():
    rows = [["Date", "USD"], *([dt.date(2024, 1, day), 1.5] for day in range(1, 10))]
    with (
        zipfile.ZipFile(io.BytesIO(new_workbook({"A": rows}))) as source,
        zipfile.ZipFile(file := io.BytesIO(), "w") as copy,
    ):
        assert b'"A1:B10"' in source.read("xl/worksheets/sheet2.xml")
        for name in source.namelist():
            copy.writestr(name, source.read(name).replace(b'"A1:B10"', b'"A1:B3"'))
    assert len(read_rates(file)) == 9
