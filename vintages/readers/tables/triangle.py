"""One column an edition: the Philadelphia Fed's workbooks, ALFRED's downloads, a user's own."""

import re
from datetime import date
from pathlib import PurePath
from typing import NamedTuple

import numpy as np
import pandas as pd

from oilcast.vintages.catalogue.months import last_day, month_of
from oilcast.vintages.catalogue.series import identify
from oilcast.vintages.errors import InputError
from oilcast.vintages.readers.cells import limits
from oilcast.vintages.readers.cells.dates import date_orders, full_year, looks_like_date, stamp
from oilcast.vintages.readers.cells.table import Table
from oilcast.vintages.readers.codes import same
from oilcast.vintages.readers.columns import resolve
from oilcast.vintages.readers.options import DateOrder
from oilcast.vintages.readers.statements import statements
from oilcast.vintages.readers.tables.completed import series_named
from oilcast.vintages.readers.tables.naming import NoSeries


class _Edition(NamedTuple):
    code: str
    day: date
    source: str


def is_triangle(table: Table) -> bool:
    cells = [table.header[column] for column in table.other_columns]
    editions = [_edition(cell, "month-first") for cell in cells]
    # Its owner may have put columns before a publisher's.
    coded = any(edition and identify(edition.code) for edition in editions)
    return coded or any(editions[:2]) or any(map(looks_like_date, cells[:2]))


def read(table: Table, sheet: str, guess: bool) -> pd.DataFrame:
    """Without `guess`, --series picks among a workbook's sheets and names none."""
    cells = [table.header[column] for column in table.other_columns]
    order, table.date_order = date_orders(
        [(cells, [table.header_row] * len(cells)), (table.cells(table.date_column), table.rows)],
        table.document.options.date_order,
    )
    columns, editions, ignored = [], [], []
    for column, cell in zip(table.other_columns, cells, strict=True):
        if edition := _edition(cell, order):
            columns.append(column)
            editions.append(edition)
        elif re.search(r"\d\d", str(cell)) and not re.search(r"[a-z]{4}", str(cell)):
            raise InputError(f"row {table.header_row}: the column {cell!r} names no vintage")
        else:
            ignored.append(table.title(column))
    if table.document.options.column:
        raise InputError("each of its columns is a vintage, so --column doesn't apply")
    if ignored:
        table.document.warnings.append(f"columns not read: {', '.join(ignored)}")
    if not editions:
        raise InputError(f"row {table.header_row}: no column names a vintage")
    wanted = table.document.options.series or ""
    if picked := [
        at for at, edition in enumerate(editions) if wanted and same(edition.code, wanted)
    ]:
        columns, editions = [columns[at] for at in picked], [editions[at] for at in picked]
    if len({(edition.code, edition.source) for edition in editions}) > 1:
        raise InputError("the vintage columns belong to several series; pick one with --series")
    code, _, source = editions[0]
    named = _series(table, code, sheet, guess)
    values = np.array([table.numbers(column) for column in columns])
    limits.VALUES.check(int(np.isfinite(values).sum()))
    series, periods, values = resolve(table.document, named, table.periods, values)
    days = np.array([edition.day for edition in editions], dtype="datetime64[D]")
    return statements(
        series.name,
        np.tile(periods, len(days)),
        values.ravel(),
        source,
        np.repeat(days, len(periods)),
        # Other triangles may be excerpts. Our own exports have the series' name in the corner.
        complete=source.startswith("philadelphia_fed")
        or table.header[table.date_column] == series.name,
        rows=np.tile(table.rows, len(days)),
    )


def _series(table: Table, code: str, sheet: str, guess: bool) -> str:
    document, corner = table.document, str(table.header[table.date_column])
    wanted = document.options.series
    own = code or series_named(corner) or series_named(sheet)
    if len(document.sheet_names) > 1:
        found = identify(own)
        if found and found[0].computed:
            raise NoSeries(f"{found[0].name} is computed by oilcast")
        if wanted and not (same(own, wanted) if found else guess):
            raise NoSeries(f"its triangle is not of {wanted}")
    if not (named := wanted or own or series_named(PurePath(document.name).stem)):
        raise NoSeries("the triangle names no series; name it in its corner, or with --series")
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
