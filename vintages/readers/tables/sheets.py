"""Each table of each sheet, handed to the reader of its layout."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from oilcast.vintages.errors import InputError
from oilcast.vintages.readers.cells import limits
from oilcast.vintages.readers.cells.document import Document
from oilcast.vintages.readers.cells.headings import key
from oilcast.vintages.readers.cells.layout import NoTable
from oilcast.vintages.readers.cells.reshaping import tables_of
from oilcast.vintages.readers.cells.table import Table
from oilcast.vintages.readers.changes import alfred_vintages
from oilcast.vintages.readers.codes import is_contract
from oilcast.vintages.readers.columns import column_statements
from oilcast.vintages.readers.statements import joined, part_of_file
from oilcast.vintages.readers.tables import (
    completed,
    labels,
    long_tables,
    naming,
    quote_boards,
    triangle,
    yahoo,
)
from oilcast.vintages.readers.tables.naming import Column, NoSeries
from oilcast.vintages.readers.tables.single_contracts import contract_statements

_OF_FORECASTS = ("forecast", "projection", "prediction")


def read(document: Document) -> pd.DataFrame:
    """Sheets with no table, or with none that names a series, are passed over with a warning."""
    ours = [completed.ORIGINS_SHEET, *completed.CURVE_SHEETS.values()]
    unread = ours * completed.has_origins(document)
    names = [n for n in document.sheet_names if key(n) != "readme" and n not in unread]

    def of_each_sheet(read_sheet: Callable[[str], pd.DataFrame]) -> list[pd.DataFrame]:
        frames = []
        for name in names:
            place = f"sheet {name!r}" if len(names) > 1 else ""
            try:
                frames.append(part_of_file(place, partial(read_sheet, name)))
                limits.VALUES.check(sum(map(len, frames)))
            except (NoTable, NoSeries) as error:
                failures[name] = error
        return frames

    failures: dict[str, InputError] = {}
    frames = of_each_sheet(partial(_read_or_diagnose, document, guess=not document.options.series))
    if not frames and document.options.series:
        # --series picks a series where one is named, and names one only where none is.
        failures.clear()
        frames = of_each_sheet(partial(_read_or_diagnose, document, guess=True))
    if not frames:
        causes = sorted(failures.values(), key=lambda error: isinstance(error, NoTable))
        raise causes[0] if causes else NoTable("it has no sheet but its notes")
    document.warnings += [
        f"sheet {name!r} holds no table" if isinstance(error, NoTable) else f"not read: {error}"
        for name, error in failures.items()
    ]
    said = joined(frames)
    if "of_triangle" in said:
        chosen = said["of_triangle"].notna() & (said["source"] == "table")
        said = joined([said[~chosen], completed.marked(document, said[chosen])])
    return alfred_vintages(said)


def _read_or_diagnose(document: Document, name: str, guess: bool) -> pd.DataFrame:
    try:
        return _read_sheet(document, name, guess)
    except InputError as error:
        if quote_boards.is_board(document.sheet(name)):
            # Beside other sheets, it is passed over as before.
            passed_over = isinstance(error, NoTable | NoSeries)
            raise (NoSeries if passed_over else InputError)(quote_boards.REFUSAL) from None
        raise


def _read_sheet(document: Document, name: str, guess: bool) -> pd.DataFrame:
    """With `guess`, a column that names no series is taken by its heading or its numbers."""
    frames, wide = [], []
    for table in map(labels.picked, tables_of(document, document.sheet(name))):
        if long_tables.is_long(table):
            frames.append(long_tables.read(table))
            _explain(table, name, "a row a value")
        elif triangle.is_triangle(table):
            frames.append(triangle.read(table, name, guess).assign(of_triangle=True))
            _explain(table, name, "a column an edition")
        else:
            wide.append(table)
    columns = naming.columns_of(wide)
    chosen = naming.named(columns)
    if not chosen and not frames:
        if not guess and naming.series_of_file(document, name) != name:
            raise NoSeries(f"none of its columns is {document.options.series}")
        chosen = naming.unnamed(columns, name)
    for table in wide:
        own = {column.at: column for column in chosen if column.table is table}
        if ignored := [table.title(at) for at in table.other_columns if at not in own]:
            document.warnings.append(f"columns not read: {', '.join(ignored)}")
        if own:
            unread = labels.unread(table)
            if len(document.sheet_names) > 1 and key(name).removesuffix("s") in _OF_FORECASTS:
                table.notes[0] = name
            for column in own.values():
                frames.append(_read_column(column, unread))
                limits.VALUES.check(sum(map(len, frames)))
            taken = [f"{table.letter(at)} as {column.code}" for at, column in own.items()]
            _explain(table, name, f"column {', '.join(taken)}")
    return joined(frames)


def _read_column(column: Column, unread: list[Column]) -> pd.DataFrame:
    table, code = column.table, column.code
    dates, values = table.periods, table.numbers(column.at)
    rows = labels.own_rows(column, unread, np.arange(len(values)), values)
    dates, values = dates.take(rows), values[rows]
    if is_contract(code):
        return contract_statements(table.document, code, dates, values)
    said = column_statements(
        table.document, code, dates, values, "table", closes=column.holds_closes
    )
    return yahoo.as_closes(said, code) if yahoo.is_symbol(code) else said


def _explain(table: Table, sheet: str, content: str) -> None:
    header = f"header in row {table.header_row}" if table.header_row else "no header"
    place = f"sheet {sheet!r}: " if sheet else ""
    dates = f"dates in column {table.letter(table.date_column)}"
    table.document.layouts.append(f"{place}{header}, {dates}, {content}")
