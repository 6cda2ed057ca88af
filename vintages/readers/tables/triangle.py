"""One column an edition: the Philadelphia Fed's workbooks, ALFRED's downloads, a user's own."""

import re
from datetime import date
from pathlib import PurePath
from typing import NamedTuple

import numpy as np
import pandas as pd

from vintages.catalogue import identify
from vintages.errors import InputError
from vintages.months import last_day, month_of
from vintages.readers.cells.dates import date_order, full_year, looks_like_date, stamp
from vintages.readers.cells.layout import Table
from vintages.readers.changes import lists_only_changes, whole_editions
from vintages.readers.columns import resolve
from vintages.readers.options import DateOrder
from vintages.statements import statements


class _Edition(NamedTuple):
    code: str
    day: date
    source: str


def is_triangle(table: Table) -> bool:
    cells = [table.header[column] for column in table.other_columns[:2]]
    return any(_edition(cell, "month-first") or looks_like_date(cell) for cell in cells)


def read(table: Table) -> pd.DataFrame:
    cells = [table.header[column] for column in table.other_columns]
    order = date_order(cells, [table.header_row] * len(cells), table.document.options.date_order)
    editions = []
    for cell in cells:
        if (edition := _edition(cell, order)) is None:
            raise InputError(f"row {table.header_row}: the column {cell!r} names no vintage")
        editions.append(edition)
    if len({(edition.code, edition.source) for edition in editions}) > 1:
        raise InputError("the vintage columns belong to more than one series")
    code, _, source = editions[0]
    series, scale, periods = resolve(_series(table, code), table.periods)
    values = np.array([table.numbers(column) for column in table.other_columns])
    days = np.array([edition.day for edition in editions], dtype="datetime64[D]")
    said = statements(
        series.name,
        np.tile(periods, len(days)),
        values.ravel() * scale,
        source,
        np.repeat(days, len(periods)),
        # Other triangles may be excerpts. Our own exports have the series' name in the corner.
        complete=source.startswith("philadelphia_fed")
        or table.header[table.date_column] == series.name,
        rows=np.tile(table.rows, len(days)),
    )
    # One of ALFRED's layouts has only the new and revised values of each vintage.
    sparse = source == "fred" and np.mean(~np.isnan(values[np.argmax(days)])) < 0.5
    return whole_editions(said) if sparse and lists_only_changes(said) else said


def _series(table: Table, code: str) -> str:
    corner, stem = str(table.header[table.date_column]), PurePath(table.document.name).stem
    named = table.document.options.series or code or next(filter(identify, (corner, stem)), None)
    if not named:
        raise InputError("the triangle names no series; name one with --series")
    return named


def _edition(cell: object, order: DateOrder) -> _Edition | None:
    text = str(cell).upper()
    if match := re.fullmatch(r"([A-Z]+)(\d\d)(?:M(1[0-2]|0?[1-9])|Q([1-4]))", text):
        # A quarterly vintage is collected in its quarter's middle month.
        month = int(match[3]) if match[3] else 3 * int(match[4]) - 1
        day = last_day(month_of(date(full_year(match[2]), month, 1)))
        source = "philadelphia_fed" if match[3] else "philadelphia_fed_quarterly"
        return _Edition(match[1], day, source)
    if (match := re.fullmatch(r"(\w+)_(\d{8})", text)) and (dated := stamp(match[2])):
        return _Edition(match[1], dated.day, "fred")
    dated = stamp(cell, order)
    return _Edition("", dated.last_day, "table") if dated else None
