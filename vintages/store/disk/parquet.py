"""Parquet files that carry a checksum and the key of what they were made from."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from oilcast.vintages.errors import StoreError
from oilcast.vintages.store.disk import seal, soundness
from oilcast.vintages.store.disk.files import write_bytes


def to_arrow(frame: pd.DataFrame) -> pa.Table:
    """Every datetime becomes a DATE."""
    table = pa.Table.from_pandas(frame, preserve_index=False)
    fields = [
        field.with_type(pa.date32()) if pa.types.is_timestamp(field.type) else field
        for field in table.schema
    ]
    return table.cast(pa.schema(fields))


def to_pandas(table: pa.Table) -> pd.DataFrame:
    fields = [
        field.with_type(pa.timestamp("s")) if pa.types.is_date(field.type) else field
        for field in table.schema
    ]
    frame: pd.DataFrame = table.cast(pa.schema(fields)).to_pandas()
    return frame


def encode(
    table: pa.Table, about: dict[str, Any] | None = None, rows_in_a_group: int | None = None
) -> bytes:
    sink = pa.BufferOutputStream()
    pq.write_table(
        table.replace_schema_metadata({"oilcast": json.dumps(about or {}), "seal": seal.BLANK}),
        sink,
        row_group_size=rows_in_a_group,
        # Only texts repeat enough to be worth the search.
        use_dictionary=[field.name for field in table.schema if _is_text(field.type)],
        compression="zstd",
        write_page_checksum=True,
    )
    return seal.sealed(sink.getvalue().to_pybytes())


def _is_text(kind: pa.DataType) -> bool:
    return kind in (pa.string(), pa.large_string()) or pa.types.is_dictionary(kind)


def write(path: Path, table: pa.Table, about: dict[str, Any] | None = None) -> None:
    write_bytes(path, encode(table, about))


def read(path: Path, columns: list[str] | None = None) -> pa.Table:
    return decode(soundness.checked_bytes(path), columns)


def decode(content: bytes, columns: list[str] | None = None, coded: Sequence[str] = ()) -> pa.Table:
    """`coded` texts stay numbers into a list.

    No thread of Arrow's may hold Python's bytes: freeing them as the process ends would abort it.
    """
    file = pq.ParquetFile(pa.BufferReader(content), read_dictionary=coded, pre_buffer=False)
    return file.read(columns, use_threads=False)


def read_many(
    paths: Sequence[Path], schema: pa.Schema, columns: list[str], rows: pc.Expression
) -> pa.Table:
    import pyarrow.dataset as ds

    soundness.check_all(paths)
    try:
        return ds.dataset(list(map(str, paths)), schema, "parquet").to_table(columns, rows)
    except OSError as error:
        raise StoreError(f"the store changed while it was read; try again ({error})") from None


def about(path: Path) -> dict[str, Any]:
    """What a derived file says that it was made from. Empty if it must be made again."""
    try:
        return dict(json.loads(pq.read_metadata(path).metadata[b"oilcast"]))
    except (OSError, pa.ArrowException, KeyError, TypeError, ValueError):
        return {}
