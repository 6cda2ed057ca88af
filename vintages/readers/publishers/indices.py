"""The workbooks of the Dallas Fed's activity index and the World Bank's commodity prices."""

import pandas as pd

from oilcast.vintages.errors import InputError
from oilcast.vintages.readers.cells.dates import labelled_day, looks_like_date
from oilcast.vintages.readers.cells.document import Document
from oilcast.vintages.readers.cells.headings import key
from oilcast.vintages.readers.cells.layout import find_table
from oilcast.vintages.readers.cells.table import table_at
from oilcast.vintages.readers.codes import same
from oilcast.vintages.readers.columns import column_statements
from oilcast.vintages.readers.statements import joined

_WORLD_BANK_SHEET = "Monthly Indices"
_WORLD_BANK_HEADINGS = {"iMETMIN": "Metals & Minerals", "iRAW_MATERIAL": "Raw Materials"}
_WORLD_BANK_CRUDES = {"brent": "Crude oil, Brent", "wti": "Crude oil, WTI"}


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
    """Its indices; and its price of a crude only if --series asks, since EIA's is our target."""
    frames = _world_bank_columns(document, _WORLD_BANK_SHEET, _WORLD_BANK_HEADINGS)
    wanted = document.options.series or ""
    if crudes := {code: name for code, name in _WORLD_BANK_CRUDES.items() if same(code, wanted)}:
        frames += _world_bank_columns(document, "Monthly Prices", crudes)
    return joined(frames)


def _world_bank_columns(
    document: Document, sheet: str, headings: dict[str, str]
) -> list[pd.DataFrame]:
    grid = document.sheet(sheet)
    edition = labelled_day(grid, "updated on")
    first = next((at for at, row in enumerate(grid) if looks_like_date(row[0])), 0)
    # The headings stand in several rows, and only some editions have a row of codes.
    columns = {key(cell): column for row in grid[:first] for column, cell in enumerate(row)}
    table, frames = table_at(document, grid, first - 1, 0), []
    for code, heading in headings.items():
        if (column := columns.get(key(code), columns.get(key(heading)))) is None:
            raise InputError(f"sheet {sheet!r} has no column {heading!r} or {code}")
        values = table.numbers(column)
        frames.append(
            column_statements(document, code, table.periods, values, "world_bank", edition)
        )
    return frames
