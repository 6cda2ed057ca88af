"""How large an input may be. Each limit is checked before the work that it guards."""

from dataclasses import dataclass

from oilcast.vintages.errors import InputError


@dataclass(frozen=True)
class Limit:
    most: int
    unit: str

    def check(self, count: int) -> None:
        if count > self.most:
            raise InputError(f"it is over the limit of {self.most:,} {self.unit}; split it")


FILE = Limit(512 << 20, "bytes in a file")
# EIA's bulk files are read line by line, so an archive may hold more than a table.
UNPACKED = Limit(2 << 30, "bytes unpacked")
TEXT = Limit(512 << 20, "bytes of text")
MEMBERS = Limit(10_000, "files in an archive")
ROWS = Limit(2_000_000, "rows")
CELLS = Limit(50_000_000, "cells in a table")
VALUES = Limit(20_000_000, "values in all its editions")
