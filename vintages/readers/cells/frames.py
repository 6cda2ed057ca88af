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
    limits.check_table(len(table) + headed, len(table.columns) + (not numbered))
    content = io.BytesIO()
    table.to_csv(content, index=not numbered, header=headed, lineterminator="\n")
    return content.getvalue()


def parquet_as_csv(content: bytes) -> bytes:
    try:
        # A thread of Arrow's that freed these bytes as the process ended would abort it.
        file = pq.ParquetFile(io.BytesIO(content), pre_buffer=False)
        limits.check_table(file.metadata.num_rows, file.metadata.num_columns)
        return as_csv(file.read(use_threads=False).to_pandas(use_threads=False))
    except MemoryError:
        # Arrow's is an ArrowException too, and is no damage.
        raise
    except (pa.ArrowException, OSError, ValueError) as error:
        cause = str(error).splitlines()[0]
        raise InputError(f"the Parquet file is damaged or cut short ({cause})") from None
