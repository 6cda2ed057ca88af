"""Tables whose dates are not in one column, brought into that shape."""

import calendar
import re

from oilcast.vintages.errors import InputError
from oilcast.vintages.readers.cells.dates import looks_like_date
from oilcast.vintages.readers.cells.document import Document, Grid
from oilcast.vintages.readers.cells.headings import key
from oilcast.vintages.readers.cells.layout import NoTable, find_tables
from oilcast.vintages.readers.cells.numbers import is_number
from oilcast.vintages.readers.cells.table import Table, cell_at, filled

_YEARS = {"year", "yr", "jahr", "année", "año", "ano", "anno", "jaar", "年"}
_MONTHS = {"month", "mon", "period", "monat", "mois", "mes", "mês", "mese", "maand", "月"}
_MONTH_NUMBERS = {
    spelling: month
    for month in range(1, 13)
    for name in [calendar.month_name[month].lower()]
    for spelling in (
        name,
        name[:3],
        name[:4],
        str(month),
        f"{month:02}",
        f"m{month}",
        f"m{month:02}",
    )
}
_HEAD = 40


def tables_of(document: Document, grid: Grid) -> list[Table]:
    """The tables of a sheet. If it has none as it stands, its dates may run across."""
    if table := _months_across(document, grid):
        return [table]
    try:
        return find_tables(document, _with_joined_dates(grid))
    except NoTable:
        if not any(map(_runs_across, grid[:_HEAD])):
            raise
    width = max(map(len, grid))
    turned = [[cell_at(row, column) for row in grid] for column in range(width)]
    document.warnings.append("its dates run across, so messages swap its rows and columns")
    table = _months_across(document, turned)
    return [table] if table else find_tables(document, turned)


def _runs_across(row: list[object]) -> bool:
    years = sum(bool(_year(cell)) for cell in row)
    dates = sum(looks_like_date(cell) and not is_number(cell) for cell in row)
    return max(years, dates) >= max(2, filled(row) / 2)


def _months_across(document: Document, grid: Grid) -> Table | None:
    """A row a year and a column a month. Other columns, such as a year's mean, are left out."""
    headers = ((at, column) for at, row in enumerate(grid[:_HEAD]) if (column := _january(row)))
    top, first = next(headers, (0, 0))
    if not first:
        return None
    header = grid[top]
    # Whatever stands above may name the series.
    above: Grid = [["", cell] for row in [header[:1], *grid[:top][::-1]] for cell in row if cell]
    table = Table(document, ["date", "value"], 0, top + 1, above=above)
    for number, row in enumerate(grid[top + 1 :], start=top + 2):
        values = [cell_at(row, first + month) for month in range(12)]
        if year := next(filter(None, map(_year, row[:first])), None):
            table.body += [[f"{year}-{at:02}", cell] for at, cell in enumerate(values, start=1)]
            table.rows += [number] * 12
        elif any(map(is_number, values)) and row != header:
            if any(map(str.isdigit, str(row[0]))) and table.body:
                raise InputError(f"row {number}: {row[0]!r} is not a year")
            document.warnings += [f"row {number} ({row[0]!r}) is not read"] * bool(table.body)
    return table if table.body else None


def _january(row: list[object]) -> int:
    """The column in which twelve months begin, or 0."""
    months = [_month(cell) for cell in row[:20]]
    first = months.index(1) if 1 in months else 0
    return first if months[first : first + 12] == list(range(1, 13)) else 0


def _with_joined_dates(grid: Grid) -> Grid:
    """Columns of years, of months or quarters, and perhaps of days, as one of dates."""
    headers = [[key(cell) for cell in row[:_HEAD]] for row in grid[:_HEAD]]
    keys = next(
        (row for row in headers if _YEARS & set(row) and {*_MONTHS, "quarter"} & set(row)), None
    )
    if keys is None:
        return grid
    top = headers.index(keys)
    parts = [
        next(at for at, name in enumerate(keys) if name in names)
        for names in (_YEARS, _MONTHS & set(keys) or {"quarter"}, {"day"})
        if names & set(keys)
    ]
    part = _quarter if keys[parts[1]] == "quarter" else _month
    sample = [row for row in grid[top + 1 : top + 6] if part(cell_at(row, parts[1]))]
    if not sample or any(looks_like_date(cell) and not is_number(cell) for cell in sample[0]):
        return grid
    joined, year = grid[:top], None
    for at, row in enumerate(grid[top:]):
        cells = [cell_at(row, part) for part in parts]
        # A year is often written only beside its first month.
        year = year if cells[0] == "" else _year(cells[0])
        when: object = " ".join(map(str, cells)).strip() if at else "date"
        if year and (number := part(cells[1])):
            within = f"Q{number}" if part is _quarter else f"{number:02}"
            when = "-".join([year, within, *map(_whole, cells[2:])])
        elif key(cells[1]) == "m13":
            when = f"{year} average"
        rest = [
            when if column == parts[0] else "" if column in parts else cell
            for column, cell in enumerate(row)
        ]
        joined.append(rest)
    return joined


def _whole(cell: object) -> str:
    return str(cell).removesuffix(".0")


def _year(cell: object) -> str | None:
    return _whole(cell) if re.fullmatch(r"(19|20)\d\d", _whole(cell)) else None


def _quarter(cell: object) -> int | None:
    return int(found[1]) if (found := re.fullmatch(r"[Qq]?([1-4])", _whole(cell))) else None


def _month(cell: object) -> int | None:
    return _MONTH_NUMBERS.get(_whole(cell).lower().rstrip(".月"))
