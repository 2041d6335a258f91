"""From a path, bytes or a file object to a grid of cells. The content decides, never the name."""

import csv
import io
import itertools
import os
import re
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from volcourse.data.reading.dates import read_date
from volcourse.data.reading.decoding import decode
from volcourse.data.reading.grid import Grid, Notes, limit_bytes, make_grid, some
from volcourse.data.reading.numbers import is_number
from volcourse.data.reading.workbook import read_workbook

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_SAVE_AGAIN = "Download the rates as CSV or Excel, or save them so from a spreadsheet program."
_OTHER_FORMATS = {
    r"%PDF": "a PDF",
    r"(?i)\s*<(\?xml|!doctype|html|head|body|table|meta|div|style)": "a web page or XML",
    r'\s*(\{\s*"|\[\s*[\[{])': "JSON",
}


def read_grid(source: Any, sheet: str | None, encoding: str | None, notes: Notes) -> Grid:
    """The cells of a text file or a workbook, zipped or not. Other formats are refused by name."""
    content = _read_bytes(source)
    if content.startswith(b"PK\x03\x04"):
        content = _unzip(content)
    if content.startswith((b"PK\x03\x04", _OLD_EXCEL)):
        return read_workbook(content, sheet, notes)
    if sheet is not None:
        raise ValueError("This file is not a workbook, so leave out sheet=.")
    text = decode(content, encoding, notes)
    if not text.strip():
        raise ValueError("The file is empty. Download it again.")
    for start, kind in _OTHER_FORMATS.items():
        if re.match(start, text):
            raise ValueError(f"The file is {kind}, whatever its name says. {_SAVE_AGAIN}")
    if "\0" in text:
        raise ValueError(f"The file is neither text nor an Excel workbook. {_SAVE_AGAIN}")
    # A comma comes last, so that it loses a tie: it may be the decimal mark.
    delimiter = max("\t;|,", key=lambda mark: _evidence(text, mark))
    return make_grid(_rows(text, delimiter), delimiter)


def _read_bytes(source: Any) -> bytes:
    if isinstance(source, bytes | bytearray | memoryview):
        limit_bytes(memoryview(source).nbytes, "The file")
        return bytes(source)
    if isinstance(source, str) and ("\n" in source or "://" in source):
        raise ValueError(
            "Expected the path of a file on this computer. Save the rates there first."
        )
    if isinstance(source, str | os.PathLike):
        path = Path(source).expanduser()
        if not path.exists() or path.is_dir():
            raise FileNotFoundError(
                f"There is no file {path.absolute()}. Check its name and folder."
            )
        limit_bytes(path.stat().st_size, "The file")
        with path.open("rb") as file:
            return _read_bytes(file)
    if not hasattr(source, "read") or not isinstance(source.read(0), bytes):
        raise TypeError(
            f"Expected a path, bytes or a file opened with 'rb', not {type(source).__name__}."
        )
    if getattr(source, "seekable", bool)():
        source.seek(0)  # a second call, with an argument added, must see the same file
    content = bytearray()
    while piece := source.read(1 << 20):
        content += piece
        limit_bytes(len(content), "The file")
    return bytes(content)


def _unzip(content: bytes, nested: bool = False) -> bytes:
    """A workbook as it is, or the only file in an archive. No member outgrows its stated size."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            names = archive.namelist()
            if "[Content_Types].xml" in names:
                size = sum(member.file_size for member in archive.infolist())
                limit_bytes(size, "Unpacked, the workbook", workbook=True)
                return content
            if "content.xml" in names:
                raise ValueError(f"The file is an OpenDocument spreadsheet. {_SAVE_AGAIN}")
            names = [n for n in names if not n.endswith("/") and not n.startswith("__MACOSX")]
            if len(names) != 1 or nested:
                raise ValueError(f"The archive holds {some(names)}. Unpack it and read one file.")
            limit_bytes(size := archive.getinfo(names[0]).file_size, "Unpacked, the file")
            with archive.open(names[0]) as member:
                inner = member.read(size)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise ValueError(f"The file is damaged or locked ({error}). Download it again.") from None
    return _unzip(inner, nested=True) if inner.startswith(b"PK\x03\x04") else inner


def _rows(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text, None), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for row in reader:
            if reader.line_num > line and any(_holds_rows(cell, delimiter) for cell in row):
                raise csv.Error("it swallows the rows below")
            # A spreadsheet that took each line for one cell saves it within quotes.
            if len(row) == 1 and delimiter in row[0] and "\n" not in row[0]:
                row = next(csv.reader(row, delimiter=delimiter))
            yield line, [_trim(cell) for cell in row]
            line = reader.line_num + 1
    except csv.Error as error:
        raise ValueError(
            f"A quotation mark on line {line} is not closed, or a cell is far too long ({error}). "
            "Correct that line."
        ) from None


def _holds_rows(cell: str, delimiter: str) -> bool:
    rows = (line.split(delimiter) for line in cell.split("\n")[1:])
    return any(len(row) > 1 and any(read_date(part.strip('" ')) for part in row) for row in rows)


def _trim(cell: str) -> str:
    cell = cell.strip().strip("\u200b\u200e\u200f")
    # ="01/02/2024" and '01/02/2024 are how an export stops a spreadsheet converting a cell.
    if cell.startswith(('="', "'")):
        return cell.removeprefix("=").strip("\"'")
    return cell


def _evidence(text: str, delimiter: str) -> int:
    """How many dates, and rows with a number, this delimiter reveals in the first rows."""
    score = 0
    try:
        filled = (row for _, row in _rows(text[:1_000_000], delimiter) if any(row))
        for row in itertools.islice(filled, 500):
            if len(row) > 1:
                # Cut at its comma, 'May 11, 2024' passes for a month, so a whole date counts more.
                dates = filter(None, map(read_date, row[:40]))
                score += sum(3 if date.span == "day" else 1 for date in dates)
                score += any(map(is_number, row[:40]))
    except ValueError:
        score += 1  # reported when the whole file is read, if this delimiter still wins
    return score
