"""A user's path for a scenario: a row a month or a horizon, and a column a variable."""

import csv
from collections.abc import Collection

import pandas as pd

from oilcast.vintages.catalogue.months import months_of
from oilcast.vintages.errors import InputError
from oilcast.vintages.readers.cells.dates import stamps
from oilcast.vintages.readers.cells.document import Document, Grid, documents
from oilcast.vintages.readers.cells.headings import DATES, key
from oilcast.vintages.readers.cells.numbers import decimal_mark, numbers
from oilcast.vintages.readers.forecast_records import body_of
from oilcast.vintages.readers.options import ReadOptions
from oilcast.vintages.readers.publishers import outlook
from oilcast.vintages.readers.statements import days


def read(
    name: str, content: bytes, wanted: Collection[str], vintage: int
) -> tuple[pd.DataFrame, list[str]]:
    """The `wanted` columns by horizon from this vintage, and warnings. An Outlook has a balance."""
    try:
        for document in documents(name, content, ReadOptions()):
            if outlook.is_outlook(document):
                said = outlook.read(document)
                said["horizon"] = months_of(days(said["period"])) - vintage
                return said.pivot(index="horizon", columns="series", values="value"), []
            for grid in map(document.sheet, document.sheet_names):
                for header, row in enumerate(grid):
                    if any(key(cell) in wanted for cell in row):
                        return _table(document, grid, header, wanted, vintage), document.warnings
        raise InputError(f"no column is headed {', '.join(wanted)}")
    except (InputError, csv.Error) as error:
        raise InputError(f"{name}: {error}") from None


def _table(
    document: Document, grid: Grid, header: int, wanted: Collection[str], vintage: int
) -> pd.DataFrame:
    headings = list(map(key, grid[header]))
    body = body_of(document, grid, header, len(headings))
    rows, taken = list(body), [name for name in headings if name in wanted]
    if len(set(taken)) < len(taken):
        raise InputError(f"two columns are headed {max(taken, key=taken.count)}")
    if not rows:
        raise InputError("it has headings and no rows")
    cells = {name: [row[at] for row in body.values()] for at, name in enumerate(headings)}
    timing = next(
        (n for kinds in (DATES, ["horizon"]) for n in headings if n in kinds), headings[0]
    )
    mark = decimal_mark(
        document, [c for name in taken for c in zip(rows, cells[name], strict=True)]
    )
    if timing in taken:
        raise InputError("it needs a column `period` of months, or a column `horizon`")
    if timing == "horizon":
        horizons = numbers(cells[timing], rows, timing, mark)
    else:
        dates = stamps(cells[timing], rows, None)
        if "quarter" in dates.precisions:
            raise InputError("it has quarters, and a path is by month")
        horizons = (months_of(dates.days) - vintage).astype(float)
    if (bad := pd.Index(horizons).duplicated() | (horizons % 1 != 0)).any():
        raise InputError(f"row {rows[bad.argmax()]}: it repeats a month, or names none")
    if others := [
        name for name in headings if name and name not in (*taken, *DATES, timing, "horizon")
    ]:
        document.warnings.append(f"columns not read: {', '.join(others)}")
    values = {name: numbers(cells[name], rows, name, mark) for name in taken}
    return pd.DataFrame(values, horizons.astype(int)).sort_index()
