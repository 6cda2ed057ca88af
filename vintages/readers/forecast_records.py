"""Someone else's record of forecasts: a row a vintage, target and period, with a nominal price."""

import csv
from functools import partial

import numpy as np
import pandas as pd

from oilcast.vintages.catalogue import clock
from oilcast.vintages.catalogue.months import first_days, months_of
from oilcast.vintages.catalogue.targets import HORIZONS, TARGETS
from oilcast.vintages.errors import InputError
from oilcast.vintages.readers.cells.dates import looks_like_date, stamps
from oilcast.vintages.readers.cells.document import Document, Grid, documents
from oilcast.vintages.readers.cells.headings import key
from oilcast.vintages.readers.cells.numbers import decimal_mark, numbers
from oilcast.vintages.readers.cells.table import filled
from oilcast.vintages.readers.options import ReadOptions
from oilcast.vintages.readers.statements import part_of_file

KEYS = ["vintage", "target", "period"]
COLUMNS = [*KEYS, "nominal"]


def read(name: str, content: bytes, options: ReadOptions) -> tuple[pd.DataFrame, list[str]]:
    """The forecasts, with the `part` and `row` of the file that each stands in, and warnings."""
    frames, warnings = [], []
    try:
        for document in documents(name, content, options):
            for sheet in document.sheet_names:
                grid, place = document.sheet(sheet), f"{document.place} {sheet}".strip()
                header = next((at for at, row in enumerate(grid) if _is_header(row)), None)
                if header is not None:
                    frames.append(part_of_file(place, partial(_table, document, grid, header)))
                elif place:
                    warnings.append(f"{place} lacks the columns and is not read")
            warnings += document.warnings
        if not frames:
            raise InputError(f"no row has all the headings {', '.join(COLUMNS)}")
        record = _usable(pd.concat(frames, ignore_index=True), options, warnings)
    except (InputError, csv.Error) as error:
        raise InputError(f"{name}: {error}") from None
    return record, [f"{name}: {warning}" for warning in warnings]


def refuse(rows: pd.DataFrame, cause: str) -> None:
    """Name the first of these rows, if there is one. `cause` may hold its fields in braces."""
    for row in rows[:1].to_dict("records"):
        fields = {str(name): value for name, value in row.items()}
        more = f" ({len(rows)} such rows)" * (len(rows) > 1)
        raise InputError(f"{row['part']}row {row['row']}: {cause.format(**fields)}{more}")


def _is_header(row: list[object]) -> bool:
    return set(COLUMNS) <= set(map(key, row))


def _table(document: Document, grid: Grid, header: int) -> pd.DataFrame:
    headings = list(map(key, grid[header]))
    body = body_of(document, grid, header, 1 + max(map(headings.index, COLUMNS)))
    if repeated := [name for name in COLUMNS if headings.count(name) > 1]:
        raise InputError(f"two columns are headed {repeated[0]}")
    rows = list(body)
    cells = {name: [row[headings.index(name)] for row in body.values()] for name in COLUMNS}
    # Together, since either column may show whether the day or the month comes first.
    dates = stamps(cells["vintage"] + cells["period"], rows * 2, document.options.date_order)
    if "quarter" in dates.precisions:
        quarter = next(date for date in dates if date.precision == "quarter")
        raise InputError(f"row {quarter.row}: it has a quarter, and forecasts are by month")
    months = first_days(months_of(dates.days))
    mark = decimal_mark(document, zip(rows, cells["nominal"], strict=True))
    return pd.DataFrame(
        {
            "vintage": months[: len(rows)],
            "target": pd.array([key(cell) for cell in cells["target"]], "str"),
            "period": months[len(rows) :],
            "nominal": numbers(cells["nominal"], rows, "nominal", mark),
            "part": "",
            "row": rows,
        }
    )


def body_of(document: Document, grid: Grid, header: int, needed: int) -> dict[int, list[object]]:
    """The rows under a header by their numbers in a spreadsheet, each with `needed` fields."""
    body, headings = {}, grid[header]
    for number, row in enumerate(grid[header + 1 :], start=header + 2):
        if filled(row) == 1 and not any(map(looks_like_date, row)):
            document.warnings.append(f"row {number} has one field and is not read")
        elif filled(row) and row != headings:
            if len(row) < needed or filled(row[len(headings) :]):
                raise InputError(f"row {number} has {len(row)} fields, not {len(headings)}")
            body[number] = row
    return body


def _usable(record: pd.DataFrame, options: ReadOptions, warnings: list[str]) -> pd.DataFrame:
    vintage, period, price = record["vintage"], record["period"], record["nominal"]
    unknown = ~record["target"].isin(TARGETS)
    refuse(record[unknown], f"the target {{target!r}} is none of {', '.join(TARGETS)}")
    later = vintage > pd.Timestamp(clock.users_today())
    refuse(record[later], "the vintage {vintage:%Y-%m} lies in the future")
    refuse(
        record[period <= vintage],
        "the period {period:%Y-%m} is not after its vintage {vintage:%Y-%m}",
    )
    refuse(record[(price <= 0) | np.isinf(price)], "{nominal:g} is not a positive, finite price")
    far = period > vintage + pd.DateOffset(months=len(HORIZONS))
    for left_out, why in ((price.isna(), "no price"), (far, f"a horizon beyond {len(HORIZONS)}")):
        if len(rows := record.loc[left_out, "row"]):
            warnings.append(f"rows with {why} are left out: {len(rows)}, from row {rows.iloc[0]}")
    record = record[price.notna() & ~far]
    if record.empty:
        raise InputError(f"it has no price for 1 to {len(HORIZONS)} months ahead")
    record = record.drop_duplicates(
        KEYS if options.duplicates else COLUMNS, keep=options.duplicates or "first"
    )
    refuse(
        record[record.duplicated(KEYS)],
        "an earlier row has another price of {target} for {period:%Y-%m} from {vintage:%Y-%m}; "
        "give --duplicates first or --duplicates last",
    )
    return record
