"""How far a workbook's sheets reach, before any is loaded.

A sheet is loaded as a rectangle, so one stray cell far away would exhaust the memory.
"""

import re
import struct
import zipfile
from collections.abc import Iterator
from typing import IO

from oilcast.vintages.readers.cells import limits
from oilcast.vintages.readers.cells.headings import column_letters

_DIMENSION = re.compile(rb'dimension ref="\w+:([A-Z]{1,3})(\d{1,9})"')
_FILLED_CELL = re.compile(rb'c r="([A-Z]{1,3})(\d{1,9})"[^>]*(?<!/)>')
# The record of an .xlsb sheet that holds its first and last row and column.
_BINARY_DIMENSION = re.compile(rb"\x94\x01\x10(.{16})", re.DOTALL)
_OPEN_TAG = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)(?=[\s/>])([^>]*)")
_REPEATS = re.compile(rb'-repeated="(\d{1,12})"')
_HEAD, _CHUNK = 4096, 1 << 20


def check_sheet(rows: int, columns: int, cells_before: int) -> None:
    """`cells_before` are those of the workbook's other sheets."""
    if (cells := cells_before + rows * columns) > limits.CELLS.most:
        corner = f"{column_letters(max(columns - 1, 0))}{rows}"
        remedy = "delete any stray cell far from the table, or split it"
        limits.CELLS.check(cells, f"a sheet reaches to {corner}, so {remedy}")


def check_sheets(archive: zipfile.ZipFile) -> None:
    cells = 0
    for name in archive.namelist():
        if re.fullmatch(r"xl/worksheets/[^/]+\.(xml|bin)|content\.xml", name):
            count = _xlsb if name.endswith("bin") else _ods if name == "content.xml" else _xlsx
            with archive.open(name) as file:
                cells = count(file, cells)


def _xlsx(file: IO[bytes], before: int) -> int:
    rows, columns = _extent(_DIMENSION.findall(file.read(_HEAD)))
    # The declared range includes cells that are only formatted, and some declare only A1.
    if not rows or before + rows * columns > limits.CELLS.most:
        file.seek(0)
        rows = columns = 0
        for text in _whole_tags(file):
            found = _extent(_FILLED_CELL.findall(text))
            rows, columns = max(rows, found[0]), max(columns, found[1])
            check_sheet(rows, columns, before)
    return before + rows * columns


def _xlsb(file: IO[bytes], before: int) -> int:
    if not (found := _BINARY_DIMENSION.search(file.read(_HEAD))):
        return before
    _, rows, _, columns = (int(last) + 1 for last in struct.unpack("<4I", found[1]))
    check_sheet(rows, columns, before)
    return before + rows * columns


def _ods(file: IO[bytes], before: int) -> int:
    """All sheets are in one file, which gives no addresses but counts of rows and cells."""
    row = column = rows = columns = 0
    for text in _whole_tags(file):
        for tag, attributes in _OPEN_TAG.findall(text):
            count = int(found[1]) if (found := _REPEATS.search(attributes)) else 1
            if tag == b"table":
                before, row, rows, columns = before + rows * columns, 0, 0, 0
            elif tag == b"table-row":
                row, column = row + count, 0
            else:
                column += count
                if b"value-type" in attributes:
                    rows, columns = row, max(columns, column)
                    check_sheet(rows, columns, before)
    return before + rows * columns


def _whole_tags(file: IO[bytes]) -> Iterator[bytes]:
    rest = b""
    while chunk := file.read(_CHUNK):
        whole, end, rest = (rest + chunk).rpartition(b">")
        yield whole + end


def _extent(cells: list[tuple[bytes, bytes]]) -> tuple[int, int]:
    def column(letters: bytes) -> int:
        return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))

    rows, columns = {row for _, row in cells}, {letters for letters, _ in cells}
    return max(map(int, rows), default=0), max(map(column, columns), default=0)
