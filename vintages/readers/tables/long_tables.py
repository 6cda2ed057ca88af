"""A row a value: with its series or contract, its release date, or both, as ALFRED has it."""

import re
from collections import defaultdict
from dataclasses import replace

import numpy as np
import pandas as pd

from oilcast.vintages.catalogue.months import Days
from oilcast.vintages.errors import InputError
from oilcast.vintages.readers.cells import limits
from oilcast.vintages.readers.cells.dates import date_orders, stamps
from oilcast.vintages.readers.cells.headings import ENDS, RELEASES, VALUES, key
from oilcast.vintages.readers.cells.numbers import is_missing
from oilcast.vintages.readers.cells.table import Table
from oilcast.vintages.readers.changes import lists_only_changes, whole_editions, with_lapses
from oilcast.vintages.readers.codes import is_contract, is_known, same
from oilcast.vintages.readers.columns import resolve, source_of
from oilcast.vintages.readers.statements import STATUSES, joined, statements
from oilcast.vintages.readers.tables import labels, naming, yahoo
from oilcast.vintages.readers.tables.naming import Column
from oilcast.vintages.readers.tables.single_contracts import contract_statements

# The end of time, or the zero that a workbook has cached for =NA(), as a number or a date.
_OPEN_END = re.compile(r".*9999|0(\.0)?$|00:00|1899-|1900-|2958465")


def is_long(table: Table) -> bool:
    dated = table.find(*RELEASES) not in (None, table.date_column)
    return dated or _label_column(table) is not None


def read(table: Table) -> pd.DataFrame:
    column = _value_column(table)
    values, statuses = table.numbers(column.at), np.array(_statuses(table), "O")
    editions, ends = _editions_and_ends(table)
    frames, unread = [], labels.unread(table, _layout_columns(table))
    for code, positions in _rows_by_series(column).items():
        named = replace(column, code=code)
        rows = labels.own_rows(named, unread, np.array(positions), values, editions)
        dates = table.periods.take(rows)
        if is_contract(code):
            frames.append(contract_statements(table.document, code, dates, values[rows]))
            continue
        closes = named.holds_closes
        try:
            series, periods, own = resolve(table.document, code, dates, values[rows], closes)
        except InputError as error:
            raise InputError(f"row {dates[0].row}: {error}") from None
        status = np.where(np.isnan(own) & (ends is not None), "withdrawn", statuses[rows]).tolist()
        source = source_of(code, "table")
        said = statements(
            series.name, periods, own, source, editions[rows], status, rows=dates.rows
        )
        if yahoo.is_symbol(code):
            frames.append(yahoo.as_closes(said, code))
        elif ends is not None:
            frames.append(whole_editions(with_lapses(said, ends[rows])))
        else:
            changes = not series.forward and lists_only_changes(said)
            frames.append(whole_editions(said) if changes else said)
        limits.VALUES.check(sum(map(len, frames)))
    return joined(frames)


def _label_column(table: Table) -> int | None:
    """A price export's own symbol is no label, unless we know it or dates repeat under several."""
    if (column := table.find("series", "series_id")) not in (None, table.date_column):
        return column
    column = table.find("contract", "symbol", "ticker", "variable", "code")
    if column is None or column == table.date_column:
        # Under any other heading, every label must be one that we know. P may mean provisional.
        named = (at for at in table.other_columns if all(map(is_known, table.cells(at))))
        return next((at for at in named if set(table.cells(at)) - {"P", "p"}), None)
    names = set(table.cells(column))
    stacked = len(names) > 1 and len(set(table.cells(table.date_column))) < len(table.body)
    return column if stacked or any(map(is_known, names)) else None


def _layout_columns(table: Table) -> set[int | None]:
    return {_label_column(table), table.find(*RELEASES), table.find(*ENDS), table.find("status")}


def _value_column(table: Table) -> Column:
    taken = _layout_columns(table)
    columns = [column for column in naming.columns_of([table]) if column.at not in taken]
    named = [column for column in columns if is_known(table.header[column.at])]
    if len(named) == 1 and table.find(*VALUES) is None:
        return named[0]
    return naming.value_columns(columns)[0]


def _editions_and_ends(table: Table) -> tuple[Days, Days | None]:
    """The first and the last day on which each value stood; NaT if unknown, or if it still does.

    These columns and the periods settle for each other whether the day or the month comes first.
    """
    ends = np.full(len(table.body), np.datetime64("NaT", "D"))
    if (released := table.find(*RELEASES)) is None:
        return ends, None
    last = [] if (column := table.find(*ENDS)) is None else table.cells(column)
    closed = {cell for cell in set(last) if not is_missing(cell) and not _OPEN_END.match(str(cell))}
    ended = [at for at, cell in enumerate(last) if cell in closed]
    periods, firsts = ((table.cells(at), table.rows) for at in (table.date_column, released))
    lasts = [last[at] for at in ended], [table.rows[at] for at in ended]
    table.date_order, of_firsts, of_lasts = date_orders(
        [periods, firsts, lasts], table.document.options.date_order
    )
    editions = stamps(*firsts, of_firsts).last_days
    ends[ended] = stamps(*lasts, of_lasts).last_days
    return editions, None if column is None else ends


def _rows_by_series(values: Column) -> dict[str, list[int]]:
    table = values.table
    column, wanted = _label_column(table), table.document.options.series
    rows = defaultdict(list)
    if column is not None:
        for position, cell in enumerate(table.cells(column)):
            rows[str(cell)].append(position)
    elif values.code:
        rows[values.code] = list(range(len(table.body)))
    else:
        return {naming.sole_series(values): list(range(len(table.body)))}
    if not wanted:
        return rows
    if chosen := {code: positions for code, positions in rows.items() if same(code, wanted)}:
        return chosen
    if len(rows) > 1:
        raise InputError(f"none of its series ({', '.join(list(rows)[:6])}) is {wanted}")
    ((label, positions),) = rows.items()
    if is_known(label):
        table.document.warnings.append(f"the rows of {label} are read as {wanted}")
    return {wanted: positions}


def _statuses(table: Table) -> list[str]:
    column = table.find("status")
    if column is None:
        return ["measured"] * len(table.body)
    meanings = {cell: key(cell) or "measured" for cell in set(table.cells(column))}
    statuses = [meanings[cell] for cell in table.cells(column)]
    for row, status in zip(table.rows, statuses, strict=True):
        if status not in STATUSES:
            raise InputError(f"row {row}: the status {status!r} is none of {', '.join(STATUSES)}")
    return statuses
