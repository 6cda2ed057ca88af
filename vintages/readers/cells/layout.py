"""Finding the tables in a sheet: the dates, the header above them, and where each block ends."""

import re
from collections.abc import Iterator
from itertools import islice, pairwise

from oilcast.vintages.errors import InputError
from oilcast.vintages.readers.cells import headings
from oilcast.vintages.readers.cells.dates import looks_like_date
from oilcast.vintages.readers.cells.document import Document, Grid
from oilcast.vintages.readers.cells.headings import key
from oilcast.vintages.readers.cells.numbers import is_missing, is_number
from oilcast.vintages.readers.cells.table import Table, cell_at, filled, is_dated, table_at
from oilcast.vintages.readers.codes import is_known

# A table begins within so many rows and columns, and its header within so many lines of its data.
_ROWS, _COLUMNS, _HEADER_LINES = 200, 40, 12
_NOT_PERIODS = {*headings.RELEASES, *headings.ENDS}


class NoTable(InputError):
    """A sheet holds no table at all, as opposed to a faulty one."""


def find_table(document: Document, grid: Grid) -> Table:
    """The first table of a sheet."""
    return find_tables(document, grid)[0]


def find_tables(document: Document, grid: Grid) -> list[Table]:
    """Blocks side by side, each with its own dates, and the tables under one another in each."""
    if (found := _locate(grid, 0)) is None:
        raise NoTable(f"found no table: {_why_none(grid)}")
    cuts = _cuts(grid, *found)
    if not cuts:
        return list(_stacked(document, grid, 0))
    return [
        table
        for left, right in pairwise([0, *cuts, max(map(len, grid))])
        for table in _stacked(document, [row[left:right] for row in grid], left)
    ]


def _stacked(document: Document, grid: Grid, left: int) -> Iterator[Table]:
    start = 0
    while found := _locate(grid, start):
        header_row, column = found
        stop = len(grid) if header_row is None else _end(grid, header_row, column)
        table = table_at(document, grid, header_row, column, range(start, stop))
        table.left, start = left, stop
        yield table


def _locate(grid: Grid, start: int) -> tuple[int | None, int] | None:
    """The header's row, if there is one, and the column of dates."""
    rows = grid[start : start + _ROWS]
    width = min(max(map(len, rows), default=0), _COLUMNS)
    best = None
    for column in range(width):
        if (candidate := _dates_in(rows, column)) and (best is None or candidate[0] > best[0]):
            best = (*candidate, column)
        # Nothing beats a column with a date's heading in the first row.
        if best and best[0] == (2, True, 0):
            break
    if best is None:
        return None
    _, first, column = best
    header_row = _header_row(rows, first, column)
    return None if header_row is None else start + header_row, column


def _dates_in(rows: Grid, column: int) -> tuple[tuple[int, bool, int], int] | None:
    """How well a column serves for the periods, and the row in which its data begin."""
    cells = [cell_at(row, column) for row in rows]
    named = next((at for at, cell in enumerate(cells) if _is_date_heading(cell)), None)
    top = 0 if named is None else named + 1
    # A plain number may be a date, but we believe it only in the first column or under a heading.
    trusted = named is not None or column == 0
    dated = (
        at
        for at in range(top, len(rows))
        if looks_like_date(cells[at]) and (trusted or not is_number(cells[at]))
    )
    if not (found := list(islice(dated, 30))):
        return None
    valued = [at for at in found if any(map(is_number, _beside(rows[at], column)))]
    if not valued and not (trusted and len(rows[found[0]]) > 1):
        return None
    first = (valued or found)[0]
    while first > top and _is_data(rows[first - 1], column):
        first -= 1
    count = min(len(valued if named is None else found), 2)
    if named is None and _NOT_PERIODS & set(map(key, cells[:first])):
        count = -1
    return (count, named is not None, -(named or 0)), first


def _is_data(row: list[object], column: int) -> bool:
    """With a date and no number, or with a number and a misspelt date."""
    when = cell_at(row, column)
    if looks_like_date(when):
        return filled(row) > 1
    return is_dated(when) and any(map(is_number, _beside(row, column)))


def _header_row(rows: Grid, first: int, column: int) -> int | None:
    """The nearest row that heads the dates as such; else the one that best heads the values."""
    named = [at for at in range(first) if _is_date_heading(cell_at(rows[at], column))]
    width = max(map(len, rows[first : first + 5]))
    used = [
        at
        for at in range(width)
        if at != column and any(cell_at(row, at) != "" for row in rows[first : first + 20])
    ]

    def merit(at: int) -> tuple[int, bool, bool, int, int]:
        cells = [cell_at(rows[at], each) for each in used or range(1, width)]
        labels = [c for c in cells if c != "" and (looks_like_date(c) or not is_number(c))]
        telling = any(is_known(label) or key(label) in headings.VALUES for label in labels)
        return len(labels), cell_at(rows[at], column) != "", telling, len(set(labels)), at

    # `Period,D` or `Date,2024-01-05` may be a line about the table, parted from it by a blank row.
    nearby = [at for at in range(first) if not looks_like_date(cell_at(rows[at], column))]
    best = max(map(merit, nearby[-_HEADER_LINES:]), default=(0, 0))
    parted = named and not all(map(filled, rows[named[-1] : best[-1]]))
    if named and not (parted and best[0] >= merit(named[-1])[0]):
        return named[-1]
    return best[-1] if best[0] else None


def _cuts(grid: Grid, header_row: int | None, column: int) -> list[int]:
    """The columns at which a new block begins."""
    header = [] if header_row is None else grid[header_row]
    rows = grid[0 if header_row is None else header_row + 1 :][:_ROWS]
    samples = [
        list(islice((cell for row in rows if not is_missing(cell := cell_at(row, at))), 30))
        for at in range(max(map(len, rows), default=0))
    ]

    def holds_dates(at: int) -> bool:
        name = cell_at(header, at)
        twin = _stem(name) == _stem(cell_at(header, column))
        if not (twin or not _stem(name) or is_known(_stem(name)) or (at and not samples[at - 1])):
            return False
        serials = name != "" and (twin or _is_date_heading(name)) and not is_known(name)
        dates = {c for c in samples[at] if (serials or not is_number(c)) and looks_like_date(c)}
        # A column of each row's month or expiry repeats itself.
        return key(name) not in _NOT_PERIODS and len(dates) > len(samples[at]) / 2

    def is_block(left: int, right: int) -> bool:
        """Not if only a symbol stands between a date and its time stamp."""
        cells = [cell for sample in samples[left + 1 : right] for cell in sample]
        return right > left + 1 and (not cells or any(map(is_number, cells)))

    dated = [at for at in range(len(samples)) if at == column or holds_dates(at)]
    starts = [right for left, right in pairwise(dated) if is_block(left, right)]
    if starts and not any(samples[starts[-1] + 1 :]):
        # The last dates have no values after them: they are a note, or values stand before dates.
        before = dated[0] and any(map(is_number, samples[dated[0] - 1]))
        return [at + 1 for at in [dated[0], *starts[:-1]]] if before else starts[:-1]
    return starts


def _end(grid: Grid, header_row: int, column: int) -> int:
    """The row after a table: where the headings of another begin, or the sheet ends."""
    header = grid[header_row]
    corner, last = cell_at(header, column), None
    for at in range(header_row + 1, len(grid)):
        when = cell_at(grid[at], column)
        if when != corner and when != "" and is_dated(when):
            last = at
        elif last and filled(grid[at]) > 1 and (when == corner or _is_date_heading(when)):
            named = any(is_known(cell) for row in grid[last + 1 : at] for cell in row)
            heads = not any(map(is_number, grid[at])) and any(
                looks_like_date(cell_at(row, column)) for row in grid[at + 1 : at + 4]
            )
            # Under an empty corner, a note in the margin is no header.
            telling = when != "" or any(map(is_known, grid[at]))
            if heads and telling and (named or list(map(key, grid[at])) != list(map(key, header))):
                return last + 1
    return len(grid)


def _why_none(grid: Grid) -> str:
    rows = [row for row in grid[:_ROWS] if filled(row)]
    if len(rows) < 2:
        return "it has no rows of data"
    shown = ", ".join(repr(str(cell)[:30]) for cell in rows[-1][:3])
    if all(filled(row) == 1 for row in rows):
        return f"each row has one field, such as {shown}; it needs dates and values, with commas"
    if sum(bool(re.fullmatch(r"(19|20)\d\d(\.0)?", str(row[0]))) for row in rows) > len(rows) / 2:
        return "its dates are years, and every series needs days, months or quarters"
    return f"no column holds dates in a form that we know (a row has {shown}); write 2020-04-30"


def _is_date_heading(cell: object) -> bool:
    return isinstance(cell, str) and len(cell) < 20 and key(cell) in headings.DATES


def _stem(heading: object) -> str:
    """A heading less its word for date, and less the number by which a program makes it unique."""
    words = re.sub(r"[._]+\d+$", "", key(heading)).split("_")
    return "_".join(w for w in words if re.sub(r"\d+$", "", w) not in {*headings.DATES, "unnamed:"})


def _beside(row: list[object], column: int) -> list[object]:
    return row[:column] + row[column + 1 :]
