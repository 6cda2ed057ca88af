"""Finding the table in a sheet: its header, its date column and its rows of data."""

import re
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

from models.arrays import Floats
from vintages.errors import InputError
from vintages.readers.cells import limits
from vintages.readers.cells.dates import Stamp, looks_like_date, stamps
from vintages.readers.cells.document import Document, Grid
from vintages.readers.cells.numbers import decimal_mark, number, numbers
from vintages.readers.options import DecimalMark

_DATE_HEADERS = {
    *("date", "dates", "period", "month", "day", "quarter", "time", "timestamp", "time_period"),
    *("observation_date", "period_start_date", "trade_date", "exchange_date"),
}
_FOOTNOTE = re.compile(
    r"(sources?|(foot)?notes?|copyright|downloaded|retrieved|(last )?updated|units?)\b"
    r"|[*#\u00a9\u2020\u00b9\u00b2\u00b3]|[(\[]?\w[)\]/.] *[a-z]|\d +[a-z]{4,}$"
)
_SUMMARY = re.compile(
    r"(grand |\d{4} )?(total|sum|average|avg|mean|median|m(in|ax)(imum)?|count)\b"
)


class NoTable(InputError):
    """A sheet holds no table at all, as opposed to a faulty one."""


def key(cell: object) -> str:
    """A header as we compare it: lower case, with underscores."""
    return re.sub(r"[\s-]+", "_", str(cell).strip().lower())


@dataclass(frozen=True)
class Table:
    document: Document
    header: list[object]
    date_column: int
    body: Grid
    # As a spreadsheet numbers them.
    rows: list[int]
    header_row: int
    # The rows just above the header, nearest first.
    above: Grid

    def find(self, *names: str) -> int | None:
        """The column under the first of these headers that the table has."""
        keys = [key(cell) for cell in self.header]
        return next((keys.index(name) for name in names if name in keys), None)

    def require(self, *names: str) -> int:
        column = self.find(*names)
        if column is None:
            raise InputError(f"the column {names[0]!r} is missing")
        return column

    def cells(self, column: int) -> list[object]:
        return [row[column] if column < len(row) else "" for row in self.body]

    def dates(self, column: int) -> list[Stamp]:
        return stamps(self.cells(column), self.rows, self.document.options.date_order)

    def numbers(self, column: int) -> Floats:
        return numbers(self.cells(column), self.rows, self.header[column], self._decimal_mark)

    @cached_property
    def periods(self) -> list[Stamp]:
        return self.dates(self.date_column)

    @cached_property
    def other_columns(self) -> list[int]:
        """The columns beside the date that have a header or a value."""
        return [
            column
            for column, name in enumerate(self.header)
            if column != self.date_column and (name != "" or any(self.cells(column)))
        ]

    @cached_property
    def _decimal_mark(self) -> DecimalMark:
        columns = (zip(self.rows, self.cells(at), strict=True) for at in self.other_columns)
        dotted = re.match(r"\d\d?\.\d\d?\.", str(self.cells(self.date_column)[0]))
        return decimal_mark(self.document, chain.from_iterable(columns), bool(dotted))


def find_table(document: Document, grid: Grid) -> Table:
    """The table under the first row that names a date column, or else above the first date."""
    for position, row in enumerate(grid[:100]):
        dated = [column for column, cell in enumerate(row) if key(cell) in _DATE_HEADERS]
        if dated and len(row) > 1 and _has_date_below(grid, position, dated[0], reach=5):
            return table_at(document, grid, position, dated[0])
    for position, row in enumerate(grid[:100]):
        if _filled(row[1:]) and looks_like_date(row[0]) and any(map(_is_number, row[1:])):
            raise InputError(f"row {position + 1} holds data, and no header row stands above it")
        if _filled(row[1:]) and not looks_like_date(row[0]) and _has_date_below(grid, position):
            return table_at(document, grid, position, 0)
    raise NoTable("found no table: expected a header row, then rows that start with a date")


def table_at(document: Document, grid: Grid, header_row: int, date_column: int) -> Table:
    header = grid[header_row]
    body, rows = [], []
    for row_number, row in enumerate(grid[header_row + 1 :], start=header_row + 2):
        when = row[date_column] if date_column < len(row) else ""
        if row == header or not _is_data(row, when):
            continue
        if _is_remark(row, when):
            if any(map(_is_number, row)):
                label = next(cell for cell in row if cell != "")
                document.warnings.append(f"row {row_number} ({label!r}) is not read")
            continue
        if len(row) > len(header) and _filled(row[len(header) :]):
            raise InputError(f"row {row_number} has more fields than the header")
        body.append(row)
        rows.append(row_number)
    if not body:
        raise InputError("the table has a header and no rows")
    if len(body[-1]) < min(len(row) for row in [header, *body[:-1]]):
        raise InputError(f"row {rows[-1]} has fewer fields than the rest; the file may be cut")
    limits.CELLS.check(len(body) * len(header))
    above = grid[max(header_row - 6, 0) : header_row][::-1]
    return Table(document, header, date_column, body, rows, header_row + 1, above)


def _is_data(row: list[object], when: object) -> bool:
    """Rows that hold no number and no date are units or notes."""
    return str(when)[:1].isdigit() or looks_like_date(when) or any(map(_is_number, row))


def _is_remark(row: list[object], when: object) -> bool:
    """A footnote, which a comma may have split into fields, or a row of totals."""
    label = next((cell for cell in row if cell != ""), "")
    if not isinstance(label, str):
        return False
    prose = len(label.split()) > 2 and _filled(row) == 1
    marked = _FOOTNOTE.match(label.lower()) or _SUMMARY.match(label.lower())
    return bool(prose or marked) and not looks_like_date(when)


def _filled(row: list[object]) -> int:
    return sum(cell != "" for cell in row)


def _has_date_below(grid: Grid, position: int, column: int = 0, reach: int = 1) -> bool:
    below = [row for row in grid[position + 1 : position + 20] if _filled(row)][:reach]
    return any(column < len(row) and looks_like_date(row[column]) for row in below)


def _is_number(cell: object) -> bool:
    for mark in ("point", "comma"):
        try:
            value = number(cell, mark)
        except ValueError:
            continue
        return value == value
    return False
