"""Zip and gzip archives. A workbook is a zip archive too."""

import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import PurePath
from typing import IO

from xlsxwriter.utility import xl_col_to_name

from oilcast.vintages.errors import InputError
from oilcast.vintages.readers.cells import limits

ZIP, GZIP = b"PK\x03\x04", b"\x1f\x8b"
_WORKBOOK_PARTS = {"[Content_Types].xml", "mimetype"}
_NOTES = {".md", ".rst", ".pdf"}
_DIMENSION = re.compile(rb'dimension ref="\w+:([A-Z]{1,3})(\d{1,9})"')
_FILLED_CELL = re.compile(rb'c r="([A-Z]{1,3})(\d{1,9})"[^>]*(?<!/)>')
_CHUNK = 1 << 20


def is_note(path: PurePath) -> bool:
    """Files that lie beside data and hold none."""
    hidden = path.name.startswith((".", "~$"))
    return hidden or path.suffix.lower() in _NOTES or path.stem.lower() == "readme"


def members(content: bytes) -> list[str] | None:
    """The data files in a zip archive. None for anything else, a workbook included."""
    if content.startswith(GZIP):
        # Counted, since gzip declares its size only modulo 4 GiB.
        with opened(content) as file:
            limits.UNPACKED.check(_unpacked_size(file))
    if not content.startswith(ZIP):
        return None
    with _naming_damage(), zipfile.ZipFile(io.BytesIO(content)) as archive:
        limits.MEMBERS.check(len(archive.infolist()))
        limits.UNPACKED.check(sum(entry.file_size for entry in archive.infolist()))
        if _WORKBOOK_PARTS & set(archive.namelist()):
            limits.WORKBOOK.check(sum(entry.file_size for entry in archive.infolist()))
            _check_sheets(archive)
            return None
        files = [entry.filename for entry in archive.infolist() if not entry.is_dir()]
    if data := [name for name in files if not is_note(PurePath(name))]:
        return data
    raise InputError("the zip archive holds no data files")


@contextmanager
def opened(content: bytes, member: str | None = None) -> Iterator[IO[bytes] | gzip.GzipFile]:
    packed = io.BytesIO(content)
    with _naming_damage():
        if member:
            with zipfile.ZipFile(packed) as archive, archive.open(member) as file:
                yield file
        else:
            yield gzip.GzipFile(fileobj=packed) if content.startswith(GZIP) else packed


def check_sheet(rows: int, columns: int, cells_before: int) -> None:
    """`cells_before` are those of the workbook's other sheets."""
    corner = f"{xl_col_to_name(max(columns - 1, 0))}{rows}"
    remedy = (
        f"a sheet reaches to {corner}, so delete any stray cell far from the table, or split it"
    )
    limits.CELLS.check(cells_before + rows * columns, remedy)


def _unpacked_size(file: IO[bytes] | gzip.GzipFile) -> int:
    size = 0
    while size <= limits.UNPACKED.most and (chunk := file.read(_CHUNK)):
        size += len(chunk)
    return size


def _check_sheets(archive: zipfile.ZipFile) -> None:
    """A sheet is loaded as a rectangle, so one stray cell far away would exhaust the memory."""
    cells = 0
    for name in filter(re.compile(r"xl/worksheets/[^/]+\.xml").fullmatch, archive.namelist()):
        with archive.open(name) as file:
            text = file.read(4096)
            rows, columns = _extent(_DIMENSION.findall(text))
            # The declared range includes cells that are only formatted, and some declare only A1.
            if not rows or cells + rows * columns > limits.CELLS.most:
                rows = columns = 0
                while text:
                    # To the end of a tag.
                    whole, _, rest = (text + (more := file.read(_CHUNK))).rpartition(b">")
                    found = _extent(_FILLED_CELL.findall(whole + b">"))
                    rows, columns = max(rows, found[0]), max(columns, found[1])
                    check_sheet(rows, columns, cells)
                    text = more and (rest or b" ")
        cells += rows * columns


def _extent(cells: list[tuple[bytes, bytes]]) -> tuple[int, int]:
    def column(letters: bytes) -> int:
        return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))

    rows, columns = {row for _, row in cells}, {letters for letters, _ in cells}
    return max(map(int, rows), default=0), max(map(column, columns), default=0)


@contextmanager
def _naming_damage() -> Iterator[None]:
    try:
        yield
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError) as error:
        raise InputError(
            f"the workbook or archive is damaged, cut short or encrypted ({error})"
        ) from None
