"""Finding the files of a store that are missing or damaged. Nothing is changed or locked."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from oilcast.vintages.errors import StoreError
from oilcast.vintages.store.disk import forecast_files, parquet
from oilcast.vintages.store.disk.files import PARTIAL
from oilcast.vintages.store.disk.folder import INDEX, Folder
from oilcast.vintages.store.disk.ledger import Ledger, NewerFormat

_REBUILD, _BACKUP = "run `oilcast rebuild`", "restore it from a backup"


@dataclass(frozen=True)
class Fault:
    """A missing or damaged file that `Store.verify` found.

    Attributes:
        file: Its path within the store.
        problem: What is wrong with it.
        remedy: What to do about it.
    """

    file: str
    problem: str
    remedy: str


def verify(folder: Folder) -> list[Fault]:
    ledger = surviving_ledger(folder)
    faults = [
        Fault(path.relative_to(folder.path).as_posix(), problem, remedy)
        for path, remedy in _checked_files(folder, ledger)
        if (problem := folder.problem_of(path))
    ]
    if ledger.inputs and not faults and not _is_in_step(folder):
        faults.append(Fault(folder.releases.name, "not of this ledger", _REBUILD))
    return faults


def surviving_ledger(folder: Folder) -> Ledger:
    """The ledger, or if that is damaged, its copy."""
    try:
        return folder.ledger()
    except StoreError as error:
        if isinstance(error, NewerFormat) or not folder.exists():
            raise
    try:
        return folder.landed_ledger() or Ledger.read(folder.ledger_copy)
    except (StoreError, OSError):
        raise StoreError(
            f"{folder.ledger_file} and its copy are both damaged; restore one from a backup"
        ) from None


def replaceable_files(folder: Folder, ledger: Ledger) -> list[Path]:
    """Those that a build, a backtest or an update makes again, and statements out of use."""
    unused = set(_within(folder.statements)) - {folder.statements_of(i.id) for i in ledger.in_use}
    single = [*map(forecast_files.single_file, folder.runs()), folder.script, *sorted(unused)]
    groups = [folder.vintages, folder.unfinished, folder.sources]
    found = [*filter(Path.exists, single), *(path for group in groups for path in _within(group))]
    return found + [path for run in folder.runs() for path in _indexed(run)]


def _indexed(run: Folder) -> list[Path]:
    """The index and the files that it names. Those that it doesn't are never read."""
    if not forecast_files.has_index(run):
        return []
    index = run.forecasts / INDEX
    return [index] if run.problem_of(index) else [index, *forecast_files.indexed(run).values()]


def _checked_files(folder: Folder, ledger: Ledger) -> Iterator[tuple[Path, str]]:
    yield folder.ledger_file, _REBUILD
    if ledger.inputs:
        yield from ((path, _REBUILD) for path in (folder.ledger_copy, folder.releases))
    names = {each.sha256: f"import {each.name} again, or {_BACKUP}" for each in ledger.in_use}
    kept = {each.sha256 for each in ledger.inputs} | {path.name for path in _within(folder.raw)}
    yield from ((folder.raw / sha256, names.get(sha256, _BACKUP)) for sha256 in sorted(kept))
    yield from ((folder.statements_of(each.id), _REBUILD) for each in ledger.in_use)
    issued = {folder.issued / name for name in ledger.issued} | set(_within(folder.issued))
    yield from ((path, _BACKUP) for path in sorted(issued))
    yield from ((path, _REBUILD) for path in replaceable_files(folder, ledger))


def _within(group: Path) -> list[Path]:
    return sorted(path for path in group.glob("[!.]*") if path.suffix != PARTIAL)


def _is_in_step(folder: Folder) -> bool:
    """Read on both sides, since an import may land meanwhile."""
    before = folder.ledger().state
    return parquet.about(folder.releases).get("ledger") == before or folder.ledger().state != before
