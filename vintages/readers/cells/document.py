"""Bytes as sheets of cells: the one place that decodes text and opens workbooks."""

import codecs
import csv
import io
import json
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from typing import Any

from python_calamine import CalamineError, CalamineWorkbook

from oilcast.vintages.errors import InputError
from oilcast.vintages.readers.cells import extents, frames, limits, packing, signatures
from oilcast.vintages.readers.options import ReadOptions

Grid = list[list[object]]

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
# The record that says so in .xls, with the start of the next; then the same in .xlsx.
_OLD_1904 = bytes.fromhex("2200 0200 0100 0e00 0200")
_NEW_1904 = re.compile(rb"""date1904=["'](1|true)""")
_SPACED_ROW = re.compile(r" *\d[-/.:\dMQ]{5,}( +[-.\d]+)+\s*")
_PIECE = 1 << 20
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


@dataclass
class Document:
    name: str
    content: bytes
    options: ReadOptions = field(default_factory=ReadOptions)
    # If `content` is a zip archive, the text file in it.
    member: str | None = None
    # Its name in messages, if it came out of an archive.
    place: str = ""
    warnings: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    # How its tables were understood, for a dry run to show.
    layouts: list[str] = field(default_factory=list)
    # Unless it says that it isn't, its dates must show the frequency.
    may_be_resampled: bool = True
    _sheets: dict[str, Grid] = field(default_factory=dict)

    @property
    def is_workbook(self) -> bool:
        return self.member is None and self.content.startswith((packing.ZIP, _OLD_EXCEL))

    @cached_property
    def counts_from_1904(self) -> bool:
        """Whether a workbook numbers its days as Excel for the Mac once did."""
        if not self.is_workbook:
            return False
        if self.content.startswith(_OLD_EXCEL):
            return _OLD_1904 in self.content
        return bool(_NEW_1904.search(packing.settings(self.content)))

    @cached_property
    def head(self) -> str:
        """The start of a text file, to recognise it by without unpacking all of it."""
        if self.is_workbook:
            return ""
        with packing.opened(self.content, self.member) as file:
            start = file.read(2000)
        return start.decode([*_marked(start), "utf-8"][0], errors="replace").lstrip()

    def lines(self) -> Iterator[bytes]:
        with packing.opened(self.content, self.member) as file:
            while line := file.readline(limits.MARKUP.most + 1):
                limits.MARKUP.check(len(line))
                yield line

    @cached_property
    def json(self) -> Any:
        try:
            return json.loads(self.markup())
        except (ValueError, RecursionError) as error:
            raise InputError(f"its JSON is damaged or cut short ({error})") from None

    @cached_property
    def sheet_names(self) -> list[str]:
        return list(self._workbook.sheet_names) if self.is_workbook else [""]

    def sheet(self, name: str | None = None) -> Grid:
        """A sheet by name, or the first. A text file is one sheet."""
        name = self.sheet_names[0] if name is None else name
        if name not in self._sheets:
            self._sheets[name] = self._workbook_sheet(name) if self.is_workbook else self._table()
        return self._sheets[name]

    def rows(self) -> Iterator[list[object]]:
        """The first sheet, row by row. A text file's need not fit in a table."""
        if self.is_workbook:
            yield from self.sheet()
            return
        spaces = self.delimiter != "\t"
        lines = io.TextIOWrapper(io.BytesIO(self._text), "utf-8")
        for row in csv.reader(lines, delimiter=self.delimiter, skipinitialspace=spaces):
            limits.COLUMNS.check(len(row))
            yield list(map(str.strip, row))

    @cached_property
    def top(self) -> Grid:
        """The first rows, to recognise it by."""
        return list(islice(self.rows(), 10))

    def markup(self) -> str:
        """The text, if it is small enough to parse as JSON or XML."""
        limits.MARKUP.check(len(self._text))
        return self._text.decode()

    @cached_property
    def _text(self) -> bytes:
        """In UTF-8, since one odd character makes a string up to four times as large."""
        content = self.unpacked(limits.TEXT)
        signatures.refuse_other_formats(content)
        if content.startswith(frames.PARQUET):
            content = frames.parquet_as_csv(content)
            limits.TEXT.check(len(content))
        text = _as_utf8(content).rstrip(b"\x1a")
        while text.startswith(codecs.BOM_UTF8):
            text = text.removeprefix(codecs.BOM_UTF8)
        if b"\0" in text:
            raise InputError("it is neither text nor a workbook nor Parquet; save it as CSV")
        if text[:10_000].lstrip().lower().startswith((b"<!doctype html", b"<html")):
            raise InputError("it is an HTML page, not data; the download may have failed")
        return text

    @cached_property
    def delimiter(self) -> str:
        """The mark that splits the most lines into the same number of fields."""
        if self.is_workbook:
            return ""
        start = self._text[:1_000_000].decode(errors="ignore")
        lines = list(islice(filter(str.strip, io.StringIO(start, None)), 200))

        def regular_lines(mark: str) -> int:
            widths = Counter(len(next(csv.reader([line], delimiter=mark))) for line in lines)
            return max((count for width, count in widths.items() if width > 1), default=0)

        best = max("\t;|,", key=regular_lines)
        spaced = sum(bool(_SPACED_ROW.fullmatch(line)) for line in lines)
        return " " if spaced > max(regular_lines(best), len(lines) / 2) else best

    def unpacked(self, limit: limits.Limit) -> bytes:
        if self.member is None and not self.content.startswith(packing.GZIP):
            limit.check(len(self.content))
            return self.content
        with packing.opened(self.content, self.member) as file:
            content = file.read(limit.most + 1)
        limit.check(len(content))
        return content

    def _table(self) -> Grid:
        text = self._text
        # Counting is quicker than parsing, but a quoted mark parts nothing, nor does every space.
        if b'"' not in text and self.delimiter != " ":
            limits.CELLS.check(text.count(self.delimiter.encode()))
        limits.ROWS.check(max(map(text.count, b"\r\n")))
        grid, widest = [], 0
        for row in self.rows():
            grid.append(row)
            if len(row) > widest or not len(grid) % 1000:
                widest = max(widest, len(row))
                limits.check_table(len(grid), widest)
        limits.check_table(len(grid), widest)
        return grid

    @cached_property
    def _workbook(self) -> CalamineWorkbook:
        try:
            return CalamineWorkbook.from_filelike(io.BytesIO(self.content))
        except (CalamineError, OSError) as error:
            raise InputError(f"the workbook is damaged, cut short or encrypted ({error})") from None

    def _workbook_sheet(self, name: str) -> Grid:
        if name not in self.sheet_names:
            raise InputError(f"the workbook has no sheet {name!r}")
        try:
            sheet = self._workbook.get_sheet_by_name(name)
            height, width = (last + 1 for last in sheet.end or (-1, -1))
            before = sum(len(grid) * len(grid[0]) for grid in self._sheets.values() if grid)
            extents.check_sheet(height, width, before)
            rows: list[Any] = sheet.to_python(skip_empty_area=False)
        except CalamineError as error:
            raise InputError(f"sheet {name!r} is damaged ({error})") from None
        blank = [""] * width
        for at, row in enumerate(rows):
            rows[at] = (
                blank
                if row == blank
                else [cell.strip() if isinstance(cell, str) else cell for cell in row]
            )
        return rows


def documents(name: str, content: bytes, options: ReadOptions) -> Iterator[Document]:
    """The file itself, or each data file in a zip archive."""
    limits.FILE.check(len(content))
    if not content or content.isspace():
        raise InputError("the file is empty")
    members = packing.members(content)
    if members is None:
        yield Document(name, content, options)
    for member in members or []:
        document = Document(member, content, options, member, place=member)
        if document.head.startswith(packing.ZIP.decode()) or member.lower().endswith(".xls"):
            document = Document(member, document.unpacked(limits.FILE), options, place=member)
            if packing.members(document.content):
                raise InputError(f"{member} is an archive within an archive; unpack it")
        yield document


def _marked(content: bytes) -> list[str]:
    return [name for mark, name in _BYTE_ORDER_MARKS.items() if content.startswith(mark)]


def _as_utf8(content: bytes) -> bytes:
    marked, head = _marked(content), content[:200]
    if not marked and head.count(0) > len(head) / 3:
        marked = ["utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"]
    try:
        if marked or not content.isascii():
            return _recoded(content, marked[0] if marked else "utf-8", "strict")
    except UnicodeDecodeError as error:
        if marked:
            raise InputError(f"it is not valid {marked[0]} text ({error.reason})") from None
        # Dates, numbers and series names are ASCII, so the exact code page doesn't matter.
        return _recoded(content, "cp1252", "replace")
    return content


def _recoded(content: bytes, encoding: str, errors: str) -> bytes:
    pieces = (content[at : at + _PIECE] for at in range(0, len(content), _PIECE))
    return b"".join(map(str.encode, codecs.iterdecode(pieces, encoding, errors)))
