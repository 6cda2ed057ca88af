"""A table whose header and date column are known: its rows of data, and what stands around them."""

import re
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from itertools import chain, pairwise, takewhile
from operator import itemgetter

import numpy as np
from numpy.typing import NDArray

from oilcast.models.arrays import Floats
from oilcast.vintages.errors import InputError
from oilcast.vintages.readers.cells import headings
from oilcast.vintages.readers.cells.dates import Dates, from_1904, looks_like_date, stamps
from oilcast.vintages.readers.cells.document import Document, Grid
from oilcast.vintages.readers.cells.headings import key
from oilcast.vintages.readers.cells.numbers import decimal_mark, is_number, numbers
from oilcast.vintages.readers.cells.times import trading_days
from oilcast.vintages.readers.options import DateOrder, DecimalMark

_FOOTNOTE = re.compile(
    r"(sources?|(foot)?notes?|copyright|downloaded|retrieved|(last )?updated|units?)\b"
    r"|[*#\u00a9\u2020\u00b9\u00b2\u00b3]|[(\[]?\w[)\]/.] *[a-z]|\d +[a-z]{4,}$"
)
_SUMMARY = re.compile(
    r"(grand |\d{4} )?(total|sum|average|avg|mean|median|m(in|ax)(imum)?|count|(high|low)est)\b"
)
_ONLY_DIGITS = re.compile(r"[-/.\d]+")
_ROWS_ABOVE = 12


@dataclass
class Table:
    document: Document
    header: list[object]
    date_column: int
    # Rows are numbered as a spreadsheet does it. A table with no header has the header row 0.
    header_row: int
    # The columns of the sheet to its left.
    left: int = 0
    body: Grid = field(default_factory=list)
    rows: list[int] = field(default_factory=list)
    # The rows above the header, nearest first, and those between it and the data.
    above: Grid = field(default_factory=list)
    below: Grid = field(default_factory=list)
    # Rows with numbers and no date. They matter only in a column that is read.
    undated: dict[int, list[object]] = field(default_factory=dict)
    # Rows with a few words and nothing else, such as a heading over the rest.
    notes: dict[int, str] = field(default_factory=dict)
    # Of its dates, where other columns have had a say.
    date_order: DateOrder | None = None
    _columns: dict[int, list[object]] = field(default_factory=dict)

    def find(self, *names: str) -> int | None:
        """The column under the first of these headers that the table has."""
        keys = [key(cell) for cell in self.header]
        return next((keys.index(name) for name in names if name in keys), None)

    def require(self, *names: str) -> int:
        column = self.find(*names)
        if column is None:
            raise InputError(f"the column {names[0]!r} is missing")
        return column

    def labels(self, column: int) -> list[str]:
        """A column's heading, then the other lines of a header of several."""
        lines = [self.header, *self.below, *takewhile(filled, self.above)]
        return [str(cell) for line in lines if (cell := cell_at(line, column)) != ""]

    def letter(self, column: int) -> str:
        return headings.column_letters(self.left + column)

    def title(self, column: int) -> str:
        """A column as messages name it."""
        return repr(labels[0]) if (labels := self.labels(column)) else self.letter(column)

    def cells(self, column: int) -> list[object]:
        """Its own list, not a copy."""
        if column not in self._columns:
            try:
                self._columns[column] = list(map(itemgetter(column), self.body))
            except IndexError:
                self._columns[column] = [cell_at(row, column) for row in self.body]
        return self._columns[column]

    def keys(self, column: int) -> NDArray[np.object_]:
        """Its cells as labels, spelt as we compare them."""
        of_cell = {cell: key(cell).removesuffix(".0") for cell in set(self.cells(column))}
        return np.array([of_cell[cell] for cell in self.cells(column)], object)

    def numbers(self, column: int) -> Floats:
        for number, row in self.undated.items():
            if is_number(cell_at(row, column)):
                when = cell_at(row, self.date_column)
                if number <= self.rows[-1] + 1:
                    raise InputError(f"row {number}: {when!r} is not a date")
                self.document.warnings.append(f"row {number} has no date and is not read")
        name = self.header[column] or self.letter(column)
        return numbers(self.cells(column), self.rows, name, self._decimal_mark)

    @cached_property
    def periods(self) -> Dates:
        cells, order = self.cells(self.date_column), self.document.options.date_order
        return trading_days(
            self.document, cells, stamps(cells, self.rows, order or self.date_order)
        )

    @cached_property
    def other_columns(self) -> list[int]:
        """The columns that have a header or a value, but for the dates and the rows' numbers."""
        columns = [
            column
            for column, name in enumerate(self.header)
            if column != self.date_column and (name != "" or any(self.cells(column)))
        ]
        return columns[1:] if len(columns) > 1 and self._numbers_rows(columns[0]) else columns

    def _numbers_rows(self, column: int) -> bool:
        name = key(self.header[column])
        if column > self.date_column:
            return False
        texts = [str(cell).removesuffix(".0") for cell in self.cells(column)]
        if not all(map(str.isdecimal, texts)):
            return False
        steps = {int(after) - int(before) for before, after in pairwise(texts)}
        counts = steps in ({1}, {-1}) and name in ("index", "#", "n", "no", "no.", "id", "row")
        return counts or name in ("", "unnamed:_0")

    @cached_property
    def _decimal_mark(self) -> DecimalMark:
        columns = (zip(self.rows, self.cells(at), strict=True) for at in self.other_columns)
        dotted = re.match(r"\d\d?\.\d\d?\.", str(self.cells(self.date_column)[0]))
        return decimal_mark(self.document, chain.from_iterable(columns), bool(dotted))


def table_at(
    document: Document,
    grid: Grid,
    header_row: int | None,
    date_column: int,
    span: range | None = None,
) -> Table:
    """The table in a span of the rows. With no header, its data begin at the first date."""
    span = span or range(len(grid))
    if header_row is None:
        start = next(at for at in span if is_dated(cell_at(grid[at], date_column)))
        table = Table(document, [""] * max(map(len, grid[start : start + 20])), date_column, 0)
    else:
        start = header_row + 1
        table = Table(document, grid[header_row], date_column, start)
    top = start if header_row is None else header_row
    table.above = grid[max(top - _ROWS_ABOVE, span.start) : top][::-1]
    for number, row in enumerate(grid[start : span.stop], start=start + 1):
        if row != table.header and filled(row):
            _take(table, number, row)
    _check_shape(table)
    if document.counts_from_1904:
        _count_from_1904(table)
    return table


def _count_from_1904(table: Table) -> None:
    """Cells with a date's format arrive as dates. Those without are bare numbers of days."""
    dated = {table.date_column, table.find(*headings.RELEASES), table.find(*headings.ENDS)}
    table.header = list(map(from_1904, table.header))
    table.body = [
        [from_1904(cell) if at in dated else cell for at, cell in enumerate(row)]
        for row in table.body
    ]


def _take(table: Table, number: int, row: list[object]) -> None:
    when = cell_at(row, table.date_column)
    plain = isinstance(when, date) or (_ONLY_DIGITS.fullmatch(str(when)[:10]) and is_dated(when))
    if plain or (is_dated(when) and not _is_remark(row, when)):
        table.body.append(row)
        table.rows.append(number)
        return
    # Under a header may stand units or codes. A misspelt date has a digit.
    heads = not table.body and not any(map(str.isdigit, str(when)))
    if not any(map(is_number, row)):
        table.below += [row] * heads
        if table.body:
            table.notes[number] = " ".join(str(cell) for cell in row if cell != "")
    elif _is_remark(row, when) or (heads and when != ""):
        label = next(cell for cell in row if cell != "")
        table.document.warnings.append(f"row {number} ({label!r}) is not read")
    else:
        table.undated[number] = row


def _check_shape(table: Table) -> None:
    if not table.body:
        raise InputError("the table has a header and no rows")
    # R leaves out the heading of its column of row names.
    unnamed = table.date_column > 0 and len(table.header) == len(table.body[0]) - 1
    if unnamed and key(table.header[table.date_column - 1]) in headings.DATES:
        table.header = ["", *table.header]
    width = len(table.header)
    for number, row in zip(table.rows, table.body, strict=True):
        if len(row) > width and filled(row[width:]):
            raise InputError(f"row {number} has more fields than the header")
    if len(table.body[-1]) < min(len(row) for row in [table.header, *table.body[:-1]]):
        raise InputError(
            f"row {table.rows[-1]} has fewer fields than the rest; the file may be cut"
        )


def is_dated(when: object) -> bool:
    """Whether a cell of the date column holds a date, or was meant to."""
    return str(when)[:1].isdigit() or looks_like_date(when)


def _is_remark(row: list[object], when: object) -> bool:
    """A footnote, which a comma may have split into fields, or a row of totals."""
    label = next((cell for cell in row if cell != ""), "")
    if not isinstance(label, str):
        return False
    prose = len(label.split()) > 2 and filled(row) == 1
    marked = _FOOTNOTE.match(label.lower()) or _SUMMARY.match(label.lower())
    return bool(prose or marked) and not looks_like_date(when)


def filled(row: list[object]) -> int:
    return len(row) - row.count("")


def cell_at(row: list[object], column: int) -> object:
    return row[column] if column < len(row) else ""
