"""The stored forecasts but for their quantiles and weights, kept in memory once read.

Opening hundreds of files takes ten times as long as most queries on them.
"""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import lru_cache
from pathlib import Path

import pyarrow as pa

from oilcast.vintages.store.disk import parquet, soundness

COLUMNS = [
    *("vintage", "target", "model", "listed", "strict", "inputs", "code", "real", "price_level"),
    *("scale", "reading_names", "reading_values", "assumed_share", "note", "reason"),
]
VIEWS = ("forecasts", "runs", "readings", "skipped")


def held(files: Sequence[Path]) -> pa.Table | None:
    """None for one file or none: there is nothing to gain, and format 1's file is replaced."""
    if len(files) < 2:
        return None
    table = _joined(tuple(files))
    soundness.check_all(files)
    return table


# A backtest on all inputs, and one on public inputs.
@lru_cache(maxsize=2)
def _joined(files: tuple[Path, ...]) -> pa.Table:
    with ThreadPoolExecutor(2) as threads:
        tables = list(threads.map(_of_file, files))
    return pa.concat_tables(tables, promote_options="permissive").combine_chunks()


# A file's name holds its hash. This is three backtests, and about 70 MB.
@lru_cache(maxsize=1300)
def _of_file(path: Path) -> pa.Table:
    return parquet.read(path, COLUMNS)
