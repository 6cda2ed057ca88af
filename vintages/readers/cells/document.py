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
from oilcast.vintages.readers.cells import frames, limits, packing
from oilcast.vintages.readers.options import ReadOptions

Grid = list[list[object]]

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_SPACED_ROW = re.compile(r" *\d[-/.:\dMQ]{5,}( +[-.\d]+)+\s*")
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
    # How its tables were understood, for a dry run to show.
    layouts: list[str] = field(default_factory=list)
    # Unless it says that it isn't, its dates must show the frequency.
    may_be_resampled: bool = True
    _sheets: dict[str, Grid] = field(default_factory=dict)

    @property
    def is_workbook(self) -> bool:
        return self.member is None and self.content.startswith((packing.ZIP, _OLD_EXCEL))

    @cached_property
    def head(self) -> str:
        """The start of a text file, to recognise it by without unpacking all of it."""
        if self.is_workbook:
            return ""
        with packing.opened(self.content, self.member) as file:
            return file.read(2000).decode("utf-8-sig", errors="replace").lstrip()

    def lines(self) -> Iterator[bytes]:
        with packing.opened(self.content, self.member) as file:
            while line := file.readline(limits.TEXT.most + 1):
                limits.TEXT.check(len(line))
                yield line

    @cached_property
    def json(self) -> Any:
        try:
            return json.loads(self.text)
        except (ValueError, RecursionError) as error:
            raise InputError(f"its JSON is damaged or cut short ({error})") from None

    @cached_property
    def sheet_names(self) -> list[str]:
        return list(self._workbook.sheet_names) if self.is_workbook else [""]

    def sheet(self, name: str | None = None) -> Grid:
        """A sheet by name, or the first. A text file is one sheet."""
        name = self.sheet_names[0] if name is None else name
        if name not in self._sheets:
            self._sheets[name] = self._workbook_sheet(name) if self.is_workbook else self._rows()
        return self._sheets[name]

    @cached_property
    def text(self) -> str:
        content = self.unpacked(limits.TEXT)
        content = frames.parquet_as_csv(content) if content.startswith(frames.PARQUET) else content
        text = _decode(content).lstrip("\ufeff").rstrip("\x1a")
        if "\0" in text:
            raise InputError("it is neither text nor a workbook nor Parquet; save it as CSV")
        if text.startswith("%PDF"):
            raise InputError("it is a PDF document; save its table as CSV")
        if text.lstrip()[:15].lower().startswith(("<!doctype html", "<html")):
            raise InputError("it is an HTML page, not data; the download may have failed")
        return text

    @cached_property
    def delimiter(self) -> str:
        """The mark that splits the most lines into the same number of fields."""
        if self.is_workbook:
            return ""
        lines = list(islice(filter(str.strip, io.StringIO(self.text[:1_000_000], None)), 200))

        def regular_lines(mark: str) -> int:
            widths = Counter(len(next(csv.reader([line], delimiter=mark))) for line in lines)
            return max((count for width, count in widths.items() if width > 1), default=0)

        best = max("\t;|,", key=regular_lines)
        spaced = sum(bool(_SPACED_ROW.fullmatch(line)) for line in lines)
        return " " if spaced > max(regular_lines(best), len(lines) / 2) else best

    def unpacked(self, limit: limits.Limit) -> bytes:
        with packing.opened(self.content, self.member) as file:
            content = file.read(limit.most + 1)
        limit.check(len(content))
        return content

    def _rows(self) -> Grid:
        limits.ROWS.check(max(map(self.text.count, "\r\n")))
        limits.CELLS.check(self.text.count(self.delimiter))
        lines = io.StringIO(self.text, newline=None)
        rows = csv.reader(lines, delimiter=self.delimiter, skipinitialspace=self.delimiter != "\t")
        return [[cell.strip() for cell in row] for row in rows]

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
            rows = self._workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)
        except CalamineError as error:
            raise InputError(f"sheet {name!r} is damaged ({error})") from None
        return [[cell.strip() if isinstance(cell, str) else cell for cell in row] for row in rows]


def documents(name: str, content: bytes, options: ReadOptions) -> Iterator[Document]:
    """The file itself, or each data file in a zip archive."""
    limits.FILE.check(len(content))
    if not content.strip():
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


def _decode(content: bytes) -> str:
    marked = [name for mark, name in _BYTE_ORDER_MARKS.items() if content.startswith(mark)]
    head = content[:200]
    if not marked and head.count(0) > len(head) / 3:
        marked = ["utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"]
    try:
        return content.decode(marked[0] if marked else "utf-8")
    except UnicodeDecodeError as error:
        if marked:
            raise InputError(f"it is not valid {marked[0]} text ({error.reason})") from None
        # Dates, numbers and series names are ASCII, so the exact code page doesn't matter.
        return content.decode("cp1252", errors="replace")
