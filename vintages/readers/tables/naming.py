"""Which columns of a user's table hold values, and of which series or contract."""

import re
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import PurePath

from oilcast.vintages.catalogue.series import CATALOGUE
from oilcast.vintages.errors import InputError, nearest
from oilcast.vintages.readers.cells import headings
from oilcast.vintages.readers.cells.dates import looks_like_date
from oilcast.vintages.readers.cells.document import Document
from oilcast.vintages.readers.cells.headings import key
from oilcast.vintages.readers.cells.numbers import is_missing, is_number
from oilcast.vintages.readers.cells.table import Table, cell_at
from oilcast.vintages.readers.codes import is_known, same
from oilcast.vintages.readers.tables import yahoo


class NoSeries(InputError):
    """A table doesn't say what it holds."""


@dataclass(frozen=True)
class Column:
    table: Table
    at: int
    # The series or contract, or "" if it names none.
    code: str = ""

    @cached_property
    def labels(self) -> list[str]:
        return [part for label in self.table.labels(self.at) for part in _parts(label)]

    @cached_property
    def field(self) -> str:
        """Which of a price export's fields it holds, such as `close` or `volume`, or ""."""
        return next(filter(_is_field, map(key, self.labels)), "")

    @property
    def title(self) -> str:
        return self.table.title(self.at)

    @property
    def holds_closes(self) -> bool:
        bars = self.field == "price" and self.table.find("open") is not None
        return bars or self.field in headings.CLOSES or yahoo.is_symbol(self.code)

    @property
    def holds_numbers(self) -> bool:
        """Judged loosely, so that a column of prices with a typing error isn't passed over."""
        cells = [cell for cell in self.table.cells(self.at)[:500] if not is_missing(cell)]
        numeric = [
            is_number(cell) or (re.search(r"\d[.,]\d", str(cell)) and not looks_like_date(cell))
            for cell in cells
        ]
        return sum(map(bool, numeric)) > len(cells) / 2


def all_columns(table: Table) -> list[Column]:
    return [Column(table, at, _code(Column(table, at))) for at in table.other_columns]


def columns_of(tables: list[Table]) -> list[Column]:
    """Each column with the code that heads it, or only those that --column picks."""
    columns = [column for table in tables for column in all_columns(table)]
    if not tables or (wanted := tables[0].document.options.column) is None:
        return columns
    chosen = [each for each in columns if key(wanted) in map(key, _names(each))] or [
        each for each in columns if each.table.letter(each.at) == wanted.upper()
    ]
    if not chosen:
        near = nearest(wanted, dict.fromkeys(name for each in columns for name in _names(each)))
        hint = f"; did you mean {near[0]!r}?" if near else ""
        raise NoSeries(f"it has no column {wanted!r}, only {_shown(columns)}{hint}")
    return chosen


def named(columns: list[Column]) -> list[Column]:
    """Those that name a series, or the one of --series. Of a ticker's fields, the best."""
    best: dict[tuple[int, str], int] = {}
    usable = []
    for column in columns:
        options = column.table.document.options
        priced = options.column or column.field in ("", *headings.VALUES)
        if column.code and priced and same(column.code, options.series or column.code):
            usable.append(column)
            group = (id(column.table), column.code)
            best[group] = min(best.get(group, _preference(column)), _preference(column))
    return [each for each in usable if _preference(each) == best[id(each.table), each.code]]


def unnamed(columns: list[Column], sheet: str) -> list[Column]:
    """The column of values in a sheet whose headings name no series that is wanted."""
    chosen = value_columns(columns)
    codes = list(dict.fromkeys(column.code for column in columns if column.code))
    if len(codes) > 1 and chosen[0].code:
        wanted = chosen[0].table.document.options.series
        raise NoSeries(f"none of its series ({', '.join(codes[:6])}) is {wanted}")
    return [replace(column, code=sole_series(column, sheet)) for column in chosen]


def value_columns(columns: list[Column]) -> list[Column]:
    """By the heading, or else as the only one with numbers. Stacked tables have one each."""
    if not columns:
        raise NoSeries("it has dates, and no column of values beside them")
    best = min(map(_preference, columns))
    chosen = [column for column in columns if _preference(column) == best]
    if best == len(headings.VALUES) and len(chosen) > 1:
        chosen = [column for column in chosen if column.holds_numbers]
        if len(chosen) == 1 and (chosen[0].code or chosen[0].field):
            chosen = []
    places = {(column.table.left, key(column.title)) for column in chosen}
    if len(places) == 1 and len({id(column.table) for column in chosen}) == len(chosen):
        return chosen
    if best < len(headings.VALUES):
        letters = " or ".join(column.table.letter(column.at) for column in chosen[:4])
        raise InputError(
            f"{len(chosen)} columns are headed {headings.VALUES[best]!r}; head each by its "
            f"series, or pick one with --column {letters}"
        )
    wanted = columns[0].table.document.options.series
    raise NoSeries(
        f"none of the columns ({_shown(columns)}) is {wanted or 'a known series'}, or named Value "
        f"or Close; pick one with --column{'' if wanted else ' and name it with --series'}"
    )


def sole_series(column: Column, sheet: str = "") -> str:
    """The series of a column whose heading names none that is wanted."""
    document = column.table.document
    wanted = document.options.series
    if wanted and column.code and not same(column.code, wanted):
        document.warnings.append(f"the column of {column.code} is read as {wanted}")
    headed = column.field in headings.VALUES or not column.labels or document.options.column
    if code := series_of_file(document, sheet, by_name=bool(headed)):
        return code
    if not column.table.header_row:
        raise NoSeries(
            f"row {column.table.rows[0]} holds data, and no header names its series; give --series"
        )
    raise NoSeries(f"the column {column.title} names no known series; name one with --series")


def series_of_file(document: Document, sheet: str = "", by_name: bool = True) -> str | None:
    """By --series, or as FRED and Yahoo do it, by the name of the sheet or the file."""
    stem = re.sub(r" ?\(\d+\)$", "", PurePath(document.name).stem)
    name = next(filter(is_known, (sheet, stem)), None)
    if wanted := document.options.series:
        return name if name and yahoo.is_symbol(name) and same(name, wanted) else wanted
    return name if by_name else None


def _code(column: Column) -> str:
    """Vendors put a ticker above or below a field's name, and often only over its first field."""
    table, own = column.table, column.table.header[column.at]
    lower = [cell_at(row, column.at) for row in [table.header, *table.below]]
    if found := [part for cell in lower for part in _parts(str(cell)) if is_known(part)]:
        return found[0]
    alone = own == "" and len(table.other_columns) == 1
    for row in table.above:
        cells = [cell for cell in row[: column.at + 1] if cell != ""]
        of_codes = key(cell_at(row, table.date_column)) in headings.CODES
        vague = own == "" or headings.UNITS.match(key(own))
        straight = cell_at(row, column.at) != "" and (vague or of_codes)
        if cells and is_known(cells[-1]) and (straight or alone or column.field):
            return str(cells[-1])
    return ""


def _parts(label: str) -> list[str]:
    """`Close_CL=F` or `('CL1', 'Close')` as a field and a ticker. Other labels stay whole."""
    text = re.sub(r"[()'\"]", "", label)
    for gap in re.finditer(r"[\s_.,|:-]+", text) if not is_known(label) else ():
        parts = [text[: gap.start()], text[gap.end() :]]
        for code, field in (parts, parts[::-1]):
            # `Brent close` may as well be a futures price as the spot price.
            if _is_field(key(field)) and is_known(code) and key(code) not in CATALOGUE:
                return [code, field]
    return [label]


def _names(column: Column) -> list[str]:
    return [*column.table.labels(column.at), *column.labels]


def _is_field(name: str) -> bool:
    return name in headings.VALUES or bool(headings.SIDE_FIELDS.fullmatch(name))


def _preference(column: Column) -> int:
    known = column.field in headings.VALUES
    return headings.VALUES.index(column.field) if known else len(headings.VALUES)


def _shown(columns: list[Column]) -> str:
    return ", ".join(column.title for column in columns[:8]) + ", ..." * (len(columns) > 8)
