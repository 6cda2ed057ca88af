"""The work of a backtest that has not finished. No view shows it, and the next run takes it up."""

import time
import uuid
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

from oilcast.forecasts.stored.rows import Key, StoredVintage, from_table, to_table
from oilcast.vintages.errors import StoreError
from oilcast.vintages.store.disk import parquet
from oilcast.vintages.store.disk.folder import Folder

SECONDS_BETWEEN_SAVES = 10.0


class Checkpoints:
    def __init__(self, folder: Folder, optional: bool = False) -> None:
        """`optional` ones are a reader's, which works as well on a store that it can't write."""
        self._folder, self._tolerated = folder.unfinished, [StoreError] * optional
        self._keys: dict[Path, list[Key]] = {}
        self._found: dict[tuple[Key, str, str], StoredVintage] = {}
        self._unsaved: dict[Key, StoredVintage] = {}
        self._saved_at = time.monotonic()
        for path in self._folder.glob("*.parquet"):
            entries = {}
            # A damaged one costs only its seconds of work.
            with suppress(StoreError):
                entries = from_table(parquet.read(path))
            self._keys[path] = list(entries)
            self._found |= {(key, e.inputs, e.code): e for key, e in entries.items()}

    def find(self, key: Key, inputs: str, code: str) -> StoredVintage | None:
        return self._found.get((key, inputs, code))

    def add(self, entries: dict[Key, StoredVintage]) -> None:
        self._unsaved |= entries
        if time.monotonic() - self._saved_at >= SECONDS_BETWEEN_SAVES:
            self.save()

    def save(self) -> None:
        if self._unsaved:
            path = self._folder / f"{uuid.uuid4().hex}.parquet"
            with suppress(*self._tolerated):
                parquet.write(path, to_table(self._unsaved))
            self._keys[path], self._unsaved = list(self._unsaved), {}
        self._saved_at = time.monotonic()

    def clear(self, done: Collection[Key]) -> None:
        """Keep those that hold work on other models or vintages."""
        for path, keys in self._keys.items():
            if all(key in done for key in keys):
                path.unlink(missing_ok=True)
