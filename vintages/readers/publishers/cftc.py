"""The CFTC's Commitments of Traders. Markets are known by contract code, since names change."""

import re

import pandas as pd

from oilcast.vintages.catalogue.series import INDEX_TRADER_MARKETS
from oilcast.vintages.errors import InputError
from oilcast.vintages.readers.cells.dates import as_days, stamps
from oilcast.vintages.readers.cells.document import Document
from oilcast.vintages.readers.cells.headings import key
from oilcast.vintages.readers.cells.numbers import numbers
from oilcast.vintages.readers.statements import joined, statements

_CODE = "cftc_contract_market_code"
_WTI = "067651"
_SERIES = {
    (code, f"cit_positions_{side}_all"): f"index_{side}_{market}"
    for code, market in INDEX_TRADER_MARKETS.items()
    for side in ("long", "short")
} | {(_WTI, f"swap_positions_{side}_all"): f"wti_swap_{side}" for side in ("long", "short")}


def is_report(document: Document) -> bool:
    return any(key(cell) == _CODE for row in document.sheet()[:1] for cell in row)


def read(document: Document) -> pd.DataFrame:
    grid = document.sheet()
    header = [re.sub("_+", "_", key(cell)) for cell in grid[0]]
    # Yearly files are sometimes joined with their headers left in.
    body = {n: row for n, row in enumerate(grid, start=1) if any(row) and row[0] != grid[0][0]}
    for number, row in body.items():
        if len(row) < len(header):
            raise InputError(f"row {number} has fewer fields than the header; it may be cut")
    if any("Combined" in row for row in body.values()) and "swap_positions_long_all" in header:
        raise InputError("this report adds options to futures; oilcast takes futures only")
    code_at, date_at = header.index(_CODE), _date_column(header)
    codes = {number: str(row[code_at]).removesuffix(".0").zfill(6) for number, row in body.items()}
    frames = []
    for (code, column), series in _SERIES.items():
        rows = [number for number in body if codes[number] == code]
        if column in header and rows:
            dates = stamps([body[number][date_at] for number in rows], rows, "month-first")
            values = numbers([body[n][header.index(column)] for n in rows], rows, column)
            frames.append(statements(series, as_days(dates), values, "cftc", rows=rows))
    if not frames:
        raise InputError("the report has neither index traders nor swap dealers in WTI")
    return joined(frames)


def _date_column(header: list[str]) -> int:
    for column, name in enumerate(header):
        if name.startswith("report_date_as_") or name == "as_of_date_in_form_yyyy_mm_dd":
            return column
    raise InputError("the report has no column Report_Date_as_YYYY-MM-DD")
