"""A user's files of index weights, farm prices and official index positions."""

import csv
from collections.abc import Callable, Collection
from pathlib import Path
from typing import TypeVar

import numpy as np
import pandas as pd

from oilcast.forecasts.structural.ms_svar.index_positions import (
    DOLLARS_PER_POINT,
    IndexInputs,
    Method,
)
from oilcast.vintages.errors import InputError
from oilcast.vintages.readers.cells.document import documents
from oilcast.vintages.readers.cells.headings import key
from oilcast.vintages.readers.cells.layout import find_table
from oilcast.vintages.readers.cells.table import Table
from oilcast.vintages.readers.options import ReadOptions
from oilcast.vintages.store.ingest.payloads import file_bytes

_Read = TypeVar("_Read")


def read_index_inputs(
    weights: Path, prices: Path, reports: Path | None, method: Method, options: ReadOptions
) -> IndexInputs:
    return IndexInputs(
        _read(weights, options, _weights),
        _read(prices, options, _prices),
        None if reports is None else _read(reports, options, _reports),
        method,
    )


def _read(path: Path, options: ReadOptions, interpret: Callable[[Table], _Read]) -> _Read:
    content = file_bytes(path := Path(path))
    try:
        document = next(documents(path.name, content, options))
        return interpret(find_table(document, document.sheet()))
    except (InputError, csv.Error) as error:
        raise InputError(f"{path}: {error}") from None


def _weights(table: Table) -> dict[str, pd.DataFrame]:
    """Columns date, index, wti and farm markets. A blank is a market that the index leaves out."""
    names = np.array([str(cell) for cell in table.cells(table.require("index"))])
    table.require("wti")
    frame = _numbers(table, [*DOLLARS_PER_POINT, "wti"], beside="index").fillna(0)
    problems = {
        "the index has no name": names == "",
        "a weight is negative": (frame < 0).any(axis=1).to_numpy(),
        "the index holds no farm market": (frame.drop(columns="wti").sum(axis=1) == 0).to_numpy(),
    }
    for problem, rows in problems.items():
        if rows.any():
            raise InputError(f"row {table.rows[rows.argmax()]}: {problem}")
    return {str(name): _by_date(frame[names == name]) for name in dict.fromkeys(names)}


def _prices(table: Table) -> pd.DataFrame:
    return _by_date(_numbers(table, DOLLARS_PER_POINT))


def _reports(table: Table) -> "pd.Series[float]":
    table.require("contracts")
    return _by_date(_numbers(table, ["contracts"]))["contracts"].dropna()


def _numbers(table: Table, allowed: Collection[str], beside: str | None = None) -> pd.DataFrame:
    """A month stands for its last day."""
    columns = {}
    for column in table.other_columns:
        name = key(table.header[column])
        if name in columns:
            raise InputError(f"there are two columns for {name}")
        if name in allowed:
            columns[name] = table.numbers(column)
        elif name != beside:
            raise InputError(f"the column {table.header[column]!r} is none of {', '.join(allowed)}")
    days = np.array([stamp.last_day for stamp in table.periods], dtype="datetime64[D]")
    return pd.DataFrame(columns, pd.DatetimeIndex(days))


def _by_date(frame: pd.DataFrame) -> pd.DataFrame:
    if frame.index.has_duplicates:
        raise InputError(
            f"there are two rows for {frame.index[frame.index.duplicated()][0]:%Y-%m-%d}"
        )
    return frame.sort_index()
