"""The ECB's euro reference rates: the whole history, or the file of the last day."""

import pandas as pd

from oilcast.vintages.catalogue.downstream import CURRENCIES, rate_name
from oilcast.vintages.readers.cells.document import Document
from oilcast.vintages.readers.cells.table import table_at
from oilcast.vintages.readers.columns import column_statements
from oilcast.vintages.readers.statements import joined

# Another table of currencies may be quoted against anything. The ECB's has its own first
# columns, or else many of its currencies and no euro.
_FIRST, _MANY = ["date", "usd", "jpy"], 12


def is_reference_rates(document: Document) -> bool:
    return _header_row(document) is not None


def read(document: Document) -> pd.DataFrame:
    grid, row = document.sheet(), _header_row(document) or 0
    codes = [str(cell).upper() for cell in grid[row]]
    table = table_at(document, grid, row, codes.index("DATE"))
    if strange := [code for code in codes if code not in ("", "DATE", *CURRENCIES)]:
        document.warnings.append(f"columns not read: {', '.join(strange)}")
    return joined(
        column_statements(document, rate_name(code), table.periods, table.numbers(column), "ecb")
        for column, code in enumerate(codes)
        if code in CURRENCIES
    )


def _header_row(document: Document) -> int | None:
    for at, row in enumerate(document.top):
        names = [str(cell).lower() for cell in row]
        many = sum(name.upper() in CURRENCIES for name in names) >= _MANY and "eur" not in names
        if names[:3] == _FIRST or (many and {"date", "usd"} <= set(names)):
            return at
    return None
