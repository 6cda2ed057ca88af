"""What a file says, before any time rule is applied: the output of every reader.

A frame of statements has the columns of `COLUMNS`. `edition` is the day on which the edition
came out, or NaT if the file doesn't say. `complete` marks an edition that gives the series' whole
history, so that a period missing from it was withdrawn. While a file is being imported, `part`
and `row` say where in it a value stands; row 0 is unknown.
"""

from collections.abc import Callable, Iterable, Sequence
from datetime import date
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

    def column(cells: object, kind: str) -> NDArray[Any]:
        return np.compress(kept, np.broadcast_to(np.asarray(cells, kind), numbers.shape))

    def texts(cells: str | Sequence[str]) -> object:
        # Arrow repeats a text much faster than pandas does.
        one = isinstance(cells, str)
        kind, count = pa.large_string(), int(kept.sum())
        repeated = (
            pa.repeat(pa.scalar(cells, kind), count) if one else pa.array(column(cells, "O"), kind)
        )
        return pd.array(repeated, "str")

    return pd.DataFrame(
        {
            "series": texts(series),
            "period": column(periods, "datetime64[D]"),
            "value": numbers[kept],
            "status": texts(status),
            "source": texts(source),
            "edition": column(edition, "datetime64[D]"),
            "complete": complete,
            "part": texts(""),
            "row": column(rows, "int64"),
        }
    )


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


def days(column: "pd.Series[pd.Timestamp]") -> Days:
    return column.to_numpy().astype("datetime64[D]")
