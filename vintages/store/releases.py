"""Keeping the releases and outcomes in step with the ledger, and loading them."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from oilcast.vintages.catalogue.series import CATALOGUE, defined, with_own
from oilcast.vintages.keys import RELEASES_CODE, code_key, key_of
from oilcast.vintages.readers.statements import COLUMNS as STATEMENT_COLUMNS
from oilcast.vintages.readers.statements import joined
from oilcast.vintages.releases import deriving
from oilcast.vintages.releases.archive import Archive
from oilcast.vintages.releases.outcomes import OUTCOME_INPUTS, outcomes
from oilcast.vintages.releases.rows import COLUMNS, collected
from oilcast.vintages.store import parquet
from oilcast.vintages.store.folder import Folder
from oilcast.vintages.store.ledger import Ledger
from oilcast.vintages.store.views import write_script

# Small enough that a query on one series skips most of the file.
_ROWS_IN_A_GROUP = 32_768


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
    return Archive.from_releases(load_releases(folder), with_own(folder.ledger().own_series))


def draft(
    folder: Folder, ledger: Ledger, fresh: Mapping[str, pa.Table], afresh: bool = False
) -> Draft:
    """`fresh` has the statements that are not yet stored. `afresh` ignores the stored releases."""
    old = _no_releases() if afresh else stored_releases(folder)
    keys = _series_keys(ledger)
    old_keys = parquet.about(folder.releases).get("series", {}) if len(old) else {}
    stale = [name for name, key in keys.items() if old_keys.get(name) != key]
    with defined(ledger.own_series):
        said = _statements(folder, ledger, stale, fresh)
        parts = [parquet.to_arrow(deriving.derive(name, said)) for name in stale]
    after = pa.concat_tables([_no_releases(), *parts])
    kept = _among(old, keys.keys() - set(stale))
    table = pa.concat_tables([old.filter(kept), after]).sort_by("series")
    return Draft(ledger, table, keys, old.filter(pc.invert(kept)), after)


def publish(folder: Folder, new: Draft) -> None:
    """The outcomes share the releases' file, so that the two can't be out of step."""
    scored = parquet.to_pandas(new.table.filter(_among(new.table, OUTCOME_INPUTS)))
    results = outcomes(Archive.from_releases(scored)).rename(columns={"target": "series"})
    parts = [new.table, parquet.to_arrow(results.assign(kind="outcome"))]
    table = pa.concat_tables(parts, promote_options="default")
    about = {"ledger": new.ledger.state, "series": new.keys}
    folder.commit(new.ledger, parquet.encode(table, about, _ROWS_IN_A_GROUP))
    write_script(folder)


def refresh(folder: Folder) -> None:
    """Derive the releases again where an upgrade has changed the rules. Call it as the writer."""
    ledger = folder.ledger()
    about = {"ledger": ledger.state, "series": _series_keys(ledger)}
    if ledger.inputs and parquet.about(folder.releases) != about:
        publish(folder, draft(folder, ledger, {}))
    else:
        write_script(folder)


def as_stored(statements: pd.DataFrame, input_id: str, sequence: int) -> pa.Table:
    return parquet.to_arrow(statements[STATEMENT_COLUMNS].assign(input=input_id, sequence=sequence))


def stored_releases(folder: Folder, names: Collection[str] | None = None) -> pa.Table:
    if not (folder.exists() and folder.ledger().inputs):
        return _no_releases()
    table = parquet.read(folder.releases, list(COLUMNS))
    table = table if names is None else table.filter(_among(table, names))
    # The outcomes come last.
    return table[: pc.sum(pc.not_equal(table["kind"], "outcome"), min_count=0).as_py()]


def _no_releases() -> pa.Table:
    return parquet.to_arrow(collected("", []))


def _among(table: pa.Table, names: Collection[str]) -> pa.Array:
    return pc.is_in(table["series"], pa.array(list(names), table["series"].type))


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
) -> dict[str, pd.DataFrame]:
    needed = {source for name in names for source in deriving.inputs_of(name)}
    tables = [
        fresh[each.id] if each.id in fresh else parquet.read(folder.statements_of(each.id))
        for each in ledger.in_use
        if needed.intersection(each.series)
    ]
    table = pa.concat_tables([as_stored(joined([]), "", 0), *tables], promote_options="permissive")
    everything = parquet.to_pandas(table.filter(_among(table, needed)))
    groups = dict(iter(everything.groupby("series")))
    return {name: groups.get(name, everything[:0]) for name in needed}
