"""Zip and gzip archives. A workbook is a zip archive too."""

import gzip
import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import PurePath
from typing import IO

from oilcast.vintages.errors import InputError
from oilcast.vintages.readers.cells import extents, limits

ZIP, GZIP = b"PK\x03\x04", b"\x1f\x8b"
_WORKBOOK_PARTS = {"[Content_Types].xml", "mimetype"}
_NOTES = {".md", ".rst", ".pdf"}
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
            extents.check_sheets(archive)
            return None
        files = [entry.filename for entry in archive.infolist() if not entry.is_dir()]
    if data := [name for name in files if not is_note(PurePath(name))]:
        return data
    raise InputError("the zip archive holds no data files")


def settings(workbook: bytes) -> bytes:
    """The start of an .xlsx workbook's own description, or nothing if it is of another kind."""
    with _naming_damage(), zipfile.ZipFile(io.BytesIO(workbook)) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            return b""
        with archive.open("xl/workbook.xml") as file:
            return file.read(_CHUNK)


@contextmanager
def opened(content: bytes, member: str | None = None) -> Iterator[IO[bytes] | gzip.GzipFile]:
    packed = io.BytesIO(content)
    with _naming_damage():
        if member:
            with zipfile.ZipFile(packed) as archive, archive.open(member) as file:
                yield file
        else:
            yield gzip.GzipFile(fileobj=packed) if content.startswith(GZIP) else packed


def _unpacked_size(file: IO[bytes] | gzip.GzipFile) -> int:
    size = 0
    while size <= limits.UNPACKED.most and (chunk := file.read(_CHUNK)):
        size += len(chunk)
    return size


@contextmanager
def _naming_damage() -> Iterator[None]:
    try:
        yield
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError) as error:
        raise InputError(
            f"the workbook or archive is damaged, cut short or encrypted ({error})"
        ) from None
