"""The names of the columns, from however many rows of titles and metadata stand above them."""

from collections import Counter

import numpy as np

from volcourse.data.reading import words
from volcourse.data.reading.dates import read_date
from volcourse.data.reading.numbers import is_missing, is_number

_MOST_ROWS = 60


def find_names(above: np.ndarray, date: int, prices: list[int]) -> tuple[list[str], int | None]:
    """A name for each column ("" if it has none), and the row that chiefly gave them."""
    rows = [
        row
        for row in range(max(len(above) - _MOST_ROWS, 0), len(above))
        if not read_date(above[row, date]) and any(map(_is_name, above[row, prices]))
    ]
    if not rows:
        return [""] * above.shape[1], None
    filled = {row: np.count_nonzero(above[row, prices] != "") for row in rows}
    marked = [
        row
        for row in rows
        if words.mentions(above[row, date], words.DATE | words.TITLE)
        and 2 * filled[row] >= max(filled.values())
    ]
    # 'Date' heads the row of names. Failing that, the fullest row does, of those next to the data.
    dated = [row for row in marked if words.mentions(above[row, date], words.DATE)]
    titled = [row for row in marked if row not in dated]
    # Longer labels, such as 'Name of the time series:', belong to metadata.
    short = [row for row in dated if len(words.words(above[row, date])) <= 2]
    short += [row for row in dated if row == len(above) - 1 and all(above[rows, date])]
    chosen = ([row for row in short if not above[row, date].endswith(":")] or titled)[-1:]
    block = _block(above, rows, chosen[0] if chosen else rows[-1])
    main = chosen[0] if chosen else _fullest(above, block, date, prices)
    return _tell_apart(above, main, block, prices), main


def _is_name(cell: str) -> bool:
    return cell == "X" or not (is_missing(cell) or read_date(cell) or _is_figure(cell))


def _is_figure(cell: str) -> bool:
    return is_number(cell) and not any(map(str.isalpha, cell))


def _block(above: np.ndarray, rows: list[int], member: int) -> list[int]:
    """Those of `rows` that no empty row separates from `member`."""
    part = np.cumsum((above == "").all(axis=1))
    return [row for row in rows if part[row] == part[member]]


def _fullest(above: np.ndarray, block: list[int], date: int, prices: list[int]) -> int:
    # pandas writes the levels of a header from the top, and then 'Date' on a row of its own.
    stacked = block[-1] < len(above) - 1 and words.mentions(above[block[-1] + 1, date], words.DATE)

    def merit(row: int) -> tuple[int, bool, int]:
        # Metadata has its label in the date column. Names come before it, under an empty corner.
        corner = stacked or not above[row, date]
        return len({*filter(_is_name, above[row, prices])}), corner, -row if corner else row

    return max(block, key=merit)


def _tell_apart(above: np.ndarray, main: int, block: list[int], prices: list[int]) -> list[str]:
    """Join neighbouring rows to the main one for as long as that separates equal names."""

    def joined(rows: list[int]) -> list[str]:
        layers = [above[row] if len(rows) == 1 else _unmerge(above[row]) for row in sorted(rows)]
        parts = (dict.fromkeys(column) for column in zip(*layers, strict=True))
        return [" ".join(" ".join(part).split()) for part in parts]

    def distinct(rows: list[int]) -> int:
        names = joined(rows)
        return len({names[column] for column in prices} - {""})

    rows = [main]
    for row in sorted(block, key=lambda row: abs(row - main)):
        if row != main and distinct(rows) < len(prices) and distinct([*rows, row]) > distinct(rows):
            rows.append(row)
    names = above[main].copy()
    names[prices] = np.array(joined(rows), dtype=object)[prices]
    return list(names)


def _unmerge(row: np.ndarray) -> list[str]:
    """A merged cell has its text in the first of its columns only."""
    cells = list(row)
    for column in range(2, len(cells)):
        cells[column] = cells[column] or cells[column - 1]
    return cells


def make_unique(names: list[str]) -> list[str]:
    """'column 5' for a column without a name, and 'USD (2)' for a second 'USD'."""
    taken: Counter[str] = Counter()
    unique = []
    for position, given in enumerate(names, 1):
        name = base = " ".join(given.split()) or f"column {position}"
        while taken[name]:
            taken[base] += 1
            name = f"{base} ({taken[base]})"
        taken[name] += 1
        unique.append(name)
    return unique
