"""A large table a series at a time, so that only one series is ever copied."""

from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from oilcast.vintages.readers.statements import repeated
from oilcast.vintages.store.disk import parquet, soundness

_SECONDS, _DAY = pa.timestamp("s"), 86_400
_TEXTS, _LONG = (pa.string(), pa.large_string()), 10_000


def read(path: Path, columns: list[str] | None = None) -> pa.Table:
    """With texts as the file has them: as numbers into a list, in a fraction of the memory."""
    content = soundness.checked_bytes(path)
    fields = pq.read_schema(pa.BufferReader(content))
    return parquet.decode(content, columns, [each.name for each in fields if each.type in _TEXTS])


def spelled_out(table: pa.Table) -> pa.Table:
    """What `read` gave, in the types of the store's files."""
    return pa.table({name: _spelled_out(table[name]) for name in table.column_names})


def split(table: pa.Table) -> dict[str, pa.Table]:
    """The rows of each series, in their order."""
    names = table["series"]
    if len(names) < 2:
        return dict.fromkeys(names.to_pylist(), table)
    edges = np.flatnonzero(pc.not_equal(names[1:], names[:-1]).to_numpy()) + 1
    # Slices cost no memory, but too many cost more time than sorting does.
    if len(edges) > max(len(names) / 100, 1000):
        names = names.cast(pa.large_string())
        distinct = pc.unique(names)
        if len(distinct) <= len(edges):
            return split(table.take(pc.sort_indices(pc.index_in(names, distinct))))
    runs: dict[str, list[pa.Table]] = {}
    for start, stop in pairwise([0, *edges.tolist(), len(names)]):
        runs.setdefault(names[start].as_py(), []).append(table[start:stop])
    return {name: pa.concat_tables(slices) for name, slices in runs.items()}


def as_frame(table: pa.Table) -> pd.DataFrame:
    """With texts as categories in alphabetical order, which are quick to compare and to sort."""
    return pd.DataFrame({name: _from_arrow(table[name]) for name in table.column_names}, copy=False)


def as_table(frame: pd.DataFrame) -> pa.Table:
    """In the types of the store's files."""
    return pa.table({name: _to_arrow(frame[name]) for name in frame})


def _spelled_out(column: pa.ChunkedArray) -> pa.ChunkedArray:
    if not pa.types.is_dictionary(column.type):
        return column
    if len(column) > _LONG and len(texts := pc.unique(column)) == 1:
        return repeated(texts[0].as_py(), len(column))
    return column.cast(pa.large_string())


def _from_arrow(column: pa.ChunkedArray) -> object:
    if pa.types.is_date(column.type):
        return column.cast(_SECONDS).to_numpy()
    if pa.types.is_primitive(column.type):
        return column.to_numpy()
    coded = column.dictionary_encode().combine_chunks()
    names = coded.dictionary.to_pylist()
    codes = np.argsort(np.argsort(names)).astype(np.int16 if len(names) < 2**15 else np.int32)
    return pd.Categorical.from_codes(
        codes[coded.indices.to_numpy()], pd.Index(sorted(names), dtype="str"), validate=False
    )


def _to_arrow(column: "pd.Series[float]") -> pa.Array | pa.ChunkedArray:
    if column.dtype.kind == "M":
        # Arrow's own cast is several times slower.
        moments = column.to_numpy("datetime64[s]")
        days = (moments.view(np.int64) // _DAY).astype(np.int32)
        return pa.array(days, mask=np.isnat(moments)).view(pa.date32())
    if not isinstance(column.dtype, pd.CategoricalDtype):
        return pa.array(column, from_pandas=True)
    codes, names = column.cat.codes.to_numpy(), column.dtype.categories
    if len(codes) and codes.min() == codes.max():
        return repeated(names[codes[0]], len(codes))
    return pa.array(names.tolist(), pa.large_string()).take(codes)
