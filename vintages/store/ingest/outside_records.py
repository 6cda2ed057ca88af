"""Keeping other people's forecasts. They are inputs like any other, but make no releases."""

from dataclasses import replace
from pathlib import Path

import pandas as pd
import pyarrow as pa

from oilcast.vintages.errors import InputError
from oilcast.vintages.readers import forecast_records
from oilcast.vintages.readers.forecast_records import COLUMNS, KEYS
from oilcast.vintages.store.derived.releases import draft, publish
from oilcast.vintages.store.disk import parquet
from oilcast.vintages.store.disk.folder import Folder
from oilcast.vintages.store.disk.ledger import Input, now
from oilcast.vintages.store.ingest.payloads import Payload


def read(payload: Payload) -> tuple[pd.DataFrame, list[str]]:
    return forecast_records.read(payload.name, payload.content, payload.options)


def as_stored(record: pd.DataFrame) -> pa.Table:
    return parquet.to_arrow(record[COLUMNS])


def record_of(folder: Folder, model: str) -> pd.DataFrame:
    """All the forecasts of a model that has some, each with the first `input` that gave it."""
    parts = [
        parquet.to_pandas(parquet.read(folder.statements_of(each.id))).assign(input=each.id)
        for each in folder.ledger().outside[model]
    ]
    return pd.concat(parts, ignore_index=True).drop_duplicates(KEYS)


def keep(folder: Folder, payload: Payload, model: str, record: pd.DataFrame) -> int:
    """Returns how many forecasts are new. Call it as the writer."""
    ledger, added = folder.ledger(), len(record)
    if payload.id in {each.id for each in ledger.in_use}:
        folder.keep_raw(payload.content)
        return 0
    if model in ledger.outside:
        both = record.merge(record_of(folder, model), on=KEYS, suffixes=("", "_held"))
        _refuse_changes(payload.name, both)
        added -= len(both)
    folder.keep_raw(payload.content)
    parquet.write(folder.statements_of(payload.id), as_stored(record))
    name, options = Path(payload.name).name, payload.options.as_text()
    entry = Input(payload.id, payload.sha256, name, now(), options, series=[])
    publish(folder, draft(folder, replace(ledger, inputs=[*ledger.inputs, entry]), {}))
    return added


def _refuse_changes(name: str, both: pd.DataFrame) -> None:
    """A forecast can't be revised: a record that changes may have learned the outcome."""
    try:
        forecast_records.refuse(
            both[(both["nominal"] - both["nominal_held"]).abs() > 1e-9],
            "the store has {nominal_held:.10g}, not {nominal:.10g}, for {target} in {period:%Y-%m} "
            "from {vintage:%Y-%m}; if that was a mistake, run `oilcast retract {input}` first",
        )
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
