"""Which columns of a user's table hold values, and of which series or contract."""

import re
from pathlib import PurePath

from vintages.catalogue import identify
from vintages.errors import InputError
from vintages.readers.cells.document import Document
from vintages.readers.cells.layout import Table, key
from vintages.readers.tables import yahoo
from vintages.readers.tables.single_contracts import is_contract

# In order of preference: a price export may have both a settlement and a last trade.
VALUE_HEADERS = (
    *("value", "obs_value", "settle", "settlement", "settle_price", "settlement_price"),
    *(
        "px_settle",
        "close",
        "closing_price",
        "close/last",
        "price",
        "last",
        "last_price",
        "px_last",
    ),
)


def is_known(code: object) -> bool:
    return bool(identify(str(code))) or is_contract(str(code))


def same(code: str, other: str) -> bool:
    """Whether two names or codes mean one series, or its daily price and its monthly mean."""
    meanings = [
        (found[0].mean_of or found[0].name) if (found := identify(each)) else each.upper()
        for each in (code, other)
    ]
    return meanings[0] == meanings[1]


def series_columns(table: Table) -> dict[int, str]:
    """The code of each column that is read. The others get a warning."""
    names = {column: _heading(table, column) for column in table.other_columns}
    known = {column: name for column, name in names.items() if is_known(name)}
    if wanted := table.document.options.series:
        known = {column: name for column, name in known.items() if same(name, wanted)}
    if not known:
        column = _value_column(names, wanted)
        known = {column: sole_series(table.document, names[column])}
    if ignored := [repr(name) for column, name in names.items() if column not in known]:
        table.document.warnings.append(f"columns not read: {', '.join(ignored)}")
    return known


def sole_series(document: Document, header: str) -> str:
    """The series of a file whose header names none: by --series, or as FRED does by file name."""
    stem = re.sub(r" ?\(\d+\)$", "", PurePath(document.name).stem)
    if wanted := document.options.series:
        return stem if yahoo.is_symbol(stem) and same(stem, wanted) else wanted
    if key(header) in VALUE_HEADERS and is_known(stem):
        return stem
    raise InputError(f"the column {header!r} names no known series; name one with --series")


def _heading(table: Table, column: int) -> str:
    """Vendors put the ticker above a heading such as PX_LAST, or the heading above a blank."""
    own = str(table.header[column])
    above = [str(row[column]) for row in table.above if column < len(row) and row[column] != ""]
    if not own:
        return above[-1] if above else ""
    return next(filter(is_known, above), own) if key(own) in VALUE_HEADERS else own


def _value_column(names: dict[int, str], wanted: str | None) -> int:
    for word in VALUE_HEADERS:
        columns = [column for column, name in names.items() if key(name) == word]
        if len(columns) > 1:
            raise InputError(f"{len(columns)} columns are headed {word!r}; head each by its series")
        if columns:
            return columns[0]
    if len(names) == 1:
        return next(iter(names))
    shown = ", ".join(map(repr, list(names.values())[:6]))
    what = wanted or "a known series"
    raise InputError(f"none of the columns ({shown}) is {what}, or named Value or Close")
