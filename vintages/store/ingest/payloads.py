"""The bytes that an import is given, and finding them in files and folders."""

import hashlib
import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from oilcast.vintages import readers
from oilcast.vintages.catalogue import clock
from oilcast.vintages.errors import InputError
from oilcast.vintages.keys import key_of
from oilcast.vintages.readers.cells import limits
from oilcast.vintages.readers.cells.frames import as_csv
from oilcast.vintages.readers.cells.packing import is_note
from oilcast.vintages.readers.options import ReadOptions
from oilcast.vintages.readers.unfinished import without_unfinished
from oilcast.vintages.store.disk.folder import Folder

Importable: TypeAlias = "str | os.PathLike[str] | pd.DataFrame | pd.Series[float]"


@dataclass(frozen=True)
class Payload:
    """The bytes of a file or a download."""

    name: str
    content: bytes
    options: ReadOptions = field(default_factory=ReadOptions)
    # What it says under these options, if someone has read it already.
    reading: readers.Reading | None = None
    # Only a file that was asked for by name can undo its retraction.
    in_folder: bool = False

    @cached_property
    def sha256(self) -> str:
        return hashlib.sha256(self.content).hexdigest()

    @cached_property
    def id(self) -> str:
        return key_of(self.sha256, sorted(self.options.as_text().items()))

    @property
    def sequence(self) -> int:
        """Orders the downloads of one day."""
        return round(self.options.fetched.timestamp() * 1e6) if self.options.fetched else 0

    def read(self, imported: date | None = None) -> readers.Reading:
        """As on the day of its import, which is today unless it is read again."""
        reading = self.reading or readers.read(self.name, self.content, self.options)
        return without_unfinished(reading, imported or clock.today())


def files_under(paths: Iterable[Importable], options: ReadOptions) -> Iterator[Payload]:
    """Files as they are, folders whole but for notes, hidden files and stores, frames as CSV."""
    for given in paths:
        if isinstance(given, pd.DataFrame | pd.Series):
            try:
                content = as_csv(given)
            except InputError as error:
                raise InputError(f"DataFrame: {error}") from None
            yield Payload("DataFrame", content, options)
            continue
        path = Path(given)
        files = sorted(_data_files(path)) if path.is_dir() else [path]
        if not files:
            raise InputError(f"{path}: the folder holds no data files")
        for file in files:
            # A name from another system may be no valid text, and the ledger must hold it.
            name = os.fsencode(file).decode(errors="replace")
            yield Payload(name, file_bytes(file), options, in_folder=path.is_dir())


def file_bytes(path: Path) -> bytes:
    try:
        limits.FILE.check(path.stat().st_size)
        with path.open("rb") as file:
            # A pipe has no size to check beforehand.
            return file.read() if path.is_file() else file.read(limits.FILE.most + 1)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _data_files(folder: Path) -> Iterator[Path]:
    for entry in folder.iterdir():
        if is_note(entry):
            continue
        if not entry.is_dir():
            yield entry
        elif not Folder(entry).exists() and not entry.is_symlink():
            yield from _data_files(entry)
