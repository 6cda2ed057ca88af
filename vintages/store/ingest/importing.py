"""Adding files to the store: all of them, or none if one can't be read."""

from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

import pandas as pd

from oilcast.vintages.catalogue.series import defined, lookup
from oilcast.vintages.errors import InputError
from oilcast.vintages.readers import Reading
from oilcast.vintages.readers.cells import limits
from oilcast.vintages.store.derived.releases import (
    as_stored,
    draft,
    publish,
    refresh,
)
from oilcast.vintages.store.disk import parquet
from oilcast.vintages.store.disk.files import write_bytes
from oilcast.vintages.store.disk.folder import Folder
from oilcast.vintages.store.disk.ledger import Input, Ledger, now
from oilcast.vintages.store.ingest import checking, triangles
from oilcast.vintages.store.ingest.differences import SeriesChange, changes, conflicts
from oilcast.vintages.store.ingest.payloads import Payload
from oilcast.vintages.workers import Progress, silent

_Read = list[tuple[Payload, pd.DataFrame]]


@dataclass(frozen=True)
class ImportResult:
    """What `Store.import_files` did, or in a dry run would do.

    Attributes:
        files_added: How many files were new.
        files_already_held: How many the store already had.
        releases_added: How many dated values were new.
        warnings: Sentences on what was left out or looks doubtful.
        changes: The change in each series.
        understood: After a dry run, lines on how each new file was understood.
    """

    files_added: int
    files_already_held: int
    releases_added: int
    warnings: list[str]
    changes: list[SeriesChange] = field(default_factory=list)
    understood: list[str] = field(default_factory=list, compare=False)

    @property
    def values_replaced(self) -> int:
        """How many periods had a measured value, and have another as their latest."""
        return sum(change.replaced for change in self.changes)


def import_payloads(
    folder: Folder,
    payloads: Iterable[Payload],
    progress: Progress = silent,
    dry_run: bool = False,
    force: bool = False,
    real: bool = False,
) -> ImportResult:
    """A dry run does all the work but the writing, and takes no lock.

    With `force`, and in a dry run, implausible values only get a warning. `real` data is what a
    user brings as the market's. Like a download, it must be the series that it names; and it stays
    out of the demo's store, but for series of the user's own.
    """
    try:
        return _import(folder, payloads, progress, dry_run, force, real)
    except MemoryError:
        pass
    # Out here, so that the traceback lets go of the memory.
    raise InputError(
        "there is not enough memory for this import, and nothing in the store is lost; import "
        "fewer or smaller files at a time, or allow more memory (4 GB is enough)"
    )


def _import(
    folder: Folder,
    payloads: Iterable[Payload],
    progress: Progress,
    dry_run: bool,
    force: bool,
    real: bool,
) -> ImportResult:
    folder.refuse_if_foreign()
    ledger = _ledger(folder)
    wanted, count, warnings = _to_take(folder, payloads, ledger)
    known = {each.id for each in ledger.in_use}
    new = {payload.id: payload for payload in reversed(wanted) if payload.id not in known}
    with defined(ledger.own_series):
        readings = _read_all(list(new.values())[::-1], progress)
        own = [each.name for each, it in readings if triangles.is_echo(folder, it.statements)]
        warnings += [f"{name}: {triangles.ECHO}" for name in own]
        wanted = [payload for payload in wanted if payload.name not in own]
        readings = [each for each in readings if each[0].name not in own]
        read = [(payload, reading.statements) for payload, reading in readings]
        warnings += [
            f"{each.name}: {line}" for each, reading in readings for line in reading.warnings
        ]
        if real and (not ledger.own_series or any(_has_ours(said) for _, said in read)):
            folder.refuse_if_simulated()
        warnings += checking.check(folder, readings, force, dry_run, real)
        understood = [line for each in readings for line in _understood(*each)] if dry_run else []
    warnings += _read_otherwise_before(read, ledger)
    if not dry_run:
        folder.create()
    with nullcontext() if dry_run else folder.writing():
        # Another writer may have added some of them meanwhile.
        held = {each.id for each in _ledger(folder).in_use}
        read = [(payload, said) for payload, said in read if payload.id not in held]
        for payload in [] if dry_run else wanted:
            folder.keep_raw(payload.content)
        made = _add(folder, read, warnings, dry_run) if read else []
        if not dry_run:
            refresh(folder)
    added = sum(change.added for change in made)
    return ImportResult(len(read), count - len(read), added, warnings, made, understood)


def _ledger(folder: Folder) -> Ledger:
    return folder.ledger() if folder.exists() else Ledger()


def _has_ours(said: pd.DataFrame) -> bool:
    return not all(lookup(name).own for name in said["series"].unique())


def _to_take(
    folder: Folder, payloads: Iterable[Payload], ledger: Ledger
) -> tuple[list[Payload], int, list[str]]:
    """Those that the store lacks or has a damaged copy of; how many are not left out; warnings."""
    entries = {each.id: each for each in ledger.inputs}
    kept, count, size, warnings = [], 0, 0, []
    for payload in payloads:
        entry = entries.get(payload.id)
        if entry and entry.retracted and payload.in_folder:
            warnings.append(
                f"{payload.name}: it was retracted on {entry.retracted[:10]} and is left out; "
                "to restore it, import it by name"
            )
            continue
        count += 1
        if not entry or entry.retracted or not _is_kept(folder, payload):
            kept.append(payload)
            size += len(payload.content)
            _check_total(limits.NEW_BYTES, size, payload)
    return kept, count, warnings


def _is_kept(folder: Folder, payload: Payload) -> bool:
    with suppress(OSError):
        return (folder.raw / payload.sha256).read_bytes() == payload.content
    return False


def _check_total(limit: limits.Limit, count: int, last: Payload) -> None:
    try:
        limit.check(count, "import fewer files at a time")
    except InputError as error:
        raise InputError(f"{last.name}: with the files before, {error}") from None


def _read_all(payloads: list[Payload], progress: Progress) -> list[tuple[Payload, Reading]]:
    readings, failures, values = [], [], 0
    for done, payload in enumerate(payloads, start=1):
        progress("Reading files", done, len(payloads))
        try:
            readings.append((payload, payload.read()))
        except InputError as error:
            failures.append(str(error))
        else:
            values += len(readings[-1][1].statements)
            _check_total(limits.VALUES, values, payload)
    if failures:
        raise InputError("\n".join(failures))
    return readings


def _understood(payload: Payload, reading: Reading) -> Iterator[str]:
    yield f"{payload.name}: {'; '.join(reading.layouts)}"
    said = reading.statements.dropna(subset="value").sort_values(["period", "edition"])
    for name, rows in said.groupby("series"):
        first, last = (
            f"{row.value:.10g} for {row.period:%Y-%m-%d}" for row in rows.iloc[[0, -1]].itertuples()
        )
        editions = rows["edition"].nunique()
        dated = (
            f"{editions} editions"
            if editions > 1
            else f"of {rows['edition'].max():%Y-%m-%d}"
            if editions
            else "undated"
        )
        yield (
            f"  {name}, {lookup(str(name)).frequency}, {dated}: {len(rows):,} values, "
            f"from {first} to {last}"
        )


def _read_otherwise_before(read: _Read, ledger: Ledger) -> Iterator[str]:
    """A second try with better options doesn't replace the first."""
    by_content = {each.sha256: each for each in ledger.in_use}
    for payload, said in read:
        other = by_content.get(payload.sha256)
        if other and not payload.options.fetched and said["series"].isin(other.series).any():
            yield (
                f"{payload.name}: the store also uses this file with other options; if they were "
                f"mistaken, run `oilcast retract {other.id}`"
            )


def _add(folder: Folder, read: _Read, warnings: list[str], dry_run: bool) -> list[SeriesChange]:
    ledger = _ledger(folder)
    fresh = {payload.id: as_stored(said, payload.id, payload.sequence) for payload, said in read}
    entries = [_entry(payload, said) for payload, said in read]
    with ThreadPoolExecutor(1) as meanwhile:
        encoded = meanwhile.map(parquet.encode, () if dry_run else fresh.values())
        new = draft(folder, replace(ledger, inputs=ledger.inputs + entries), fresh)
    made = changes(new.before, new.after)
    warnings += conflicts({payload.id: (payload.name, said) for payload, said in read}, fresh, new)
    if not dry_run:
        for input_id, content in zip(fresh, encoded, strict=True):
            write_bytes(folder.statements_of(input_id), content)
        publish(folder, new)
    return made


def _entry(payload: Payload, said: pd.DataFrame) -> Input:
    name, series = Path(payload.name).name, sorted(said["series"].unique())
    return Input(payload.id, payload.sha256, name, now(), payload.options.as_text(), series)
