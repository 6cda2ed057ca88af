"""What a file says, before any time rule is applied: the output of every reader.

A frame of statements has the columns of `COLUMNS`. `edition` is the day on which the edition
came out, or NaT if the file doesn't say. `complete` marks an edition that gives the series' whole
history, so that a period missing from it was withdrawn. While a file is being imported, `part`
and `row` say where in it a value stands; row 0 is unknown. Where `of_triangle` is there and not
missing, the value comes from a table with a column an edition.
"""

from collections.abc import Callable, Iterable, Sequence
from datetime import date
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from oilcast.models.arrays import Floats
from oilcast.vintages.catalogue.months import Days
from oilcast.vintages.errors import InputError

COLUMNS = ["series", "period", "value", "status", "source", "edition", "complete"]
STATUSES = ("measured", "estimated", "forecast", "withdrawn", "nowcast", "backcast")
_BLOCK = 16_384


def statements(
    series: str | Sequence[str],
    periods: Sequence[date] | Days,
    values: Sequence[float] | Floats,
    source: str,
    edition: date | Days | None = None,
    status: str | Sequence[str] = "measured",
    complete: bool = False,
    rows: Sequence[int] | NDArray[np.intp] | int = 0,
) -> pd.DataFrame:
    """One series' statements. A missing value says nothing, unless its status is `withdrawn`."""
    numbers = np.asarray(values, dtype=float)
    kept = ~np.isnan(numbers) | (np.asarray(status) == "withdrawn")

    count = int(kept.sum())

    def column(cells: object, kind: str) -> NDArray[Any]:
        return np.asarray(np.broadcast_to(np.asarray(cells, kind), numbers.shape)[kept])

    def dates(cells: object) -> NDArray[Any]:
        # Pandas would do this more slowly.
        return column(np.asarray(cells, "datetime64[D]"), "datetime64[s]")

    def texts(cells: str | Sequence[str]) -> object:
        if isinstance(cells, str):
            return pd.array(repeated(cells, count), "str")
        return pd.array(pa.array(column(cells, "O"), pa.large_string()), "str")

    return pd.DataFrame(
        {
            "series": texts(series),
            "period": dates(periods),
            "value": numbers[kept],
            "status": texts(status),
            "source": texts(source),
            "edition": dates(edition),
            "complete": complete,
            "part": texts(""),
            "row": column(rows, "int64"),
        },
        copy=False,
    )


def repeated(cell: str | int, count: int) -> pa.ChunkedArray:
    """A column of one text or number. Long ones share one block of memory."""
    whole, rest = divmod(count, _BLOCK)
    if not whole:
        return pa.chunked_array([_block.__wrapped__(cell, count)])
    block = _block(cell, _BLOCK)
    return pa.chunked_array([block] * whole + [block[:rest]] * bool(rest))


@lru_cache(maxsize=16)
def _block(cell: str | int, count: int) -> pa.Array:
    kind = pa.large_string() if isinstance(cell, str) else pa.int64()
    return pa.repeat(pa.scalar(cell, kind), count)


def part_of_file(name: str, read: Callable[[], pd.DataFrame]) -> pd.DataFrame:
    """Read a sheet, or a file in an archive, with its name on its statements and its errors."""
    if not name:
        return read()
    try:
        frame = read()
    except InputError as error:
        raise type(error)(f"{name}: {error}") from None
    return frame.assign(part=f"{name}: " + frame["part"])


def described(statement: "pd.Series[Any]") -> str:
    """A statement and its place, as messages begin."""
    row = f"row {statement['row']}: " if statement["row"] else ""
    what = f"{statement['series']} for {statement['period']:%Y-%m-%d}"
    return f"{statement['part']}{row}the value {statement['value']:.10g} of {what}"


def joined(frames: Iterable[pd.DataFrame]) -> pd.DataFrame:
    filled = [frame for frame in frames if len(frame)]
    return pd.concat(filled, ignore_index=True) if filled else statements("", [], [], "")


def rows_by_series(frame: pd.DataFrame, chosen: "pd.Series[bool]") -> dict[str, NDArray[np.intp]]:
    """The positions of each series' chosen rows."""
    codes, names = pd.factorize(frame["series"])
    # Short integers are sorted in one pass.
    codes = codes.astype(np.uint16)
    codes[~chosen.to_numpy()] = len(names)
    order = codes.argsort(kind="stable")
    parts = np.split(
        order, np.searchsorted(codes[order], np.arange(1, len(names) + 1, dtype=np.uint16))
    )
    return {name: rows for name, rows in zip(names, parts, strict=False) if len(rows)}


def days(column: "pd.Series[pd.Timestamp]") -> Days:
    return column.to_numpy().astype("datetime64[D]")
