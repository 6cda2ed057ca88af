"""Tables as users bring them: find each one, and hand it to the reader of its layout."""

from functools import partial

import pandas as pd

from vintages.readers.cells.document import Document
from vintages.readers.cells.layout import NoTable, Table, find_table, key
from vintages.readers.columns import column_statements
from vintages.readers.tables import long_tables, triangle, yahoo
from vintages.readers.tables.naming import series_columns
from vintages.readers.tables.single_contracts import contract_statements, is_contract
from vintages.statements import joined, part_of_file


def read(document: Document) -> pd.DataFrame:
    """Every sheet that holds a table. Sheets of notes are passed over with a warning."""
    names = [name for name in document.sheet_names if key(name) != "readme"]
    frames, failures = [], {}
    for name in names:
        place = f"sheet {name!r}" if len(names) > 1 else ""
        try:
            frames.append(part_of_file(place, partial(_read_sheet, document, name)))
        except NoTable as error:
            failures[name] = error
    if failures and not frames:
        raise next(iter(failures.values()))
    document.warnings += [f"sheet {name!r} holds no table" for name in failures]
    return joined(frames)


def _read_sheet(document: Document, name: str) -> pd.DataFrame:
    table = find_table(document, document.sheet(name))
    if long_tables.is_long(table):
        return long_tables.read(table)
    if triangle.is_triangle(table):
        return triangle.read(table)
    return joined(_read_column(table, *each) for each in series_columns(table).items())


def _read_column(table: Table, column: int, code: str) -> pd.DataFrame:
    if is_contract(code):
        return contract_statements(table.document, code, table.periods, table.numbers(column))
    said = column_statements(code, table.periods, table.numbers(column), "table")
    return yahoo.as_closes(said, code) if yahoo.is_symbol(code) else said
