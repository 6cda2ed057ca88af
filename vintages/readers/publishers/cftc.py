"""The CFTC's Commitments of Traders. Markets are known by contract code, since names change."""

import re

import pandas as pd

from oilcast.vintages.catalogue.series import INDEX_TRADER_MARKETS
from oilcast.vintages.errors import InputError
from oilcast.vintages.readers.cells import limits
from oilcast.vintages.readers.cells.dates import stamp, stamps
from oilcast.vintages.readers.cells.document import Document
from oilcast.vintages.readers.cells.headings import key
from oilcast.vintages.readers.cells.numbers import decimal_mark, numbers
from oilcast.vintages.readers.options import DateOrder
from oilcast.vintages.readers.statements import joined, statements

_CODE = "cftc_contract_market_code"
_WTI = "067651"
_SERIES = {
    (code, f"cit_positions_{side}_all"): f"index_{side}_{market}"
    for code, market in INDEX_TRADER_MARKETS.items()
    for side in ("long", "short")
} | {(_WTI, f"swap_positions_{side}_all"): f"wti_swap_{side}" for side in ("long", "short")}


def is_report(document: Document) -> bool:
    return any(key(cell) == _CODE for row in document.top[:1] for cell in row)


def read(document: Document) -> pd.DataFrame:
    """Row by row, since a history of all markets is larger than a table may be."""
    header = [re.sub("_+", "_", key(cell)) for cell in document.top[0]]
    code_at, date_at = header.index(_CODE), _date_column(header)
    body, codes, wanted = {}, {}, {code for code, _ in _SERIES}
    for number, row in enumerate(document.rows(), start=1):
        # Yearly files are sometimes joined with their headers left in.
        if not any(row) or row[0] == document.top[0][0]:
            continue
        if len(row) < len(header):
            raise InputError(f"row {number} has fewer fields than the header; it may be cut")
        if "Combined" in row and "swap_positions_long_all" in header:
            raise InputError("this report adds options to futures; oilcast takes futures only")
        if (code := str(row[code_at]).removesuffix(".0").zfill(6)) in wanted:
            body[number], codes[number] = row, code
            limits.check_table(len(body), len(row))
    frames = []
    for (code, column), series in _SERIES.items():
        rows = [number for number in body if codes[number] == code]
        if column in header and rows:
            cells = [body[number][date_at] for number in rows]
            dates = stamps(cells, rows, document.options.date_order or _date_order(cells))
            cells = [body[number][header.index(column)] for number in rows]
            mark = decimal_mark(document, zip(rows, cells, strict=True))
            values = numbers(cells, rows, column, mark)
            frames.append(statements(series, dates.days, values, "cftc", rows=rows))
    if not frames:
        raise InputError("the report has neither index traders nor swap dealers in WTI")
    return joined(frames)


def _date_order(cells: list[object]) -> DateOrder:
    """The CFTC's own, unless a spreadsheet has visibly saved the dates the other way."""
    turned = any(not stamp(cell) and stamp(cell, "day-first") for cell in cells)
    return "day-first" if turned else "month-first"


def _date_column(header: list[str]) -> int:
    for column, name in enumerate(header):
        if name.startswith("report_date_as_") or name == "as_of_date_in_form_yyyy_mm_dd":
            return column
    raise InputError("the report has no column Report_Date_as_YYYY-MM-DD")
