"""Making the releases again from the kept inputs, and clearing away what is damaged."""

from dataclasses import dataclass, replace

import pyarrow as pa

from oilcast.vintages.catalogue import clock
from oilcast.vintages.catalogue.series import defined
from oilcast.vintages.errors import InputError, StoreError
from oilcast.vintages.readers.options import ReadOptions
from oilcast.vintages.store.derived.releases import as_stored, draft, publish, stored_releases
from oilcast.vintages.store.disk import forecast_files, parquet
from oilcast.vintages.store.disk.folder import INDEX, Folder
from oilcast.vintages.store.disk.ledger import Input
from oilcast.vintages.store.ingest import outside_records
from oilcast.vintages.store.ingest.differences import SeriesChange, changes
from oilcast.vintages.store.ingest.payloads import Payload
from oilcast.vintages.store.repair.verifying import replaceable_files, surviving_ledger
from oilcast.vintages.workers import Progress, silent


@dataclass(frozen=True)
class RebuildResult:
    """What `Store.rebuild` did.

    Attributes:
        files_read: How many kept files were read again.
        changes: How the releases differ from those before, or None if those could not be read.
        warnings: Sentences on files that could not be read, or were removed.
    """

    files_read: int
    changes: list[SeriesChange] | None
    warnings: list[str]


def rebuild(folder: Folder, progress: Progress = silent) -> RebuildResult:
    # Taking the lock would make a folder where there is no store.
    surviving_ledger(folder)
    with folder.locked():
        folder.save_ledger(surviving_ledger(folder))
    with folder.writing(), defined(folder.ledger().own_series):
        return _rebuild(folder, progress)


def _rebuild(folder: Folder, progress: Progress) -> RebuildResult:
    ledger, fresh, warnings = folder.ledger(), {}, []
    for done, entry in enumerate(ledger.in_use, start=1):
        progress("Reading kept files", done, len(ledger.in_use))
        try:
            fresh[entry.id] = _read_again(folder, entry)
        except InputError as error:
            if folder.problem_of(folder.statements_of(entry.id)):
                raise StoreError(
                    f"{error}, and what it said is lost too; import the file again and rebuild, "
                    f"or run `oilcast retract {entry.id}`"
                ) from None
            warnings.append(f"{error}; its earlier reading is used")
    # A better reader may find more series in a file.
    inputs = [
        replace(each, series=sorted(fresh[each.id]["series"].unique().to_pylist()))
        if each.id in fresh and not each.model
        else each
        for each in ledger.inputs
    ]
    new = draft(folder, replace(ledger, inputs=inputs), fresh, afresh=True)
    readable = not folder.problem_of(folder.releases)
    made = changes(stored_releases(folder), new.table) if readable else None
    for input_id, table in fresh.items():
        parquet.write(folder.statements_of(input_id), table)
    for path in replaceable_files(folder, ledger):
        if problem := folder.problem_of(path):
            path.unlink(missing_ok=True)
            name = path.relative_to(folder.path).as_posix()
            fate = "was damaged and is removed" if problem != "missing" else "is missing"
            warnings.append(f"{name} {fate}; a run makes again what it needs")
    for run in filter(forecast_files.has_index, folder.runs()):
        _mend_index(run)
    publish(folder, new)
    return RebuildResult(len(fresh), made, warnings)


def _mend_index(run: Folder) -> None:
    """Without one, each vintage's newest sound file serves: its rows say what they came from."""
    if (run.forecasts / INDEX).exists():
        files = list(forecast_files.indexed(run).values())
    else:
        files = sorted(run.forecasts.glob("*.parquet"), key=lambda path: path.stat().st_mtime_ns)
    sound = {path.name[:7]: path for path in files if not run.problem_of(path)}
    forecast_files.write_index(run, sound.values())


def _read_again(folder: Folder, entry: Input) -> pa.Table:
    content = folder.raw_bytes(entry.sha256)
    if content is None:
        raise InputError(f"{entry.name}: the kept copy raw/{entry.sha256} is missing or damaged")
    payload = Payload(entry.name, content, ReadOptions.from_text(entry.options))
    if entry.model:
        return outside_records.as_stored(outside_records.read(payload)[0])
    imported = clock.day_of(entry.imported)
    return as_stored(payload.read(imported).statements, entry.id, payload.sequence)
