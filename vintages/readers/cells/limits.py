"""How large an input may be: all that is within these limits loads in 4 GB.

Each limit is checked before the work that it guards.
"""

from dataclasses import dataclass

from oilcast.vintages.errors import InputError


@dataclass(frozen=True)
class Limit:
    most: int
    unit: str

    def check(self, count: int, remedy: str = "split it") -> None:
        if count > self.most:
            raise InputError(f"it is over the limit of {self.most:,} {self.unit}; {remedy}")


FILE = Limit(512 << 20, "bytes in a file")
# EIA's bulk files are read line by line, so an archive may hold more than a table.
UNPACKED = Limit(2 << 30, "bytes unpacked")
WORKBOOK = Limit(512 << 20, "bytes in an unpacked workbook")
TEXT = Limit(256 << 20, "bytes of text")
MARKUP = Limit(64 << 20, "bytes of JSON or XML")
MEMBERS = Limit(10_000, "files in an archive")
ROWS = Limit(2_000_000, "rows")
COLUMNS = Limit(16_384, "columns")
CELLS = Limit(10_000_000, "cells in a table or workbook")
VALUES = Limit(3_000_000, "values in one import")
NEW_BYTES = Limit(512 << 20, "bytes of new files in one import")


def check_table(rows: int, columns: int) -> None:
    ROWS.check(rows)
    COLUMNS.check(columns)
    CELLS.check(rows * columns)
