"""The ECB's euro reference rates: the whole history, or the file of the last day."""

import pandas as pd

from oilcast.vintages.catalogue.downstream import CURRENCIES, rate_name
from oilcast.vintages.readers.cells.document import Document
from oilcast.vintages.readers.cells.table import table_at
from oilcast.vintages.readers.columns import column_statements
from oilcast.vintages.readers.statements import joined

# The ECB's own first columns. Another table of currencies may be quoted against anything.
_START = ["Date", "USD", "JPY"]


def is_reference_rates(document: Document) -> bool:
    return document.head.replace(" ", "").startswith(",".join(_START) + ",")


def read(document: Document) -> pd.DataFrame:
    grid = document.sheet()
    table, codes = table_at(document, grid, 0, 0), list(map(str, grid[0]))
    if strange := [code for code in codes[1:] if code and code not in CURRENCIES]:
        document.warnings.append(f"columns not read: {', '.join(strange)}")
    return joined(
        column_statements(document, rate_name(code), table.periods, table.numbers(column), "ecb")
        for column, code in enumerate(codes)
        if code in CURRENCIES
    )
