"""The store's layout, its one writer, and how the ledger changes together with the releases.

Nothing here imports pandas: `oilcast sql` should start as fast as DuckDB does.
"""

import copy
import hashlib
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Literal, get_args

from oilcast.vintages.catalogue.inputs import Inputs, is_public
from oilcast.vintages.errors import InputError, StoreError
from oilcast.vintages.store.disk import seal
from oilcast.vintages.store.disk.files import PARTIAL, rename, write_bytes
from oilcast.vintages.store.disk.ledger import Ledger

if TYPE_CHECKING:
    from filelock import BaseFileLock

INDEX, _LOCK = "index.txt", "writer.lock"
# The last holds the benchmarks of a run on public inputs, which are made with all inputs.
Apart = Literal["on-final-data", "on-public-inputs", "of-benchmarks"]


def default_path() -> str:
    return os.environ.get("OILCAST_STORE") or "oilcast-data"


class Folder:
    def __init__(self, path: str | os.PathLike[str], patience: float = 0) -> None:
        """A writer waits `patience` seconds for another to finish, and is then refused."""
        self.path, self._patience = Path(path).expanduser().absolute(), patience
        self.ledger_file, self.ledger_copy = self.path / "store.json", self.path / "store.copy.json"
        self._next_ledger = self.path / "store.next.json"
        self.raw, self.statements = self.path / "raw", self.path / "statements"
        self.releases = self.path / "releases.parquet"
        self.vintages, self.forecasts = self.path / "vintages", self.path / "forecasts"
        self.unfinished = self.path / "unfinished"
        self.issued, self.sources = self.path / "issued", self.path / "sources"
        self.script = self.path / "views.sql"
        self._locks: dict[str, BaseFileLock] = {}

    def kept_apart(self, run: Apart) -> "Folder":
        """The same store, with the forecasts of another kind of run in place of the usual ones."""
        other = copy.copy(self)
        other.forecasts = self.path / f"forecasts-{run}"
        return other

    def forecasts_on(self, inputs: Inputs, final: bool = False) -> "Folder":
        """With the forecasts that were made on these inputs, or on final data."""
        if is_public(inputs) and final:
            raise InputError("forecasts can't be both on public inputs and on final data")
        if is_public(inputs):
            return self.kept_apart("on-public-inputs")
        return self.kept_apart("on-final-data") if final else self

    def runs(self) -> list["Folder"]:
        """The usual forecasts, and each kind that is kept apart."""
        return [Folder(self.path), *map(self.kept_apart, get_args(Apart))]

    def version(self) -> list[tuple[str, int, int]]:
        """Changes with every write: each is a rename, which changes the time of its folder too."""
        files = [self.ledger_file, self.vintages, self.issued, *self.path.glob("*.parquet")]
        files += [self.sources, *(run.forecasts / INDEX for run in self.runs())]
        found = {str(file): file.stat() for file in files if file.exists()}
        return sorted((name, file.st_ino, file.st_mtime_ns) for name, file in found.items())

    def exists(self) -> bool:
        return self.ledger_file.is_file() or self.ledger_copy.is_file()

    def ledger(self) -> Ledger:
        if not self.exists():
            raise StoreError(
                f"there is no store at {self.path}; make one with `oilcast run` or "
                "`oilcast import`, or name another with --store"
            )
        # In this order, since the one is renamed to the other.
        landed = self.landed_ledger()
        try:
            settled = Ledger.read(self.ledger_file)
        except FileNotFoundError:
            raise StoreError(f"{self.ledger_file} is missing; run `oilcast rebuild`") from None
        return landed or settled

    def landed_ledger(self) -> Ledger | None:
        """The ledger of a change whose releases are out, while it is not yet in its place."""
        with suppress(FileNotFoundError, StoreError):
            ledger = Ledger.read(self._next_ledger)
            from oilcast.vintages.store.disk import parquet

            if parquet.about(self.releases).get("ledger") == ledger.state:
                return ledger
        return None

    def save_ledger(self, ledger: Ledger) -> None:
        for path in (self.ledger_file, self.ledger_copy):
            write_bytes(path, ledger.encoded())

    def commit(self, ledger: Ledger, releases: bytes) -> None:
        """One rename, that of the releases, decides whether both have changed or neither."""
        write_bytes(self._next_ledger, ledger.encoded())
        write_bytes(self.releases, releases)
        self._settle()

    def refuse_if_simulated(self) -> None:
        if self.exists() and self.ledger().simulated:
            raise StoreError(f"{self.path} holds simulated data; name another store with --store")

    def statements_of(self, input_id: str) -> Path:
        return self.statements / f"{input_id}.parquet"

    def keep_raw(self, content: bytes) -> str:
        sha256 = hashlib.sha256(content).hexdigest()
        if self.raw_bytes(sha256) is None:
            write_bytes(self.raw / sha256, content)
        return sha256

    def raw_bytes(self, sha256: str) -> bytes | None:
        """A kept input, unless it is missing or damaged."""
        with suppress(OSError):
            content = (self.raw / sha256).read_bytes()
            if hashlib.sha256(content).hexdigest() == sha256:
                return content
        return None

    def problem_of(self, path: Path) -> str | None:
        """What is wrong with one of the store's files, if anything."""
        if path.parent == self.raw and path.exists():
            return None if self.raw_bytes(path.name) is not None else "damaged"
        try:
            return None if seal.is_intact(path.read_bytes()) else "damaged"
        except FileNotFoundError:
            # A backtest clears its checkpoints away.
            return None if path.parent == self.unfinished else "missing"
        except OSError as error:
            return f"unreadable ({error.strerror})"

    def refuse_if_foreign(self) -> None:
        # Looked at first: another writer may make the store, ledger first, between the two checks.
        occupied = self.path.exists() and (not self.path.is_dir() or self._holds_other_files())
        if occupied and not self.exists():
            raise StoreError(f"{self.path} is not a store, and not an empty folder")

    def create(self, ledger: Ledger | None = None) -> None:
        """Make an empty store unless there is one."""
        self.refuse_if_foreign()
        if not self.exists():
            self.path.mkdir(parents=True, exist_ok=True)
            with self.locked():
                if not self.exists():
                    self.save_ledger(ledger or Ledger())

    @contextmanager
    def writing(self) -> Iterator[None]:
        """Be the one writer, and first clear up after any that died."""
        self.ledger()
        outermost = not (_LOCK in self._locks and self._locks[_LOCK].is_locked)
        with self.locked():
            if outermost:
                self._settle()
                for leftover in self.path.rglob(f"*{PARTIAL}"):
                    # A report may be under way.
                    if ".html." not in leftover.name:
                        leftover.unlink(missing_ok=True)
            yield

    @contextmanager
    def locked(self) -> Iterator[None]:
        """The lock ends with the process, so a crash never leaves it held."""
        from filelock import FileLock, Timeout

        # Made on first use, since readers need not import filelock; threads must share one.
        lock = self._locks.setdefault(_LOCK, FileLock(self.path / _LOCK, timeout=self._patience))
        try:
            lock.acquire()
        except Timeout:
            raise StoreError(
                f"another oilcast is writing to {self.path}; try again when it has finished"
            ) from None
        try:
            yield
        finally:
            lock.release()

    def _settle(self) -> None:
        if ledger := self.landed_ledger():
            write_bytes(self.ledger_copy, ledger.encoded())
            rename(self._next_ledger, self.ledger_file)
        elif self._next_ledger.exists():
            self._next_ledger.unlink()

    def _holds_other_files(self) -> bool:
        return any(
            entry.name not in (_LOCK, "lost+found") and not entry.match(f"store.json.*{PARTIAL}")
            for entry in self.path.iterdir()
        )
