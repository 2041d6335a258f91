"""What `read_rates` will not guess, what it cannot read, and its limits."""

import io
import zipfile

import pytest

from volcourse.data.reading import grid
from volcourse.data.reading.reader import read_rates


def read(*lines, **options):
    return read_rates("\n".join(lines).encode(), **options)


def zipped(**members):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as packed:
        for name, content in members.items():
            packed.writestr(name, content)
    return archive.getvalue()


@pytest.mark.parametrize(
    ("first", "second", "order", "day"),
    [
        ("03/04/2024", "04/04/2024", "dmy", "2024-04-03"),
        ("03/04/2024", "04/04/2024", "mdy", "2024-03-04"),
        ("03042024", "04042024", "dmy", "2024-04-03"),
        ("24/01/15", "24/01/16", "ymd", "2024-01-15"),
    ],
)
def test_an_ambiguous_date_order(first, second, order, day):
    lines = "Date,USD", f"{first},1.5", f"{second},1.6"
    with pytest.raises(ValueError, match=f'{first}.*line 2.*date_order="{order}"'):
        read(*lines)
    assert read(*lines, date_order=order).loc[day, "USD"] == 1.5


@pytest.mark.parametrize(
    ("row", "point", "comma"),
    [("{};1,234", 1234, 1.234), ("{};1.234", 1.234, 1234), ('{},"1,234"', 1234, 1.234)],
)
def test_an_ambiguous_decimal_mark(row, point, comma):
    lines = row.format("2024-01-12"), row.format("2024-01-15")
    with pytest.raises(ValueError, match=f'line 1.*decimal="." for {point} or decimal=","'):
        read(*lines)
    assert read(*lines, decimal=".").iloc[0, 0] == point
    assert read(*lines, decimal=",").iloc[0, 0] == comma


def test_a_point_is_not_assumed_where_it_would_make_a_jump():
    with pytest.raises(ValueError, match="decimal="):
        read("Date,A", "2024-01-12,998", "2024-01-15,1.002")


def test_a_jump_where_a_label_changes_is_a_warning():
    rows = "2024-01-15,Dola,15.5", "2024-01-16,Dola,15.6", "2024-01-17,Yuro,19.5"
    with pytest.warns(UserWarning, match="jump where 'Pesa' changes"):
        read("Siku,Pesa,Bei", *rows)
    assert list(read("Siku,Currency,Bei", *rows)) == ["Dola", "Yuro"]


def test_two_values_on_one_date():
    lines = "Date,USD,Status", "2024-01-12,1.5,a", "2024-01-15,1.6,a", "2024-01-12,1.7,b"
    with pytest.raises(ValueError, match=r"2024-01-12.*1.5 \(line 2\).*1.7 \(line 4\).*repeated="):
        read(*lines)
    assert read(*lines, repeated="first")["USD"].tolist() == [1.5, 1.6]
    assert read(*lines, repeated="last")["USD"].tolist() == [1.7, 1.6]


def test_a_late_quote_does_not_make_a_daily_file_intraday():
    days = [f"2024-01-{day} 00:00,1.5" for day in (15, 16, 17)]
    with pytest.raises(ValueError, match="repeated="):
        read("Date,USD", *days, "2024-01-17 14:05,1.6")


@pytest.mark.parametrize("where", [0, 1, 2])
@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("31/02/2024,1.5", "'31/02/2024' is not a date"),
        ("16/01/2024,1.5O", "'1.5O' .* is not a number"),
        ("16/01/2024,1,234.5", "3 cells"),
        ('16/01/2024,"1,55"', "both a decimal point"),
        ("01/16/2024,1.5", "not all in one order"),
        ('16/01/2024,"1.5', "quotation mark"),
    ],
)
def test_a_damaged_row_is_named_wherever_it_is(row, cause, where):
    rows = ["15/01/2024,1.5", "17/01/2024,1.6"]
    rows.insert(where, row)
    with pytest.raises(ValueError, match=cause) as caught:
        read("Date,USD", *rows, "18/01/2024,n/a" * ('"1.5' in row))
    assert f"line {where + 2}" in str(caught.value)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("Date,USD\n", "no column of dates"),
        ("1.5\n1.6\n", "no column of dates"),
        ("Date,USD\n2024-01-15,n/a", "no numbers"),
        ("Date,USD\n2024-01-15,1,5\n2024-01-16,1,6", "comma inside a number"),
        ("Date,USD\n2024-01-15,1.5\n,1.6\n2024-01-17,1.7", "line 3.*not a date"),
        ("2024-01-15,1,5\n2024-01-16,1,6", "decimal comma seems to have split"),
        ("Date,USD\nJan-15,1.5\nJan-16,1.6", "without its year"),
        ("Date,A,Date,B\n2024-01-15,1.5,2024-01-16,2.5\n2024-01-16,1.6,2024-01-17,2.6", "own"),
        ("Date,A\n2024-11-03,1.5\n2024-12-03,1.6\n13/03/2024,1.7", "swapped day and month"),
        ("<!DOCTYPE html><table>", "web page"),
        ('{"rates": []}', "JSON"),
        ("%PDF-1.7", "PDF"),
        ("PK\x03\x04 and no more", "damaged"),
    ],
)
def test_files_that_cannot_be_read(text, cause):
    with pytest.raises(ValueError, match=cause):
        read(text)


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("Date,A,B\n2024-01-15,1.5,2.5\n2024-01-16,2.6", "end early.*line 3"),
        ("Date\tA\n2024-01-15\t150.123\n2024-01-16\t150.124", "decimal="),
        ("From,To,A\n2024-01-01,2024-01-07,1.5\n2024-01-08,2024-01-14,1.6", "not from 'To'"),
        ("Date,Nominal,Rate\n2024-01-15,10,15.5\n2024-01-16,1,1.6", "'Nominal' changes"),
        ("Date,A\n,1.4\n2024-01-15,1.5\n2024-01-16,1.6", "left out.*line 2"),
    ],
)
def test_doubts_are_warnings(text, doubt):
    with pytest.warns(UserWarning, match=doubt):
        assert len(read(text)) == 2


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"date_order": "mdy"}, "cannot be read month first"),
        ({"date_order": True}, "must be one of"),
        ({"decimal": ","}, "'1.5'.*cannot be read with decimal"),
        ({"encoding": "no-such"}, "encoding="),
        ({"sheet": "Rates"}, "not a workbook"),
    ],
)
def test_an_argument_that_does_not_fit_the_file(options, cause):
    with pytest.raises(ValueError, match=cause):
        read("Date,USD", "15/01/2024,1.5", **options)


def test_sources_that_are_not_one_file(tmp_path):
    with pytest.raises(FileNotFoundError, match="absent.csv"):
        read_rates(tmp_path / "absent.csv")
    with pytest.raises(TypeError, match="'rb'"):
        read_rates(io.StringIO("Date,USD"))
    with pytest.raises(ValueError, match="'a', 'b'. Unpack"):
        read_rates(zipped(a="", b=""))


def test_a_file_past_the_limit_is_refused_by_its_size(tmp_path):
    with (tmp_path / "large.csv").open("wb") as file:
        file.truncate(grid.MAX_FILE_BYTES + 1)
    with pytest.raises(ValueError, match="larger than 50 MB"):
        read_rates(tmp_path / "large.csv")


def test_streams_and_unpacked_sizes_are_limited(monkeypatch):
    monkeypatch.setattr(grid, "MAX_FILE_BYTES", 1_000)
    monkeypatch.setattr(grid, "MAX_WORKBOOK_BYTES", 2_000)
    workbook = zipped(**{"[Content_Types].xml": "", "sheet": "0" * 2_001})
    for source, cause in [
        (bytes(1_001), "The file"),
        (io.BytesIO(bytes(1_001)), "The file"),
        (zipped(rates="0" * 1_001), "Unpacked, the file"),
        (workbook, "Unpacked, the workbook"),
    ]:
        with pytest.raises(ValueError, match=f"{cause} is larger"):
            read_rates(source)


def test_a_small_file_cannot_ask_for_a_huge_table(monkeypatch):
    monkeypatch.setattr(grid, "MAX_CELLS", 200)
    rows = [f"2024-01-{day:02},C{day},1.5" for day in range(1, 29)]
    for lines in (["Date,Currency,Rate", *rows], ["Date" + "," * 100, *rows]):
        with pytest.raises(ValueError, match="more than 200 cells"):
            read(*lines)
