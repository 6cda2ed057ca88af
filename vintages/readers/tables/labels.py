"""What the columns that are not read say about the one that is.

They may tell several series apart, mark rows as forecasts, or show that a price is an exchange's.
"""

import re
from collections.abc import Collection, Iterator
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from oilcast.models.arrays import Floats
from oilcast.vintages.catalogue.markets import MARKETS
from oilcast.vintages.catalogue.months import Days
from oilcast.vintages.catalogue.series import Series, identify, lookup, settlement_name
from oilcast.vintages.errors import InputError
from oilcast.vintages.readers.cells import headings
from oilcast.vintages.readers.cells.dates import stamp
from oilcast.vintages.readers.cells.headings import key
from oilcast.vintages.readers.cells.table import Table
from oilcast.vintages.readers.codes import same
from oilcast.vintages.readers.tables import guesses, quote_boards, yahoo
from oilcast.vintages.readers.tables.naming import Column, NoSeries, all_columns

_VOLUME = re.compile(r"(px_)?vol(\.|ume)?|open_?int\w*|oi")
_MANY_DATES = 12


def picked(table: Table) -> Table:
    """Only the rows that --where asks for."""
    for where in (table.document.options.where or "").splitlines():
        heading, _, label = where.partition("=")
        columns = table.other_columns
        by_letter = (at for at in columns if table.letter(at) == heading.upper())
        if (at := table.find(key(heading))) is None and (at := next(by_letter, None)) is None:
            found = _shown(map(table.title, columns))
            raise NoSeries(f"it has no column {heading!r}, only {found}")
        if not len(rows := np.flatnonzero(table.keys(at) == key(label))):
            found = _shown(map(repr, dict.fromkeys(table.cells(at))))
            raise NoSeries(f"no row has {label!r} under {table.title(at)}, only {found}")
        body, numbers = [table.body[each] for each in rows], [table.rows[each] for each in rows]
        table = replace(table, body=body, rows=numbers, _columns={})
    return table


def unread(table: Table, read: Collection[int | None] = ()) -> list[Column]:
    """The columns that hold no series' values. `read` are those with another known meaning."""
    columns = (each for each in all_columns(table) if each.at not in read)
    return [each for each in columns if each.field or not (each.code and each.holds_numbers)]


def own_rows(
    column: Column,
    beside: list[Column],
    rows: NDArray[np.intp],
    values: Floats,
    editions: Days | None = None,
) -> NDArray[np.intp]:
    """Of these rows, those that are measurements of the column's series, by the unread columns.

    `values` and `editions` are of the whole table.
    """
    table, series = column.table, _series(column.code)
    if series and series.own:
        series = None
    elif series and not series.forward:
        _check_headings(column, series, beside)
    others = [each.at for each in beside if each.at != column.at and not each.field]
    if not (series and series.forward):
        rows = guesses.without(table, others, rows, values)
    days = table.periods.days
    if not others or len(np.unique(days[rows])) == len(rows):
        return rows
    said = pd.DataFrame(
        {"day": days, "edition": 0 if editions is None else editions, "value": values}
    )
    for at in others:
        if _tells_apart(table, at, own := said.iloc[rows].dropna(subset="value")):
            rows = _of_one_series(table, at, own, series)
    return rows


def _series(code: str) -> Series | None:
    found = identify(code)
    return lookup(found[0].mean_of or found[0].name) if found else None


def _check_headings(column: Column, series: Series, beside: list[Column]) -> None:
    table, document = column.table, column.table.document
    if headings.DELIVERY.search(key(table.header[table.date_column])):
        document.doubts.append(quote_boards.REFUSAL)
    if guesses.is_guess(table.header[column.at]):
        document.doubts.append(f"its column is headed {column.title}; {guesses.ELSEWHERE}")
    on_exchange = "_settle_" in series.name or any(map(yahoo.is_symbol, series.codes))
    if on_exchange or column.field not in headings.VALUES:
        return
    # Only what is traded on an exchange has a volume or settles. An index may have a range.
    beside = [each for each in beside if same(each.code or column.code, column.code)]
    fields = {each.field for each in beside}
    if volume := next(filter(_has_volume, beside), None):
        sign = f"a column {volume.title}"
    elif not series.unit.startswith("dollars"):
        return
    elif "settle" in column.field:
        sign = f"a column {column.title}"
    elif {"high", "low"} <= fields or any(field.startswith("adj") for field in fields):
        sign = "highs and lows or adjusted closes"
    else:
        return
    doubt = f"with {sign} these look like prices of futures or shares, and not {series.name}"
    if document.options.series:
        document.warnings.append(doubt)
        return
    market = series.name.split("_")[0]
    futures = f"--series {settlement_name(market, 1)} for the front month, or " * (
        market in MARKETS
    )
    document.doubts.append(f"{doubt}; give {futures}--series {series.name} if they are that")


def _has_volume(column: Column) -> bool:
    """Exports of indices fill the column with zeros or dashes."""
    if not _VOLUME.fullmatch(column.field):
        return False
    cells = column.table.cells(column.at)
    return sum(bool(re.search("[1-9]", str(cell))) for cell in cells) > len(cells) / 4


def _tells_apart(table: Table, at: int, said: pd.DataFrame) -> bool:
    """Whether many dates have a value under each of several labels. Times and editions are none."""
    date = ["day", "edition"]
    said = said.assign(label=table.keys(at)[said.index])
    dates = said.groupby(date, dropna=False)[["value", "label"]].nunique().min(axis=1)
    rivals, labels = (dates > 1).sum(), said["label"].unique()
    if rivals < max(2, min(_MANY_DATES, len(dates) / 2)) or len(labels) > len(said) / 2:
        return False
    if headings.DELIVERY.search(heading := key(table.header[at])):
        return True
    timed = heading in (*headings.DATES, "hour") or any(map(_is_time, labels))
    # A note on some rows may say that they are corrections.
    return not timed and ("" not in labels or rivals > len(dates) / 2)


def _is_time(label: str) -> bool:
    day = stamp(label.replace("_", "-"))
    return bool(re.search(r"\d:\d\d", label) or (day and day.precision == "day"))


def _of_one_series(
    table: Table, at: int, said: pd.DataFrame, series: Series | None
) -> NDArray[np.intp]:
    """The rows of the only label that the catalogue's description bears out, such as Cushing."""
    rows, labels = said.index.to_numpy(), table.keys(at)
    cells = {labels[row]: table.cells(at)[row] for row in rows}
    described = set(_words(f"{series.name} {series.description}")) if series else set()
    fitting = [label for label in cells if described >= set(_words(label)) > set()]
    listed = _shown(map(repr, cells.values()))
    fault = f"the column {table.title(at)} tells {len(cells)} series apart ({listed})"
    if series and len(fitting) == 1:
        table.document.warnings.append(
            f"{fault}, and only the rows of {cells[fitting[0]]!r} are read as {series.name}; "
            "--where picks others"
        )
        return np.asarray(rows[labels[rows] == fitting[0]])
    first = str(next(iter(cells.values()))).removesuffix(".0")
    example = f"{table.header[at] or table.letter(at)}={first}"
    fault += f"; pick one, as with --where {example!r}"
    if not table.document.options.duplicates:
        raise InputError(fault)
    table.document.doubts.append(fault)
    return np.asarray(rows)


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W_]{2,}", text.lower())


def _shown(names: Iterator[str]) -> str:
    listed = list(names)
    return ", ".join(listed[:6]) + ", ..." * (len(listed) > 6)
