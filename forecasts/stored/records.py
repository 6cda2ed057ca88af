"""A backtest's working copy of the stored forecasts, and their publication in one rename.

Only keys are read at first. Most runs need no more of most vintages than their point forecasts.
"""

from collections.abc import Collection, Iterable, Iterator, Mapping
from functools import lru_cache

import pyarrow as pa
import pyarrow.compute as pc

from oilcast.forecasts.bands.past_errors import History
from oilcast.forecasts.result import Result
from oilcast.forecasts.stored.rows import (
    SCHEMA,
    Key,
    StoredVintage,
    from_table,
    keys_of,
    of_models,
    read_rows,
    to_table,
)
from oilcast.vintages.catalogue.months import label, months_of
from oilcast.vintages.catalogue.targets import DEFAULT_TARGET, HORIZONS, TARGETS
from oilcast.vintages.snapshot.cutoff import Cutoff
from oilcast.vintages.store.disk import forecast_files, parquet
from oilcast.vintages.store.disk.folder import Folder

_HEADS = ["inputs", "code", "strict", "listed"]


class ModelRecord:
    """One model's entries by vintage."""

    def __init__(self, model: str, code: str, entries: dict[int, StoredVintage]) -> None:
        """`code` is the key of the code that makes this model's forecasts today."""
        self.model, self.code, self.entries = model, code, entries
        self.changed: set[int] = set()
        # Once asked for, a vintage is listed again whenever it is run again.
        self.wanted = {month for month, entry in entries.items() if entry.listed}

    def is_current(self, month: int, inputs: str) -> bool:
        entry = self.entries.get(month)
        return entry is not None and (entry.inputs, entry.code) == (inputs, self.code)

    def is_listed(self, month: int) -> bool:
        return self.entries[month].listed

    def put(
        self, cutoff: Cutoff, inputs: str, results: Mapping[str, Result], listed: bool = False
    ) -> None:
        self.entries[cutoff.month] = StoredVintage(
            inputs, self.code, cutoff.strict, listed, results
        )
        self.changed.add(cutoff.month)

    def drop(self, month: int) -> None:
        del self.entries[month]
        self.changed.add(month)


class StoredForecasts:
    def __init__(self, folder: Folder, codes: Mapping[str, str]) -> None:
        """The `records` of these models, each with the key of its code."""
        self._folder, self._files = folder, forecast_files.in_use(folder)
        self._of_month = lru_cache(maxsize=2)(self._read_month)
        columns = ["vintage", "model", "target", *_HEADS, "real", "scale"]
        self._rows = read_rows(self._files, columns, codes).combine_chunks()
        heads = self._rows.filter(pc.field("target") == DEFAULT_TARGET)
        entries: dict[str, dict[int, StoredVintage]] = {model: {} for model in codes}
        for key, *head in zip(keys_of(heads), *(heads[n].to_pylist() for n in _HEADS), strict=True):
            inputs, code, strict, listed = head
            entries[key[0]][key[1]] = StoredVintage(
                inputs, code, strict, listed, _Unread(self, key)
            )
        self.records = {
            model: ModelRecord(model, code, entries[model]) for model, code in codes.items()
        }

    def history(self, model: str, target: str, origin: int, last: int) -> History:
        history, record = History.from_results(origin, last, {}), self.records[model]
        rows = self._rows.filter((pc.field("model") == model) & (pc.field("target") == target))
        for name, held in (("real", history.forecasts), ("scale", history.scales)):
            filled = rows.select(["vintage", name]).drop_null()
            at = months_of(filled["vintage"].to_numpy()) - origin
            values = pc.list_flatten(filled[name]).to_numpy().reshape(-1, len(HORIZONS))
            within = (at >= 0) & (at < len(held))
            held[at[within]] = values[within]
        for month in record.changed:
            history.add(month, record.entries[month].results[target])
        return history

    def results(self, key: Key) -> Mapping[str, Result]:
        return self._of_month(key[1])[key].results

    def publish(self) -> None:
        months = sorted({month for record in self.records.values() for month in record.changed})
        forecast_files.publish(self._folder, ((label(m), self._encoded(m)) for m in months))

    def _encoded(self, month: int) -> bytes | None:
        changed = {m: r.entries.get(month) for m, r in self.records.items() if month in r.changed}
        new = to_table({(model, month): entry for model, entry in changed.items() if entry})
        old = read_rows(forecast_files.among(self._files, label(month)), SCHEMA.names)
        return _encoded(pa.concat_tables([old.filter(~of_models(changed)), new]))

    def _read_month(self, month: int) -> dict[Key, StoredVintage]:
        files = forecast_files.among(self._files, label(month))
        return from_table(read_rows(files, SCHEMA.names, self.records, month))


class _Unread(Mapping[str, Result]):
    """A stored entry's results by target, which are read when one is needed."""

    def __init__(self, stored: StoredForecasts, key: Key) -> None:
        self._stored, self._key = stored, key

    def __getitem__(self, target: str) -> Result:
        return self._stored.results(self._key)[target]

    def __iter__(self) -> Iterator[str]:
        return iter(TARGETS)

    def __len__(self) -> int:
        return len(TARGETS)


def forget(folder: Folder, models: Collection[str]) -> None:
    """Call it as the writer, on a migrated store."""

    def changes() -> Iterable[tuple[str, bytes | None]]:
        for vintage, path in forecast_files.indexed(folder).items():
            table = parquet.read(path)
            if len(kept := table.filter(~of_models(models))) < len(table):
                yield vintage, _encoded(kept)

    forecast_files.publish(folder, changes())
    # What was removed must not wait on disk for the next backtest.
    forecast_files.clear_replaced(folder)


def _encoded(rows: pa.Table) -> bytes | None:
    return parquet.encode(rows.sort_by("model")) if len(rows) else None
