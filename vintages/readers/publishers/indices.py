"""The workbooks of the Dallas Fed's activity index and the World Bank's commodity prices."""

import pandas as pd

from oilcast.vintages.errors import InputError
from oilcast.vintages.readers.cells.dates import labelled_day, looks_like_date
from oilcast.vintages.readers.cells.document import Document
from oilcast.vintages.readers.cells.headings import key
from oilcast.vintages.readers.cells.layout import find_table
from oilcast.vintages.readers.cells.table import table_at
from oilcast.vintages.readers.columns import column_statements
from oilcast.vintages.readers.statements import joined

_WORLD_BANK_SHEET = "Monthly Indices"
_WORLD_BANK_HEADINGS = {"iMETMIN": "Metals & Minerals", "iRAW_MATERIAL": "Raw Materials"}


def is_igrea(document: Document) -> bool:
    return "kilian" in document.sheet_names[0].lower()


def read_igrea(document: Document) -> pd.DataFrame:
    """The value column has no header, so it is read by position."""
    table = find_table(document, document.sheet())
    return column_statements(
        document, "igrea", table.periods, table.numbers(table.date_column + 1), "dallas_fed"
    )


def is_world_bank(document: Document) -> bool:
    return _WORLD_BANK_SHEET in document.sheet_names


def read_world_bank(document: Document) -> pd.DataFrame:
    grid = document.sheet(_WORLD_BANK_SHEET)
    edition = labelled_day(grid, "updated on")
    first = next((at for at, row in enumerate(grid) if looks_like_date(row[0])), 0)
    # The headings stand in several rows, and only some editions have a row of codes.
    columns = {key(cell): column for row in grid[:first] for column, cell in enumerate(row)}
    table, frames = table_at(document, grid, first - 1, 0), []
    for code, heading in _WORLD_BANK_HEADINGS.items():
        if (column := columns.get(key(code), columns.get(key(heading)))) is None:
            raise InputError(f"sheet {_WORLD_BANK_SHEET!r} has no column {heading!r} or {code}")
        values = table.numbers(column)
        frames.append(
            column_statements(document, code, table.periods, values, "world_bank", edition)
        )
    return joined(frames)
