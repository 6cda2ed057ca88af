"""A DataFrame or a Parquet file as CSV, so that one reader serves every table."""

import io

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from oilcast.vintages.errors import InputError
from oilcast.vintages.readers.cells import limits

PARQUET = b"PAR1"


def as_csv(frame: "pd.DataFrame | pd.Series[float]") -> bytes:
    # An unnamed Series would be headed 0.
    table = frame.to_frame(frame.name or "value") if isinstance(frame, pd.Series) else frame
    numbered = table.index.name is None and isinstance(table.index, pd.RangeIndex)
    headed = not isinstance(table.columns, pd.RangeIndex)
    return table.to_csv(index=not numbered, header=headed, lineterminator="\n").encode()


def parquet_as_csv(content: bytes) -> bytes:
    try:
        file = pq.ParquetFile(io.BytesIO(content))
        limits.ROWS.check(file.metadata.num_rows)
        limits.CELLS.check(file.metadata.num_rows * file.metadata.num_columns)
        return as_csv(file.read().to_pandas())
    except (pa.ArrowException, OSError, ValueError) as error:
        cause = str(error).splitlines()[0]
        raise InputError(f"the Parquet file is damaged or cut short ({cause})") from None
