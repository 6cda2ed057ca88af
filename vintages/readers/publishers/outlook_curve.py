"""The workbook behind the Outlook's first figure, which has WTI's futures curve."""

import re

import pandas as pd

from oilcast.vintages.catalogue.months import last_day
from oilcast.vintages.catalogue.series import OUTLOOK_CURVE
from oilcast.vintages.errors import InputError
from oilcast.vintages.readers.cells.dates import looks_like_date, stamps
from oilcast.vintages.readers.cells.document import Document, Grid
from oilcast.vintages.readers.cells.numbers import numbers
from oilcast.vintages.readers.columns import column_statements
from oilcast.vintages.readers.publishers.outlook import SOURCE, issue_named


def is_figure(document: Document) -> bool:
    grid = document.sheet()[:200] if document.is_workbook else []
    return _settle_heading(grid) is not None and "short-term energy outlook" in _text(grid).lower()


def read(document: Document) -> pd.DataFrame:
    grid = document.sheet()
    text, (top, column) = _text(grid), _settle_heading(grid) or (0, 0)
    if (issue := issue_named(text)) is None:
        raise InputError("the figure doesn't name the Outlook's issue")
    if not re.search("WTI|West Texas", text):
        raise InputError("this figure of the Outlook is not that of WTI")
    months = {
        number: month
        for number, row in enumerate(grid[top + 1 :], start=top + 2)
        if (month := next(filter(looks_like_date, row[:column]), None))
    }
    rows = list(months)
    prices = numbers([grid[number - 1][column] for number in rows], rows, "Settle Price")
    dates = stamps(list(months.values()), rows, "month-first")
    return column_statements(
        document, OUTLOOK_CURVE, dates, prices, SOURCE, last_day(issue), "forecast"
    )


def _settle_heading(grid: Grid) -> tuple[int, int] | None:
    for position, row in enumerate(grid):
        for column, cell in enumerate(row):
            if isinstance(cell, str) and cell.lower().split() in (["settle"], ["settle", "price"]):
                return position, column
    return None


def _text(grid: Grid) -> str:
    return "\n".join(cell for row in grid for cell in row if isinstance(cell, str) and cell)
