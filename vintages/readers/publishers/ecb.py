"""The ECB's euro reference rates: the whole history, or the file of the last day."""

import re

import pandas as pd

from oilcast.vintages.catalogue.downstream import CURRENCIES, rate_name
from oilcast.vintages.readers.cells.document import Document
from oilcast.vintages.readers.cells.table import table_at
from oilcast.vintages.readers.columns import column_statements
from oilcast.vintages.readers.statements import joined

# The ECB's own first columns. Another table of currencies may be quoted against anything.
_START = re.compile(r"\W*date\W+usd\W+jpy\W", re.IGNORECASE)


def is_reference_rates(document: Document) -> bool:
    return bool(_START.match(document.head))


def read(document: Document) -> pd.DataFrame:
    grid = document.sheet()
    table, codes = table_at(document, grid, 0, 0), [str(cell).upper() for cell in grid[0]]
    if strange := [code for code in codes[1:] if code and code not in CURRENCIES]:
        document.warnings.append(f"columns not read: {', '.join(strange)}")
    return joined(
        column_statements(document, rate_name(code), table.periods, table.numbers(column), "ecb")
        for column, code in enumerate(codes)
        if code in CURRENCIES
    )
