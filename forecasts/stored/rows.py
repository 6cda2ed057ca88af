"""Forecasts as rows of Parquet: a row a model, vintage and target, with lists by horizon."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from oilcast.forecasts.result import LEVELS, Result
from oilcast.vintages.catalogue.months import first_day, months_of
from oilcast.vintages.catalogue.targets import HORIZONS, TARGETS
from oilcast.vintages.store.disk import forecast_points, parquet

# A model and a vintage.
Key = tuple[str, int]

_NO_SUCH_TARGET = Result(reason="it was stored before this target existed; run `oilcast backtest`")
_PRICES = pa.list_(pa.float64())
# Stored row after row, with a column a horizon.
_TABLES = ("quantiles", "weights")
SCHEMA = pa.schema(
    {
        "vintage": pa.date32(),
        "target": pa.string(),
        "model": pa.string(),
        "listed": pa.bool_(),
        "strict": pa.bool_(),
        "inputs": pa.string(),
        "code": pa.string(),
        "real": _PRICES,
        "price_level": _PRICES,
        "levels": _PRICES,
        "quantiles": _PRICES,
        "scale": _PRICES,
        "members": pa.list_(pa.string()),
        "weights": _PRICES,
        "reading_names": pa.list_(pa.string()),
        "reading_values": _PRICES,
        "assumed_share": pa.float64(),
        "note": pa.string(),
        "reason": pa.string(),
    }
)


@dataclass(frozen=True)
class StoredVintage:
    """A vintage's results by target, with the keys of what they were made from."""

    inputs: str
    code: str
    strict: bool
    # False while it has no bands: it is unfinished, or was run only for its errors.
    listed: bool
    results: Mapping[str, Result]


def to_table(entries: Mapping[Key, StoredVintage]) -> pa.Table:
    rows = []
    for (model, month), entry in entries.items():
        for target, result in entry.results.items():
            row = vars(entry) | vars(result)
            row |= {name: np.ravel(row[name]) for name in _TABLES if row[name] is not None}
            row["levels"] = None if result.quantiles is None else LEVELS
            rows.append(row | {"vintage": first_day(month), "target": target, "model": model})
    return pa.Table.from_pylist(rows, SCHEMA)


def from_table(table: pa.Table) -> dict[Key, StoredVintage]:
    heads = (table[name].to_pylist() for name in ("inputs", "code", "strict", "listed"))
    results = map(Result, *(_cells(table, field.name) for field in fields(Result)))
    entries: dict[Key, StoredVintage] = {}
    by_target: dict[Key, dict[str, Result]] = {}
    rows = zip(keys_of(table), table["target"].to_pylist(), results, *heads, strict=True)
    for key, target, result, inputs, code, strict, listed in rows:
        by_target.setdefault(key, dict.fromkeys(TARGETS, _NO_SUCH_TARGET))[target] = result
        entries[key] = StoredVintage(inputs, code, strict, listed, by_target[key])
    return entries


def read_rows(
    files: Sequence[Path],
    columns: list[str],
    models: Collection[str] | None = None,
    vintage: int | None = None,
) -> pa.Table:
    """All of them, or those of these models and this vintage."""
    asked = pc.scalar(True) if models is None else of_models(models)
    if vintage is not None:
        asked &= pc.field("vintage") == first_day(vintage)
    points = forecast_points.held(files) if {*columns} <= {*forecast_points.COLUMNS} else None
    if points is not None:
        return points.filter(asked).select(columns)
    return parquet.read_many(files, SCHEMA, columns, asked)


def of_models(models: Collection[str]) -> pc.Expression:
    return pc.field("model").isin(pa.array(list(models), pa.string()))


def keys_of(table: pa.Table) -> list[Key]:
    months = months_of(table["vintage"].to_numpy()).tolist()
    return list(zip(table["model"].to_pylist(), months, strict=True))


def _cells(table: pa.Table, name: str) -> list[Any]:
    if table[name].type != _PRICES or name == "reading_values":
        return list(table[name].to_pylist())
    shape = (-1, len(HORIZONS)) if name in _TABLES else (-1,)
    return [cell if cell is None else cell.reshape(shape) for cell in table[name].to_numpy()]
