"""A row a value: with its series or contract, its release date, or both, as ALFRED has it."""

from collections import defaultdict

import numpy as np
import pandas as pd

from vintages.errors import InputError
from vintages.months import Days
from vintages.readers.cells.dates import as_days, rows_of, stamps
from vintages.readers.cells.layout import Table, key
from vintages.readers.changes import lists_only_changes, whole_editions, with_lapses
from vintages.readers.columns import resolve
from vintages.readers.tables import yahoo
from vintages.readers.tables.naming import VALUE_HEADERS, is_known, same, sole_series
from vintages.readers.tables.single_contracts import contract_statements, is_contract
from vintages.statements import STATUSES, joined, statements

_RELEASE_HEADERS = (
    *("released", "release_date", "realtime_start", "realtime_start_date"),
    *("vintage", "vintage_date"),
)
_END_HEADERS = ("realtime_end", "realtime_end_date")


def is_long(table: Table) -> bool:
    return _label_column(table) is not None or table.find(*_RELEASE_HEADERS) is not None


def read(table: Table) -> pd.DataFrame:
    value_column = _value_column(table)
    values, statuses = table.numbers(value_column), _statuses(table)
    editions, ends = _editions(table), _last_days(table)
    if ends is not None:
        statuses = np.where(np.isnan(values), "withdrawn", statuses).tolist()
    frames = []
    for code, rows in _rows_by_series(table, str(table.header[value_column])).items():
        dates = [table.periods[row] for row in rows]
        if is_contract(code):
            frames.append(contract_statements(table.document, code, dates, values[rows]))
            continue
        try:
            series, scale, periods = resolve(code, dates)
        except InputError as error:
            raise InputError(f"row {dates[0].row}: {error}") from None
        status = [statuses[row] for row in rows]
        said = statements(
            series.name, periods, values[rows] * scale, "table", editions[rows], status,
            rows=rows_of(dates),
        )  # fmt: skip
        if yahoo.is_symbol(code):
            frames.append(yahoo.as_closes(said, code))
        elif ends is not None:
            frames.append(whole_editions(with_lapses(said, ends[rows])))
        else:
            frames.append(whole_editions(said) if lists_only_changes(said) else said)
    return joined(frames)


def _label_column(table: Table) -> int | None:
    """A price export's own symbol is no label, unless we know it or dates repeat under several."""
    if (column := table.find("series", "series_id")) is not None:
        return column
    column = table.find("contract", "symbol", "ticker", "variable", "code")
    labels = set() if column is None else set(table.cells(column))
    stacked = len(labels) > 1 and len(set(table.cells(table.date_column))) < len(table.body)
    return column if stacked or any(map(is_known, labels)) else None


def _value_column(table: Table) -> int:
    named = [column for column in table.other_columns if is_known(table.header[column])]
    if len(named) == 1 and table.find(*VALUE_HEADERS) is None:
        return named[0]
    # ALFRED heads the values by their code, which may be one that we don't know.
    is_alfred = len(table.other_columns) <= 3 and table.find("realtime_start_date") == 2
    return 1 if is_alfred and not named else table.require(*VALUE_HEADERS)


def _editions(table: Table) -> Days:
    if (column := table.find(*_RELEASE_HEADERS)) is None:
        return np.full(len(table.body), np.datetime64("NaT", "D"))
    return as_days(table.dates(column), last=True)


def _last_days(table: Table) -> Days | None:
    """The last day on which each value stood; NaT if it still does."""
    column = table.find(*_END_HEADERS)
    if column is None or table.find(*_RELEASE_HEADERS) is None:
        return None
    cells, ends = table.cells(column), np.full(len(table.body), np.datetime64("NaT", "D"))
    ended = [
        at
        for at, cell in enumerate(cells)
        if cell not in ("", ".", "#N/A") and "9999" not in str(cell)
    ]
    order = table.document.options.date_order
    found = stamps([cells[at] for at in ended], [table.rows[at] for at in ended], order)
    ends[ended] = as_days(found, last=True)
    return ends


def _rows_by_series(table: Table, value_header: str) -> dict[str, list[int]]:
    column, wanted = _label_column(table), table.document.options.series
    rows = defaultdict(list)
    if column is not None:
        for position, cell in enumerate(table.cells(column)):
            rows[str(cell)].append(position)
    elif is_known(value_header):
        rows[value_header] = list(range(len(table.body)))
    else:
        return {sole_series(table.document, value_header): list(range(len(table.body)))}
    if not wanted:
        return rows
    if chosen := {code: positions for code, positions in rows.items() if same(code, wanted)}:
        return chosen
    if len(rows) > 1:
        raise InputError(f"none of its series ({', '.join(list(rows)[:6])}) is {wanted}")
    return {wanted: next(iter(rows.values()))}


def _statuses(table: Table) -> list[str]:
    column = table.find("status")
    if column is None:
        return ["measured"] * len(table.body)
    statuses = [key(cell) or "measured" for cell in table.cells(column)]
    for row, status in zip(table.rows, statuses, strict=True):
        if status not in STATUSES:
            raise InputError(f"row {row}: the status {status!r} is none of {', '.join(STATUSES)}")
    return statuses
