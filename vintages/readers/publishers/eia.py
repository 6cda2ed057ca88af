"""EIA's downloads: the petroleum workbooks, the Monthly Energy Review, the international export."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from oilcast.vintages.catalogue.series import ESTIMATED_STOCK_MONTHS, US_STOCKS, identify
from oilcast.vintages.errors import InputError
from oilcast.vintages.readers.cells.dates import labelled_day, stamps
from oilcast.vintages.readers.cells.document import Document
from oilcast.vintages.readers.cells.headings import key
from oilcast.vintages.readers.cells.layout import find_table
from oilcast.vintages.readers.cells.numbers import decimal_mark, numbers
from oilcast.vintages.readers.cells.table import table_at
from oilcast.vintages.readers.columns import column_statements
from oilcast.vintages.readers.statements import joined

# Table numbers are reused, so a column of the Review is known by its title.
_REVIEW_COLUMNS = {
    "crude_oil_stocks,_total": "us_crude_stocks",
    "crude_oil_stocks,_non_spr": "us_commercial_crude_stocks",
    "total_petroleum_stocks": "us_petroleum_stocks",
    "refiner_acquisition_cost_of_crude_oil,_imported": "rac",
    "crude_oil_production,_world": "world_production",
    "petroleum_stocks,_total_oecd": "oecd_petroleum_stocks",
}


def is_petroleum_workbook(document: Document) -> bool:
    return {"Contents", "Data 1"} <= set(document.sheet_names)


def read_petroleum_workbook(document: Document) -> pd.DataFrame:
    edition = labelled_day(document.sheet("Contents"), "release date:")
    frames, codes = [], []
    for name in filter(re.compile(r"Data \d+").fullmatch, document.sheet_names):
        grid = document.sheet(name)
        # Its owner may have added rows and columns.
        keys = [[key(cell) for cell in row] for row in grid[:-2][:20]]
        top = next((at for at, row in enumerate(keys) if "sourcekey" in row), None)
        if top is None:
            raise InputError(f"sheet {name!r} has no Sourcekey row above its data")
        left = keys[top].index("sourcekey")
        codes += [str(code) for code in grid[top][left + 1 :] if code]
        known: dict[str, int] = {}
        for at, code in enumerate(map(str, grid[top])):
            if identify(code):
                known.setdefault(code, at)
        if known:
            table = table_at(document, grid, top + 1, left)
            frames += [
                column_statements(
                    document, code, table.periods, table.numbers(column), "eia", edition
                )
                for code, column in known.items()
            ]
    if not frames:
        raise InputError(f"none of its series ({', '.join(codes[:6])}) is in the catalogue")
    return joined(frames)


def is_review(document: Document) -> bool:
    return any("monthly energy review" in str(row[:1]).lower() for row in document.top)


def read_review(document: Document) -> pd.DataFrame:
    grid = document.sheet()
    edition = labelled_day(grid, "release date:")
    table = find_table(document, grid)
    frames = [
        mark_review_estimates(
            column_statements(
                document, name, table.periods, table.numbers(column), "eia_mer", edition
            )
        )
        for title, name in _REVIEW_COLUMNS.items()
        if (column := table.find(title)) is not None
    ]
    if not frames:
        raise InputError("this table of the Monthly Energy Review has no series of the catalogue")
    return joined(frames)


def mark_review_estimates(frame: pd.DataFrame) -> pd.DataFrame:
    """The Review's downloads lose the printed edition's marks on its estimates."""
    recent = frame["period"].rank(ascending=False) <= ESTIMATED_STOCK_MONTHS
    estimated = recent & frame["series"].isin(US_STOCKS)
    return frame.assign(status=np.where(estimated, "estimated", "measured"))


def is_international_export(document: Document) -> bool:
    return any(row and key(row[0]) == "api" for row in document.top)


def read_international_export(document: Document) -> pd.DataFrame:
    grid = document.sheet()
    top = next(position for position, row in enumerate(grid) if row and key(row[0]) == "api")
    width = max(column for column, cell in enumerate(grid[top]) if cell != "") + 1
    months = stamps(grid[top][2:width], [top + 1] * (width - 2), document.options.date_order)
    edition = labelled_day(grid[:top], "report generated on:")
    frames = []
    for number, row in enumerate(grid, start=1):
        if row and identify(str(row[0])):
            if len(row) < width:
                raise InputError(f"row {number} has fewer months than the header; it may be cut")
            cells = row[2:width]
            mark = decimal_mark(document, ((number, cell) for cell in cells))
            values = numbers(cells, [number] * len(cells), row[0], mark)
            dates = replace(months, rows=np.full(len(months), number))
            frames.append(column_statements(document, str(row[0]), dates, values, "eia", edition))
    if not frames:
        raise InputError("the export has neither world crude production nor OECD petroleum stocks")
    return joined(frames)
