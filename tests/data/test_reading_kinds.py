"""Each kind of file that `read_rates` takes, written here, and real downloads where present."""

import io
import json
import zipfile

import numpy as np
import pandas as pd
import pytest

from volcourse.data.reading.reader import read_rates
from volcourse.datasets import load, sample_file

# A warning is part of the behaviour, so one that a test does not expect fails it.
pytestmark = pytest.mark.filterwarnings("error::UserWarning")
PLAIN = "Date,USD\n2024-01-12,1.5\n2024-01-15,2.25\n"
DAYS = ["2024-01-12", "2024-01-15"]


def read(text, **options):
    return read_rates(text.encode(), **options)


def check(rates, columns=None, days=DAYS):
    index = pd.DatetimeIndex(days, name="date").as_unit("us")
    expected = pd.DataFrame(columns or {"USD": [1.5, 2.25]}, index, dtype=float)
    pd.testing.assert_frame_equal(rates, expected, check_freq=False, check_exact=True)


def test_the_real_downloads(shared, recwarn):
    expected = json.loads((shared / "exports/expected.json").read_text("utf-8"))
    assert len(expected) == 19
    for file, facts in expected.items():
        rates = read_rates(shared / "exports" / file)
        name = f"column {facts['column_index'] + 1}" if "column_index" in facts else facts["column"]
        (name,) = [name] if name in rates else [c for c in rates if c.endswith(name)]
        found = [[str(day.date()), rate] for day, rate in rates[name].dropna().items()]
        assert (len(found), found[0], found[-1]) == (facts["n"], facts["first"], facts["last"]), (
            file
        )
    assert ["collapsed" in str(w.message) for w in recwarn if w.category is UserWarning] == [True]


def test_the_sample_file_is_the_shipped_rand():
    rand = load("fed_daily").loc["2012":, "ZAR"].dropna()
    check(read_rates(sample_file()), {"ZAR": rand.to_numpy()}, rand.index)


def test_paths_bytes_open_files_and_archives(tmp_path):
    path = tmp_path / "misnamed.xls"
    path.write_text(PLAIN)
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as packed:
        packed.writestr("rates.csv", PLAIN)
    with path.open("rb") as file:
        for source in (path, str(path), memoryview(PLAIN.encode()), file, file, archive):
            check(read_rates(source))


@pytest.mark.parametrize(
    "text",
    [
        "Date\tUSD\r2024-01-12\t1,5\r2024-01-15\t2,25",
        "Date|USD|\r\r\n2024-01-15|2.25|\r\r\n2024-01-12|1.5|\r\r\n\x1a",
        'sep=;\nDate ; "USD" \n 2024-01-12 ; "1,5"\n;\n\n="2024-01-15";2,25\n',
        '"Date,USD"\n"2024-01-12,1.5"\n"2024-01-15,""2.25"""\n',
        "Rates, daily\n2024-02-01\nSource:,The bank\nDate:,2024-02-01\n\n"
        + PLAIN
        + "\nSee note 1\n",
        "Nguồn,Ngân hàng\nĐơn vị,Đồng\nKỳ,USD\n2024-01-12,1.5\n2024-01-15,2.25\n",
        ",USD\n,The dollar\nDecimals,4\nUnit,One\n2024-01-12,1.5\n2024-01-15,2.25\n",
        "Title,USD\nUnits,Index\n\nIssued,2024-02-01\nID,FX1\n2024-01-12,1.5\n2024-01-15,2.25\n",
        "Price,USD\nTicker,A=X\nDate,\n2024-01-12,1.5\n2024-01-15,2.25\n",
        ",Date,USD\n0,2024-01-12,1.5\n1,2024-01-15,2.25\n",
        "USD,Issued,Day,Date\n1.5,2024-02-01,FRI,2024-01-12\n2.25,2024-02-01,MON,2024-01-15\n",
        "Date,USD,Flag,EUR\n2024-01-12,1.5,final,\n2024-01-13,.,none,N/A\n2024-01-15,2.25,early,\n",
        "Date,USD\n2024-01-12,1.5\n\nDate,USD\n2024-01-15,2.25\n",
        "Period,1 to 31\n\nEffective date of the rate,USD\n2024-01-12,1.5\n2024-01-15,2.25\n",
        "Year,Month,Day,USD\n2024,1,12,1.5\n2024,1,15,2.25\n",
        "Rates\nCurrency,12 Jan 2024,15 Jan 2024\nUSD,1.5,2.25\n",
    ],
)
def test_layouts(text):
    check(read(text))


@pytest.mark.parametrize(
    "header",
    [
        "Date,USD,,EUR,\n,Buy,Sell,Buy,Sell",
        "Rates,,,,\n,USD,,EUR,\nDate,Buy,Sell,Buy,Sell",
        "Ticker,USD,USD,EUR,EUR\nPrice,Buy,Sell,Buy,Sell\nDate,,,,",
    ],
)
def test_names_on_two_rows_are_joined(header):
    rates = read(f"{header}\n2024-01-12,1,2,3,4\n2024-01-15,5,6,7,8\n")
    check(rates, {"USD Buy": [1, 5], "USD Sell": [2, 6], "EUR Buy": [3, 7], "EUR Sell": [4, 8]})


def test_absent_and_equal_names():
    check(read("Rates\n2024-01-12,1.5\n2024-01-15,2.25"), {"column 2": [1.5, 2.25]})
    check(read("Date,A,A\n2024-01-12,1,2\n2024-01-15,3,4"), {"A": [1, 3], "A (2)": [2, 4]})


def test_a_heading_that_changes_part_of_the_way_down():
    rates = read("Datum|EUR|USD\n12.01.2024|7,0|1,5\nDatum|AUD|CHF|USD\n15.01.2024|8,0|9,0|2,25\n")
    gap = np.nan
    check(rates, {"EUR": [7, gap], "USD": [1.5, 2.25], "AUD": [gap, 8], "CHF": [gap, 9]})


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_unicode(encoding):
    check(read_rates(PLAIN.replace("USD", "終値").encode(encoding)), {"終値": [1.5, 2.25]})


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("cp1252", "Último"), ("cp1252", "£ per €"), ("cp1252", "Dólar de compra"),
        ("cp1250", "dolar amerykański"), ("cp1251", "Доллар США"), ("cp1254", "Döviz Alış"),
        ("cp1253", "Δολάριο"), ("cp1256", "دولار أمريكي"), ("cp932", "米ドル"), ("gb18030", "美元"),
        ("cp949", "미국 달러"), ("mac_roman", "Dollar américain"),
    ],
)  # fmt: skip
def test_code_pages_are_guessed_aloud_or_given(encoding, name):
    content = PLAIN.replace("USD", name).encode(encoding)
    with pytest.warns(UserWarning, match="encoding="):
        check(read_rates(content), {name: [1.5, 2.25]})
    check(read_rates(content, encoding=encoding), {name: [1.5, 2.25]})


@pytest.mark.parametrize(
    "form",
    [
        "{}/01/2024", "1/{}/2024", "{}.01.24", "1/{}/24", "2024.01.{}", "202401{}", "{}012024",
        "{}-Jan-24", "{}JAN2024", "Jan {}, 2024", "Friday, January {}th 2024", "{} janv. 2024",
        "{} de enero de 2024", "{} января 2024 г.", "{} Oca 2024", "2024年1月{}日", "2024- 01- {}",
        "2024-01-{} 00:00:00+09:00", "2024-01-{}T23:30:00-0500", "2024-01-{}T16:00:00.000Z",
        "1/{}/2024 12:00:00 AM", "{}.01.2024 00:00:00.000 GMT+0200", "2024-01-{}+02:00",
    ],
)  # fmt: skip
def test_dates(form):
    check(read(f"Date;USD\n{form.format(12)};1.5\n{form.format(15)};2.25\n"))


@pytest.mark.parametrize(
    "pair",
    [("2024-01", "2024-04"), ("2024M01", "2024M04"), ("Jan 2024", "Apr 2024"), ("Jan-24", "Apr-24"),
     ("01/2024", "04/2024"), ("2024-Q1", "2024-Q2")],
)  # fmt: skip
def test_months_and_quarters_take_their_first_day(pair):
    check(read("Date,USD\n{},1.5\n{},2.25\n".format(*pair)), days=["2024-01-01", "2024-04-01"])


@pytest.mark.parametrize("form", ["%d/%m/%Y", "%m/%d/%Y", "%d/%m/%y"])
def test_a_run_of_months_settles_the_order_without_a_13th(form):
    months = pd.date_range("1998-01", periods=30, freq="MS")
    text = "Date,USD\n" + "".join(f"{month:{form}},1.5\n" for month in months)
    check(read(text), {"USD": [1.5] * 30}, months)


@pytest.mark.parametrize(
    "pair", [(45303, 45306), (1705017600, 1705276800), (1705017600000, 1705276800000)]
)
def test_dates_as_counts(pair):
    with pytest.warns(UserWarning, match="was read as 2024-01-12"):
        check(read("timestamp,USD\n{},1.5\n{},2.25\n".format(*pair)))


def test_several_quotes_a_day_keep_their_times():
    times = ["2024-01-15 00:30", "2024-01-15 12:30"]
    check(read("Date,Time,USD\n2024.01.15,12:30 AM,1.5\n2024.01.15,12:30 PM,2.25\n"), days=times)
    clock_change = "Date,USD\n2024-10-27 02:30+02:00,1.5\n2024-10-27 02:30+01:00,2.25\n"
    check(read(clock_change), days=["2024-10-27 00:30", "2024-10-27 01:30"])


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("1,234.5", 1234.5), ("1.234,5", 1234.5), ("1\u202f234,5", 1234.5), ("1'234.5", 1234.5),
        ("1,23,456.5", 123456.5), ("1.234.567", 1234567), ("0,123", 0.123), ("1234,567", 1234.567),
        ("9,4E-05", 9.4e-5), ("$1.25", 1.25), ("1,25 €", 1.25), ("KES 1.25", 1.25), ("1.25*", 1.25),
        ("−0,5%", -0.5), ("(0.5)", -0.5), ("1.5K", 1500), (".5", 0.5),
    ],
)  # fmt: skip
def test_numbers(cell, value):
    check(read(f"Date;USD\n2024-01-12;{cell}\n2024-01-15;{cell}\n"), {"USD": [value, value]})


def test_the_decimal_mark_comes_from_the_column_and_then_the_file():
    with pytest.warns(UserWarning, match="separate thousands"):
        rates = read("Date;A;B\n2024-01-12;1,234;2.345\n2024-01-15;1,25;2.346\n")
    check(rates, {"A": [1.234, 1.25], "B": [2345, 2346]})
    check(read("Date,A\n2024-01-12,150.123\n2024-01-15,150.124\n"), {"A": [150.123, 150.124]})


@pytest.mark.parametrize("mark", ["", ".", "..", "-", "–", "ND", "n/a", "null", "#N/A", "#DIV/0!"])
def test_missing_marks(mark):
    rates = read(f"Date,A,B\n2024-01-12,{mark},1.5\n2024-01-13,{mark},{mark}\n2024-01-15,2.5,3.5")
    check(rates, {"A": [np.nan, 2.5], "B": [1.5, 3.5]})


def test_long_form_names_the_main_price_by_its_currency():
    rates = read(
        "Name,Code,Unit,Date,Buy,Mid\nYen,JPY,100,2024-01-12,1.1,1.2\nEuro,EUR,1,2024-01-12,2.1,2.2\n"
        "Yen,JPY,100,2024-01-15,3.1,3.2\nEuro,EUR,1,2024-01-15,4.1,4.2\n"
    )
    columns = {"JPY": [1.2, 3.2], "EUR": [2.2, 4.2], "JPY Buy": [1.1, 3.1], "EUR Buy": [2.1, 4.1]}
    check(rates, columns)
    assert "holds 'Mid'" in rates.attrs["notes"][-1]


def test_long_form_with_two_keys_in_any_language():
    rows = [(day, kind, name) for day in DAYS for kind in "ab" for name in ("Dola", "Yuro")]
    text = "Siku,Aina,Pesa,Bei\n" + "".join(f"{','.join(r)},{i}.5\n" for i, r in enumerate(rows))
    names = ["a Dola", "a Yuro", "b Dola", "b Yuro"]
    check(read(text), {name: [i + 0.5, i + 4.5] for i, name in enumerate(names)})


@pytest.mark.parametrize("names", [("Dollar", "Euro"), ("840", "978")])
def test_currencies_that_share_no_date_are_still_separate(names):
    rates = read("Date,Currency,Rate\n2024-01-12,{},1.5\n2024-01-15,{},2.25\n".format(*names))
    check(rates, {names[0]: [1.5, np.nan], names[1]: [np.nan, 2.25]})


@pytest.mark.parametrize(
    ("extra", "note"),
    [
        ("2024-01-12,1.50", "1 repeated row.*2024-01-12"),
        ("Average,1.9", "left out.*line 4.*Average"),
        ("Jan 2024,1.9", "left out.*line 4"),
        ("2024-01-16,Bank holiday", "'Bank holiday' was taken to mean no quote"),
    ],
)
def test_what_is_set_aside_is_a_warning_and_a_note(extra, note):
    with pytest.warns(UserWarning, match=note) as caught:
        rates = read(PLAIN + extra)
    check(rates)
    assert str(caught[0].message) in rates.attrs["notes"]


def test_tables_one_below_the_other():
    check(read(PLAIN + PLAIN.replace("USD", "EUR")), {"USD": [1.5, 2.25], "EUR": [1.5, 2.25]})


def test_whole_rates_are_not_currency_codes():
    rates = read("Date,Local currency,USD\n2024-01-12,580,1.5\n2024-01-15,581,2.25\n")
    check(rates, {"Local currency": [580, 581], "USD": [1.5, 2.25]})


def test_one_currency_in_two_spellings():
    text = (
        "Date,Currency,Sell,Buy\n2024-01-12,Dollar US,9.5,1.5\n2024-01-15,DOLLAR\xa0US,9.5,2.25\n"
    )
    assert read(text + "2024-01-15,Euro,9.5,3.5")["Dollar US"].tolist() == [1.5, 2.25]


def test_currencies_fixed_at_different_hours_are_not_one_intraday_series():
    rows = [f"{day} {hour}:00,{name},{hour}.5" for day in DAYS for hour, name in enumerate("AB")]
    check(read("\n".join(["Siku,Pesa,Bei", *rows])), {"A": [0.5, 0.5], "B": [1.5, 1.5]})


def test_a_stray_byte_spoils_only_its_own_cell():
    with pytest.warns(UserWarning, match="not UTF-8"):
        check(read_rates(b"\xef\xbb\xbfCaf\xe9\n" + PLAIN.encode()))
    with pytest.raises(ValueError, match="not a number"):
        read_rates(b"\xef\xbb\xbf" + PLAIN.encode() + b"2024-01-16,1\xe925")
