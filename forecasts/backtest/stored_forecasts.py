"""A backtest's working copy of the stored forecasts, and its publication in one rename."""

from collections.abc import Iterable, Mapping

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from oilcast.forecasts.backtest.forecast_rows import SCHEMA, Entry, from_table, keys_of, to_table
from oilcast.forecasts.result import Result
from oilcast.vintages.snapshot.cutoff import Cutoff
from oilcast.vintages.store import parquet
from oilcast.vintages.store.folder import Folder

ROWS_IN_A_GROUP = 2048


class Record:
    """One model's entries by vintage."""

    def __init__(self, model: str, code: str, entries: dict[int, Entry]) -> None:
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
        self, cutoff: Cutoff, inputs: str, results: dict[str, Result], listed: bool = False
    ) -> None:
        self.entries[cutoff.month] = Entry(inputs, self.code, cutoff.strict, listed, results)
        self.changed.add(cutoff.month)

    def drop(self, month: int) -> None:
        del self.entries[month]
        self.changed.add(month)

    def of_target(self, target: str) -> dict[int, Result]:
        return {month: entry.results[target] for month, entry in self.entries.items()}


class StoredForecasts:
    def __init__(self, folder: Folder, only: list[str] | None = None) -> None:
        """With `only` some models it is quick to read, and must not be published."""
        self._path = folder.forecasts
        self._table = SCHEMA.empty_table()
        if self._path.exists() and only:
            self._table = parquet.read_rows(self._path, SCHEMA.names, [("model", "in", only)])
        elif self._path.exists():
            self._table = parquet.read(self._path)
        self._table = self._table.cast(SCHEMA)

    def records(self, codes: Mapping[str, str]) -> dict[str, Record]:
        """Of these models, each with the key of its code."""
        asked = pc.is_in(self._table["model"], pa.array(list(codes)))
        table = self._table if pc.all(asked).as_py() else self._table.filter(asked)
        by_model: dict[str, dict[int, Entry]] = {model: {} for model in codes}
        for (model, month), entry in from_table(table).items():
            by_model[model][month] = entry
        return {model: Record(model, code, by_model[model]) for model, code in codes.items()}

    def publish(self, records: Iterable[Record]) -> None:
        changed = {(r.model, month): r.entries.get(month) for r in records for month in r.changed}
        if not changed:
            return
        new = to_table({key: entry for key, entry in sorted(changed.items()) if entry})
        keys = [*keys_of(self._table), *keys_of(new)]
        rows = [at for at, key in enumerate(keys) if at >= len(self._table) or key not in changed]
        order = np.array(sorted(rows, key=keys.__getitem__), np.int64)
        # Slices copy nothing, and most rows stay beside their neighbours.
        both = pa.concat_tables([self._table, new])
        runs = np.split(order, np.flatnonzero(np.diff(order) != 1) + 1)
        ordered = pa.concat_tables([new[:0], *(both.slice(r[0], len(r)) for r in runs if len(r))])
        parquet.write(self._path, ordered, rows_in_a_group=ROWS_IN_A_GROUP)
