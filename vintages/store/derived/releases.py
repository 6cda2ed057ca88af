"""Keeping the releases and outcomes in step with the ledger, and loading them."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from oilcast.vintages.catalogue.series import CATALOGUE, defined, with_own
from oilcast.vintages.keys import RELEASES_CODE, code_key, key_of
from oilcast.vintages.readers.statements import COLUMNS as STATEMENT_COLUMNS
from oilcast.vintages.readers.statements import joined, repeated
from oilcast.vintages.releases import deriving
from oilcast.vintages.releases.archive import Archive
from oilcast.vintages.releases.outcomes import OUTCOME_INPUTS, outcomes
from oilcast.vintages.releases.rows import COLUMNS, collected
from oilcast.vintages.store.derived.rereading import unread_balances
from oilcast.vintages.store.disk import by_series, parquet
from oilcast.vintages.store.disk.folder import Folder
from oilcast.vintages.store.disk.ledger import Ledger
from oilcast.vintages.store.sql.views import write_script

# Small enough that a query on one series skips most of the file.
_ROWS_IN_A_GROUP = 32_768
_NOT_IN_ARCHIVE = ("source", "input")


@dataclass(frozen=True)
class Draft:
    """The releases that follow from a ledger, before they are published."""

    ledger: Ledger
    table: pa.Table
    # Of each series, the key of the inputs and the code that it was derived from.
    keys: dict[str, str]
    # Of the series that were derived anew, the releases until now and from now on.
    before: pa.Table
    after: pa.Table


def load_releases(folder: Folder, names: Collection[str] | None = None) -> pd.DataFrame:
    folder.ledger()
    return parquet.to_pandas(stored_releases(folder, names))


def load_archive(folder: Folder) -> Archive:
    """Loaded once for as long as the file stays the same."""
    file = folder.releases.stat() if folder.releases.exists() else None
    version = file and (file.st_ino, file.st_size, file.st_mtime_ns)
    return _archive(folder.path, version, str(folder.ledger().own_series))


@lru_cache(maxsize=1)
def _archive(store: Path, *_version: object) -> Archive:
    folder = Folder(store)
    releases = _read(folder, _NOT_IN_ARCHIVE)
    return Archive.from_releases(by_series.as_frame(releases), with_own(folder.ledger().own_series))


def draft(
    folder: Folder, ledger: Ledger, fresh: Mapping[str, pa.Table], afresh: bool = False
) -> Draft:
    """`fresh` has the statements that are not yet stored. `afresh` ignores the stored releases."""
    old = _no_releases() if afresh else stored_releases(folder)
    keys = _series_keys(ledger)
    old_keys = parquet.about(folder.releases).get("series", {}) if len(old) else {}
    stale = [name for name, key in keys.items() if old_keys.get(name) != key]
    with defined(ledger.own_series):
        after = _derived(stale, _statements(folder, ledger, stale, fresh))
    held = by_series.split(old)
    kept = {name: held.pop(name) for name in keys.keys() - after.keys() if name in held}
    return Draft(ledger, _in_one(kept | after), keys, _in_one(held), _in_one(after))


def publish(folder: Folder, new: Draft) -> None:
    """The outcomes share the releases' file, so that the two can't be out of step."""
    scored = _only(new.table, OUTCOME_INPUTS).drop_columns(list(_NOT_IN_ARCHIVE))
    results = outcomes(Archive.from_releases(by_series.as_frame(scored))).rename(
        columns={"target": "series"}
    )
    table, last = new.table, parquet.to_arrow(results.assign(kind="outcome"))
    # One empty column serves for all that only the outcomes have.
    empty = pa.nulls(len(table), pa.float64())
    for name in [name for name in last.column_names if name not in COLUMNS]:
        table = table.append_column(name, empty)
    table = pa.concat_tables([table, last], promote_options="default")
    about = {"ledger": new.ledger.state, "series": new.keys}
    folder.commit(new.ledger, parquet.encode(table, about, _ROWS_IN_A_GROUP))
    write_script(folder)


def refresh(folder: Folder) -> None:
    """Derive the releases again where an upgrade has changed the rules. Call it as the writer."""
    ledger = _with_balances(folder, folder.ledger())
    about = {"ledger": ledger.state, "series": _series_keys(ledger)}
    if ledger.inputs and parquet.about(folder.releases) != about:
        publish(folder, draft(folder, ledger, {}))
    else:
        write_script(folder)


def as_stored(statements: pd.DataFrame, input_id: str, sequence: int) -> pa.Table:
    table, count = by_series.as_table(statements[STATEMENT_COLUMNS]), len(statements)
    table = table.append_column("input", repeated(input_id, count))
    return table.append_column("sequence", repeated(sequence, count))


def stored_releases(folder: Folder, names: Collection[str] | None = None) -> pa.Table:
    held = by_series.split(_read(folder))
    return _in_one(
        {name: by_series.spelled_out(held[name]) for name in held if names is None or name in names}
    )


def stored_levels(folder: Folder, names: Collection[str]) -> pd.DataFrame:
    """What new files are compared with."""
    table = _read(folder, ("source", "input", "sequence"))
    wanted = pc.is_in(table["series"], pa.array(list(names), pa.large_string()))
    return by_series.as_frame(table.filter(pc.and_(wanted, pc.equal(table["kind"], "level"))))


def stored_statements(folder: Folder, names: Collection[str]) -> pd.DataFrame:
    """All that the inputs in use say of these series, also where it changed nothing."""
    ledger = folder.ledger() if folder.exists() else Ledger()
    with defined(ledger.own_series):
        parts = _statements(folder, ledger, list(names), {})
    tables = [by_series.spelled_out(part) for name in names for part in parts.get(name, [])]
    return joined(map(by_series.as_frame, tables))


def _with_balances(folder: Folder, ledger: Ledger) -> Ledger:
    """Statements may hold more than the ledger says, so a writer that dies here does no harm."""
    entries = {}
    for entry, balance in unread_balances(folder, ledger):
        path = folder.statements_of(entry.id)
        held = by_series.spelled_out(by_series.read(path))
        added = as_stored(balance, entry.id, held["sequence"][0].as_py())
        parquet.write(path, pa.concat_tables([_only(held, entry.series), added]))
        entries[entry.id] = replace(entry, series=sorted({*entry.series, *balance["series"]}))
    return replace(ledger, inputs=[entries.get(each.id, each) for each in ledger.inputs])


def _read(folder: Folder, without: Collection[str] = ()) -> pa.Table:
    columns = [name for name in COLUMNS if name not in without]
    if not (folder.exists() and folder.ledger().inputs):
        return _no_releases().select(columns)
    table = by_series.read(folder.releases, columns)
    # The outcomes come last, and have no basis.
    return table[: len(table) - table["basis"].null_count]


@cache
def _no_releases() -> pa.Table:
    return parquet.to_arrow(collected("", []))


def _in_one(tables: Mapping[str, pa.Table]) -> pa.Table:
    return pa.concat_tables([_no_releases(), *(tables[name] for name in sorted(tables))])


def _only(table: pa.Table, names: Collection[str]) -> pa.Table:
    chosen = [rows for name, rows in by_series.split(table).items() if name in names]
    return pa.concat_tables([table[:0], *chosen])


def _derived(names: list[str], said: Mapping[str, list[pa.Table]]) -> dict[str, pa.Table]:
    @lru_cache(maxsize=2)
    def frame(name: str) -> pd.DataFrame:
        parts = [by_series.spelled_out(part.drop_columns("series")) for part in said[name]]
        return by_series.as_frame(pa.concat_tables(parts, promote_options="permissive"))

    releases = {}
    # A monthly mean comes beside its daily prices.
    for name in sorted(names, key=lambda name: deriving.inputs_of(name)[-1]):
        inputs = {source: frame(source) for source in deriving.inputs_of(name)}
        releases[name] = by_series.as_table(deriving.derive(name, inputs))
    return releases


def _series_keys(ledger: Ledger) -> dict[str, str]:
    holders = defaultdict(list)
    for each in ledger.in_use:
        for name in each.series:
            holders[name].append(each.id)
    code, keys = code_key(RELEASES_CODE), {}
    with defined(ledger.own_series):
        for name in [*CATALOGUE, *ledger.own_series]:
            if ids := sorted(id for source in deriving.inputs_of(name) for id in holders[source]):
                keys[name] = key_of(code, ledger.own_series.get(name), *ids)
    return keys


def _statements(
    folder: Folder, ledger: Ledger, names: list[str], fresh: Mapping[str, pa.Table]
) -> dict[str, list[pa.Table]]:
    none = as_stored(joined([]), "", 0)
    parts = {source: [none] for name in names for source in deriving.inputs_of(name)}
    for each in ledger.in_use:
        if parts.keys() & each.series:
            table = (
                fresh[each.id]
                if each.id in fresh
                else by_series.read(folder.statements_of(each.id))
            )
            for name, rows in by_series.split(table).items():
                parts.get(name, []).append(rows)
    return parts
